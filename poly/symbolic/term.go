package symbolic

import (
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

// A term is a coefficient times some atoms, each to a power that may be negative.
type term struct {
	coefficient *Formula
	powers      []int
}

// collect writes x, whose denominator is free of some atoms, as a sum with one term for each product of those.
func (f *Field) collect(x *Formula, atoms atomSet) (terms []term) {
	var sums []*zpoly.Poly
	x.num.Terms(func(c *big.Int, powers []int) {
		outer, inner := make([]int, maxAtoms), slices.Clone(powers)
		for v, k := range powers {
			if atoms.has(v) {
				outer[v], inner[v] = k, 0
			}
		}
		i := slices.IndexFunc(terms, func(t term) bool { return slices.Equal(t.powers, outer) })
		if i < 0 {
			i, terms, sums = len(terms), append(terms, term{powers: outer}), append(sums, zpoly.Zero)
		}
		sums[i] = sums[i].Add(monomial(inner).Mul(zpoly.Int(c)))
	})
	for i, sum := range sums {
		terms[i].coefficient = f.quotient(sum, x.den)
	}
	return terms
}

// unit returns the term 1.
func (f *Field) unit() term { return term{f.polynomial(zpoly.One), make([]int, maxAtoms)} }

// over divides a term by a product of atoms, and times multiplies it by one.
func (t term) over(powers []int) term  { return t.scaled(powers, -1) }
func (t term) times(powers []int) term { return t.scaled(powers, 1) }

func (t term) scaled(powers []int, way int) term {
	t.powers = slices.Clone(t.powers)
	for v, k := range powers {
		t.powers[v] += way * k
	}
	return t
}

// A power is base^exponent.
type power struct{ base, exponent *Formula }

// An arrangement is a term as a person would write it: coefficient·Π powers·exp(exponent)·Π others.
type arrangement struct {
	coefficient *Formula
	powers      []power
	// exponent is nil if there is no exponential.
	exponent *Formula
	// others holds the power of each atom that is left.
	others []int
}

// arrange joins the exponentials of a term into one, and its powers into one for each exponent.
func (f *Field) arrange(t term) arrangement {
	a := arrangement{coefficient: t.coefficient, others: slices.Clone(t.powers)}
	sum := f.polynomial(zpoly.Zero)
	for v, k := range t.powers {
		if k != 0 && f.atoms[v].kind == exponential {
			sum, a.others[v] = sum.plus(f.atoms[v].arg.times(f.polynomial(whole(k)), 1)), 0
		}
	}
	logarithms := f.ofKind(logarithm)
	if atomsIn(sum.den)&logarithms == 0 {
		parts := f.collect(sum, logarithms)
		sum = f.polynomial(zpoly.Zero)
		for _, part := range parts {
			if v := soleAtom(part.powers); v >= 0 {
				a.addPower(power{f.atoms[v].arg, part.coefficient})
			} else {
				sum = sum.plus(part.coefficient.times(f.polynomial(monomial(part.powers)), 1))
			}
		}
	}
	if !sum.num.IsZero() {
		a.exponent = sum
	}
	for v, k := range a.others {
		if k != 0 && f.atoms[v].kind == parity && a.takesSign(k, f.atoms[v].arg) {
			a.others[v] = 0
		}
	}
	for i := range a.powers {
		a.absorb(&a.powers[i])
	}
	return a
}

func hasAtoms(powers []int) bool {
	return slices.ContainsFunc(powers, func(k int) bool { return k != 0 })
}

// soleAtom returns the atom that a product is, or −1.
func soleAtom(powers []int) int {
	v := slices.IndexFunc(powers, func(k int) bool { return k != 0 })
	if v < 0 || powers[v] != 1 || hasAtoms(powers[v+1:]) {
		return -1
	}
	return v
}

// smallRatio returns m and n > 0 with x/y = m/n, if there are small ones.
func smallRatio(x, y *Formula) (m, n int, ok bool) {
	const greatest = 24
	q, isFraction := x.times(y, -1).Rat()
	m, mFits := rational.ToInt(rational.FromInt(q.Num()))
	n, nFits := rational.ToInt(rational.FromInt(q.Den()))
	return m, n, isFraction && mFits && nFits && max(m, -m, n) <= greatest
}

// addPower joins a power to one whose exponent is in proportion.
func (a *arrangement) addPower(p power) {
	f := p.base.f
	if lowest(p.exponent.num) < 0 && p.exponent.num.Lead().Sign() < 0 {
		p = power{f.quotient(p.base.den, p.base.num), f.of(p.exponent.num.Neg(), p.exponent.den)}
	}
	for i, other := range a.powers {
		if m, n, ok := smallRatio(p.exponent, other.exponent); ok {
			base := f.polynomial(zpoly.One).times(other.base, n).times(p.base, m)
			a.powers[i] = power{base, other.exponent.times(f.polynomial(whole(n)), -1)}
			return
		}
	}
	a.powers = append(a.powers, p)
}

// takesSign moves (−1)^(k·m) into a base that has the exponent m, if there is one.
func (a *arrangement) takesSign(k int, m *Formula) bool {
	for i, p := range a.powers {
		if k%2 != 0 && p.exponent.num.Equal(m.num) && p.exponent.den.IsOne() {
			a.powers[i].base = m.f.of(p.base.num.Neg(), p.base.den)
			return true
		}
	}
	return k%2 == 0
}

// absorb moves factors of the coefficient into a power, as r·rⁿ is rⁿ⁺¹.
func (a *arrangement) absorb(p *power) {
	const mostTerms, mostSteps = 200, 200
	p.base = p.base.plainest()
	for _, way := range []int{1, -1} {
		for range mostSteps {
			c := a.coefficient
			if size(c.num)+size(c.den) > mostTerms {
				return
			}
			rest := c.times(p.base, -way).plainest()
			isSame := rest.num.Div(c.num) != nil && rest.den.Equal(c.den)
			if isSame || c.num.Div(rest.num) == nil || c.den.Div(rest.den) == nil {
				break
			}
			a.coefficient, p.exponent = rest, p.exponent.plus(c.f.polynomial(whole(way)))
		}
	}
}

// lowest returns the sign of the lowest term.
func lowest(p *zpoly.Poly) (sign int) {
	p.Terms(func(c *big.Int, _ []int) {
		if sign == 0 {
			sign = c.Sign()
		}
	})
	return sign
}
