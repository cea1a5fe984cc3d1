package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A layout says where the time is in the lines of no known format. It is worked out from
// the first lines of a file.
type layout struct {
	delimiter delimiter
	paths     [][]string // of the columns of JSON Lines
	directive bool       // the names are those of a #Fields line
	names     []string
	rows      [][]string // the cells of the sample

	time   int    // its column
	field  string // or its name, where the cells are name=value
	joined bool   // the day is in the time's column, and the time of day in the next
	dated  bool   // the times are dates, not numbers
	start  int    // the first row with a time
	header int    // the row of the names, or −1
}

var (
	commaMilli = newPattern(`:\d\d,\d{3} `)
	// badCell is what a spreadsheet writes for an error, or for too narrow a column.
	badCell    = newPattern(`^#(N/A|[A-Z/0]+[!?]|#+[,;\t])`)
	commaPoint = newPattern(`\d,\d`)

	surelyTime = newPattern(`(?i)^[@_]*` +
		`(t|ts|time|time[ _]?stamp|date[ _]?time|date|epoch|msec|arrival([ _]?time)?|time_(local|iso8601))` +
		`s?([ _(\[]+\w+[)\]]?)?$`)
	maybeTime = newPattern(`(?i)time|date|stamp|epoch|arriv|start|offset|seconds|(^|[_.])(ts|at)$`)
	gapName   = newPattern(`(?i)(^|[^a-z])(gaps?|iat|dt|delta|inter[-_ ]?arrivals?)($|[^a-z]|time)`)
	unitName  = newPattern(`(?:^|[^A-Za-z])` +
		`(?i:(ms|millis\w*)|(us|µs|usec|micros\w*)|(ns|nsec|nanos\w*)|(s|secs?|seconds))[)\]]?$` +
		`|[a-z](?:(Ms|Millis)|(Us|Micros)|(Ns|Nanos?))$`)
)

// mostly reports whether a test holds for over half of the later lines, which
// are past any title. The earlier ones break a tie.
func mostly[T any](lines []T, test func(T) bool) bool {
	votes := 0
	for i, line := range slices.Backward(lines) {
		if i < len(lines)/2 && votes != 0 {
			break
		}
		votes--
		if test(line) {
			votes += 2
		}
	}
	return votes > 0
}

// findLayout tries the likely delimiters in turn.
func findLayout(lines [][]byte, o Options) (*layout, error) {
	data := slices.DeleteFunc(slices.Clone(lines), func(line []byte) bool {
		return isComment(line) || len(line) == 1 && line[0] == ']'
	})
	if len(data) == 0 {
		return nil, errors.New("holds no requests")
	}
	var tries []*layout
	switch {
	case o.Delimiter != "":
		tries = []*layout{{delimiter: delimiters[o.Delimiter]}}
	case mostly(data, func(line []byte) bool { return bytes.HasPrefix(trim(line), []byte("{")) }):
		tries = []*layout{{paths: [][]string{}}}
	case slices.ContainsFunc(lines, isDirective):
		tries = []*layout{{delimiter: delimiterOf(data, directive(lines[slices.IndexFunc(lines, isDirective)]))}}
	default:
		order := []delimiter{'\t', ';', none, ',', '|', spaces}
		if mostly(data, commaMilli.Match) {
			order = []delimiter{'\t', ';', spaces, ','}
		}
		for _, d := range order {
			if d == none && o.Key == "" || mostly(data, func(line []byte) bool { return len(d.split(line)) > 1 }) {
				tries = append(tries, &layout{delimiter: d})
			}
		}
	}
	failure := error(errNoColumn)
	for _, l := range tries {
		l.tabulate(lines)
		err := l.findTimes(o)
		if l.delimiter == spaces && err != nil && l.findField(o) {
			return l, nil
		}
		oneColumn := err == nil && l.delimiter == none && l.paths == nil && o.Delimiter == ""
		if oneColumn && mostly(data, hasComma) && !bytes.Contains(lines[l.start], []byte(`"`)) {
			if l.header >= 0 && hasComma(lines[l.header]) || l.header < 0 && o.Column != "" {
				continue
			}
			if l.header < 0 && mostly(data, commaPoint.Match) {
				return nil, rowError{l.start, errors.New("may have a decimal comma or two columns; " +
					"say which with --delimiter none or --delimiter ,")}
			}
		}
		if err == nil {
			return l, nil
		}
		if errors.Is(failure, errNoColumn) && (l.delimiter != none || len(tries) == 1) {
			failure = err
		}
	}
	return nil, failure
}

var errNoColumn = rowError{0, errors.New("has no time that can be read, and nor have the lines after it; " +
	"docs/traces.md lists the forms")}

// A rowError blames a line of the sample.
type rowError struct {
	row int
	error
}

func isDirective(line []byte) bool { return directive(line) != nil }

func hasComma(line []byte) bool { return bytes.IndexByte(line, ',') >= 0 }

func isComment(line []byte) bool {
	line = trim(line)
	return bytes.HasPrefix(line, []byte("#")) && !badCell.Match(line) || bytes.HasPrefix(line, []byte("//"))
}

func (l *layout) tabulate(lines [][]byte) {
	for _, line := range lines {
		if names := directive(line); names != nil && l.paths == nil {
			l.rows, l.directive = append(l.rows, names), true
			continue
		}
		if l.paths == nil {
			l.rows = append(l.rows, l.delimiter.split(line))
			continue
		}
		row := make([]string, len(l.names))
		flatten(trim(line), nil, func(path []string, value []byte) {
			if i := slices.Index(l.names, strings.Join(path, ".")); i >= 0 {
				row[i] = string(value)
			} else if len(row) < maxColumns {
				l.names = append(l.names, strings.Join(path, "."))
				l.paths = append(l.paths, path)
				row = append(row, string(value))
			}
		})
		l.rows = append(l.rows, row)
	}
}

// sample returns the text of the time in a row.
func (l *layout) sample(row int) string {
	cells := l.rows[row]
	if l.joined && l.time+1 < len(cells) {
		return cells[l.time] + " " + cells[l.time+1]
	}
	if l.time < len(cells) {
		return cells[l.time]
	}
	return ""
}

func isDate(text string) bool {
	_, err := new(dates).parse([]byte(text))
	return !errors.Is(err, errNoTime)
}

// withTimesIn returns the layout with its times in a column, or nil if that holds none.
func (l layout) withTimesIn(column int) *layout {
	l.time, l.header = column, -1
	best, most := l, 0
	for _, form := range [][2]bool{{true, true}, {true, false}, {false, false}} {
		l.dated, l.joined, l.start = form[0], form[1] && l.paths == nil, -1
		count := 0
		for row := range l.rows {
			text := l.sample(row)
			if l.dated && strings.ContainsAny(text, ":T") && isDate(text) || !l.dated && decimal.MatchString(text) {
				count++
				if count == 1 {
					l.start = row
				}
			}
		}
		if count >= most && count > 0 {
			best, most = l, count
		}
	}
	if most == 0 || 2*most < len(l.rows)-best.start && most < 5 {
		return nil
	}
	best.findNames()
	return &best
}

// findNames takes the fullest row above the times for the header.
func (l *layout) findNames() {
	fullest := 0
	for row, cells := range l.rows[:l.start] {
		if l.directive && len(cells) > 0 && strings.HasPrefix(cells[0], "#") { // another directive, such as #types
			continue
		}
		if l.delimiter == spaces && len(cells) > 0 && cells[0] == "#" {
			cells = cells[1:]
		}
		overData := slices.Clone(cells[:min(len(cells), len(l.rows[l.start]))])
		filled := 2 * len(slices.DeleteFunc(overData, func(cell string) bool { return cell == "" }))
		if l.time >= len(cells) || l.paths != nil || len(cells) < len(l.rows[l.start])-1 {
			continue
		}
		if name := strings.TrimLeft(cells[l.time], "# "); surelyTime.MatchString(name) {
			filled++
		}
		if filled >= fullest {
			l.header, l.names, fullest = row, slices.Clone(cells), filled
			l.names[0] = strings.TrimLeft(l.names[0], "# ")
		}
	}
}

func (l *layout) name() string {
	if l.time < len(l.names) {
		return l.names[l.time]
	}
	return ""
}

// column finds a column by its name, or its number from 1. It returns −1 for none.
func (l *layout) column(name string) int {
	if i := slices.Index(l.names, name); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(l.rows[l.start]) {
		return n - 1
	}
	return slices.IndexFunc(l.names, func(have string) bool { return strings.EqualFold(have, name) })
}

// evidence says how surely the layout's column holds the times of arrival.
func (l *layout) evidence() (score int) {
	switch name := l.name(); {
	case surelyTime.MatchString(name):
		score = 4
	case maybeTime.MatchString(name) || gapName.MatchString(name):
		score = 2
	case len(slices.DeleteFunc(slices.Clone(l.rows[l.start]), func(cell string) bool { return cell == "" })) == 1:
		score = 1
	}
	switch {
	case l.joined:
		return score + 9
	case l.dated:
		return score + 4
	case epochUnit(l.sample(l.start)) != 0:
		return score + 3
	}
	return score
}

func (l *layout) findTimes(o Options) error {
	var best, other *layout
	for column := range len(slices.MaxFunc(l.rows, func(a, b []string) int { return len(a) - len(b) })) {
		switch try := l.withTimesIn(column); {
		case try == nil:
		case o.Column == "" && try.evidence() > 0 && (best == nil || try.evidence() > best.evidence()),
			o.Column != "" && try.column(o.Column) == column:
			best = try
		default:
			other = cmp.Or(other, try)
		}
	}
	switch {
	case best != nil:
		*l = *best
		return nil
	case other == nil:
		return errNoColumn
	case o.Column == "":
		return fmt.Errorf("has no column that is plainly the time; name it with --column%s", other.choices(""))
	case other.column(o.Column) >= 0:
		return fmt.Errorf("has no times in the column %.40s", o.Column)
	}
	return fmt.Errorf("has no column %.40s%s", o.Column, other.choices(o.Column))
}

func (l *layout) choices(wanted string) string { return choices(wanted, l.names, len(l.rows[l.start])) }

// findField looks for the time among cells such as ts=1700000000.
func (l *layout) findField(o Options) bool {
	for row, cells := range l.rows {
		for _, cell := range cells {
			name, value, _ := strings.Cut(cell, "=")
			wanted := name == o.Column || o.Column == "" && surelyTime.MatchString(name)
			value = strings.TrimLeft(value, `"`)
			if wanted && value != "" && value[0]-'0' <= 9 {
				l.field, l.start, l.header = name, row, -1
				return true
			}
		}
	}
	return false
}

// findStart moves the start up to a first request with a bad time, which must not pass for a title.
func (l *layout) findStart(lines [][]byte) {
	for row := range l.start {
		text := l.sample(row)
		afterHeader := row > l.header && l.header >= 0 && !isComment(lines[row])
		if afterHeader || l.paths != nil || text != "" && text[0]-'0' <= 9 && row >= l.header && l.field == "" {
			l.start = row
			if l.header == row {
				l.header, l.names = -1, nil
			}
			return
		}
	}
}

// namedUnit returns the unit that a column's name ends in, or 0.
func namedUnit(name string) time.Duration {
	m := unitName.FindStringSubmatch(name)
	for i, unit := range []time.Duration{1e6, 1e3, 1, 1e9, 1e6, 1e3, 1} {
		if m != nil && m[i+1] != "" {
			return unit
		}
	}
	return 0
}
