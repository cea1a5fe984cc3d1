package symbolic

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

// maxFacts limits the facts that are derived from others.
const maxFacts = 64

// assumptions holds what one case of a computation assumes about its symbols. It implements [assume.Book].
type assumptions struct {
	f      *Field
	ledger *assume.Ledger
	// Each of domain and assumed is positive. facts has both, and what follows from them.
	domain, assumed, facts []*zpoly.Poly
	// There is no result where one of excluded vanishes. Where one of edges does, the
	// computation may have gone another way.
	excluded, edges []*zpoly.Poly
	// signs remembers the outcomes of proofs from the present facts, by a hash.
	signs map[uint64][]proof
	// whole holds the symbols that are taken to be whole numbers, and granted those that the domain makes so.
	whole, granted atomSet
	locals
}

type proof struct {
	of   *zpoly.Poly
	sign int
}

func hash(p *zpoly.Poly) uint64 {
	const multiplier = 0x9e3779b97f4a7c15
	if p.Main() < 0 {
		return p.Constant().Uint64() + uint64(p.Constant().Sign())
	}
	h := uint64(p.Main())
	for _, c := range p.Coefficients(p.Main()) {
		h = h*multiplier + hash(c)
	}
	return h
}

// sign returns the sign of p if the facts prove it, and otherwise 0.
func (b *assumptions) sign(p *zpoly.Poly) int {
	if p.Main() < 0 {
		return p.Constant().Sign()
	}
	h := hash(p)
	if i := slices.IndexFunc(b.signs[h], func(known proof) bool { return known.of.Equal(p) }); i >= 0 {
		return b.signs[h][i].sign
	}
	s := b.f.signGiven(p, b.facts)
	b.signs[h] = append(b.signs[h], proof{p, s})
	return s
}

// signGiven divides out the facts that are factors of p, and proves the rest.
func (f *Field) signGiven(p *zpoly.Poly, facts []*zpoly.Poly) int {
	for _, fact := range facts {
		for rest := p.Div(fact); rest != nil && p.Main() >= 0; rest = p.Div(fact) {
			p = rest
		}
	}
	return (&prover{f: f, facts: facts}).sign(p)
}

// openFactors are the factors of a formula whose signs are not known.
type openFactors struct {
	// numerator lists those of the formula's numerator.
	numerator []*zpoly.Poly
	// odd is the product of all that have an odd power, which parts lists.
	odd   *zpoly.Poly
	parts []*zpoly.Poly
}

// open returns the open factors of x, and the sign of the rest. That is Unknown if a factor may be
// identically zero without simplifying to 0.
func (b *assumptions) open(x *Formula) (openFactors, rational.Sign) {
	open, sign := openFactors{odd: zpoly.One}, 1
	for side, p := range []*zpoly.Poly{x.num, x.den} {
		if s := b.sign(p); s != 0 {
			sign *= s
			continue
		}
		factors := b.f.factor(p)
		sign *= factors.whole.Sign()
		for _, factor := range b.withoutPowers(factors.factors, &sign) {
			s := b.sign(factor.base)
			if s == 0 && side == 0 {
				if b.seemsZero(factor.base) {
					return open, rational.Unknown
				}
				open.numerator = append(open.numerator, factor.base)
			}
			switch {
			case factor.power%2 == 0:
			case s == 0:
				open.odd, open.parts = open.odd.Mul(factor.base), append(open.parts, factor.base)
			default:
				sign *= s
			}
		}
	}
	if s := b.sign(open.odd); s != 0 { // the product is a fact
		open.odd, sign = zpoly.One, sign*s
	}
	return open, rational.Sign(sign)
}

func union(list, more []*zpoly.Poly) []*zpoly.Poly {
	for _, p := range more {
		if !slices.ContainsFunc(list, p.Equal) {
			list = append(list, p)
		}
	}
	return list
}

// exclude records that there is no result where one of the factors is 0.
func (b *assumptions) exclude(factors []*zpoly.Poly) {
	b.excluded = union(b.excluded, b.withoutLocals(factors))
}

func (b *assumptions) mayBranch(factors []*zpoly.Poly) {
	b.edges = union(b.edges, b.withoutLocals(factors))
}

// assume takes p to be positive from now on.
func (b *assumptions) assume(p *zpoly.Poly) {
	b.assumed, b.facts = append(b.assumed, p), b.f.withFact(b.facts, p)
	clear(b.signs)
}

// assumeProduct takes a product of factors to have a sign. If the facts leave just one way for that, as for
// q·(1 − q) > 0, it assumes the sign of each factor instead.
func (b *assumptions) assumeProduct(open openFactors, sign int) {
	const mostFactors = 3
	var ways [][]*zpoly.Poly
	if len(open.parts) > 1 && len(open.parts) <= mostFactors {
		ways = b.f.ways(open.parts, sign, b.facts)
	}
	if len(ways) != 1 {
		ways = [][]*zpoly.Poly{{open.odd.Mul(whole(sign))}}
	}
	for _, p := range ways[0] {
		b.assume(p)
	}
}

// ways lists the signed factors whose product has a sign, but for those that the facts rule out.
func (f *Field) ways(factors []*zpoly.Poly, sign int, facts []*zpoly.Poly) (all [][]*zpoly.Poly) {
	known := f.signGiven(factors[0], facts)
	for _, own := range []int{1, -1} {
		p := factors[0].Mul(whole(own))
		switch {
		case known == -own:
		case len(factors) == 1 && own == sign:
			all = append(all, []*zpoly.Poly{p})
		case len(factors) > 1:
			for _, rest := range f.ways(factors[1:], sign*own, f.withFact(facts, p)) {
				all = append(all, append(rest, p))
			}
		}
	}
	return all
}

// withFact adds the fact p > 0. If that bounds the main variable from one side, then for
// each known bound from the other side it adds that the lower bound is below the upper.
// This is a step of Fourier–Motzkin elimination.
func (f *Field) withFact(facts []*zpoly.Poly, p *zpoly.Poly) []*zpoly.Poly {
	older, v := facts, p.Main()
	facts = append(slices.Clone(facts), p)
	if len(p.Coefficients(v)) != 2 {
		return facts
	}
	b, a := p.Coefficients(v)[0], p.Coefficients(v)[1]
	side := f.signGiven(a, older)
	for _, other := range older {
		if side == 0 || len(facts) >= maxFacts || other.Main() != v || len(other.Coefficients(v)) != 2 {
			continue
		}
		d, c := other.Coefficients(v)[0], other.Coefficients(v)[1]
		if f.signGiven(c, older) != -side {
			continue
		}
		gap := a.Mul(d).Sub(c.Mul(b)).Mul(whole(side))
		if gap.Main() >= 0 && f.signGiven(gap, facts) == 0 {
			facts = f.withFact(facts, gap.Div(zpoly.Int(new(big.Int).Abs(gap.WholeContent()))))
		}
	}
	return facts
}

// Size implements [assume.Book].
func (b *assumptions) Size() int {
	return len(b.assumed) + len(b.excluded) + bits.OnesCount64(uint64(b.whole))
}

// Wholes implements [assume.Book].
func (b *assumptions) Wholes() (names []string) {
	for v, a := range b.f.atoms {
		if b.whole.has(v) && !b.granted.has(v) {
			names = append(names, a.name)
		}
	}
	return names
}

// Grant implements [assume.Book].
func (b *assumptions) Grant() {
	b.domain = append(b.domain, b.assumed...)
	b.assumed, b.excluded, b.edges, b.granted = nil, nil, nil, b.whole
}

// Conditions implements [assume.Book]. It leaves out those that follow from others.
func (b *assumptions) Conditions() (conditions []string) {
	kept := slices.Clone(b.assumed)
	for i := len(kept) - 1; i >= 0; i-- {
		var others []*zpoly.Poly
		for _, p := range slices.Concat(b.domain, kept[:i], kept[i+1:]) {
			others = b.f.withFact(others, p)
		}
		if b.f.signGiven(kept[i], others) > 0 {
			kept = slices.Delete(kept, i, i+1)
		}
	}
	for _, p := range kept {
		conditions = append(conditions, b.f.relation(p, map[int]string{1: ">", -1: "<"}[p.Lead().Sign()]))
	}
	for _, p := range union(slices.Clone(b.excluded), b.edges) {
		divides := func(fact *zpoly.Poly) bool { return fact.Div(p) != nil }
		if b.sign(p) == 0 && !slices.ContainsFunc(b.facts, divides) {
			conditions = append(conditions, b.f.relation(p, "!="))
		}
	}
	return conditions
}

// Edges implements [assume.Book].
func (b *assumptions) Edges() (equations []string) {
	for _, p := range b.edges {
		equations = append(equations, b.f.relation(p, "=="))
	}
	return equations
}
