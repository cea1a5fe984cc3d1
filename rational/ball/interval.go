package ball

import (
	"math"
	"math/big"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/ntt"
	"github.com/tailor-engine/tailor/rational"
)

// fractionPrec is the precision given to a fraction where only its size or
// its bounds are wanted.
const fractionPrec = 64

// From returns x as a Real, at prec bits if it is a fraction. It fails for an
// undefined number and for the kinds that are not one real number.
func From(x rational.Number, prec uint) (*Real, error) {
	if r, ok := x.(*Real); ok {
		return r, nil
	}
	if q, ok := x.Rat(); ok {
		return New(q, prec), nil
	}
	if err := rational.Err(x); err != nil {
		return nil, err
	}
	return nil, rational.Errorf(rational.ErrInexact, "this needs a real number, not %.60s", x)
}

// pair returns x and y as Reals, a fraction at the precision of the other.
func pair(x, y rational.Number) (a, b *Real, err error) {
	x, y = rational.Raise(x, y)
	a, err = From(x, fractionPrec)
	if err == nil {
		b, err = From(y, fractionPrec)
	}
	return a, b, err
}

// Mid returns the midpoint as a ball of radius 0. Iterate on midpoints to
// compute roughly, then verify with balls.
func (x *Real) Mid() *Real { return Dyadic(&x.man, x.exp, x.Prec()) }

// Rad returns the radius as a ball of radius 0.
func (x *Real) Rad() *Real {
	man, exp := x.rad.dyadic()
	return Dyadic(man, exp, max(x.Prec(), 53))
}

// Lower returns a point, as a ball of radius 0, at or below all of x.
func (x *Real) Lower() *Real { return neg(neg(x).Upper()) }

// Upper returns a point, as a ball of radius 0, at or above all of x.
func (x *Real) Upper() *Real {
	if x.rad.m == 0 {
		return x.Mid()
	}
	// Write both parts in units of 2^exp, each rounded up.
	exp := x.abs.e - int64(x.Prec()) - 2
	man, radExp := x.rad.dyadic()
	sum := ceilAt(&x.man, x.exp, exp)
	sum.Add(sum, ceilAt(man, radExp, exp))
	return Dyadic(sum, exp, x.Prec()+4)
}

// ceilAt returns the least whole n with n·2^unit ≥ man·2^exp.
func ceilAt(man *big.Int, exp, unit int64) *big.Int {
	z := new(big.Int)
	switch {
	case man.Sign() == 0:
		return z
	case exp >= unit:
		return z.Lsh(man, uint(exp-unit))
	}
	shift := min(unit-exp, int64(man.BitLen())+1)
	return z.Neg(z.Rsh(z.Neg(man), uint(shift)))
}

// Contains reports whether the ball certainly holds q.
func (x *Real) Contains(q rational.Rat) bool {
	if x.known {
		return x.q.Cmp(q) == 0
	}
	mid, midOK := x.Mid().Rat()
	rad, radOK := x.Rad().Rat()
	if !midOK || !radOK {
		d := add(x.Mid(), neg(New(q, 2*x.Prec()+fractionPrec)))
		return !x.rad.less(d.abs)
	}
	return rational.Compare(mid.Sub(rad), q) != rational.Positive &&
		rational.Compare(mid.Add(rad), q) != rational.Negative
}

// Overlap reports whether x and y may be the same number: whether both are
// defined, and their difference is not certainly other than zero. It accepts
// every kind of Number.
func Overlap(x, y rational.Number) bool {
	d := x.Sub(y)
	return rational.Err(d) == nil && !d.Sign().NonZero()
}

// Hull returns a ball that contains x, y and all between them.
func Hull(x, y rational.Number) rational.Number {
	a, b, err := pair(x, y)
	if err != nil {
		return rational.Fail(err)
	}
	if rational.Compare(a, b) == rational.Null {
		return a
	}
	lo, hi := a.Lower(), a.Upper()
	if l := b.Lower(); above(lo, l) {
		lo = l
	}
	if h := b.Upper(); above(h, hi) {
		hi = h
	}
	return add(lo, hi).Ldexp(-1).widened(add(hi, neg(lo)).Ldexp(-1).abs).WithPrec(max(a.Prec(), b.Prec()))
}

// Widen returns a ball that contains x + e for every e with |e| ≤ |bound|. It
// is how the bound on a truncation enters a result. x may be complex.
func Widen(x, bound rational.Number) rational.Number {
	if rational.IsZero(bound) {
		return x
	}
	if z, ok := x.(*Complex); ok {
		return rectangle(Widen(z.re, bound), Widen(z.im, bound))
	}
	a, b, err := pair(x, bound)
	if err != nil {
		return rational.Fail(err)
	}
	return a.widened(b.abs)
}

// Abs returns a ball that contains |x|, for a real or complex x.
func Abs(x rational.Number) rational.Number {
	if z, ok := x.(*Complex); ok {
		return z.modulus()
	}
	switch x.Sign() {
	case rational.Negative:
		return x.Neg()
	case rational.Null, rational.Positive:
		return x
	}
	r, err := From(x, fractionPrec)
	if err != nil {
		return rational.Fail(err)
	}
	man, exp := r.abs.dyadic()
	return Hull(r.Lift(rational.Zero), Dyadic(man, exp, max(r.Prec(), 53)))
}

// A constantFormula is a formula, which is a real number unless it has symbols.
type constantFormula interface {
	HasSymbols() bool
	Eval(rational.Field, map[string]rational.Number) rational.Number
}

// Floor returns the greatest whole number that is at most x. It is undecided
// if a whole number lies inside the ball. A formula that is known to lie in a short
// range has a case for each value.
func Floor(x rational.Number) (*big.Int, error) {
	if q, ok := x.Rat(); ok {
		return q.Floor(), nil
	}
	if c, ok := x.(constantFormula); ok && !c.HasSymbols() {
		x = c.Eval(Precision(4096), nil)
	}
	if formulas := algebra.OfSymbolic(x); formulas != nil {
		if n, ok := formulas.FloorByCases(x); ok {
			return big.NewInt(int64(n)), nil
		}
	}
	r, err := From(x, fractionPrec)
	if err != nil {
		return nil, err
	}
	if r.abs.e > rational.MaxBits {
		return nil, rational.Errorf(rational.ErrLimit, "%s is too large to count to", r)
	}
	floor := func(p *Real) *big.Int {
		n := ceilAt(&neg(p).man, p.exp, 0)
		return n.Neg(n)
	}
	n := floor(r.Lower())
	if n.Cmp(floor(r.Upper())) != 0 {
		return nil, rational.Errorf(rational.ErrUndecided, "cannot tell on which side of a whole number %s lies", r)
	}
	return n, nil
}

// Accuracy returns about how many leading bits of x are certain: the greatest
// int for a number known exactly, and at most 0 for a ball around zero.
func Accuracy(x rational.Number) int {
	if z, ok := x.(*Complex); ok {
		return Accuracy(z.modulus().(*Real).Mid().widened(z.re.rad.add(z.im.rad)))
	}
	r, err := From(x, fractionPrec)
	switch {
	case err != nil:
		return 0
	case r.known || r.rad.m == 0 || x.Rank() == rational.RankRat:
		return math.MaxInt
	case r.man.Sign() == 0:
		return 0
	}
	return int(min(max(r.top()-1-r.rad.e, math.MinInt32), math.MaxInt32))
}

// Log2 estimates log₂ of the largest magnitude in x, to plan work by. It is
// −Inf for zero and NaN for what is no real or complex number.
func Log2(x rational.Number) float64 {
	if z, ok := x.(*Complex); ok {
		return max(Log2(z.re), Log2(z.im))
	}
	r, err := From(x, fractionPrec)
	if err != nil {
		return math.NaN()
	}
	return math.Log2(r.abs.m) + float64(r.abs.e)
}

// Float64 returns a float64 near the midpoint, for starting values and
// simulation. It is NaN for what is no real number.
func Float64(x rational.Number) float64 {
	r, isReal := x.(*Real)
	if !isReal || r.known {
		if q, ok := x.Rat(); ok {
			return q.Float64()
		}
		return math.NaN()
	}
	if r.rad.m == 0 && r.man.BitLen() > 52 && max(r.abs.e, -r.abs.e) < 1000 { // to the nearest, as a fraction is
		words, length := r.man.Bits(), r.man.BitLen()
		lead := ntt.Window(words, length-63) & (1<<63 - 1)
		if int(r.man.TrailingZeroBits()) < length-63 {
			lead |= 1
		}
		return float64(r.man.Sign()) * math.Ldexp(float64(int64(lead)), int(r.exp)+length-63)
	}
	lower, _ := magnitude(&r.man, r.exp)
	return float64(r.man.Sign()) * math.Ldexp(lower.m, int(min(max(lower.e, -2000), 2000)))
}

// FromFloat64 returns f as a ball of radius 0 and at least prec bits. It is
// undecided if f is not finite, as after a rough computation that broke down.
func FromFloat64(f float64, prec uint) rational.Number {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return rational.Failf(rational.ErrUndecided, "a starting value in floating point is %v", f)
	}
	m, e := math.Frexp(f)
	return Dyadic(big.NewInt(int64(m*0x1p53)), int64(e-53), max(prec, 53))
}

// Mid returns the midpoint of a real or complex ball, and any other number as it
// is.
func Mid(x rational.Number) rational.Number {
	switch x := x.(type) {
	case *Real:
		return x.Mid()
	case *Complex:
		return &Complex{re: x.re.Mid(), im: x.im.Mid()}
	}
	return x
}
