package engine

import (
	"errors"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/recurrence"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// A rational transform gives a formula for all values of an index or a time, through its partial fractions.

const byPartialFractions = "partial fractions"

// maxIrregular limits the first probabilities that do not follow the formula of the others.
const maxIrregular = 60

// A closedSequence is a formula for the coefficients of a generating function, but for those at some indices.
type closedSequence struct {
	recurrence.Sequence
	irregular []int
}

func newClosedSequence(formulas algebra.Formulas, generating func(z number) number) (s closedSequence, _ error) {
	num, den, err := formulas.Parts(generating)
	if err != nil {
		return s, err
	}
	var start int
	if s.Sequence, start, err = recurrence.Coefficients(formulas, num, den); err != nil {
		return s, err
	}
	if start > maxIrregular {
		return s, rational.Errorf(rational.ErrLimit,
			"the first %d probabilities follow no one formula: the limit is %d", start, maxIrregular)
	}
	formulas.Quietly(func() {
		for n, c := range poly.Poly(num).Quotient(den, start) {
			if !assume.Vanishes(c.Sub(s.At(rational.Int(n)))) {
				s.irregular = append(s.irregular, n)
			}
		}
	})
	return s, nil
}

// closedForm returns that of the pmf or of the tail.
func (d *Discrete) closedForm(env *Env, formulas algebra.Formulas, name string) (closedSequence, error) {
	generating := d.PGF
	if name == "tail" {
		generating = func(z number) number { return d.total().Sub(d.PGF(z)).Div(rational.One.Sub(z)) }
	}
	if d.closed == nil {
		d.closed = map[string]func() (closedSequence, error){}
	}
	if d.closed[name] == nil {
		d.closed[name] = Once(env, func() (closedSequence, error) {
			env.Method(byPartialFractions)
			return newClosedSequence(formulas, generating)
		})
	}
	return d.closed[name]()
}

// atIndex returns the pmf, the cdf or the tail at an index that is a formula. Each index at which the result does not
// hold is an edge.
func (d *Discrete) atIndex(env *Env, formulas algebra.Formulas, name string, n number) number {
	switch {
	case name == "cdf":
		return d.total().Sub(d.atIndex(env, formulas, "tail", n))
	case d.PGF == nil:
		return rational.Failf(rational.ErrInexact, "this model gives no generating function of that quantity")
	}
	s, err := d.closedForm(env, formulas, name)
	negative := false
	switch {
	case err != nil:
	case s.Sequence == nil && name == "pmf":
	case s.Sequence == nil && s.irregular == nil: // the quantity is 0, whole or not
		var sign int
		sign, err = rational.Order(n, rational.Zero)
		negative = sign < 0
	case !formulas.Whole(n):
		err = rational.Errorf(rational.ErrInexact, "the index %.60s need not be whole", n)
	default:
		negative, err = formulas.IsNegative(n)
	}
	switch {
	case err != nil:
		return rational.Fail(err)
	case negative && name == "tail":
		return d.total()
	case negative:
		return rational.Zero
	}
	for _, index := range s.irregular {
		assume.That(n.Sub(rational.Int(index)), assume.Generic)
	}
	return s.At(n)
}

// closedInverse returns the function with a rational Laplace transform, in a pass over formulas.
func closedInverse(env *Env, transform func(s number) number) (func(t number) number, error) {
	formulas := algebra.Of(env.Field().Lift(rational.One))
	if formulas == nil {
		return nil, errNoFormulas
	}
	num, den, err := formulas.Parts(transform)
	if err != nil {
		return nil, err
	}
	inverse, err := recurrence.Inverse(formulas, num, den)
	if err == nil {
		env.Method(byPartialFractions)
	}
	return inverse, err
}

var errNoFormulas = errors.New("the pass is not over formulas")
