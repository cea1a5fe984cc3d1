package symbolic

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

// A local symbol is the index of a sum, or the variable of a transform. No condition of a result may hold one. So a
// question that depends on it is not recorded, but reported to the code that made the symbol.
type locals struct {
	// active holds the local symbols in use. tested holds those in a test for zero that the facts do not settle, and
	// unsettled those in such a test of a sign.
	active, tested, unsettled atomSet
}

func (f *Field) isLocal(symbols atomSet) bool {
	return f.assumptions != nil && symbols&f.assumptions.active != 0
}

// variesLocally reports whether p depends on a local symbol, whose sign is then unsettled.
func (b *assumptions) variesLocally(p *zpoly.Poly) bool {
	own := b.f.symbolsIn(p) & b.active
	b.unsettled |= own
	return own != 0
}

// withoutLocals returns the factors that hold no local symbol.
func (b *assumptions) withoutLocals(factors []*zpoly.Poly) []*zpoly.Poly {
	return slices.DeleteFunc(slices.Clone(factors), func(p *zpoly.Poly) bool {
		own := b.f.symbolsIn(p) & b.active
		b.tested |= own
		return own != 0
	})
}

// A localValue is a formula in the local symbol v.
type localValue struct {
	value number
	v     int
	// generic tells that it rests on something in v not being zero, and unsettled that a sign was not known.
	generic, unsettled bool
}

// between evaluates a function for all values strictly between two ends, which must be apart.
func (f *Field) between(low, high number, isWhole bool, function func(number) number) (x localValue) {
	b := f.assumptions
	if b == nil { // a computation without symbols keeps no book, so this one lasts only for the call
		b = &assumptions{f: f, ledger: &assume.Ledger{}, signs: map[uint64][]proof{}}
		f.assumptions = b
		defer func() { f.assumptions, x.unsettled = nil, x.unsettled || b.Size() > 0 }()
	}
	variable := f.Symbol("k" + strings.Repeat("'", 1+bits.OnesCount64(uint64(b.active))))
	if rational.Err(variable) != nil {
		return localValue{value: variable}
	}
	v := f.own(variable).num.Main()
	bit := atomSet(1) << v
	b.active |= bit
	if isWhole {
		b.whole |= bit
	}
	for _, gap := range []*Formula{f.own(variable.Sub(low)), f.own(high.Sub(variable))} {
		if gap != nil && gap.den.Main() < 0 {
			b.facts = f.withFact(b.facts, gap.num)
		}
	}
	clear(b.signs)
	x = localValue{value: function(variable), v: v}
	x.generic, x.unsettled = b.tested.has(v), b.unsettled.has(v)
	b.active, b.tested, b.unsettled, b.whole = b.active&^bit, b.tested&^bit, b.unsettled&^bit, b.whole&^bit
	b.facts = slices.DeleteFunc(slices.Clone(b.facts), func(p *zpoly.Poly) bool { return f.symbolsIn(p).has(v) })
	clear(b.signs)
	return x
}

// dependingOn returns the atoms, other than the symbol v, that depend on it.
func (f *Field) dependingOn(v int) (s atomSet) {
	for w, a := range f.atoms {
		if w != v && a.symbols.has(v) {
			s |= 1 << w
		}
	}
	return s
}

// coefficientsIn returns those of p as a polynomial in the atom v.
func coefficientsIn(p *zpoly.Poly, v int) []*zpoly.Poly {
	if p.Main() <= v {
		return p.Coefficients(v)
	}
	var byPower [][]*zpoly.Poly
	own := p.Coefficients(p.Main())
	for i, c := range own {
		for k, part := range coefficientsIn(c, v) {
			if k == len(byPower) {
				byPower = append(byPower, slices.Repeat([]*zpoly.Poly{zpoly.Zero}, len(own)))
			}
			byPower[k][i] = part
		}
	}
	coef := make([]*zpoly.Poly, len(byPower))
	for k, parts := range byPower {
		coef[k] = zpoly.New(p.Main(), parts)
	}
	return coef
}

func (f formulas) Parts(function func(z number) number) (num, den []number, err error) {
	x := f.between(rational.Zero, rational.One, false, function)
	y := f.own(x.value)
	switch err := rational.Err(x.value); {
	case err != nil && !x.unsettled:
		return nil, nil, err
	case y == nil || x.unsettled || y.atoms()&f.dependingOn(x.v) != 0:
		return nil, nil, rational.Errorf(rational.ErrInexact, "the transform is not a rational function")
	}
	for _, c := range coefficientsIn(y.num, x.v) {
		num = append(num, f.polynomial(c))
	}
	for _, c := range coefficientsIn(y.den, x.v) {
		den = append(den, f.polynomial(c))
	}
	return num, den, nil
}
