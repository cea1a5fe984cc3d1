package symbolic

import (
	"errors"

	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

// maxPeeled limits the terms at each end of a sum that may have a form of their own.
const maxPeeled = 6

// A reduction is a sum or a product.
type reduction struct {
	empty rational.Rat
	join  func(x, y number) number
	// closed returns its value from one index through another, for a term in the local symbol v, or nil.
	closed func(term *Formula, v int, from, to number) number
	// refusal says which terms it takes.
	refusal string
}

func (f formulas) Sum(from, to number, term func(k number) number) number {
	return f.reduce(from, to, term, reduction{rational.Zero, number.Add, f.closedSum,
		"a sum with a symbol in its range is found only for terms that are polynomials times powers, " +
			"and that hold no variable of a series"})
}

func (f formulas) Product(from, to number, factor func(k number) number) number {
	return f.reduce(from, to, factor, reduction{rational.One, number.Mul, f.closedProduct,
		"a product with a symbol in its range is found only for factors such as a or k + 1"})
}

// reduce finds one formula for the term at every index. If the term tests for zero something that may vanish in the
// range, it takes the terms at the ends one by one and tries again. A range too short for that is an edge.
func (f formulas) reduce(from, to number, term func(k number) number, r reduction) number {
	count := to.Sub(from).Add(rational.One)
	if empty, err := f.IsNegative(to.Sub(from)); err != nil {
		return rational.Fail(err)
	} else if empty {
		return f.Lift(r.empty)
	}
	for peeled := range 2*maxPeeled + 1 {
		for first := peeled; first >= 0; first-- {
			last := peeled - first
			if max(first, last) > maxPeeled {
				continue
			}
			low, high := from.Add(rational.Int(first)), to.Sub(rational.Int(last))
			x := f.throughout(low, high, term)
			if x.generic || x.unsettled {
				continue
			}
			if err := rational.Err(x.value); peeled > 0 && errors.Is(err, rational.ErrDomain) {
				// A short range has no such term, so the sum may exist.
				return rational.Failf(rational.ErrInexact, "the term fails in the middle of a long range: %v", err)
			} else if err != nil {
				return x.value
			}
			var total number
			if y := f.own(x.value); y != nil {
				total = r.closed(y, x.v, low, high)
			}
			if total == nil {
				return rational.Failf(rational.ErrInexact, "%s", r.refusal)
			}
			for i := range peeled {
				rational.IsZero(count.Sub(rational.Int(i + 1)))
				index := from.Add(rational.Int(i))
				if i >= first {
					index = to.Sub(rational.Int(i - first))
				}
				total = r.join(total, term(index))
			}
			return total
		}
	}
	return rational.Failf(rational.ErrInexact, "the term has no one formula over its range")
}

// throughout evaluates a term for the whole indices from low through high. That the range is not empty holds only
// off the edges of the caller, so it is a fact only for that time.
func (f formulas) throughout(low, high number, term func(k number) number) localValue {
	b := f.assumptions
	facts, assumed := b.facts, len(b.assumed)
	x := f.between(low.Sub(rational.One), high.Add(rational.One), true, term)
	for _, p := range b.assumed[assumed:] {
		facts = f.withFact(facts, p)
	}
	b.facts = facts
	return x
}

// closedSum sums each part p(k)·rᵏ of a term. The polynomial q with r·q(k + 1) − q(k) = p(k) makes that telescope.
func (f formulas) closedSum(term *Formula, v int, from, to number) number {
	varying := f.dependingOn(v)
	if term.atoms()&varying&^f.ofKind(exponential, parity) != 0 {
		return nil
	}
	below := f.collect(f.polynomial(term.den), varying)
	if len(below) != 1 || below[0].coefficient.atoms().has(v) {
		return nil
	}
	total := f.Lift(rational.Zero)
	for _, part := range f.collect(f.polynomial(term.num), varying) {
		ratio := f.ratioOf(part.over(below[0].powers).powers, v)
		if ratio == nil {
			return nil
		}
		var p poly.Poly
		for _, c := range coefficientsIn(part.coefficient.num, v) {
			p = append(p, f.quotient(c, below[0].coefficient.num))
		}
		q := antidifference(p, ratio)
		at := func(k number) number { return q.Eval(k).Mul(ratio.Pow(k)) }
		total = total.Add(at(to.Add(rational.One)).Sub(at(from)))
	}
	return total
}

// ratioOf returns the r for which a product of atoms is rᵏ in the symbol v, or nil.
func (f formulas) ratioOf(powers []int, v int) number {
	ratio := f.Lift(rational.One)
	for w, power := range powers {
		if power == 0 {
			continue
		}
		a := f.atoms[w]
		rest := a.arg.num.Div(zpoly.Var(v))
		if rest == nil || f.of(rest, a.arg.den).symbols().has(v) {
			return nil
		}
		ratio = ratio.Mul(rational.PowInt(atomFunctions[a.kind](f.of(rest, a.arg.den)), power))
	}
	return ratio
}

// antidifference returns the q with r·q(k + 1) − q(k) = p(k), from its highest coefficient down.
func antidifference(p poly.Poly, r number) (q poly.Poly) {
	gap := r.Sub(rational.One)
	isOne := rational.IsZero(gap)
	for k := len(p) - 1; k >= 0; k-- {
		next := append(poly.Poly(rational.Zeros(k)), p.At(k))
		if isOne {
			next = append(poly.Poly{rational.Zero}, next...).Scale(rational.New(1, int64(k+1)))
		} else {
			next = next.Scale(rational.One.Div(gap))
		}
		q = q.Add(next)
		p = p.Sub(poly.Poly(next.Taylor(rational.One, len(next))).Scale(r).Sub(next))
	}
	return q
}

// closedProduct takes factors that are constant, or are the index or its negative plus a whole number, and positive.
func (f formulas) closedProduct(term *Formula, v int, from, to number) number {
	count := to.Sub(from).Add(rational.One)
	constant, total := term, f.Lift(rational.One)
	for side, p := range []*zpoly.Poly{term.num, term.den} {
		for _, one := range f.factor(p).factors {
			if !f.symbolsIn(one.base).has(v) {
				continue
			}
			run, sign := f.run(one.base, v, from, to)
			if run == nil {
				return nil
			}
			power := one.power * (1 - 2*side)
			constant = constant.times(f.polynomial(one.base.Mul(whole(sign))), -power)
			total = total.Mul(rational.PowInt(run, power))
		}
	}
	return total.Mul(constant.Pow(count))
}

// run returns the product of ±p as a quotient of factorials, and that sign. It is nil unless p runs through
// whole numbers of one sign.
func (f formulas) run(p *zpoly.Poly, v int, from, to number) (number, int) {
	coef := coefficientsIn(p, v)
	if len(coef) != 2 || !coef[1].Mul(coef[1]).IsOne() || !f.Whole(f.polynomial(coef[0])) ||
		f.symbolsIn(coef[0]).has(v) {
		return nil, 0
	}
	sign, shift := coef[1].Constant().Sign(), f.polynomial(coef[0].Mul(coef[1]))
	least, greatest := from.Add(shift), to.Add(shift)
	if f.own(least).Sign() != rational.Positive {
		sign, least, greatest = -sign, greatest.Neg(), least.Neg()
	}
	if f.own(least).Sign() != rational.Positive {
		return nil, 0
	}
	of := func(x number) number {
		if _, isConstant := x.Rat(); isConstant {
			return factorialAt(x)
		}
		return f.Factorial(x)
	}
	return of(greatest).Div(of(least.Sub(rational.One))), sign
}
