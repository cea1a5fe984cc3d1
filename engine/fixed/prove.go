package fixed

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A corrector returns about (I − Φ′)⁻¹·b, in midpoints.
type corrector func(b []number) []number

// A prover refines a solution and proves bounds around it.
type prover struct {
	circuit
	ctx     context.Context
	prec    uint
	support []float64
}

// enclose returns balls around the entries of the least solution. It starts from a solution in float64. If
// there is none, or that leads to no proof, it runs Newton's method from 0 at the working precision.
func (s *System) enclose(ctx context.Context, goal ball.Precision, rough *linearisation) ([]number, error) {
	p := &prover{ctx: ctx, prec: goal.Working(), support: s.support()}
	p.circuit = s.inNumbers(func(x number) number {
		if rational.IsZero(x) {
			return rational.Zero
		}
		r, _ := ball.From(x, p.prec)
		return r
	})
	if rough != nil {
		x := make([]number, len(rough.x))
		for i, f := range rough.x {
			x[i] = ball.FromFloat64(f, p.prec)
		}
		correct := func(b []number) []number { return rough.correct(b, finest) }
		x = p.prove(p.refine(x, func([]matrix.Matrix) corrector { return correct }))
		if x != nil {
			return x, nil
		}
	}
	if s.size() <= denseSize && ctx.Err() == nil {
		origin := slices.Repeat([]number{ball.Dyadic(new(big.Int), 0, p.prec)}, s.size())
		newtonStep := func(at []matrix.Matrix) corrector {
			return newtonMatrix(p.circuit, at).Map(ball.Mid).SolveVector
		}
		x := p.prove(p.refine(origin, newtonStep))
		if x != nil {
			return x, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, rational.Errorf(rational.ErrUndecided,
		"a matrix equation has no solution that can be enclosed; the system may be too near the edge of stability")
}

// correct scales b into the range of float64, and solves there.
func (l *linearisation) correct(b []number, tolerance float64) []number {
	top := math.Inf(-1)
	for i, r := range b {
		if l.x[i] >= tiny {
			top = max(top, ball.Log2(r)-math.Log2(l.x[i]))
		}
	}
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return b
	}
	scaled, d := make([]float64, len(b)), slices.Clone(b)
	for i, r := range b {
		if x, ok := r.(*ball.Real); ok && l.x[i] >= tiny {
			scaled[i] = ball.Float64(x.Ldexp(-int64(top)))
		}
	}
	for i, f := range l.solve(scaled, l.x, tolerance) {
		if x, ok := ball.FromFloat64(f, 53).(*ball.Real); ok && l.x[i] >= tiny {
			d[i] = x.Ldexp(int64(top))
		}
	}
	return d
}

// A candidate is a point x near the solution. Each entry of slack is about the residual |Φ(x) − x| plus the
// rounding error of Φ(x).
type candidate struct {
	x, slack []number
	correct  corrector
}

// refine corrects x until its residual is lost in the width of Φ(x), or stops
// falling.
func (p *prover) refine(x []number, linearise func(at []matrix.Matrix) corrector) (c candidate) {
	best, stalled := math.Inf(1), 0
	for step := 0; stalled < 6 && step < 4*int(p.prec); step++ {
		if track.Step(p.ctx, "refining", step, int(p.prec)/40) != nil {
			break
		}
		at := p.run(x, nil)
		c = candidate{x, make([]number, len(x)), linearise(at)}
		residual, worst := p.image(at), math.Inf(-1)
		for i, y := range residual {
			r, err := ball.From(y, p.prec)
			if err != nil {
				return candidate{}
			}
			noise := r.Rad().Add(ball.Abs(r.Mid()).(*ball.Real).Ldexp(4 - int64(p.prec)))
			residual[i] = ball.Mid(r.Mid().Sub(x[i]))
			c.slack[i] = ball.Mid(ball.Abs(residual[i]).Add(noise))
			switch {
			case p.support[i] == 0:
			case rational.IsZero(noise): // the iteration has yet to reach this entry
				worst = max(worst, float64(p.prec))
			default:
				worst = max(worst, ball.Log2(residual[i])-ball.Log2(noise))
			}
		}
		if worst <= 2 {
			break
		}
		stalled++
		if worst < best-0.5 {
			best, stalled = worst, 0
		}
		x = slices.Clone(x)
		for i, d := range c.correct(residual) {
			if next := ball.Mid(x[i].Add(d)); next.Sign() == rational.Positive && p.support[i] > 0 {
				x[i] = next
			}
		}
	}
	return c
}

// prove looks for L and U at the distance (I − Φ′)⁻¹·slack from the candidate, where
// Φ moves each inward by the slack. It returns nil if it finds none.
func (p *prover) prove(c candidate) []number {
	if c.x == nil {
		return nil
	}
	n := len(c.x)
	for try := 0; try < 12 && p.ctx.Err() == nil; try++ {
		c.slack = rational.Scale(rational.Int(4), c.slack)
		lower, upper := rational.Zeros(n), rational.Zeros(n)
		for i, w := range c.correct(c.slack) {
			if rational.Err(w) != nil {
				return nil
			}
			w = ball.Abs(ball.Mid(w))
			if p.support[i] > 0 {
				upper[i] = ball.Mid(c.x[i].Add(w))
				if c.x[i].Sub(w).Sign() == rational.Positive {
					lower[i] = ball.Mid(c.x[i].Sub(w))
				}
			}
		}
		above := p.image(p.run(upper, nil))
		below := p.image(p.run(lower, nil))
		proved := true
		for i := range n {
			if p.support[i] == 0 {
				continue
			}
			// Where L is 0, L ≤ Φ(L) holds because Φ is nonnegative, even if its ball reaches below 0.
			gaps := []number{upper[i].Sub(above[i])}
			if !rational.IsZero(lower[i]) {
				gaps = append(gaps, below[i].Sub(lower[i]))
			}
			for _, gap := range gaps {
				if gap.Sign() != rational.Positive {
					c.slack[i] = ball.Mid(c.slack[i].Add(ball.Abs(gap)))
					proved = false
				}
			}
		}
		if proved {
			for i := range n {
				lower[i] = ball.Hull(lower[i], upper[i])
			}
			return lower
		}
	}
	return nil
}
