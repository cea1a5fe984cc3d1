package dist

import (
	"math/rand/v2"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// Uniform is spread evenly from Min to a greater Max.
type Uniform struct{ Min, Max rational.Number }

// Mean implements [Duration].
func (u Uniform) Mean() rational.Number { return u.Min.Add(u.Max).Div(rational.Int(2)) }

// LST implements [Duration].
func (u Uniform) LST(s rational.Number) rational.Number {
	if assume.Vanishes(s) {
		return rational.One
	}
	return Fixed{u.Min}.LST(s).Mul(standardUniformLST(s.Mul(u.width())))
}

// standardUniformLST returns (1 − e^(−s))/s. A series that has few terms, as from a list of moments, would lose one of
// them in the division, and goes into the Taylor series instead.
func standardUniformLST(s number) number {
	if h, isSeries := s.(*series.Series); isSeries {
		order, _ := h.Order()
		if low, found := h.Valuation(); found && low > 0 && order < h.Terms() {
			coef := []number{rational.One}
			for k := 1; k < order; k++ {
				coef = append(coef, coef[k-1].Div(rational.Int(-k-1)))
			}
			return compose(coef, h)
		}
	}
	return series.Removable(rational.One.Sub(s.Neg().Exp()), s)
}

// Margin implements [Duration].
func (Uniform) Margin(rational.Number) rational.Number { return rational.One }

// Sampler implements [Duration].
func (u Uniform) Sampler() func(*rand.Rand) float64 {
	least, width := ball.Float64(u.Min), ball.Float64(u.width())
	return func(r *rand.Rand) float64 { return least + width*r.Float64() }
}

// Tail implements [DurationLaw].
func (u Uniform) Tail(_ rational.Field, t rational.Number) rational.Number {
	return ball.Max(rational.Zero, ball.Min(rational.One, u.Max.Sub(t).Div(u.width())))
}

// Density implements [DurationLaw].
func (u Uniform) Density(_ rational.Field, t rational.Number) rational.Number {
	return step(t, u.Min, rational.Zero, step(t, u.Max, rational.One.Div(u.width()), rational.Zero))
}

// PMF implements [DurationLaw].
func (Uniform) PMF(rational.Number) rational.Number { return rational.Zero }

// Support implements [DurationLaw].
func (u Uniform) Support() (starts, ends []rational.Number) { return []number{u.Min}, []number{u.Max} }

// Chain implements [DurationLaw].
func (Uniform) Chain(int) (Phases, error) { return Phases{}, errNoPhases }

// DelayForm implements [DurationLaw].
func (u Uniform) DelayForm() (DelayForm, error) {
	return DelayForm{
		Delays: []number{u.Min, u.Max},
		Rates:  []number{rational.One.Div(u.width())},
		LST: func(overS number, delay func(number) number) number {
			return delay(u.Min).Sub(delay(u.Max)).Mul(overS.Div(u.width()))
		},
	}, nil
}

func (u Uniform) width() number { return u.Max.Sub(u.Min) }

func (Uniform) sealed() {}
