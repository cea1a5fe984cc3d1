package traffic

import (
	"context"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/ctmc"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/stretch"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// modulatedTerms counts over a short time by uniformisation, and then doubles that time.
func (d during) modulatedTerms(ctx context.Context, n int) ([]matrix.Matrix, error) {
	length, toInstant, err := d.span()
	if err != nil {
		return nil, err
	}
	m := d.Phases()
	if rational.IsZero(length) {
		none := slices.Repeat([]matrix.Matrix{matrix.Zero(m)}, n-1)
		return append([]matrix.Matrix{matrix.Identity(m)}, none...), nil
	}
	short, doublings, err := d.uniformise(length, n)
	if err != nil {
		return nil, err
	}
	whole, err := short.terms(ctx, n, false)
	part := whole
	if toInstant && err == nil {
		part, err = short.terms(ctx, n, true)
	}
	for ; err == nil && doublings > 0; doublings-- {
		if toInstant { // the instant lies in the first half, or in the second
			for k, later := range convolve(whole, part) {
				part[k] = part[k].Add(later).Scale(rational.New(1, 2))
			}
		}
		whole = convolve(whole, whole)
		if !toInstant {
			part = whole
		}
		err = ctx.Err()
	}
	return part, err
}

// span returns the length of time over which a source with several phases is counted,
// and whether the count stops at a random instant of it.
func (d during) span() (length number, toInstant bool, err error) {
	switch law := d.duration.(type) {
	case dist.Fixed:
		return law.Length, false, nil
	case dist.Uniform:
		if rational.IsZero(law.Min) {
			return law.Max, true, nil
		}
	}
	return nil, false, rational.Errorf(rational.ErrDomain,
		"a source with several phases is counted only over a constant time, or one that is uniform from 0")
}

// A uniformised source moves at the ticks of a Poisson clock: by arrive if the tick brings
// an arrival, and else by idle.
type uniformised struct {
	field     rational.Field
	meanTicks number
	idle      matrix.Matrix
	arrive    []number // by phase, which it keeps
}

// uniformise returns the source over a time so short that it has few ticks, and how often that
// time must be doubled to reach a length. The more counts are wanted, the more a doubling costs.
func (d during) uniformise(length number, counts int) (u uniformised, doublings int, err error) {
	events := 0.0 // in the busiest phase
	for i, row := range d.Generator {
		events = max(events, ball.Float64(d.Rates[i].Sub(row[i]).Mul(length)))
	}
	if d.field.Goal() == 0 || math.IsNaN(events) {
		return u, 0, rational.Errorf(rational.ErrInexact, "it rests on the exponential of a matrix")
	}
	if !(events > 1e-300 && events < 1e15) {
		return u, 0, rational.Errorf(rational.ErrLimit,
			"the source has %.3g events in a step: the limits are 1e-300 and 1e15", events)
	}
	most := 0.25
	if counts > 300 {
		most = 4
	}
	doublings = max(0, int(math.Ceil(math.Log2(events/most))))
	ticks, _ := ball.FromFloat64(math.Ldexp(events*(1+0x1p-20), -doublings), 53).Rat()
	u = uniformised{field: d.field, meanTicks: d.field.Lift(ticks)}
	perTick := length.Mul(rational.PowInt(rational.New(1, 2), doublings)).Div(u.meanTicks)
	u.arrive = rational.Scale(perTick, d.Rates)
	u.idle = matrix.Identity(d.Phases()).Add(d.Generator.Scale(perTick)).Sub(matrix.Diagonal(u.arrive))
	return u, doublings, nil
}

// terms returns the matrices of each count below n. It leaves out the paths with many idle
// ticks, and allows more of those until the rest is negligible. With toInstant, the clock
// stops at a uniformly random instant.
func (u uniformised) terms(ctx context.Context, n int, toInstant bool) ([]matrix.Matrix, error) {
	idleTicks := 1
	for bits := 0.0; bits < float64(u.field.Goal()+32); idleTicks++ {
		bits += math.Log2(float64(idleTicks)) - ball.Log2(u.meanTicks)
	}
	for idleTicks += 3; ; idleTicks *= 2 {
		clock := ctmc.NewClock(u.field, u.meanTicks, n+idleTicks)
		if toInstant {
			clock = clock.AtRandomInstant()
		}
		terms, err := u.termsWithin(ctx, clock, n, idleTicks)
		if terms != nil || err != nil {
			return terms, err
		}
	}
}

// termsWithin sums over the paths with up to so many idle ticks. It returns nil if that is too few for the
// goal. With μ ticks on average, and a chance of at most a that a tick brings an arrival, the paths
// with k arrivals and i idle ticks weigh at most (aμ)ᵏ/k!·μⁱ/i!. From idleTicks ≥ 2μ on, each i at least
// halves that.
func (u uniformised) termsWithin(ctx context.Context, clock ctmc.Clock, n, idleTicks int) ([]matrix.Matrix, error) {
	m := len(u.idle)
	// paths[i] sums the paths with k arrivals and i idle ticks.
	paths := []matrix.Matrix{matrix.Identity(m)}
	rest, arrivals := u.meanTicks.Mul(rational.Int(2)), ball.UpperBound(u.arrive...).Mul(u.meanTicks)
	for i := range idleTicks {
		paths = append(paths, paths[i].Mul(u.idle))
		rest = rest.Mul(u.meanTicks).Div(rational.Int(i + 2))
	}
	terms := make([]matrix.Matrix, n)
	for k := range terms {
		if err := track.Step(ctx, "counting arrivals", k, n); err != nil {
			return nil, err
		}
		if k > 0 {
			u.addArrival(paths)
			rest = rest.Mul(arrivals).Div(rational.Int(k))
		}
		tight := true
		terms[k] = matrix.New(m, m, func(i, j int) number {
			x, _ := clock.Average(k, entries(paths, i, j), rational.Zero)
			tight = tight && ball.Log2(rest) < ball.Log2(x)-float64(u.field.Goal()+32)
			return ball.Widen(x, rest)
		})
		if !tight {
			return nil, nil
		}
	}
	return terms, nil
}

// addArrival takes the sums of paths, by their idle ticks, to those with one arrival more.
func (u uniformised) addArrival(paths []matrix.Matrix) {
	columns := append(matrix.Matrix{u.arrive}, u.idle...).Transpose()
	var row []number
	for i, path := range paths {
		paths[i] = matrix.New(len(path), len(path), func(from, to int) number {
			if i == 0 {
				return path[from][to].Mul(u.arrive[to])
			}
			row = append(append(row[:0], path[from][to]), paths[i-1][from]...)
			return rational.Dot(row, columns[to])
		})
	}
}

// entries returns the entry i, j of each matrix.
func entries(terms []matrix.Matrix, i, j int) []number {
	s := make([]number, len(terms))
	for k, t := range terms {
		s[k] = t[i][j]
	}
	return s
}

// convolve returns as many terms of the counts in one step and then another.
func convolve(terms, then []matrix.Matrix) []matrix.Matrix { return product(terms, then, len(terms)) }

// product returns the product of two polynomials of matrices, below the power n.
func product(a, b []matrix.Matrix, n int) []matrix.Matrix {
	n = min(n, len(a)+len(b)-1)
	return stretch.Of(a...).Times(stretch.Of(b...), n).Terms(n)
}
