package limiter

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// A setting is one thing that a limiter is configured with.
type setting struct {
	name         string
	read         func(name, text string) (value, error)
	defaultValue string // the default, if there is one
	optional     bool
	choices      []string // of a word
	// What a search may try: whole numbers from least to most, or else all above 0.
	whole       bool
	least, most int
}

// A value is a number, a word, or a number with a unit.
type value struct {
	rat
	word string
}

type values map[string]value

func (v values) int(name string) int {
	n, _ := rational.ToInt(v[name].rat)
	return n
}

func (v values) String() (text string) {
	for _, name := range slices.Sorted(maps.Keys(v)) {
		text += name + "=" + v[name].String() + v[name].word + " "
	}
	return text
}

func (v values) spacing(period, count string) rat { return exact(v[period].Div(v[count].rat)) }

func (s setting) or(text string) setting {
	s.defaultValue = text
	return s
}

// needs says in the product's own terms why it refuses a value.
func (s setting) needs(rule string) setting {
	read := s.read
	s.read = func(name, text string) (value, error) {
		v, err := read(name, text)
		if err != nil {
			return v, invalid("%s, not %.40s", rule, text)
		}
		return v, nil
	}
	return s
}

// mostWhole limits a burst or a count.
const mostWhole = 1_000_000_000

func (s setting) bounds() expr.Bounds {
	if !s.whole {
		return expr.Bounds{Min: rational.New(1, 1e9), Max: rational.Int(int64(1e12))}
	}
	return expr.Bounds{Min: rational.Int(s.least), Max: rational.Int(s.most)}
}

func readNumber(name, text string, bounds expr.Bounds) (rat, error) {
	n, err := expr.Parse(name+"=", text)
	if err != nil {
		return rational.Zero, err
	}
	x, err := (&expr.Scope{Field: rational.Exact}).Rat(n, name)
	if err == nil {
		err = n.Blame(bounds.Check(x, name))
	}
	return x, err
}

func whole(name string, least int) setting { return wholeUpTo(name, least, mostWhole) }

func wholeUpTo(name string, least, most int) setting {
	s := setting{name: name, whole: true, least: least, most: most}
	bounds := s.bounds()
	s.read = func(name, text string) (value, error) {
		if perTime.MatchString(text) {
			return value{}, invalid("%s is a count and not a rate, so it cannot be %.40s; "+
				"the time has a setting of its own, as in limit=100 window=1m", name, text)
		}
		x, err := readNumber(name, text, bounds)
		if err == nil && !x.IsInt() {
			err = invalid("%s must be a whole number, not %.40s", name, text)
		}
		return value{rat: x}, err
	}
	return s
}

// word is a choice, and the first is the default.
func word(name string, choices ...string) setting {
	read := func(name, text string) (value, error) {
		text = strings.ToLower(text)
		if !slices.Contains(choices, text) {
			return value{}, invalid("%s cannot be %.40s%s", name, text, suggest.Hint(text, choices))
		}
		return value{word: text}, nil
	}
	return setting{name: name, defaultValue: choices[0], choices: choices, read: read}
}

// readSpan reads seconds, or a time with units, as in 500ms, 1m30s or PT1M.
func readSpan(bounds expr.Bounds) func(name, text string) (value, error) {
	return func(name, text string) (value, error) {
		plain := strings.Replace(text, "min", "m", 1)
		if iso, ok := strings.CutPrefix(strings.ToLower(text), "pt"); ok {
			plain = iso
		}
		d, err := time.ParseDuration(plain)
		days, inDays := strings.CutSuffix(text, "d")
		switch {
		case err == nil:
			text = expr.Decimal(rational.New(int64(d), 1e9))
		case inDays && !endsInLetter(days):
			text = days + "*86400"
		case endsInLetter(text):
			return value{}, invalid("%s must be a time such as 500ms, 30s, 1m, 2h or 1d, not %.40s", name, text)
		}
		x, err := readNumber(name, text, bounds)
		if err == nil && (!times(1e9, x).IsInt() || x.Cmp(rational.Int(mostWhole)) > 0) {
			err = invalid("%s must be a whole number of nanoseconds, and at most %d seconds, not %.40s",
				name, mostWhole, text)
		}
		return value{rat: x}, err
	}
}

func endsInLetter(text string) bool {
	last, _ := utf8.DecodeLastRuneInString(text)
	return unicode.IsLetter(last)
}

func span(name string) setting { return setting{name: name, read: readSpan(expr.Positive)} }

// endless is the word for a wait without end.
const endless = "inf"

// readPatience reads how long a request may wait.
func readPatience(name, text string) (value, error) {
	if strings.EqualFold(text, endless) {
		return value{rational.Zero, endless}, nil
	}
	return readSpan(expr.NonNegative)(name, text)
}

var perTime = regexp.MustCompile(`^(.*?)\s*r?/(s|sec|m|min|h|d)$`)

// readRate reads a number a second, or one with a unit, as in 30/m.
func readRate(name, text string) (value, error) {
	if m := perTime.FindStringSubmatch(text); m != nil {
		text = "(" + m[1] + ")/" + map[byte]string{'s': "1", 'm': "60", 'h': "3600", 'd': "86400"}[m[2][0]]
	}
	x, err := readNumber(name, text, setting{}.bounds())
	return value{rat: x}, err
}

// ParseSpan reads a time above 0, in seconds or with units.
func ParseSpan(name, text string) (time.Duration, error) {
	v, err := span(name).read(name, text)
	if err != nil {
		return 0, err
	}
	return time.Duration(nanoseconds(v.rat)), nil
}

// ParseRate reads requests a second, or a number with a unit, as in 30/m.
func ParseRate(name, text string) (rational.Rat, error) {
	v, err := readRate(name, text)
	return v.rat, err
}
