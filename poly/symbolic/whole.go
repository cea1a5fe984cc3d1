package symbolic

import (
	"math/big"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// formulas implements [algebra.Formulas].
type formulas struct{ *Field }

// Algebra serves the engine's own code, with what formulas can do beyond arithmetic.
func (x *Formula) Algebra() algebra.Formulas { return formulas{x.f} }

// own returns x as a formula of the field, or nil if it is undefined or of a higher kind.
func (f *Field) own(x number) *Formula {
	if y, ok := f.Lift(x).(*Formula); ok && y.f == f {
		return y
	}
	return nil
}

func (f formulas) Whole(x number) bool {
	y := f.own(x)
	if y == nil || !y.den.IsOne() || atomsIn(y.num)&^f.ofKind(symbol, floor, ceiling, factorial, parity) != 0 {
		return false
	}
	symbols := atomsIn(y.num) & f.ofKind(symbol)
	if f.assumptions == nil {
		return symbols == 0
	}
	f.assumptions.whole |= symbols
	return true
}

// IsNegative splits into the cases x + 1 > 0 and x < 0, which leave out no whole number.
func (f formulas) IsNegative(x number) (bool, error) {
	if q, ok := x.Rat(); ok || rational.Err(x) != nil {
		return q.Sign() == rational.Negative, rational.Err(x)
	}
	p, b := f.own(x).num, f.assumptions
	sides := map[bool]*zpoly.Poly{false: p.Add(zpoly.One), true: p.Neg()}
	for _, negative := range []bool{false, true} {
		if f.knownSign(sides[negative]) > 0 {
			return negative, nil
		}
	}
	if b == nil || b.variesLocally(p) {
		return false, rational.Errorf(rational.ErrUndecided, "cannot tell whether %.60s is negative", x)
	}
	negative := b.ledger.Split("whole"+f.key(p)) == rational.Negative
	b.assume(sides[negative])
	return negative, nil
}

// powerOfMinusOne returns (−1)ˣ, as a product with one atom for each odd term.
func (x *Formula) powerOfMinusOne() number {
	f := x.f
	if !(formulas{f}).Whole(x) {
		return rational.Failf(rational.ErrInexact, "a negative base has a power only where the exponent is whole")
	}
	product := f.Lift(rational.One)
	x.num.Terms(func(c *big.Int, powers []int) {
		once := make([]int, len(powers))
		for v, k := range powers {
			once[v] = min(k, 1)
		}
		switch m := f.polynomial(monomial(once)); {
		case c.Bit(0) == 0:
		case m.num.IsOne():
			product = product.Neg()
		default:
			product = product.Mul(f.atom("parity "+m.key(), atom{kind: parity, arg: m}))
		}
	})
	return product
}

// floorReach is the greatest size of a floor that is found case by case, and floorCases their greatest number.
const floorReach, floorCases = 64, 12

func (f formulas) FloorByCases(x number) (int, bool) {
	y := f.own(x)
	if y == nil || f.assumptions == nil || y.symbols()&f.assumptions.whole != 0 {
		return 0, false
	}
	side := func(n int) rational.Sign { return assume.That(x.Sub(rational.Int(n)), assume.Known) }
	if side(-floorReach) != rational.Positive || side(floorReach) != rational.Negative {
		return 0, false
	}
	low := -floorReach
	for side(low+1) == rational.Positive {
		low++
	}
	if side(low+floorCases) != rational.Negative {
		return 0, false
	}
	for n := low; n < low+floorCases; n++ {
		switch rational.Compare(rational.Int(n+1), x) {
		case rational.Positive:
			return n, true
		case rational.Unknown:
			return 0, false
		}
	}
	return 0, false
}

func (f formulas) Floor(x number) number {
	y := f.own(x)
	isWhole := f.ofKind(floor, ceiling, factorial, parity)
	if f.assumptions != nil {
		isWhole |= f.assumptions.whole
	}
	if y.den.IsOne() && atomsIn(y.num)&^isWhole == 0 {
		return y
	}
	if n, ok := f.FloorByCases(y); ok {
		return f.Lift(rational.Int(n))
	}
	if y.num.Lead().Sign()*y.den.Lead().Sign() < 0 {
		y = f.own(y.Neg())
		return f.atom("ceil "+y.key(), atom{kind: ceiling, arg: y}).Neg()
	}
	return f.atom("floor "+y.key(), atom{kind: floor, arg: y})
}

func floorAt(x number) number {
	n, err := ball.Floor(x)
	if err != nil {
		return rational.Fail(err)
	}
	return rational.FromInt(n)
}

// maxShift limits the constant that is taken out of a factorial.
const maxShift = 64

// Factorial writes (m + c)! through the atom m!, so that factorials which differ in c cancel. For c > 0, the
// values of m from −c to −1 are edges, as m! does not exist there.
func (f formulas) Factorial(x number) number {
	y := f.own(x)
	constant := constantTerm(y.num)
	shift, fits := rational.ToInt(rational.FromInt(constant.Constant()))
	if !fits || max(shift, -shift) > maxShift {
		constant, shift = zpoly.Zero, 0
	}
	m := f.polynomial(y.num.Sub(constant))
	product := f.atom("factorial "+m.key(), atom{kind: factorial, arg: m})
	for i := 1; i <= shift; i++ {
		next := m.Add(rational.Int(i))
		assume.That(next, assume.Generic)
		product = product.Mul(next)
	}
	f.Quietly(func() {
		for i := 0; i > shift; i-- {
			product = product.Div(m.Add(rational.Int(i)))
		}
	})
	return product
}

func factorialAt(x number) number {
	const greatest = 100_000
	n, ok := rational.ToInt(x)
	if !ok || n < 0 || n > greatest {
		return x.Add(rational.Failf(rational.ErrDomain, "factorial takes a whole number from 0 to %d here", greatest))
	}
	return rational.FromInt(new(big.Int).MulRange(1, int64(n)))
}

func (f formulas) Sample(x number) number {
	point := map[string]number{}
	for v, a := range f.atoms {
		point[a.name] = rational.New(int64(211+v*(v+58)), 1009)
	}
	if y := f.own(x); y != nil {
		if q, ok := y.Eval(rational.Exact, point).Rat(); ok {
			return q
		}
	}
	return x
}

func (f formulas) Quietly(work func()) {
	defer func(before bool) { f.quiet = before }(f.quiet)
	f.quiet = true
	work()
}

func (f formulas) Defined(x number) {
	y := f.own(x)
	if y == nil {
		return
	}
	for _, one := range f.factor(y.den).factors {
		simpler, _ := f.baseOfBinomial(one.base)
		if simpler != nil || atomsIn(one.base)&f.ofKind(exponential, parity) == 0 {
			f.polynomial(one.base).Assume(assume.NonZero)
		}
	}
}
