package oneserver

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A transform gives the wait's LST at s from those of a service and a first service.
type transform func(s, service, first number) number

// waitFrom returns the wait with that transform, which the engine inverts.
func (q *server) waitFrom(w transform) *engine.Continuous {
	return &engine.Continuous{Max: q.longestWait(), PMF: pmfOf(q.service, q.first), LST: func(s number) number {
		s = q.env.Field().Lift(s)
		service := derivative.Anchored(q.service.LST(s), rational.One, s)
		if !q.exceptional {
			return w(s, service, service)
		}
		return w(s, service, q.first.LST(s))
	}}
}

// fastestRate returns a rate that no phase of a service exceeds, or nil if they are not all of phase type.
func (q *server) fastestRate() number {
	var fastest number = rational.Zero
	for _, law := range []dist.DurationLaw{q.service, q.first} {
		form, err := law.DelayForm()
		if err != nil || slices.ContainsFunc(form.Delays, func(d number) bool { return !rational.IsZero(d) }) {
			return nil
		}
		for _, rate := range form.Rates {
			switch assume.That(rate.Sub(fastest), assume.Known) {
			case rational.Positive:
				fastest = rate
			case rational.Unknown, rational.Unordered:
				fastest = fastest.Add(rate)
			}
		}
	}
	return fastest
}

// byPoles inverts a rational transform of low degree through its partial fractions, which serve
// series too. For any other it gives nil, and so it does for formulas, which the engine inverts in that way.
func (q *server) byPoles(lst func(number) number) func(t number) number {
	const maxPoles = 12
	rate := q.fastestRate()
	if rate == nil || algebra.Of(q.load.Mul(q.first.Mean())) != nil {
		return nil
	}
	split := engine.Once(q.env, func() ([]poly.Fraction, error) {
		x := poly.Var() // 1 + s/rate, in which the poles lie well apart
		s := x.Sub(rational.One).Mul(rate)
		num, den, err := x.Parts(rational.One.Sub(lst(s)).Div(s))
		if err != nil || den.Degree() > maxPoles {
			return nil, err
		}
		_, fractions, err := poly.PartialFractions(num, den, ball.Precision(max(q.env.Field().Goal(), 53)).Working())
		return fractions, err
	})
	return func(t number) number {
		fractions, err := split()
		if err != nil || fractions == nil {
			return nil
		}
		q.env.Method("partial fractions")
		var sum number = rational.Zero
		for _, f := range fractions {
			pole := q.env.Field().Lift(f.Pole).Sub(rational.One).Mul(rate)
			term := f.Coefficient.Mul(rate).Mul(pole.Mul(t).Exp())
			for k := 1; k < f.Power; k++ {
				term = term.Mul(rate).Mul(t).Div(rational.Int(k))
			}
			sum = sum.Add(term)
		}
		sum, _ = ball.Parts(sum)
		return sum
	}
}
