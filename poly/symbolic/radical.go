package symbolic

import (
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
)

// sqrt moves out of the root all squares and divisors whose signs are known, so that equal roots are one atom.
// squareAway simplifies only the roots of polynomials.
func (x *Formula) sqrt() number {
	if failure := x.needPositive("sqrt", assume.NonNegative); failure != nil {
		return failure
	}
	return x.once("sqrt", func() number {
		f := x.f
		positive, inside := x.signedFactors()
		outside := f.polynomial(zpoly.One)
		for _, one := range positive {
			base := f.polynomial(one.base)
			outside, inside = outside.times(base, one.power>>1), inside.times(base, one.power&1)
		}
		if inside.num.IsOne() && inside.den.IsOne() {
			return outside
		}
		return f.atom("sqrt "+inside.key(), atom{kind: squareRoot, arg: inside}).Mul(outside)
	})
}

// conjugate returns p with the other sign of the atom v.
func conjugate(p *zpoly.Poly, v int) *zpoly.Poly {
	if p.Main() < v {
		return p
	}
	var coef []*zpoly.Poly
	for k, c := range p.Coefficients(p.Main()) {
		if p.Main() == v && k%2 == 1 {
			c = c.Neg()
		}
		coef = append(coef, conjugate(c, v))
	}
	return zpoly.New(p.Main(), coef)
}

// rationalised returns x without square roots in its denominator. That may vanish where the old one does not.
func (x *Formula) rationalised() *Formula {
	f := x.f
	for v := x.den.Main(); v >= 0; v-- {
		if f.atoms[v].square() == nil || !atomsIn(x.den).has(v) {
			continue
		}
		other := conjugate(x.den, v)
		if den := f.squareAway(x.den.Mul(other)); !den.IsZero() {
			x = f.quotient(x.num.Mul(other), den)
		}
	}
	return x
}

// plainest returns x without square roots in its denominator, if that gives it no new pole.
func (x *Formula) plainest() *Formula {
	if y := x.rationalised(); y == x || x.f.knownSign(y.den) != 0 {
		return y
	}
	return x
}

// inverse returns 1/x. It keeps square roots out of the denominator, so that factors can cancel, unless that
// would give the formula a pole that the number has not.
func (x *Formula) inverse() number {
	const mostTerms = 2000
	f := x.f
	plain := f.of(x.den, x.num)
	algebraic := f.ofKind(symbol, squareRoot, parity)
	if own := atomsIn(x.num); !f.roots || own&^algebraic != 0 || own&^f.ofKind(symbol) == 0 ||
		size(x.num) > mostTerms || f.isLocal(x.symbols()) {
		return withSign(plain, x.known)
	}
	if y := f.of(zpoly.One, x.num).rationalised(); f.quiet || f.knownSign(y.den) != 0 {
		return withSign(y.Mul(f.polynomial(x.den)), x.known)
	}
	return withSign(plain, x.known)
}
