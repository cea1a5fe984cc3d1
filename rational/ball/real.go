package ball

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/tailor-engine/tailor/rational"
)

// maxExponent keeps every sum of a few exponents far from overflow.
const maxExponent = 1 << 55

// A Real is an immutable ball: the numbers within a radius of a midpoint. The
// zero value is exactly 0.
type Real struct {
	man big.Int // the midpoint is man·2^exp
	exp int64
	rad mag
	abs mag // at least |midpoint| + radius

	prec  uint32
	known bool // the value is exactly q
	q     rational.Rat

	// room backs man, to save an allocation at the usual precisions.
	room [7]big.Word
}

func newReal(prec uint32) *Real {
	z := &Real{prec: max(prec, 2)}
	z.man.SetBits(z.room[:0])
	return z
}

// finish rounds the midpoint to the precision, and sets the magnitude.
func (z *Real) finish() *Real { return z.round(z.man.Bits(), z.man.Sign() < 0) }

// round finishes z with a mantissa of those words, which may be its own. Truncating it to the
// precision moves it by less than a unit in the last place, so that unit is added to the radius.
func (z *Real) round(words []big.Word, negative bool) *Real {
	for len(words) > 0 && words[len(words)-1] == 0 {
		words = words[:len(words)-1]
	}
	if len(words) == 0 {
		z.man.SetBits(z.man.Bits()[:0])
		z.exp, z.abs = 0, z.rad
		return z
	}
	length := len(words)*wordBits - bits.LeadingZeros(uint(words[len(words)-1]))
	extra := uint(max(0, length-int(z.prec)))
	z.exp += int64(extra)
	dropped, words, down := words[:extra/wordBits], words[extra/wordBits:], extra%wordBits
	if words[0]&(1<<down-1) != 0 || !allZero(dropped) {
		z.rad = z.rad.add(powerOfTwo(z.exp))
	}
	size := int((uint(length) - extra + wordBits - 1) / wordBits)
	man := slices.Grow(z.man.Bits()[:0], size)[:size]
	for i := range man {
		man[i] = words[i]>>down | big.Word(word(words, i+1)<<1<<(^down%wordBits))
	}
	z.man.SetBits(man)
	if negative {
		z.man.Neg(&z.man)
	}
	_, upper := magnitude(&z.man, z.exp)
	z.abs = upper.add(z.rad)
	return z
}

// checked refuses a ball whose exponents have left the range.
func (z *Real) checked() rational.Number {
	if max(z.abs.e, -z.abs.e, -z.rad.e, -z.exp) > maxExponent {
		return outOfRange()
	}
	return z
}

func outOfRange() rational.Number {
	return rational.Failf(rational.ErrLimit,
		"a number is too large or too small: the limit is 2^±%d", int64(maxExponent))
}

// New returns a ball of prec bits that contains q.
func New(q rational.Rat, prec uint) *Real {
	z := newReal(uint32(prec))
	if q.IsInt() {
		z.man.Set(q.Num())
	} else {
		z.setQuotient(q.Num(), q.Den(), 0)
	}
	if isShort(q, z.prec) {
		z.known, z.q = true, q
	}
	return z.finish()
}

// isShort reports whether a ball remembers q. The shortest fractions are kept at
// every precision, so that ties in the input are seen in the first attempt.
func isShort(q rational.Rat, prec uint32) bool { return q.Bits() <= max(2*int(prec), 128) }

// setQuotient sets z, unfinished, to a ball around num/den·2^exp.
func (z *Real) setQuotient(num, den *big.Int, exp int64) {
	shift := max(0, int(z.prec)+1+den.BitLen()-num.BitLen())
	var inexact bool
	if size := len(num.Bits()) + shift/wordBits + 1; len(den.Bits()) == 1 && size <= len(z.room) {
		words := z.room[:size]
		clear(words)
		addShifted(words, num.Bits(), shift)
		inexact = divideByWord(words, uint(den.Bits()[0])) != 0
		z.man.SetBits(words)
		if num.Sign() != den.Sign() {
			z.man.Neg(&z.man)
		}
	} else {
		var top, rest big.Int
		z.man.QuoRem(top.Lsh(num, uint(shift)), den, &rest)
		inexact = rest.Sign() != 0
	}
	z.exp = exp - int64(shift)
	if inexact {
		z.rad = z.rad.add(powerOfTwo(z.exp))
	}
}

// Dyadic returns a ball of prec bits that contains man·2^exp.
func Dyadic(man *big.Int, exp int64, prec uint) *Real {
	z := newReal(uint32(prec))
	z.man.Set(man)
	z.exp = exp
	return z.finish()
}

// Precision is the [rational.Field] of balls whose results should be right to
// that many bits. It works with guard bits on top.
type Precision uint

// guardBits absorbs the growth of radii in a long computation without
// cancellation. At 30 digits, the sum stays within three words.
const guardBits = 64

// Goal returns p.
func (p Precision) Goal() uint { return uint(p) }

// Working returns the precision of the midpoints.
func (p Precision) Working() uint { return uint(p) + guardBits + uint(p)/8 }

// Lift turns a fraction into a ball, and leaves other numbers as they are.
func (p Precision) Lift(x rational.Number) rational.Number {
	if q, ok := x.(rational.Rat); ok {
		return New(q, p.Working())
	}
	return x
}

// Prec returns the number of bits that results keep of their midpoints.
func (x *Real) Prec() uint { return uint(max(x.prec, 2)) }

// WithPrec returns a ball of prec bits that contains x.
func (x *Real) WithPrec(prec uint) *Real {
	if x.known {
		return New(x.q, prec)
	}
	z := newReal(uint32(prec))
	z.man.Set(&x.man)
	z.exp, z.rad = x.exp, x.rad
	return z.finish()
}

// MantExp returns the midpoint as man·2^exp. The caller must not change man.
func (x *Real) MantExp() (man *big.Int, exp int64) { return &x.man, x.exp }

// Rank places real balls above fractions.
func (*Real) Rank() rational.Rank { return rational.RankReal }

// Lift turns a fraction into a ball of x's precision.
func (x *Real) Lift(y rational.Number) rational.Number {
	if q, ok := y.(rational.Rat); ok {
		return New(q, x.Prec())
	}
	return y
}

// Rat returns the fraction that x remembers, or its midpoint if the radius is
// 0 and the exponent moderate.
func (x *Real) Rat() (rational.Rat, bool) {
	if x.known {
		return x.q, true
	}
	if x.rad.m != 0 || max(x.exp, -x.exp) > 1<<16 {
		return rational.Rat{}, false
	}
	return rational.FromInt(&x.man).Mul(rational.Int(2).Pow(rational.Int(x.exp))).Rat()
}

func (x *Real) isZero() bool { return x.abs.m == 0 }

// Sign is unknown if the ball holds zero and another number.
func (x *Real) Sign() rational.Sign {
	switch {
	case x.known:
		return x.q.Sign()
	case x.rad.m == 0:
		return rational.Sign(x.man.Sign())
	}
	if lower, _ := magnitude(&x.man, x.exp); x.rad.less(lower) {
		return rational.Sign(x.man.Sign())
	}
	return rational.Unknown
}
