package recurrence

import (
	"slices"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// Bases are the roots of a characteristic polynomial. None is zero.
type Bases []algebra.Root

// With returns the bases in which one has at least some multiplicity.
func (b Bases) With(base rational.Number, multiplicity int) Bases {
	return b.joined(base, func(old int) int { return max(old, multiplicity) })
}

// Plus returns the bases in which one has its multiplicity raised.
func (b Bases) Plus(base rational.Number, multiplicity int) Bases {
	return b.joined(base, func(old int) int { return old + multiplicity })
}

func (b Bases) joined(base number, multiplicity func(old int) int) Bases {
	b = slices.Clone(b)
	i := slices.IndexFunc(b, func(r algebra.Root) bool { return assume.Vanishes(r.Value.Sub(base)) })
	if i < 0 {
		i, b = len(b), append(b, algebra.Root{Value: base})
	}
	b[i].Multiplicity = multiplicity(b[i].Multiplicity)
	return b
}

// Times returns bases that serve the product of a sequence with b and one with c. The degrees of the polynomials add.
func (b Bases) Times(c Bases) (product Bases) {
	for _, x := range b {
		for _, y := range c {
			product = product.With(x.Value.Mul(y.Value), x.Multiplicity+y.Multiplicity-1)
		}
	}
	return product
}

// Order is that of the recurrence. A sequence with these bases that is zero at so many indices in a row is zero.
func (b Bases) Order() (order int) {
	for _, r := range b {
		order += r.Multiplicity
	}
	return order
}

// A Recurrence has the solutions with some bases.
type Recurrence struct {
	Bases
	// Characteristic is monic.
	Characteristic poly.Poly
}

// New returns the recurrence with those bases.
func New(b Bases) Recurrence {
	p := poly.Poly{rational.One}
	for _, r := range b {
		p = p.Mul(poly.Poly{r.Value.Neg(), rational.One}.Pow(r.Multiplicity))
	}
	return Recurrence{b, p}
}

// Extend returns the first count terms of the solution that has some values from an index on. They are as many as
// the order.
func (r Recurrence) Extend(values []rational.Number, from, count int) []rational.Number {
	order := len(values)
	terms := slices.Concat(make([]number, from), values)
	for n := from - 1; n >= 0; n-- {
		terms[n] = rational.Dot(r.Characteristic[1:], terms[n+1:]).Div(r.Characteristic[0]).Neg()
	}
	for n := len(terms); n < count; n++ {
		terms = append(terms, rational.Dot(r.Characteristic[:order], terms[n-order:]).Neg())
	}
	return terms[:count]
}

// Closed returns the closed form of the solution that starts with some terms.
func (r Recurrence) Closed(formulas algebra.Formulas, terms []rational.Number) (Sequence, error) {
	den := r.Characteristic.Reverse()
	var poles []algebra.Root
	formulas.Quietly(func() {
		for _, base := range r.Bases {
			poles = append(poles, algebra.Root{Value: rational.One.Div(base.Value), Multiplicity: base.Multiplicity})
		}
	})
	return withPoles(formulas, rational.Convolve(terms[:r.Order()], den, r.Order()), den, poles)
}

// Bases returns those that a sequence has in fact.
func (s Sequence) Bases() (b Bases) {
	for _, t := range s {
		b = b.With(t.Base, len(t.Poly))
	}
	return b
}
