package fixed

import (
	"context"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"gonum.org/v1/gonum/floats"
)

// tiny is the size below which an entry is left to plain iteration in balls.
const tiny = 1e-250

// support returns 1 for each entry of the solution that may be positive.
func (s *System) support() []float64 {
	c := s.newTape(func(x number) float64 {
		if rational.IsZero(x) {
			return 0
		}
		return 1
	})
	c.finish = func(sum []float64, _ int) {
		for i, x := range sum {
			sum[i] = min(x, 1)
		}
	}
	for x := make([]float64, s.size()); ; {
		next := c.image(c.run(x, nil))
		if slices.Equal(next, x) {
			return x
		}
		x = next
	}
}

// A linearisation is Φ′ at a point, in float64.
type linearisation struct {
	*tape
	x, at []float64
	// direct takes the place of gmres, where the equation has such a method.
	direct func(b, scale []float64, tolerance float64) []float64
}

// finest is the least tolerance that float64 can meet.
const finest = 1e-13

// solve returns about (I − Φ′)⁻¹·b.
func (l *linearisation) solve(b, scale []float64, tolerance float64) []float64 {
	if l.direct != nil {
		return l.direct(b, scale, tolerance)
	}
	return l.gmres(b, scale, tolerance)
}

// floatNewton runs Newton's method in float64. Started from 0, its iterates rise to the least solution (Etessami
// and Yannakakis, 2009). It returns nil if they do not converge, as when there is no solution.
func (s *System) floatNewton(ctx context.Context) *linearisation {
	nonnegative := func(x number) float64 { return max(0, ball.Float64(x)) }
	l := &linearisation{tape: s.newTape(nonnegative)}
	if l.solveQuadratic(ctx) {
		return l
	}
	l.x, l.direct = make([]float64, s.size()), nil
	l.rise(ctx)
	const mostSteps = 120
	last := math.Inf(1)
	for step := range mostSteps {
		if track.Step(ctx, "Newton's method", step, mostSteps/4) != nil {
			return nil
		}
		l.at = l.run(l.x, nil)
		image := l.image(l.at)
		residual := floats.SubTo(make([]float64, len(image)), image, l.x)
		if floats.Sum(image) > 1e100 || floats.HasNaN(image) {
			return nil
		}
		// Each entry is weighed by its size, so that small ones get their digits.
		change := 0.0
		for i, d := range l.gmres(residual, image, min(1e-3, max(last*last, 1e-8))) {
			if image[i] < tiny || !(l.x[i]+d > 0) {
				d = residual[i]
			}
			l.x[i] += d
			if l.x[i] > tiny {
				change = max(change, math.Abs(d)/l.x[i])
			}
		}
		if change < 1e-9 || change < 1e-5 && change > 0.9*last {
			l.at = l.run(l.x, nil)
			return l
		}
		last = change
	}
	return nil
}

// rise iterates Φ while some entry still grows fast. Until then the entries' sizes say little about those of the
// solution, so the steps of Newton's method are ill-conditioned, and may overshoot it.
func (l *linearisation) rise(ctx context.Context) {
	const mostSteps, fast = 1000, 1.02
	for step, growing := 0, true; growing && step < mostSteps && ctx.Err() == nil; step++ {
		next := l.image(l.run(l.x, nil))
		if !(floats.Sum(next) < 1e100) {
			return
		}
		growing = false
		for i, x := range next {
			growing = growing || x > tiny && x > fast*l.x[i]
		}
		l.x = next
	}
}

// gmres solves (I − Φ′)·d = b by the method of Saad and Schultz (1986), which needs only
// products with Φ′. The tolerance is in the norm that divides each entry by its scale.
// Entries whose scale is below tiny are left out.
func (l *linearisation) gmres(b, scale []float64, tolerance float64) []float64 {
	// Below the tolerance roughly, Gram–Schmidt runs twice, as rounding spoils the orthogonality of one pass.
	const mostVectors, roughly = 400, 1e-9
	n := len(b)
	weigh := func(v []float64) []float64 {
		for i, size := range scale {
			v[i] /= size
			if size < tiny {
				v[i] = 0
			}
		}
		return v
	}
	first := weigh(slices.Clone(b))
	goal := floats.Norm(first, 2)
	if goal == 0 {
		return first
	}
	basis := [][]float64{floats.ScaleTo(first, 1/goal, first)}
	g := []float64{goal}       // the rotated right-hand side, whose last entry is ± the norm of the residual
	var upper [][]float64      // the Hessenberg matrix after the rotations, by columns
	var rotations [][2]float64 // the cosine and the sine of each Givens rotation
	for k := 0; k < min(n+2, mostVectors) && math.Abs(g[k]) > tolerance*goal; k++ {
		w := weigh(l.image(l.run(floats.MulTo(make([]float64, n), basis[k], scale), l.at)))
		floats.SubTo(w, basis[k], w)
		column := make([]float64, k+1)
		for pass := 0; pass == 0 || pass == 1 && tolerance < roughly; pass++ {
			for j, v := range basis {
				h := floats.Dot(v, w)
				floats.AddScaled(w, -h, v)
				column[j] += h
			}
		}
		for j, t := range rotations {
			column[j], column[j+1] = t[0]*column[j]+t[1]*column[j+1], t[0]*column[j+1]-t[1]*column[j]
		}
		below := floats.Norm(w, 2)
		length := math.Hypot(column[k], below)
		if length == 0 {
			break
		}
		rotation := [2]float64{column[k] / length, below / length}
		column[k] = length
		upper = append(upper, column)
		rotations = append(rotations, rotation)
		basis = append(basis, floats.ScaleTo(w, 1/below, w))
		g = append(g[:k], rotation[0]*g[k], -rotation[1]*g[k])
	}
	d := make([]float64, n)
	for k, column := range slices.Backward(upper) {
		y := g[k] / column[k]
		floats.AddScaled(d, y, basis[k])
		floats.AddScaled(g[:k], -y, column[:k])
	}
	return floats.MulTo(d, d, scale)
}
