package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tailor-engine/tailor/rational"
)

// settle makes the plan, and finds the unit and the order of dates.
func (r *reader) settle(sample [][]byte, numbers []int) (err error) {
	if slices.ContainsFunc(sample, func(line []byte) bool { return bytes.Count(line, []byte{0}) > 2 }) && !r.SkipBad {
		return invalid("%s is not text; a trace is plain or gzipped", r.name)
	}
	r.plan, err = makePlan(sample, r.Options)
	if err != nil {
		if at, ok := errors.AsType[rowError](err); ok {
			return r.blame(numbers[at.row], sample[at.row], at.error)
		}
		return invalid("%s %v", r.name, err)
	}
	for row := range r.start {
		switch {
		case row == r.header:
			r.heading, r.headerLine = trim(sample[row]), numbers[row]
		case r.rename != nil && isComment(sample[row]):
			r.comments.add(numbers[row])
		default:
			r.title.add(numbers[row])
		}
	}
	for _, name := range r.Costs {
		r.trace.Costs = append(r.trace.Costs, Cost{Name: name, noun: r.noun})
	}
	var times []string
	r.firstRows = bodies(r.prefixes, sample[r.start:])
	for _, row := range r.firstRows {
		if text := r.time.in(row); len(text) > 0 && r.isRequest(row) {
			times = append(times, string(text))
		}
	}
	return r.settleTimes(times)
}

func (r *reader) settleTimes(times []string) error {
	r.dated = !mostly(times, decimal.MatchString)
	if r.layout != nil && r.layout.field == "" {
		r.dated = r.layout.dated
	}
	r.gaps = !r.dated && gapName.MatchString(r.time.name)
	if r.Gaps != nil {
		r.gaps = *r.Gaps
	}
	switch {
	case r.dated && r.format != nil && r.Column != "" && len(times) > 0 && !slices.ContainsFunc(times, isDate):
		return invalid("%s has no times in the column %.40s", r.name, r.Column)
	case r.dated && (r.gaps || r.Unit != ""):
		return invalid("%s has dates, but --gaps and --unit are for numbers", r.name)
	case r.gaps && (r.duration.exists() || r.count.exists()):
		return invalid("%s has gaps, but --duration and --count are for times", r.name)
	}
	var sinceEpoch time.Duration
	if i := slices.IndexFunc(times, decimal.MatchString); i >= 0 && !r.gaps && !r.dated {
		sinceEpoch = epochUnit(times[i])
	}
	r.numbers.unit = cmp.Or(units[r.Unit], namedUnit(r.time.name), sinceEpoch, time.Second)
	if r.time.name == "msec" && r.Unit == "" && sinceEpoch != 0 { // nginx's is in seconds
		r.numbers.unit = sinceEpoch
	}
	r.epoch, r.durations.unit = sinceEpoch == r.numbers.unit && r.Unit == "", r.durationUnit
	dateProbe, numberProbe := dates{order: r.DateOrder}, r.numbers
	r.wholeSeconds = true
	for _, text := range times {
		t, err := numberProbe.parse([]byte(text))
		if r.dated {
			t, err = dateProbe.parse([]byte(text))
		}
		r.wholeSeconds = r.wholeSeconds && (err != nil || t%int64(time.Second) == 0 && !fractional.MatchString(text))
	}
	r.dates.order = dateProbe.order
	return nil
}

var fractional = shape(`(^|:)\d+[.,]\d+($|[^.\d])`)

// isDamaged reports whether a row that gave no request was meant to be one.
func (r *reader) isDamaged(row row) bool {
	switch {
	case r.json && object(row.body) == nil:
		return fits(trim(row.body), "{") || r.format == nil && len(r.prefixes) == 0
	case r.format == nil || r.format.shape == nil:
		return r.isRequest(row)
	}
	return r.isRequest(row) && (r.format.shape.Match(row.body) ||
		r.format.opening != nil && r.format.opening.Match(row.body))
}

// take reads one row.
func (r *reader) take(number int, line []byte) error {
	row, times := row{line, line}, 1
	if len(r.prefixes) > 0 {
		row.body, times = repeats(unwrap(r.prefixes, line))
	} else if r.format == &plainSyslog {
		_, times = repeats(stripOldSyslog(line))
	}
	if r.rename != nil && fits(row.body, "#") {
		if names := directive(row.body); names != nil {
			r.rename(names)
			r.headers.add(number)
			return nil
		}
	}
	if !r.isRequest(row) || len(r.mark) > 0 && !bytes.Contains(row.body, r.mark) {
		return r.passOver(number, row, nil, errNoTime)
	}
	if r.label.exists() && r.isFirstChild(row) {
		r.others.add(number)
		return nil
	}
	text := r.time.in(row)
	t, err := r.moment(text)
	for _, f := range r.filters {
		if f.test(f.column.in(row)) {
			continue
		}
		if err != nil && !r.isFiltered(row) {
			return r.passOver(number, row, text, err)
		}
		r.filtered.add(number)
		if r.gaps && err == nil {
			r.previous = t
		}
		return nil
	}
	var key []byte
	if err == nil && r.key.exists() {
		key = r.key.in(row)
		if key == nil && !r.mayLackKey() {
			text, err = line, errors.New("has no key")
		}
	}
	if err == nil && r.duration.exists() {
		text = r.duration.in(row)
		t, err = r.started(t, text)
	}
	if err == nil && len(r.costs) > 0 {
		text, err = r.readCosts(row)
	}
	if err == nil && r.count.exists() {
		text = r.count.in(row)
		times, err = r.readCount(text)
		if text != nil && (len(text) == 0 || string(text) == "null") {
			r.empty.add(number)
			return nil
		}
	}
	if err != nil {
		return r.passOver(number, row, text, err)
	}
	return r.add(number, t, r.plainKey(key), times)
}

// isFirstChild reports whether the row before has stood for this one.
func (r *reader) isFirstChild(row row) bool {
	parent := r.lastLabel
	r.lastLabel = string(r.label.in(row))
	return r.lastLabel == parent+"-0"
}

// isFiltered reports whether a row without a time is one that --where may leave out.
func (r *reader) isFiltered(row row) bool {
	whole := !r.json || object(row.body) != nil
	return whole && r.format == nil && !isEmpty(row.body) && !isComment(row.body) &&
		!bytes.Equal(trim(row.line), r.heading)
}

// mayLackKey reports whether the format leaves out a key that is empty.
func (r *reader) mayLackKey() bool {
	return r.format != nil && (r.json || r.key.name != "client" && !slices.Contains(r.names, r.key.name))
}

// passOver accounts for a row that gave no request, because of an error in a text.
func (r *reader) passOver(number int, row row, text []byte, err error) error {
	switch {
	case isEmpty(row.body) || r.json && len(bytes.Trim(row.body, "[] \t")) == 0:
		r.empty.add(number)
	case isComment(row.body):
		r.comments.add(number)
	case bytes.Equal(trim(row.line), r.heading):
		r.headers.add(number)
	case errors.Is(err, errAmbiguous) || errors.Is(err, errNoUnit):
		return r.blame(number, text, err)
	case !r.isDamaged(row):
		r.others.add(number)
	case r.SkipBad:
		r.bad.add(number)
	case len(text) == 0:
		return r.blame(number, row.line, errors.New("has no time; --skip-bad leaves such lines out, and counts them"))
	default:
		return r.blame(number, text, fmt.Errorf("%w; --skip-bad leaves such lines out, and counts them", err))
	}
	return nil
}

// moment reads the time of a row.
func (r *reader) moment(text []byte) (t int64, err error) {
	if r.dated {
		t, err = r.dates.parse(text)
		if err == nil && r.dates.style == undated && r.rows > 0 && r.previous-t > int64(12*time.Hour) {
			err = errors.New("has no date, and may be past midnight")
		}
		return t, err
	}
	t, err = r.numbers.parse(text)
	switch {
	case err != nil:
	case r.epoch && t < 6e17:
		err = errors.New("is far before the other times: it may be cut short, or in another unit")
	case r.gaps && t < 0:
		err = errors.New("is a negative gap")
	case r.gaps:
		t += r.previous
		if t > maxTime {
			err = errTooFar
		}
	}
	return t, err
}

var errNoUnit = errors.New("is a duration without a unit; give it with --duration-unit")

// started returns when a request began that ended at a time. A time in whole seconds stays
// whole, as a fraction would only look precise.
func (r *reader) started(end int64, duration []byte) (int64, error) {
	if len(duration) == 0 || duration[0] == '-' || string(duration) == "null" { // the server does not know
		return end, nil
	}
	var took time.Duration
	switch last := duration[len(duration)-1]; {
	case last-'0' > 9 && last != '.':
		var err error
		took, err = time.ParseDuration(string(duration))
		if err != nil {
			return 0, errors.New("is not a duration")
		}
	case r.durations.unit == 0:
		return 0, errNoUnit
	default:
		ns, err := r.durations.parse(duration)
		took = time.Duration(ns)
		if err != nil {
			return 0, errors.New("is not a duration")
		}
	}
	if r.wholeSeconds {
		took = took.Round(time.Second)
	}
	if took > maxTime || end-int64(took) < -maxTime {
		return 0, errTooFar
	}
	return end - int64(took), nil
}

// plainKey returns a key that is empty for each way to write none, or nil if the trace has no keys.
func (r *reader) plainKey(key []byte) []byte {
	switch {
	case !r.key.exists():
		return nil
	case key == nil || string(key) == "-" || r.json && string(key) == "null":
		return []byte{}
	}
	return key
}

// add takes so many requests, and follows the order of the rows.
func (r *reader) add(number int, t int64, key []byte, times int) error {
	r.rows++
	if r.rows == 1 {
		r.previous, r.latest = t, t
	}
	if t < r.latest {
		r.late.add(number)
		r.lateness = max(r.lateness, r.latest-t)
		if t < r.previous {
			r.descents++
		}
	}
	if gap := max(t-r.previous, r.previous-t); gap != 0 && gap != r.step {
		r.irregular, r.step = r.step != 0, gap
	}
	r.previous, r.latest = t, max(r.latest, t)
	if r.requests+times > MaxRequests || r.clients.Load() > MaxKeys || len(r.bins) == maxBins {
		return r.tooLarge()
	}
	if r.count.exists() {
		b := bin{Request{Time: t}, times}
		if key != nil { // no chunk is under way
			b.Key = r.client(key)
		}
		r.bins = append(r.bins, b)
		return nil
	}
	for i, cost := range r.rowCosts {
		if err := r.trace.Costs[i].note(number, cost, times); err != nil {
			return err
		}
	}
	r.requests += times
	for range times {
		r.put(t, key, r.rowCosts)
	}
	return nil
}

func (r *reader) tooLarge() error {
	return rational.Errorf(rational.ErrLimit, "%s is too large: the limits are %d requests, %d clients and %d counts",
		r.name, MaxRequests, MaxKeys, maxBins)
}
