package fixed

import (
	"context"
	"math"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// One residual r = Φ(x) − x in balls proves a solution whose entries all have their digits. Φ′ grows with its point,
// so between L = x − w ≥ 0 and U = x + w, Φ moves by at most Φ′(U)·w. Hence |r| + Φ′(U)·w < w gives L ≤ Φ(L) and
// Φ(U) < U. Nothing in Φ′(U)·w is negative, so float64 bounds it.

const (
	// A residual is corrected until it is so many bits below the goal, and the result must be so many.
	residualGuard, resultGuard = 50, 32
	// w stays within this share of x, so that U is known before w is.
	widthBits = 46
	// least is the size from which on an entry keeps its digits in a flat matrix.
	least = 0x1p-740
)

// byResidual returns the solution, or nil if some entry is too small or too wide for this proof.
func (l *linearisation) byResidual(ctx context.Context, goal ball.Precision) Solution {
	c := l.inFlat(goal)
	x := c.like.OfDoubles(l.x, 1).Mid()
	for step, last := 0, math.Inf(1); track.Step(ctx, "refining", step, int(goal)/40+2) == nil; step++ {
		residual := c.image(c.run(x)).Sub(x)
		if residual == nil {
			return nil
		}
		r, sizes := residual.Doubles()
		point, _ := x.Doubles()
		worst := 0.0
		for i, size := range sizes {
			if point[i] < least && (size > 0 || point[i] != 0) {
				return nil
			}
			if size > worst*point[i] {
				worst = size / point[i]
			}
		}
		missing := math.Log2(worst) + float64(goal+residualGuard)
		if !(missing > 0 && missing < last-8) {
			v, exponent := l.widths(point, sizes, goal.Goal())
			if v == nil {
				return nil
			}
			return c.solution(x.Widen(v, exponent))
		}
		last = missing
		x = x.Add(x.OfDoubles(l.solve(r, point, max(math.Exp2(-missing-4), finest)), 1)).Mid()
	}
	return nil
}

// widths returns w = 2^exponent·v, for a point and the sizes of its residual, or nil. v is about (I − Φ′)⁻¹·x. The
// entries of x that are 0 have no residual, so Φ keeps them 0.
func (l *linearisation) widths(point, residual []float64, goal uint) (v []float64, exponent int) {
	upper := make([]float64, len(point))
	v = l.solve(point, point, 0.1/math.Sqrt(float64(len(point))))
	for i, x := range point {
		upper[i], v[i] = x*(1+math.Ldexp(2, -widthBits)), max(v[i], x)
		if x == 0 {
			v[i] = 0
		}
	}
	above := l.newTape(atLeast)
	above.finish = roundUp
	share, widest := 0.0, 0.0
	for i, moved := range above.image(above.run(v, above.run(upper, nil))) {
		if point[i] == 0 {
			continue
		}
		if !(moved < v[i]) {
			return nil, 0
		}
		share, widest = max(share, residual[i]/(v[i]-moved)), max(widest, v[i]/point[i])
	}
	_, exponent = math.Frexp(share*(1+0x1p-40) + 0x1p-300)
	if !(share < 1 && math.Ldexp(widest, exponent) <= math.Ldexp(1, -int(max(goal+resultGuard, widthBits)))) {
		return nil, 0
	}
	return v, exponent
}

// atLeast returns an upper bound of a constant.
func atLeast(x number) float64 {
	if rational.IsZero(x) {
		return 0
	}
	r, err := ball.From(x, 64)
	if err != nil {
		return math.NaN()
	}
	const enough = 60 // bits, with which the radius is below the rounding of a float64
	if ball.Accuracy(r) < enough {
		r = r.Upper()
	}
	return max(ball.Float64(r), 0)*(1+0x1p-49) + 0x1p-1000
}

// roundUp makes a bound of a sum of so many nonnegative products. In any order, each passes through at most that many
// roundings and one more, and loses at most 2⁻¹⁰⁷⁴ to underflow.
func roundUp(sum []float64, products int) {
	factor := 1 + float64(products+4)*0x1p-52
	for i, x := range sum {
		sum[i] = x*factor + 0x1p-1000
	}
}
