package trace

import (
	"bytes"
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"
)

// dates reads dates with a time of day. Neighbours in a trace mostly differ
// only in their seconds, so it remembers the text around them.
type dates struct {
	order   string // "dmy" or "mdy", if it is known
	style   dateStyle
	rounded bool
	// The dates of a syslog have no year. newYear is the start of the year that the last date was
	// placed in, and leap tells whether a 29 February has been seen in that year.
	yearless, leap bool
	newYear        time.Duration

	before, after []byte
	minute        int64
}

// A dateStyle tells what stands beside a time of day. Styles cannot be mixed.
type dateStyle int

const (
	anyStyle dateStyle = iota
	undated
	unzoned
	zoned
)

var (
	// stamp captures the day, hours, minutes, seconds, AM or PM, a zone's name and its offset.
	stamp = newPattern(`(?i)^(?:(.*?\d)(?:t|[-_:]|[\s,;|"@]+|\sat\s))??` +
		`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?` +
		`[\s\x{202f}\x{a0}]*([ap]m)?` +
		`\s*(z|utc|gmt)?\s*([-+]\d\d(?::?\d\d)?)?(?: utc)?$`)
	// day captures three parts and the mark after the first, past any weekday.
	day = newPattern(`(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?` +
		`(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d\d?|[a-z]{3,9})[-/., ] ?(\d{1,4})$`)
	// ctime captures the month, the day, hours, minutes, seconds and the year, as C and syslog write them.
	ctime = newPattern(`^(?:[A-Z][a-z]{2} )?([A-Z][a-z]{2}) +(\d\d?) ` +
		`(\d\d):(\d\d):(\d\d(?:\.\d+)?)(?: (\d{4}))?$`)
	compact      = newPattern(`^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d.*)$`)
	errAmbiguous = errors.New("may have the day or the month first; say which with --date-order dmy or mdy")
	errNoDate    = errors.New("is no date in the calendar")
)

// isAbsolute reports whether the dates so far have had a day and a year.
func (p *dates) isAbsolute() bool { return p.style != undated && !p.yearless }

func atoi(text string) int {
	n, _ := strconv.Atoi(text) // the patterns let only digits through, and "" is 0
	return n
}

func monthNamed(word string) int {
	for m := time.January; m <= time.December && len(word) >= 3; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), strings.ToLower(word)) {
			return int(m)
		}
	}
	return 0
}

// calendar reads a day. It learns the order from one that leaves no doubt.
func (p *dates) calendar(text string) (time.Time, error) {
	m := day.FindStringSubmatch(text)
	if m == nil {
		return time.Time{}, errNoTime
	}
	a, b, c := m[1], m[3], m[4]
	year, month, date := atoi(c), atoi(b)+monthNamed(b), atoi(a)
	switch {
	case len(a) == 4 && atoi(a) > 0:
		year, date = atoi(a), atoi(c)
	case monthNamed(a) > 0:
		month, date = monthNamed(a), atoi(b)
	case monthNamed(b) > 0 || date == month || p.order == "dmy" || p.order == "" && m[2] == ".":
	case p.order == "" && date > 12:
		p.order = "dmy"
	case p.order == "mdy" || month > 12:
		p.order, month, date = "mdy", date, month
	default:
		return time.Time{}, errAmbiguous
	}
	if year < 100 {
		year += 2000
	}
	t := time.Date(year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
	if t.Day() != date || int(t.Month()) != month {
		return t, errNoDate
	}
	if max(t.Unix(), -t.Unix()) > maxTime/int64(time.Second)-7*86400 {
		return t, errTooFar
	}
	return t, nil
}

// seconds reads ss[.fff], with 60 for a leap second.
func (p *dates) seconds(text []byte) (ns int64, ok bool) {
	whole, n := digits(text)
	if n != 2 || whole > 60 || len(text) == 3 || len(text) > 3 && text[2] != '.' && text[2] != ',' {
		return 0, false
	}
	if part, places := digits(text[min(3, len(text)):]); places <= 9 {
		return int64(whole*1e9 + part*tens[9-places]), len(text) <= 3+places
	}
	fine := numbers{unit: time.Second}
	ns, err := fine.parse(text)
	p.rounded = p.rounded || fine.rounded
	return ns, err == nil && !bytes.ContainsAny(text, "eE")
}

func (p *dates) parse(text []byte) (int64, error) {
	from, to := len(p.before), len(text)-len(p.after)
	if from > 0 && from < to && bytes.HasPrefix(text, p.before) && bytes.HasSuffix(text, p.after) {
		if ns, ok := p.seconds(text[from:to]); ok {
			return p.minute + ns, nil
		}
	}
	if len(text) > 100 {
		return 0, errNoTime
	}
	if len(text) > 8 && text[8] == 'T' {
		text = compact.ReplaceAll(text, []byte("$1-$2-${3}T$4:$5:$6"))
	}
	minute, from, to, err := p.parts(text)
	if err != nil || from < 0 {
		return minute, err
	}
	ns, ok := p.seconds(text[from:to])
	if !ok {
		return 0, errNoTime
	}
	p.before = append(p.before[:0], text[:from]...)
	p.after = append(p.after[:0], text[to:]...)
	p.minute = minute
	return minute + ns, nil
}

// parts returns the time without its seconds, and where those stand in the text, or −1.
func (p *dates) parts(text []byte) (minute int64, from, to int, err error) {
	at := ctime.FindSubmatchIndex(text)
	part := func(i int) string { return string(text[max(at[2*i], 0):max(at[2*i+1], 0)]) }
	if at != nil {
		const leapYear = "2000"
		day := part(1) + " " + part(2) + " " + cmp.Or(part(6), leapYear)
		minute, err = p.toMinute(day, atoi(part(3)), atoi(part(4)), "", "", "")
		if err == nil && part(6) == "" {
			minute, err = p.inYear(time.Unix(0, minute).UTC())
		}
		return minute, at[10], at[11], err
	}
	at = stamp.FindSubmatchIndex(text)
	if at == nil {
		return 0, -1, -1, errNoTime
	}
	minute, err = p.toMinute(part(1), atoi(part(2)), atoi(part(3)), strings.ToLower(part(5)), part(6), part(7))
	return minute, at[8], at[9], err
}

// inYear takes a date without a year, given as one of a leap year, and places it
// within half a year of the previous date.
func (p *dates) inYear(t time.Time) (int64, error) {
	const day, year = 24 * time.Hour, 365 * 24 * time.Hour
	p.leap = p.leap || t.Month() == time.February && t.Day() == 29
	since := t.Sub(time.Date(t.Year(), 1, 1, 0, 0, 0, 0, time.UTC))
	length := year
	if p.leap {
		length += day
	} else if t.Month() > time.February {
		since -= day
	}
	switch gap := p.newYear + since - time.Duration(p.minute); {
	case !p.yearless:
	case gap < -year/2:
		p.newYear, p.leap = p.newYear+length, false
	case gap > year/2:
		p.newYear, p.leap = p.newYear-year, false
	}
	p.yearless = true
	if p.newYear.Abs() > maxTime-2*year {
		return 0, errTooFar
	}
	return int64(p.newYear + since), nil
}

func (p *dates) toMinute(day string, hour, minute int, half, zone, offset string) (ns int64, err error) {
	t, style := time.Unix(0, 0), undated
	if day != "" {
		t, err = p.calendar(day)
		if err != nil {
			return 0, err
		}
		style = unzoned
		if zone+offset != "" {
			style = zoned
		}
	}
	if hour > 23 || minute > 59 || half != "" && (hour < 1 || hour > 12) {
		return 0, errNoTime
	}
	if half != "" {
		hour = hour%12 + map[string]int{"pm": 12}[half]
	}
	if offset != "" {
		hours := atoi(offset[1:3])
		minutes := atoi(strings.TrimPrefix(offset[3:], ":"))
		if hours > 23 || minutes > 59 {
			return 0, errNoTime
		}
		minute -= atoi(offset[:1]+"1") * (60*hours + minutes)
	}
	if p.style != anyStyle && p.style != style {
		return 0, errors.New("differs from the lines before it in having a date or a time zone")
	}
	p.style = style
	return t.UnixNano() + int64(60*hour+minute)*int64(time.Minute), nil
}
