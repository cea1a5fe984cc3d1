package matrix

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/reach"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// Visits returns (I − t)⁻¹, the expected visits to each state of a chain that
// moves by t and leaves with the probabilities exit = 1 − t·1. For the rates of
// a chain in continuous time it returns the expected times. The diagonal of t
// is not read and nothing is subtracted, so every entry has a small relative
// error, and a zero is exact.
func Visits(t Matrix, exit []rational.Number) Matrix {
	n := len(t)
	w := New(n, n+1, func(i, j int) number {
		switch j {
		case i:
			return rational.Zero
		case n:
			return exit[i]
		}
		return t[i][j]
	})
	if n <= directSize || w.Rank() != rational.RankReal {
		return visits(w)
	}
	// Radii grow by under two bits a state, so solve for the midpoints with
	// that many more. By the matrix-forest theorem an entry is a ratio of sums
	// of products of at most n inputs, and moves by at most 2n times as much.
	accuracy, prec := math.MaxInt32, uint(0)
	for _, row := range w {
		for _, x := range row {
			if r, ok := x.(*ball.Real); ok {
				accuracy = min(accuracy, ball.Accuracy(r))
				prec = max(prec, r.Prec())
			}
		}
	}
	if accuracy < bits.Len(uint(n))+10 {
		return visits(w)
	}
	if x := visitsInDoubles(w, min(uint(accuracy), prec), prec); x != nil {
		return x
	}
	wide, solve := prec+2*uint(n), visits
	if n > blockSize { // each half loses only what this bound does
		wide, solve = prec+2*uint(bits.Len(uint(n)))+12, visitsByHalves
	}
	slack := ball.New(rational.Int(3*n), prec).Ldexp(int64(-min(accuracy, int(prec))))
	midpoints := w.Map(func(x number) number {
		r, _ := ball.From(x, wide)
		return r.WithPrec(wide).Mid()
	})
	return solve(midpoints).Map(func(x number) number {
		if r, ok := ball.Widen(x, x.Mul(slack)).(*ball.Real); ok {
			return r.WithPrec(prec)
		}
		return x
	})
}

// visitsInDoubles is visits in a flat matrix, for rates with some accuracy. It is nil if their range is too wide.
func visitsInDoubles(w Matrix, accuracy, prec uint) Matrix {
	n := len(w)
	rates := flat.Zeros(ball.Codec(prec), accuracy+flat.VisitsLoss(n), n).Of(w)
	x := rates.Block(0, n, 0, n).Visits(rates.Block(0, n, n, 1))
	if x == nil || x.IsCoarse() {
		return nil
	}
	return x.Numbers()
}

// blockSize is the most states for which halving does not pay.
const blockSize = 24

// visitsByHalves is visits by products of blocks: it watches the chain only in the second half of the states.
func visitsByHalves(w Matrix) Matrix {
	n, half := len(w), len(w)/2
	block := func(rows Matrix, from, to int) Matrix {
		return New(len(rows), to-from, func(i, j int) number { return rows[i][from+j] })
	}
	leaving, entering := block(w[:half], half, n+1), block(w[half:], 0, half)
	first := Visits(block(w[:half], 0, half), leaving.RowSums())
	ends := first.Mul(leaving)
	watched := block(w[half:], half, n+1).Add(entering.Mul(ends))
	second := Visits(watched, watched.Transpose()[n-half])
	if first.Err() != nil || second.Err() != nil {
		return visits(w) // which names the state at fault
	}
	ends, back := block(ends, 0, n-half), second.Mul(entering.Mul(first))
	top := slices.Concat(first.Add(ends.Mul(back)).Transpose(), ends.Mul(second).Transpose())
	return slices.Concat(top.Transpose(), slices.Concat(back.Transpose(), second.Transpose()).Transpose())
}

// visits overwrites w, whose last column is the exit. It eliminates as GTH
// does, in Crout's order.
func visits(w Matrix) Matrix {
	n := len(w)
	upper := make(Matrix, n+1) // by columns; row k is scaled to sum to 1
	pivots := make([]number, n)
	for k, row := range w {
		for j := k + 1; j <= n; j++ {
			row[j] = row[j].Add(rational.Dot(row[:k], upper[j]))
		}
		pivots[k] = rational.Sum(row[k+1:])
		if assume.Vanishes(pivots[k]) {
			return Filled(n, n, rational.Failf(rational.ErrDomain, "state %d never leads to an exit", k+1))
		}
		for j := k + 1; j <= n; j++ {
			row[j] = row[j].Div(pivots[k])
			upper[j] = append(upper[j], row[j])
		}
		for _, later := range w[k+1:] {
			later[k] = later[k].Add(rational.Dot(later[:k], upper[k]))
		}
	}
	columns := Identity(n)
	for j, x := range columns {
		for k := j; k < n; k++ {
			x[k] = x[k].Add(rational.Dot(w[k][j:k], x[j:k])).Div(pivots[k])
		}
		for k := n - 2; k >= 0; k-- {
			x[k] = x[k].Add(rational.Dot(w[k][k+1:n], x[k+1:]))
		}
	}
	return columns.Transpose()
}

// Unreachable returns states i and j such that no path of entries that may be
// nonzero leads from i to j, or false if the matrix is irreducible.
func (a Matrix) Unreachable() (i, j int, found bool) {
	g := reach.Graph(a)
	if j := g.Missing(g.From(0)); j > 0 {
		return 0, j, true
	}
	i = max(g.Missing(g.To(0)), 0)
	return i, 0, i > 0
}
