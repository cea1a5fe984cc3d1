// Package recurrence finds the closed forms of sequences that obey a linear recurrence with constant coefficients,
// and of functions that obey such a differential equation. Both are sums of polynomials times exponentials, and come
// from the partial fractions of a rational transform (Graham, Knuth and Patashnik, 1994, section 7.3).
//
// The coefficients are formulas. A closed form is found if each factor of the denominator is linear, or is quadratic
// with real roots. The divisors on the way are not recorded, but those of the result are: where it is defined, it is
// continuous in the symbols, as each term of the sequence is.
package recurrence

import (
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Term is Poly(n)·Baseⁿ in a sequence, and Poly(t)·e^(Base·t) in a function.
type Term struct {
	Base rational.Number
	Poly poly.Poly
}

// A Sequence is a sum of terms whose bases are not zero.
type Sequence []Term

// At returns the term of a whole index, which may be a formula.
func (s Sequence) At(n rational.Number) rational.Number {
	var sum number = rational.Zero
	for _, t := range s {
		sum = sum.Add(t.Poly.Eval(n).Mul(t.Base.Pow(n)))
	}
	return sum
}

// Roots returns all roots of a polynomial, or an error if some is not real or cannot be written.
func Roots(formulas algebra.Formulas, p poly.Poly) (roots []algebra.Root, err error) {
	formulas.Quietly(func() { roots, err = formulas.RealRoots(p) })
	missing := p.Degree()
	for _, r := range roots {
		missing -= r.Multiplicity
	}
	if err == nil && missing > 0 {
		err = rational.Errorf(rational.ErrInexact, "it rests on complex roots, which the language cannot write")
	}
	return roots, err
}

// fromPoles returns one term for each pole of num/den. of gives it for the fraction 1/(z − pole)^power.
func fromPoles(
	formulas algebra.Formulas, num, den poly.Poly, poles []algebra.Root, of func(pole number, power int) Term,
) (terms []Term, err error) {
	formulas.Quietly(func() {
		for _, pole := range poles {
			var sum Term
			m := pole.Multiplicity
			for k, c := range poly.Poly(num.Taylor(pole.Value, m)).Quotient(den.Taylor(pole.Value, 2*m)[m:], m) {
				one := of(pole.Value, m-k)
				sum = Term{one.Base, sum.Poly.Add(one.Poly.Scale(c))}
			}
			if len(sum.Poly) > 0 {
				terms = append(terms, sum)
			}
		}
	})
	for _, t := range terms {
		if err := rational.Err(append(t.Poly, t.Base)...); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

// Coefficients returns those of the power series num/den. They follow the sequence from the index start on.
func Coefficients(formulas algebra.Formulas, num, den poly.Poly) (s Sequence, start int, err error) {
	if den.At(0).Sign() == rational.Null {
		return nil, 0, rational.Errorf(rational.ErrInexact, "the quantity takes negative values")
	}
	poles, err := Roots(formulas, den)
	if err != nil {
		return nil, 0, err
	}
	s, err = withPoles(formulas, num, den, poles)
	for _, t := range s {
		defined(formulas, t)
	}
	return s, max(0, num.Degree()-den.Degree()+1), err
}

// withPoles uses that 1/(z − r)ʲ has the coefficients (−1/r)ʲ·C(n + j − 1, j − 1)·r⁻ⁿ.
func withPoles(formulas algebra.Formulas, num, den poly.Poly, poles []algebra.Root) (Sequence, error) {
	return fromPoles(formulas, num, den, poles, func(pole number, power int) Term {
		base := rational.One.Div(pole)
		p := poly.Poly{rational.PowInt(base.Neg(), power)}
		for i := 1; i < power; i++ {
			p = p.Mul(poly.Poly{rational.One, rational.New(1, int64(i))})
		}
		return Term{base, p}
	})
}

func defined(formulas algebra.Formulas, t Term) {
	for _, x := range append(poly.Poly{t.Base}, t.Poly...) {
		formulas.Defined(x)
	}
}

// Inverse returns the function on t > 0 with the Laplace transform num/den. A polynomial part belongs to t = 0.
func Inverse(formulas algebra.Formulas, num, den poly.Poly) (func(t rational.Number) rational.Number, error) {
	poles, err := Roots(formulas, den)
	if err != nil {
		return nil, err
	}
	terms, err := fromPoles(formulas, num, den, poles, func(pole number, power int) Term {
		p := poly.Poly{rational.One}
		for i := 1; i < power; i++ {
			p = p.Mul(poly.Poly{rational.Zero, rational.New(1, int64(i))})
		}
		return Term{pole, p}
	})
	for _, t := range terms {
		defined(formulas, t)
	}
	return func(t number) number {
		var sum number = rational.Zero
		for _, one := range terms {
			sum = sum.Add(one.Poly.Eval(t).Mul(one.Base.Mul(t).Exp()))
		}
		return sum
	}, err
}
