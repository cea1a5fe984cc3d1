package symbolic

import (
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

// Log returns the logarithm, as a sum over the factors whose signs are known. So (a/b)ⁿ·bⁿ is seen to be aⁿ.
func (x *Formula) Log() rational.Number {
	if failure := x.needPositive("log", assume.Positive); failure != nil {
		return failure
	}
	return x.log()
}

// log takes a positive x.
func (x *Formula) log() number {
	return x.once("log", func() number {
		f := x.f
		positive, rest := x.signedFactors()
		sum := f.Lift(rational.Zero)
		for _, one := range positive {
			sum = sum.Add(f.logOfFactor(one.base).Mul(rational.Int(one.power)))
		}
		if !rest.num.IsOne() || !rest.den.IsOne() {
			sum = sum.Add(f.logAtom(rest))
		}
		return sum
	})
}

func (f *Field) logOfFactor(p *zpoly.Poly) number {
	x := f.polynomial(p)
	switch a, isAtom := x.asAtom(); {
	case isAtom && a.kind == exponential:
		return a.arg
	case isAtom && a.kind == squareRoot:
		return a.arg.log().Div(rational.Int(2))
	}
	return f.logAtom(x)
}

// logAtom writes the logarithm of a number with a square root through an earlier one, if their quotient or their
// product is free of it. So it is for the two roots of a quadratic.
func (f *Field) logAtom(x *Formula) number {
	roots := f.ofKind(squareRoot)
	if _, known := f.index["log "+x.key()]; known || x.atoms()&roots == 0 {
		return f.atom("log "+x.key(), atom{kind: logarithm, arg: x})
	}
	for v, a := range f.atoms {
		if a.kind != logarithm || a.arg.atoms()&roots != x.atoms()&roots || f.knownSign(a.arg.num) == 0 {
			continue
		}
		for _, k := range []int{1, -1} {
			q := x.times(a.arg, -k).rationalised()
			if rest := f.withoutAtoms(q.num); atomsIn(rest)&roots == 0 && f.knownSign(q.den) != 0 {
				return q.log().Add(f.polynomial(zpoly.Var(v)).Mul(rational.Int(k)))
			}
		}
	}
	return f.atom("log "+x.key(), atom{kind: logarithm, arg: x})
}

// withoutAtoms divides p by each atom as often as it can.
func (f *Field) withoutAtoms(p *zpoly.Poly) *zpoly.Poly {
	for v := range f.atoms {
		for rest := p.Div(zpoly.Var(v)); rest != nil && !p.IsZero(); rest = p.Div(zpoly.Var(v)) {
			p = rest
		}
	}
	return p
}

// withoutPowers replaces each factor c·(bᵉ − 1), for a positive c and b and an e whose sign is known, by the factors of
// b − 1. Those have the same zeros. It multiplies sign by the sign that the change takes.
func (b *assumptions) withoutPowers(factors []factor, sign *int) (simpler []factor) {
	for _, one := range factors {
		p, s := b.f.baseOfBinomial(one.base)
		if p == nil {
			simpler = append(simpler, one)
			continue
		}
		parts := b.f.factor(p)
		if one.power%2 == 1 {
			*sign *= s * parts.whole.Sign()
		}
		for _, part := range parts.factors {
			simpler = append(simpler, factor{part.base, part.power * one.power})
		}
	}
	return simpler
}

// baseOfBinomial returns the numerator of b − 1 for such a factor, and the sign of their quotient. Else it is nil.
func (f *Field) baseOfBinomial(p *zpoly.Poly) (*zpoly.Poly, int) {
	exponentials := f.ofKind(exponential)
	if atomsIn(p)&exponentials == 0 {
		return nil, 0
	}
	terms := f.collect(f.polynomial(p), exponentials)
	if len(terms) != 2 {
		return nil, 0
	}
	low, high := terms[0], terms[1].over(terms[0].powers)
	high.coefficient = high.coefficient.times(low.coefficient, -1).times(f.polynomial(whole(-1)), 1)
	ratio := f.arrange(high)
	if ratio.exponent != nil || len(ratio.powers) != 1 || !ratio.coefficient.num.Equal(ratio.coefficient.den) {
		return nil, 0
	}
	base, exponent := ratio.powers[0].base, ratio.powers[0].exponent
	signs := []int{-f.knownSign(low.coefficient.num), f.knownSign(base.den), f.knownSign(exponent.num),
		f.knownSign(exponent.den)}
	if slices.Contains(signs, 0) {
		return nil, 0
	}
	return base.num.Sub(base.den), signs[0] * signs[1] * signs[2] * signs[3]
}
