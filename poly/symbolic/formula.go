package symbolic

import (
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A Formula is an immutable rational function of its field's atoms, and a
// [rational.Number].
type Formula struct {
	f        *Field
	num, den *zpoly.Poly
	// known is the sign, once the field's facts have shown it, and else 0.
	known int
}

func (f *Field) of(num, den *zpoly.Poly) *Formula { return &Formula{f: f, num: num, den: den} }

// Rank is that of the field.
func (x *Formula) Rank() rational.Rank { return x.f.rank }

// Lift turns a fraction into a formula.
func (x *Formula) Lift(y rational.Number) rational.Number { return x.f.Lift(y) }

// Rat returns the value of a formula without atoms.
func (x *Formula) Rat() (rational.Rat, bool) {
	if x.num.Main() >= 0 || x.den.Main() >= 0 {
		return rational.Zero, false
	}
	if x.den.IsOne() {
		return rational.FromInt(x.num.Constant()), true
	}
	return rational.Quo(x.num.Constant(), x.den.Constant()).Rat()
}

func (x *Formula) atoms() atomSet   { return atomsIn(x.num) | atomsIn(x.den) }
func (x *Formula) symbols() atomSet { return x.f.symbolsIn(x.num) | x.f.symbolsIn(x.den) }

// HasSymbols reports whether x depends on a symbol, and so is no constant.
func (x *Formula) HasSymbols() bool { return x.symbols() != 0 }

// atomFunctions holds the function of each kind of atom that has an argument.
var atomFunctions = map[atomKind]func(number) number{
	exponential: number.Exp,
	logarithm:   number.Log,
	squareRoot:  rational.Sqrt,
	parity:      rational.Int(-1).Pow,
	floor:       floorAt,
	ceiling:     func(x number) number { return floorAt(x.Neg()).Neg() },
	factorial:   factorialAt,
}

// Eval returns the value of x in a field, where the symbols have the given values.
func (x *Formula) Eval(field rational.Field, values map[string]rational.Number) rational.Number {
	atoms := make([]number, len(x.f.atoms))
	var at func(*zpoly.Poly) number
	atomAt := func(a atom) number {
		switch a.kind {
		case symbol:
			if values[a.name] == nil {
				return rational.Failf(rational.ErrInexact, "the symbol %s has no value", a.name)
			}
			return field.Lift(values[a.name])
		case pi:
			return ball.Pi(ball.Precision(field.Goal()).Working())
		}
		return atomFunctions[a.kind](at(a.arg.num).Div(at(a.arg.den)))
	}
	at = func(p *zpoly.Poly) number {
		v := p.Main()
		if v < 0 {
			return field.Lift(rational.FromInt(p.Constant()))
		}
		if atoms[v] == nil {
			atoms[v] = atomAt(x.f.atoms[v])
		}
		var sum number = rational.Zero
		for _, c := range slices.Backward(p.Coefficients(v)) {
			sum = sum.Mul(atoms[v]).Add(at(c))
		}
		return sum
	}
	return at(x.num).Div(at(x.den))
}

// with applies op to x and y as formulas, or leaves y's higher kind to do it.
func (x *Formula) with(y number, op func(x, y *Formula) number, higher func(x, y number) number) number {
	y = x.Lift(y)
	if other, ok := y.(*Formula); ok && other.f == x.f {
		return op(x, other)
	}
	return higher(y.Lift(x), y)
}

// Neg returns −x.
func (x *Formula) Neg() rational.Number { return withSign(x.f.of(x.num.Neg(), x.den), -x.known) }

// Add returns x + y. As for fractions, Henrici's method keeps the greatest common
// divisors short.
func (x *Formula) Add(y rational.Number) rational.Number {
	return x.with(y, func(x, y *Formula) number {
		switch {
		case x.num.IsZero():
			return y
		case y.num.IsZero():
			return x
		case tooCostly(x.num, y.den) || tooCostly(y.num, x.den):
			return tooLarge()
		}
		g, a, b := zpoly.Cofactors(x.den, y.den)
		_, num, g := zpoly.Cofactors(x.num.Mul(b).Add(y.num.Mul(a)), g)
		sum := x.f.formula(num, a.Mul(b).Mul(g))
		if sign := x.cheapSign(); sign != 0 && sign == y.cheapSign() {
			return withSign(sum, sign)
		}
		return sum
	}, number.Add)
}

// tooCostly tells beforehand that a product would pass the limits.
func tooCostly(p, q *zpoly.Poly) bool {
	a, _ := p.Size()
	b, _ := q.Size()
	return a*b > 1000*maxTerms && max(p.Main(), q.Main()) > 0
}

// Sub returns x − y.
func (x *Formula) Sub(y rational.Number) rational.Number { return x.Add(y.Neg()) }

// Mul returns x·y.
func (x *Formula) Mul(y rational.Number) rational.Number { return x.with(y, mul, number.Mul) }

func mul(x, y *Formula) number {
	switch {
	case x.num.IsZero():
		return x
	case y.num.IsZero():
		return y
	case tooCostly(x.num, y.num) || tooCostly(x.den, y.den):
		return tooLarge()
	}
	_, a, d := zpoly.Cofactors(x.num, y.den)
	_, c, b := zpoly.Cofactors(y.num, x.den)
	return withSign(x.f.formula(a.Mul(c), b.Mul(d)), x.cheapSign()*y.cheapSign())
}

// Div returns x/y.
func (x *Formula) Div(y rational.Number) rational.Number {
	return x.with(y, func(x, y *Formula) number {
		switch y.asDivisor() {
		case rational.Null:
			return rational.One.Div(rational.Zero)
		case rational.Unknown:
			return rational.Failf(rational.ErrUndecided, "cannot tell whether the divisor %.60s is zero", y)
		}
		return y.inverse().Mul(x)
	}, number.Div)
}

// Pow returns x to the power y. A negative x takes whole powers only.
func (x *Formula) Pow(y rational.Number) rational.Number {
	return x.with(y, func(x, y *Formula) number {
		e, isFraction := y.Rat()
		if base, ok := x.Rat(); ok && isFraction {
			if z := base.Pow(e); rational.Err(z) == nil || e.IsInt() || base.Sign() != rational.Positive {
				return x.Lift(z)
			}
		}
		switch {
		case isFraction && e.IsInt():
			if e.Num().CmpAbs(big.NewInt(maxTerms)) > 0 {
				return tooLarge()
			}
			return rational.PowBySquaring(x, e.Num())
		case isFraction && e.Den().Cmp(big.NewInt(2)) == 0:
			return x.sqrt().Pow(rational.FromInt(e.Num()))
		}
		switch {
		case x.num.IsZero():
			return powerOfZero(y)
		case !isFraction && x.Sign() == rational.Negative:
			return x.Neg().Pow(y).Mul(y.powerOfMinusOne())
		}
		x.Assume(assume.NonNegative) // 0 has powers too
		return x.Log().Mul(y).Exp()
	}, number.Pow)
}

func powerOfZero(y *Formula) number {
	switch y.Sign() {
	case rational.Positive:
		return y.Lift(rational.Zero)
	case rational.Negative:
		return rational.One.Div(rational.Zero)
	}
	return rational.Failf(rational.ErrUndecided, "cannot tell whether %.60s, a power of 0, is positive", y)
}

// quotient returns num/den in lowest terms. Unlike Div, it assumes nothing and has no limits.
func (f *Field) quotient(num, den *zpoly.Poly) *Formula {
	_, num, den = zpoly.Cofactors(f.squareAway(num), f.squareAway(den))
	if den.Lead().Sign() < 0 {
		num, den = num.Neg(), den.Neg()
	}
	return f.of(num, den)
}

// times returns x·yᵏ in the same way.
func (x *Formula) times(y *Formula, k int) *Formula {
	if k < 0 {
		y, k = x.f.of(y.den, y.num), -k
	}
	num, den := x.num, x.den
	for range k {
		num, den = num.Mul(y.num), den.Mul(y.den)
	}
	return x.f.quotient(num, den)
}

// plus returns x + y in the same way.
func (x *Formula) plus(y *Formula) *Formula {
	return x.f.quotient(x.num.Mul(y.den).Add(y.num.Mul(x.den)), x.den.Mul(y.den))
}

// polynomial returns p as a formula.
func (f *Field) polynomial(p *zpoly.Poly) *Formula { return f.of(p, zpoly.One) }
