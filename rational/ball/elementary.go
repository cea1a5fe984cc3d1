package ball

import (
	"math"
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

// The functions here evaluate at the midpoint, in ball arithmetic with extra
// bits, add a bound on the series' tail, and then add what the radius of the
// argument can change.

// Exp returns a ball that contains eˣ.
func (x *Real) Exp() rational.Number {
	switch {
	case x.isZero():
		return New(rational.One, x.Prec())
	case x.abs.e > 53 && x.least().e > 53:
		return outOfRange()
	case x.abs.e > 53:
		return rational.Failf(rational.ErrUndecided, "the exponent %s is too uncertain", x)
	}
	// An absolute error in x is a relative error in eˣ, so a large x needs more bits.
	if x.known {
		x = New(x.q, x.Prec()+uint(max(0, x.abs.e))).forgetPrec(x.prec)
	}
	if x.rad.m != 0 && x.rad.e > -8 {
		return Hull(expPoint(x.Lower(), x.Prec()).checked(), expPoint(x.Upper(), x.Prec()).checked())
	}
	// For r < 2^−8, eʳ − 1 ≤ r·(1 + r).
	z := expByTables(x, x.Prec())
	if z == nil {
		z = expByShifts(x, x.Prec())
	}
	if z == nil {
		z = expPoint(x, x.Prec())
	}
	return z.widened(z.abs.mul(x.rad.add(x.rad.mul(x.rad)))).checked()
}

// forgetPrec labels a new ball with a lower precision and keeps its bits.
func (z *Real) forgetPrec(prec uint32) *Real {
	z.prec = prec
	return z
}

// expPoint encloses exp of x's midpoint as (Σ tᵏ/k!)^(2^halvings), where
// t = midpoint/2^halvings.
func expPoint(x *Real, prec uint) *Real {
	if x.man.Sign() == 0 {
		return small(1, prec)
	}
	depth := int64(math.Sqrt(float64(prec))) + 2
	halvings := max(0, x.top()+depth)
	work := prec + uint(halvings) + 24
	sum := expSeries(Dyadic(&x.man, x.exp-halvings, work), work)
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum.WithPrec(prec)
}

// expSeries encloses Σ tᵏ/k!, from the terms above 2^−work.
func expSeries(t *Real, work uint) *Real {
	sum, term := small(1, work), t
	for k := int64(2); term.abs.e > -int64(work); k++ {
		sum = add(sum, term)
		term = div(mul(term, t), small(k, work))
	}
	// As |t| ≤ 1/4, the terms left out add up to less than twice the first.
	return sum.widened(term.abs.add(term.abs))
}

// Log returns a ball that contains the natural logarithm of x.
func (x *Real) Log() rational.Number {
	if x.known {
		if z := x.q.Log(); x.q.Sign() != rational.Positive || rational.Err(z) == nil {
			return x.Lift(z)
		}
		// An argument near 1 needs the bits that follow the leading ones.
		x = New(x.q, x.Prec()+uint(x.q.Bits())).forgetPrec(x.prec)
	}
	if z := x.needPositive("log"); z != nil {
		return z
	}
	// The slope is at most 1/min(x).
	z := logByTables(x, x.Prec())
	if z == nil {
		z = logByShifts(x, x.Prec())
	}
	if z == nil {
		z = logPoint(x, x.Prec())
	}
	return z.widened(x.rad.div(x.least()))
}

// needPositive returns nil if all of x is positive, and else why fn fails.
func (x *Real) needPositive(fn string) rational.Number {
	switch s := x.Sign(); {
	case s == rational.Negative || s == rational.Null:
		return rational.Failf(rational.ErrDomain, "%s of %s does not exist: the argument must be positive", fn, x)
	case x.least().m == 0:
		return rational.Failf(rational.ErrUndecided, "cannot tell whether %s, the argument of %s, is positive", x, fn)
	}
	return nil
}

// logPoint encloses log of x's midpoint m as y + log(m/eʸ) for a guess y.
func logPoint(x *Real, prec uint) *Real {
	// A guess other than 0 lies between 2^−31 and 2^55 in magnitude.
	work := max(prec+96, uint(x.man.BitLen())+2)
	m := Dyadic(&x.man, x.exp, work)
	one := small(1, work)
	y := newReal(uint32(work))
	for distance := add(m, neg(one)); !distance.isZero() && distance.abs.e > -30; distance = add(m, neg(one)) {
		guess := guessLog(m, prec)
		y, m = add(y, guess), div(m, expPoint(guess, work))
	}
	return add(y, atanh(div(add(m, neg(one)), add(m, one))).Ldexp(1)).WithPrec(prec)
}

func atanh(t *Real) *Real { return oddSeries(t, mul(t, t)) }

// oddSeries encloses Σ t·uᵏ/(2k+1) for |u| ≤ 1/2, where the terms left out add
// up to less than twice the first of them.
func oddSeries(t, u *Real) *Real {
	sum, power := t, mul(t, u)
	for k := int64(3); !power.isZero() && power.abs.e > t.abs.e-int64(t.prec); k += 2 {
		sum = add(sum, div(power, small(k, t.Prec())))
		power = mul(power, u)
	}
	return sum.widened(power.abs.add(power.abs))
}

// Pi returns a ball of prec bits that contains π, by Machin's formula
// π = 16·atan(1/5) − 4·atan(1/239).
func Pi(prec uint) *Real {
	work := prec + 32
	return add(atanInverse(5, work).Ldexp(4), neg(atanInverse(239, work).Ldexp(2))).WithPrec(prec)
}

// atanInverse encloses atan(1/n).
func atanInverse(n int64, work uint) *Real {
	// In units of 2^−work, every quotient below is short of the true one
	// by less than 1, and the alternating tail is less than 1.
	power := new(big.Int).Lsh(big.NewInt(1), work)
	power.Quo(power, big.NewInt(n))
	var sum, term big.Int
	k := int64(1)
	for ; power.Sign() != 0; k += 2 {
		term.Quo(power, big.NewInt(k))
		if k%4 == 3 {
			term.Neg(&term)
		}
		sum.Add(&sum, &term)
		power.Quo(power, big.NewInt(n*n))
	}
	return Dyadic(&sum, -int64(work), work).widened(newMag(float64(k+1), -int64(work)))
}

// sqrt encloses the root of a positive ball, by |√x − √m| ≤ |x − m|/√m.
func sqrt(x *Real) *Real {
	shift := max(0, 2*int64(x.prec)+4-int64(x.man.BitLen()))
	shift += (x.exp - shift) & 1
	square := new(big.Int).Lsh(&x.man, uint(shift))
	z := newReal(x.prec)
	z.man.Sqrt(square)
	z.exp = (x.exp - shift) / 2
	lower, _ := magnitude(&z.man, z.exp)
	z.rad = x.rad.div(lower)
	if new(big.Int).Mul(&z.man, &z.man).Cmp(square) != 0 {
		z.rad = z.rad.add(powerOfTwo(z.exp))
	}
	return z.finish()
}

// Pow returns a ball that contains x to the power y. Unless y is known to be
// whole, x must be positive, or zero with y positive.
func (x *Real) Pow(y rational.Number) rational.Number {
	e, ok := x.operand(y)
	if !ok {
		return y.Lift(x).Pow(y)
	}
	prec := max(x.Prec(), e.Prec())
	q, isFraction := y.Rat()
	if isFraction && x.known && q.Bits() < 32 && math.Abs(q.Float64())*float64(x.q.Bits()) <= float64(4*prec+256) {
		if z, ok := x.q.Pow(q).Rat(); ok {
			return New(z, prec)
		}
	}
	// The exponent multiplies relative errors, so its length is added.
	work := prec + uint(min(max(e.abs.e, 0), 1<<16)) + 8
	var z rational.Number
	switch {
	case isFraction && q.IsInt() && (q.Num().BitLen() <= 64 || x.Sign() != rational.Positive):
		z = rational.PowBySquaring(x.WithPrec(work), q.Num())
	case x.isZero() && e.Sign() == rational.Positive:
		return New(rational.Zero, prec)
	case x.Sign() == rational.Negative && !isFraction && mayBeWhole(e):
		return rational.Failf(rational.ErrUndecided,
			"cannot tell whether %s, the power of a negative number, is whole", e)
	case x.isZero() && e.Sign() == rational.Unknown:
		return rational.Failf(rational.ErrUndecided, "cannot tell whether %s, the power of zero, is positive", e)
	case x.needPositive("a fractional power") != nil:
		return x.needPositive("a fractional power")
	case isFraction && q.Den().Cmp(big.NewInt(2)) == 0 && q.Num().BitLen() <= 64:
		z = rational.PowBySquaring(sqrt(x.WithPrec(work)), q.Num())
	default:
		z = x.WithPrec(work + 56).Log().Mul(y).Exp()
	}
	if r, ok := z.(*Real); ok {
		return r.WithPrec(prec)
	}
	return z
}

func mayBeWhole(x *Real) bool {
	_, err := Floor(x)
	return err != nil
}
