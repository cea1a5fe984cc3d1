package pgf

import (
	"errors"
	"math"

	"github.com/tailor-engine/tailor/engine/root"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// pole returns the singularity nearest to 0, whose Value is nil if there is none.
// Without negative coefficients it is real and positive, by Pringsheim's theorem.
func (f *function) pole() (poly.Root, error) {
	switch {
	case f.den == nil:
		return f.search()
	case f.den.Degree() == 0:
		return poly.Root{}, nil
	case f.den.Degree() == 1 && !f.real():
		return poly.Root{Value: f.den[0].Div(f.den[1]).Neg(), Multiplicity: 1}, nil
	case !f.real():
		return poly.Root{}, rational.Errorf(rational.ErrInexact, "the pole is a root of a polynomial of degree %d", f.den.Degree())
	}
	f.env.Method("roots of the denominator")
	roots, err := poly.Roots(f.den, ball.Precision(f.env.Field().Goal()).Working())
	if err != nil {
		return poly.Root{}, err
	}
	var least poly.Root
	for _, r := range roots {
		if least.Value == nil && r.IsReal() && r.Value.Sign() == rational.Positive {
			least = r
		}
	}
	if least.Value != nil && (f.num.Eval(least.Value).Sign() == rational.Unknown || rational.Compare(least.Value, rational.One) == rational.Unknown) {
		return f.search() // rounded coefficients hide a common factor
	}
	for _, r := range roots {
		re, im := ball.Parts(r.Value)
		if least.Value == nil || rational.Compare(re.Mul(re).Add(im.Mul(im)), least.Value.Mul(least.Value)) == rational.Negative {
			if re, im := ball.Parts(f.num.Eval(r.Value)); !re.Sign().NonZero() && !im.Sign().NonZero() {
				return f.search()
			}
			return poly.Root{}, f.env.Refuse("pgf", "some coefficients are negative, because no positive pole is as near to 0 as the one at %.40s", r.Value)
		}
	}
	if rational.Compare(least.Value, rational.One) == rational.Negative {
		return poly.Root{}, f.env.Refuse("pgf", "the coefficients grow without bound, because of the pole at %.40s", least.Value)
	}
	return least, nil
}

// search walks up from 1 until f/f′ is no longer positive. It could step over a
// singularity, and so its result is an estimate.
func (f *function) search() (poly.Root, error) {
	if f.env.Field().Goal() == 0 || f.at(rational.New(7, 17)).Rank() > rational.RankReal {
		return poly.Root{}, rational.Errorf(rational.ErrInexact, "the pole is a root of an equation that is no polynomial")
	}
	f.env.Unproved()
	f.env.Method("search along the real axis")
	h, overflow := series.Var("h", 2), false
	beyond := func(z number) number {
		y := f.at(h.Add(z))
		ratio := h.Coeff(y, 0).Div(h.Coeff(y, 1)).Neg()
		if err := rational.Err(ratio); errors.Is(err, rational.ErrUndecided) {
			return ball.Widen(f.env.Field().Lift(rational.Zero), rational.One)
		} else if err != nil {
			overflow = errors.Is(err, rational.ErrLimit)
			return rational.One
		}
		return ratio
	}
	var below number
	for step := -24.0; step < 24; step += 0.0625 {
		z, _ := ball.FromFloat64(1+math.Exp2(step), 53).Rat()
		switch x := beyond(f.env.Field().Lift(z)); {
		case x.Sign() == rational.Negative:
			below = z
		case overflow:
			return poly.Root{}, nil
		case x.Sign() == rational.Unknown:
			return poly.Root{}, rational.Errorf(rational.ErrUndecided, "cannot tell whether the function converges at %s", z)
		case below == nil:
			return poly.Root{}, f.env.Refuse("pgf", "the function does not converge up to z = 1 + 2^-24, so the pole is at 1 or too near it")
		default:
			pole := root.Between(f.env.Context(), f.env.Field(), beyond, below, z)
			return poly.Root{Value: pole}, rational.Err(pole)
		}
	}
	return poly.Root{}, nil
}

// asymptote returns c/(pole^(n+1)·(pole − 1)), where f is about c/(pole − z).
func (f *function) asymptote(p poly.Root, n number) number {
	var c number
	switch {
	case p.Value == nil:
		return rational.Zero
	case p.Multiplicity == 1:
		c = f.num.Eval(p.Value).Div(f.den.Derivative().Eval(p.Value)).Neg()
	case p.Multiplicity == 0: // from the search
		step := rational.PowInt(rational.New(1, 2), int(f.env.Field().Goal())/2)
		near := func(step number) number { return f.at(p.Value.Sub(step)).Mul(step) }
		change := near(step).Sub(near(step.Add(step)))
		if c = ball.Widen(near(step), ball.Abs(change.Add(change))); ball.Log2(change) > ball.Log2(near(step))-4 {
			c = nil
		}
	}
	if c == nil {
		return rational.Failf(rational.ErrDomain, "the singularity at %.20s is no simple pole", p.Value)
	}
	return c.Div(p.Value.Pow(n.Add(rational.One)).Mul(p.Value.Sub(rational.One)))
}
