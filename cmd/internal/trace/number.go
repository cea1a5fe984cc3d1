package trace

import (
	"errors"
	"math/big"
	"math/bits"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/rational"
)

// maxTime bounds a time, in nanoseconds either side of 1970 or of the start, so
// that a difference of two fits in 63 bits. It is 146 years.
const maxTime = 1<<62 - 1

var (
	errNoTime = errors.New("is not a time")
	errTooFar = errors.New("is more than 146 years from 1970, or from 0")
)

// units are those that a number may count.
var units = map[string]time.Duration{
	"d":   24 * time.Hour,
	"h":   time.Hour,
	"min": time.Minute,
	"s":   time.Second,
	"ms":  time.Millisecond,
	"us":  time.Microsecond,
	"ns":  time.Nanosecond,
}

// numbers reads decimals as nanoseconds, without passing through a double.
type numbers struct {
	unit    time.Duration
	point   byte // the decimal mark, once one is seen
	rounded bool // something finer than a nanosecond was dropped
}

var (
	decimal = newPattern(`^[-+]?(\d{1,40}[.,]?\d{0,40}|[.,]\d{1,40})([eE][-+]?\d{1,3})?$`)
	tens    = [...]uint64{
		1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
		1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
	}
)

// digits reads up to 19 digits, and returns how many there were.
func digits(text []byte) (value uint64, n int) {
	for ; n < len(text) && n < 19 && text[n]-'0' <= 9; n++ {
		value = value*10 + uint64(text[n]-'0')
	}
	return value, n
}

func (p *numbers) mark(point byte) error {
	if p.point != 0 && p.point != point {
		return errors.New("has another decimal mark than the lines before it")
	}
	p.point = point
	return nil
}

// parse rounds to the nearest nanosecond, and a half upward.
func (p *numbers) parse(text []byte) (int64, error) {
	whole, n := digits(text)
	var part uint64
	places := 0
	if n > 0 && n < len(text) && (text[n] == '.' || text[n] == ',') {
		if err := p.mark(text[n]); err != nil {
			return 0, err
		}
		part, places = digits(text[n+1:])
		n += 1 + places
	}
	if n == 0 || n < len(text) {
		return p.parseAny(string(text))
	}
	over, ns := bits.Mul64(whole, uint64(p.unit))
	high, low := bits.Mul64(part, uint64(p.unit))
	fraction, rest := bits.Div64(high, low, tens[places])
	if rest > 0 {
		p.rounded = true
		if rest >= tens[places]-rest {
			fraction++
		}
	}
	if over > 0 || ns > maxTime-fraction {
		return 0, errTooFar
	}
	return int64(ns + fraction), nil
}

// parseAny takes signs, exponents and long fractions too.
func (p *numbers) parseAny(text string) (int64, error) {
	if !decimal.MatchString(text) {
		return 0, errNoTime
	}
	if i := strings.IndexAny(text, ".,"); i >= 0 {
		if err := p.mark(text[i]); err != nil {
			return 0, err
		}
	}
	x, _ := new(big.Rat).SetString(strings.Replace(text, ",", ".", 1)) // it has matched
	p.rounded = !x.Mul(x, big.NewRat(int64(p.unit), 1)).IsInt() || p.rounded
	ns := rational.FromBig(x.Add(x, big.NewRat(1, 2))).Floor()
	if ns.CmpAbs(big.NewInt(maxTime)) > 0 {
		return 0, errTooFar
	}
	return ns.Int64(), nil
}

// epochUnit returns the unit in which a number is a date from 1990 to 2100, or 0.
func epochUnit(text string) time.Duration {
	if !decimal.MatchString(text) {
		return 0
	}
	exact, _ := new(big.Rat).SetString(strings.Replace(text, ",", ".", 1))
	x, _ := exact.Float64()
	for unit := time.Second; unit > 0; unit /= 1000 {
		if seconds := x * unit.Seconds(); seconds > 6.3e8 && seconds < 4.1e9 {
			return unit
		}
	}
	return 0
}
