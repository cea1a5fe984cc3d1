package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// A plan says how the rows of a file are read. It is made from the first lines.
type plan struct {
	*table
	prefixes []prefix
	// format is nil for a file that is read by its layout alone, and layout is nil for any other.
	format *format
	layout *layout
	// delimiter is none unless a row may go on over several lines.
	delimiter delimiter
	// header is the row of the names, or −1, and start the first row that may be a request.
	header, start int

	time, duration, key, count, only, also, label column
	mark                                          []byte
	durationUnit                                  time.Duration
	filters                                       []filter
	// costs has the columns that add up to each cost.
	costs [][]column
}

func bodies(prefixes []prefix, lines [][]byte) (rows []row) {
	for _, line := range lines {
		body, _ := repeats(unwrap(prefixes, line))
		rows = append(rows, row{line, body})
	}
	return rows
}

// makePlan looks for a known format behind as many prefixes as it can, and else for a layout.
func makePlan(lines [][]byte, o Options) (*plan, error) {
	if !slices.ContainsFunc(lines, func(line []byte) bool { return !isComment(line) }) {
		return nil, errors.New("holds no requests")
	}
	found := findPrefixes(lines)
	for depth := len(found); depth >= 0; depth-- {
		if p := recognise(bodies(found[:depth], lines), o); p != nil {
			p.prefixes = found[:depth]
			return p, p.findColumns(o)
		}
	}
	var failure error
	for _, try := range fallbacks(found, lines[:min(len(lines), sampleLines)], o) {
		p, err := try()
		if p != nil {
			err = p.findColumns(o)
			if err == nil {
				return p, nil
			}
		}
		failure = cmp.Or(failure, err)
	}
	return nil, failure
}

// fallbacks lists the ways to read a file of no known format. One that does not apply gives nothing.
func fallbacks(found []prefix, lines [][]byte, o Options) []func() (*plan, error) {
	whole, inner := bodies(nil, lines), bodies(found, lines)
	mostlyShaped := func(f *format, prefixes []prefix, rows []row) func() (*plan, error) {
		return func() (*plan, error) {
			if o.Delimiter != "" || !mostly(rows, func(r row) bool { return f.shape.Match(r.body) }) {
				return nil, nil
			}
			p := shaped(f, rows)
			p.prefixes = prefixes
			return p, nil
		}
	}
	plain := func() (*plan, error) { return byLayout(whole, o) }
	objects := func() (*plan, error) {
		if len(found) == 0 || !mostly(inner, func(r row) bool { return object(r.body) != nil }) {
			return nil, nil
		}
		if found[0].dated && o.Column == "" {
			return &plan{table: jsonTable(inner), prefixes: found, header: -1, time: found[0].stamp()}, nil
		}
		p, err := byLayout(slices.DeleteFunc(slices.Clone(inner), func(r row) bool { return object(r.body) == nil }), o)
		if err != nil {
			if _, blamesRow := errors.AsType[rowError](err); blamesRow {
				err = nil // the prefix may have the time
			}
			return nil, err
		}
		p.prefixes, p.start = found, 0
		return p, nil
	}
	loose := mostlyShaped(&looseAccessLog, found, inner)
	syslog := mostlyShaped(&plainSyslog, nil, whole)
	if len(found) > 0 && found[0].dated {
		return []func() (*plan, error){loose, plain, objects}
	}
	return []func() (*plan, error){objects, loose, syslog, plain}
}

// shaped returns the plan for a log of plain words, or nil if no row has its shape.
func shaped(f *format, rows []row) *plan {
	requests := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !f.shape.Match(r.body) })
	if len(requests) == 0 {
		return nil
	}
	return &plan{table: wordTable(f, requests), format: f, header: -1}
}

// recognise returns the plan of the first format that the rows have, or nil.
func recognise(rows []row, o Options) *plan {
	named := namedPlan(rows, o)
	var silent *plan // its columns are there, but no request is in the sample
	for i := range formats {
		f := &formats[i]
		if f.shape != nil {
			if p := shaped(f, rows); p != nil && o.Delimiter == "" {
				return p
			}
			continue
		}
		absent := func(name string) bool { return named.index(name) < 0 }
		if named == nil || slices.ContainsFunc(strings.Fields(f.needs), absent) || f.directive && named.rename == nil {
			continue
		}
		p := *named
		p.format = f
		if p.findFormatColumns(Options{}) != nil {
			continue
		}
		if !p.only.exists() || slices.ContainsFunc(p.sample, p.isRequest) {
			return &p
		}
		if f.sparse {
			silent = cmp.Or(silent, &p)
		}
	}
	return silent
}

// namedPlan returns a plan without a format for rows in JSON or under a header, or else nil.
func namedPlan(rows []row, o Options) *plan {
	if slices.ContainsFunc(rows, func(r row) bool { return object(r.body) != nil }) {
		return &plan{table: jsonTable(rows), header: -1}
	}
	var data [][]byte
	first := slices.IndexFunc(rows, func(r row) bool { return !isComment(r.body) })
	for _, r := range rows {
		if !isComment(r.body) {
			data = append(data, r.body)
		}
	}
	for header := first - 1; header >= 0; header-- {
		if names := directive(rows[header].body); names != nil {
			d := delimiterOf(data, names)
			return &plan{table: delimitedTable(d, names, rows[first:]), delimiter: d, header: header, start: header + 1}
		}
	}
	var best *plan
	most := 1
	const mostTitles = 10
	for header := max(first, 0); header < min(first+mostTitles, len(rows)); header++ { // the row with the most words
		for _, d := range []delimiter{'\t', ';', ',', '|'} {
			names := d.split(rows[header].body)
			words := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
				return name == "" || name[0] <= '9'
			})
			if len(words) > most && (o.Delimiter == "" || delimiters[o.Delimiter] == d) {
				best = &plan{
					table:     delimitedTable(d, names, rows[header+1:]),
					delimiter: d,
					header:    header,
					start:     header + 1,
				}
				best.rename, most = nil, len(words)
			}
		}
	}
	return best
}

// byLayout returns the plan for a file of no known format.
func byLayout(rows []row, o Options) (*plan, error) {
	var lines [][]byte
	for _, r := range rows {
		lines = append(lines, r.body)
	}
	l, err := findLayout(lines, o)
	if err != nil {
		return nil, err
	}
	l.findStart(lines)
	p := &plan{layout: l, delimiter: l.delimiter, header: l.header, start: l.start}
	if l.paths != nil {
		p.table = jsonTable(rows)
	} else {
		p.table = delimitedTable(l.delimiter, l.names, rows[l.start:])
		if !l.directive {
			p.rename = nil
		}
	}
	switch {
	case l.field != "":
		p.time = column{l.field, labelled(l.field)}
	case l.joined:
		p.time = join(p.indexed(l.time), p.indexed(l.time+1))
	default:
		p.time = p.indexed(l.time)
	}
	return p, nil
}

// inMilliseconds is how nginx writes seconds. Apache's durations are whole, in one of several units.
var inMilliseconds = shape(`^\d+\.\d{3}$`)

// chooseStart takes the first of the format's ways whose columns are there.
func (p *plan) chooseStart() bool {
	for _, s := range p.format.starts {
		p.time, p.duration, p.durationUnit = p.joined(s.time), p.named(s.less), s.unit
		switch {
		case !p.time.exists() || p.first(p.time) == nil || s.less != "" && !p.duration.exists():
		case !p.format.anchored:
			return true
		// Some rows lack the column, so it was added while the log was being written.
		case slices.ContainsFunc(p.sample, func(r row) bool { return p.time.in(r) == nil }):
		case s.less == "" || inMilliseconds.Match(p.first(p.duration)):
			return true
		}
	}
	return false
}

// findColumns finds the columns that the format and the options call for.
func (p *plan) findColumns(o Options) (err error) {
	if p.format != nil {
		if err := p.findFormatColumns(o); err != nil {
			return err
		}
	}
	if o.Duration != "" {
		p.duration, err = p.find(o.Duration)
		if err != nil {
			return err
		}
		p.durationUnit = cmp.Or(namedUnit(p.duration.name), p.knownUnit(p.duration.name))
	}
	p.durationUnit = cmp.Or(units[o.DurationUnit], p.durationUnit)
	if o.Key != "" {
		p.key, err = p.findKey(o.Key)
		if err != nil {
			return err
		}
	}
	if o.Count != "" {
		p.count, err = p.find(o.Count)
		if err != nil {
			return err
		}
	}
	p.costs = make([][]column, len(o.Costs))
	for i, name := range o.Costs {
		p.costs[i], err = p.findCost(name)
		if err != nil {
			return err
		}
	}
	p.filters = nil
	for _, text := range o.Where {
		f, _ := parseFilter(text) // the options are checked
		f.column, err = p.findKey(f.name)
		if err != nil {
			return err
		}
		if f.name == "time" && p.isTime(f.column) { // with its date
			f.column = p.time
		}
		p.filters = append(p.filters, f)
	}
	return nil
}

func (p *plan) findFormatColumns(o Options) (err error) {
	if !p.chooseStart() && o.Column == "" {
		return fmt.Errorf("is %s, but has no time; name it with --column", p.format.name)
	}
	p.only, p.also, p.label = p.named(p.format.only.column), p.named(p.format.also.column), p.named(p.format.parents)
	p.mark = []byte(p.format.mark)
	if len(p.prefixes) > 0 && p.prefixes[0].name == docker && p.format.anchored &&
		(o.Column == "" || o.Column == "time") &&
		!fractional.Match(p.first(p.time)) {
		// The time in the prefix has a finer resolution.
		p.time = p.prefixes[0].stamp()
		return nil
	}
	if o.Column == "" {
		return nil
	}
	given, err := p.find(o.Column)
	if err != nil {
		return err
	}
	if !p.isTime(given) {
		p.time = given
	}
	p.duration = column{}
	return nil
}

// isTime reports whether a column is that of the times, or a part of it.
func (p *plan) isTime(c column) bool { return slices.Contains(strings.Split(p.time.name, "+"), c.name) }

// isRequest reports whether the format takes a row for a request, if its time can be read.
func (p *plan) isRequest(r row) bool {
	return (!p.only.exists() || p.format.only.test(p.only.in(r))) &&
		(!p.also.exists() || p.format.also.test(p.also.in(r)))
}

// knownUnit returns the unit in which the format writes a duration, or 0.
func (p *plan) knownUnit(name string) time.Duration {
	if p.format == nil {
		return 0
	}
	for _, s := range p.format.starts {
		if s.less == name {
			return s.unit
		}
	}
	return 0
}

// findKey is find, but a client's address and a host come without their ports, and a path alone.
func (p *plan) findKey(name string) (column, error) {
	clients, ported := "", false
	if p.format != nil {
		clients, ported = p.format.clients, p.format.ported
	}
	c, err := p.anyOf(clients), error(nil)
	if name != "client" || !c.exists() {
		c, err = p.find(name)
		if err != nil {
			return c, err
		}
	}
	isClient := slices.Contains(strings.Fields(clients), c.name) &&
		(name == "client" || commonName(c.name) != "forwarded_for")
	switch first := p.first(c); {
	case name == "path" && (c.name != "path" || p.format != nil):
		return column{name, func(r row) []byte { return pathOf(c.in(r)) }}, nil
	case c.name == "host" && p.format != nil:
		return column{c.name, func(r row) []byte {
			return address(c.in(r), bytes.Count(c.in(r), []byte(":")) == 1)
		}}, nil
	case !isClient && commonName(c.name) != "client":
	case isClient || isAddress(first) || len(first) <= 1:
		return column{"client", func(r row) []byte { return address(c.in(r), ported && isClient) }}, nil
	// The column holds a client's name and not its address, so a proxy cannot use it as one.
	case c.name == "client":
		c.name = "client id"
	}
	return c, nil
}
