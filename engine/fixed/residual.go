package fixed

import (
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
	residualGuard, resultGuard = 56, 32
	// w stays within this share of x, so that U is known before w is.
	widthBits = 46
)

// byResidual returns the enclosure, or nil if some entry is too small or too wide for this proof.
func (p *prover) byResidual(rough *linearisation, goal uint) []number {
	x := make([]number, len(rough.x))
	for i, f := range rough.x {
		if x[i] = rational.Zero; f >= tiny {
			x[i] = ball.FromFloat64(f, p.prec)
		}
	}
	for step, last := 0, math.Inf(1); track.Step(p.ctx, "refining", step, int(p.prec)/40) == nil; step++ {
		residual, worst := p.image(p.run(x, nil)), math.Inf(-1)
		for i, y := range residual {
			switch {
			case rough.x[i] >= tiny:
				residual[i] = y.Sub(x[i])
				worst = max(worst, ball.Log2(residual[i])-math.Log2(rough.x[i]))
			case !rational.IsZero(y):
				return nil
			}
		}
		missing := worst + float64(goal+residualGuard)
		if !(missing > 0 && worst < last-8) {
			return rough.around(x, residual, goal)
		}
		last = worst
		for i, d := range rough.correct(residual, max(math.Exp2(-missing-4), finest)) {
			if rough.x[i] >= tiny {
				x[i] = ball.Mid(x[i].Add(d))
			}
		}
	}
	return nil
}

// around widens the entries of x that are not 0 by w = 2ᵉ·v, where v is about (I − Φ′)⁻¹·x. Φ keeps the others 0.
func (l *linearisation) around(x, residual []number, goal uint) []number {
	point, upper := make([]float64, len(x)), make([]float64, len(x))
	for i := range x {
		if l.x[i] < tiny {
			continue
		}
		if point[i] = ball.Float64(x[i]); !(point[i] > tiny/2) {
			return nil
		}
		upper[i] = point[i] * (1 + math.Ldexp(2, -widthBits))
	}
	v := l.solve(point, point, 0.1/math.Sqrt(float64(len(x))))
	for i := range v {
		if v[i] = max(v[i], point[i]); point[i] == 0 {
			v[i] = 0
		}
	}
	above := l.newTape(atLeast)
	above.finish = roundUp
	exponent, widest := math.Inf(-1), 0.0
	for i, moved := range above.image(above.run(v, above.run(upper, nil))) {
		if point[i] > 0 {
			// The logarithms are right to far less than the half that is added. A gap of 0 or less gives no number.
			exponent = max(exponent, ball.Log2(residual[i])-math.Log2(v[i]-moved)+0.5)
			widest = max(widest, v[i]/point[i])
		}
	}
	most := -float64(max(goal+resultGuard, widthBits)) - math.Log2(widest)
	if exponent = math.Ceil(max(exponent, most-math.MaxInt32)); !(exponent <= most) || widest == 0 {
		return nil
	}
	enclosure := make([]number, len(x))
	for i := range x {
		if enclosure[i] = x[i]; point[i] > 0 {
			enclosure[i] = ball.Widen(x[i], ball.FromFloat64(v[i], 53).(*ball.Real).Ldexp(int64(exponent)))
		}
	}
	return enclosure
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
