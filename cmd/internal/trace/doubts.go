package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Each method named for a warning returns a sentence on how the file may have been misread, or "".

func (r *reader) unitWarning() string {
	span := r.trace.Span()
	if !r.unitGuessed() || r.numbers.point != 0 || span == 0 {
		return ""
	}
	return fmt.Sprintf("the whole numbers have no unit, and are taken as seconds, which span %s; "+
		"as milliseconds they would span %s; say which with --unit s or --unit ms",
		formatSpan(span), formatSpan(span/1000))
}

var (
	durationName = newPattern(`(?i)duration|latency|elapsed|took|` +
		`(response|request|resp|req)[-_ .]?time($|[^s])|time[-_ ]?taken|^rt$`)
	startName = newPattern(`(?i)start|begin|began|arriv|creat`)
	countName = newPattern(
		`(?i)^(n|num|(\w*[_ .])?(count|requests|reqs|hits)([_ .]?(count|total|sum))?|sum|total)$`)
)

// numeric returns the first column but that of the times which holds numbers, and whose name passes a test.
func (r *reader) numeric(test func(name string) bool) column {
	for i := range r.width {
		c := r.indexed(i)
		if !r.isTime(c) && test(c.name) && decimal.Match(r.first(c)) {
			return c
		}
	}
	return column{}
}

// startWarning warns if the time that was taken may not be that of the start.
func (r *reader) startWarning() string {
	const advice = "the times are taken as the starts of the requests; if they are the ends, say --duration %s"
	known := r.format != nil && r.format != &plainSyslog && r.format != &looseAccessLog
	switch {
	case r.Duration != "" || r.Count != "":
	case known && r.format.ends.less != "" && r.Column == "":
		if c := r.named(r.format.ends.less); c.exists() {
			return fmt.Sprintf(advice+" --duration-unit ms (or s), and else --column time", c.name)
		}
	case r.Column != "":
	case known && !r.format.anchored:
	case r.otherTime() != "":
		return fmt.Sprintf("column %s holds times too; name the one at which a request starts with --column",
			plain(r.otherTime()))
	case known && !r.duration.exists() && len(r.format.starts) > 1:
		if c := r.unusedDuration(); c != "" {
			return fmt.Sprintf(advice+" --duration-unit s (or us), and else --column time", c)
		}
	case !known && !r.gaps && !startName.MatchString(r.time.name):
		if c := r.numeric(durationName.MatchString); c.exists() {
			first, _, _ := strings.Cut(r.time.name, "+")
			return fmt.Sprintf(advice+", and else --column %s", plain(c.name), plain(first))
		}
	}
	return ""
}

// unusedDuration returns the name or the number of what may be a duration in an access log, or "".
func (r *reader) unusedDuration() string {
	if c := r.anyOf("request_time rt"); c.exists() {
		return c.name
	}
	for i := slices.Index(r.names, "bytes") + 1; i < r.width; i++ {
		if text := r.first(r.indexed(i)); inMilliseconds.Match(text) && !r.nearTime(string(text)) {
			return strconv.Itoa(r.outer + i + 1)
		}
	}
	return ""
}

// otherTime returns the name of another column that may hold the starts, or "".
func (r *reader) otherTime() string {
	if r.format != nil && r.time.name != "time" && r.format != &plainSyslog {
		return ""
	}
	for i := range r.width {
		c := r.indexed(i)
		text := string(r.first(c))
		if r.isTime(c) {
			continue
		}
		if strings.ContainsAny(text, ":T") && isDate(text) || r.nearTime(text) ||
			r.isRelative() && decimal.MatchString(text) &&
				momentName.MatchString(c.name) && !durationName.MatchString(c.name) {
			// A format's name for a cell that was added to the log is probably wrong, so give the cell's number.
			if r.format != nil {
				return strconv.Itoa(r.outer + i + 1)
			}
			return c.name
		}
	}
	return ""
}

var momentName = newPattern(`(?i)start|begin|arriv|(^|[^a-z])end|finish|stamp|(^|[_.])(ts|at)$`)

// nearTime reports whether a text counts from 1970 to a time within a day of the trace.
func (r *reader) nearTime(text string) bool {
	const day = int64(24 * time.Hour)
	unit := epochUnit(text)
	if unit == 0 {
		return false
	}
	t, err := (&numbers{unit: unit}).parse([]byte(text))
	return err == nil && (r.dates.yearless || t > r.trace.First-day && t < r.trace.Last+day)
}

func (r *reader) countWarning() string {
	if r.Count != "" {
		return fmt.Sprintf("each count is spread evenly over its %s, which is kind to a limiter: counts cannot show "+
			"the bursts within that time, so the real loss may be far higher", formatSpan(r.trace.Interval))
	}
	if r.format != nil {
		return ""
	}
	const fewest = 3
	regular := r.rows >= fewest && r.step >= int64(5*time.Second) && !r.irregular
	c := r.numeric(countName.MatchString)
	if !c.exists() && regular && !r.isRelative() {
		c = r.numeric(func(name string) bool { return commonName(name) != "status" })
	}
	if !c.exists() {
		return ""
	}
	return fmt.Sprintf("each row is taken as one request; if column %s holds counts of requests, say --count %[1]s",
		plain(c.name))
}

// rowWarning warns if some rows may be no requests, or the same ones twice.
func (r *reader) rowWarning() string {
	if len(r.Where) > 0 {
		return ""
	}
	if r.format == nil && r.anyOf("level severity").exists() && r.anyOf("msg message").exists() {
		return "each row is taken as a request, but this may be a log of other events too; --where picks the requests"
	}
	var services []string
	for _, row := range r.firstRows {
		if name, _ := word(row.line); len(r.prefixes) > 0 && stripCompose(row.line) != nil && r.isRequest(row) &&
			r.time.in(row) != nil {
			services = append(services, strings.TrimRight(string(name), "0123456789-_"))
		}
	}
	slices.Sort(services)
	if len(slices.Compact(services)) < 2 {
		return ""
	}
	return fmt.Sprintf("several services log requests, and perhaps the same ones; pick one, as with --where %s",
		plain("'line~^"+services[0]+"'"))
}

func (r *reader) skipWarning() string {
	skipped := r.title.count + r.bad.count
	if r.format == nil || !r.format.sparse {
		skipped += r.others.count
	}
	if all := skipped + r.rows + r.filtered.count; 2*skipped > all {
		return fmt.Sprintf("most of the file was skipped, %d of %d rows; check the format and the column", skipped, all)
	}
	return ""
}

func (r *reader) keyWarning() string {
	if t := r.trace; r.key.exists() && t.Len > 1 && len(t.Keys) == t.Len {
		return fmt.Sprintf("every request has a key of its own, so no limiter refuses any; is %s the client?",
			plain(r.key.name))
	}
	if t := r.trace; len(t.Keys) == 1 && t.Anonymous == 0 {
		return fmt.Sprintf("no request has a value for %s", plain(r.key.name))
	}
	return ""
}
