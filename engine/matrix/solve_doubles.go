package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational/ball"
)

// solveInDoubles is Solve in flat matrices, by the proof of [verify]. It is nil if the numbers do not fit those, or if
// an entry has fewer digits than the condition of a explains.
func (a Matrix) solveInDoubles(b Matrix, prec uint) Matrix {
	const tolerated = 24
	like := flat.Zeros(ball.Codec(prec), prec, len(a))
	system, right := like.Of(a), like.Of(b)
	if system == nil || right == nil {
		return nil
	}
	inverse, spread := roughInverse(system, len(a), prec)
	if inverse == nil {
		return nil
	}
	x := inverse.Mul(right).Mid()
	for last := math.Inf(1); ; {
		step := inverse.Mul(right.Sub(system.Mul(x)))
		if step == nil {
			return nil
		}
		_, sizes := step.Doubles()
		size := floats.Max(sizes)
		if size < last/16 && size > 0 {
			x, last = x.Add(step).Mid(), size
			continue
		}
		x = x.Add(step).Widen(errorBounds(spread, sizes), 0)
		lost := math.Log2(norm(system, len(a)) * norm(inverse, len(a)))
		if x == nil || x.Spread() > math.Exp2(lost+tolerated-float64(prec)) {
			return nil
		}
		return x.Numbers()
	}
}

// roughInverse returns an r, and bounds of the row sums of |I − r·a|, all far below 1. An inverse in float64 that is
// all wrong still leaves r·a better conditioned than a, so it inverts that again (Rump, 2009).
func roughInverse(a *flat.Matrix, n int, prec uint) (r *flat.Matrix, spread []float64) {
	const goodEnough, bitsPerRound = 0x1p-16, 30
	product, unit := a, a.Diagonal(slices.Repeat([]float64{1}, n))
	for round := range 1 + int(prec)/bitsPerRound {
		entries, _ := product.Doubles()
		rough := mat.NewDense(n, n, entries)
		if !(mat.Norm(rough, 1) < 1e100) {
			break
		}
		_ = rough.Inverse(rough) // a poor condition is no obstacle, and a failure shows below
		next := a.OfDoubles(entries, n).Mid()
		if round > 0 {
			next = next.Mul(r).Mid()
		}
		r, product = next, next.Mul(a)
		if product == nil || unit.Sub(product) == nil {
			break
		}
		if spread = rowSizes(unit.Sub(product), n); floats.Max(spread) < goodEnough {
			return r, spread
		}
	}
	return nil, nil
}

// rowSizes bounds the row sums of |a|.
func rowSizes(a *flat.Matrix, columns int) (sums []float64) {
	_, sizes := a.Doubles()
	for row := range slices.Chunk(sizes, columns) {
		sums = append(sums, floats.Sum(row)*(1+float64(columns)*0x1p-51))
	}
	return sums
}

func norm(a *flat.Matrix, columns int) float64 { return floats.Max(rowSizes(a, columns)) }

// errorBounds bounds C·e by rows, from the row sums of |C| and the sizes of the last step.
func errorBounds(spread, step []float64) []float64 {
	columns, room := len(step)/len(spread), 1-floats.Max(spread)
	norms, bounds := make([]float64, columns), make([]float64, len(step))
	for k, size := range step {
		norms[k%columns] = max(norms[k%columns], size)
	}
	for k := range bounds {
		if row, column := spread[k/columns], norms[k%columns]; row > 0 && column > 0 {
			bounds[k] = max(row*column/room*(1+0x1p-49), 0x1p-750)
		}
	}
	return bounds
}
