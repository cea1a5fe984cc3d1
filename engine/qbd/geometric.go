package qbd

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/internal/dense"
	"github.com/tailor-engine/tailor/engine/internal/squaring"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// NeumannSum returns Σ rⁿ for a nonnegative r, or [ErrUnstable] if that diverges. A positive
// x with (I − r)·x = 1 proves that it converges, and scales r to a substochastic matrix,
// which is inverted without subtracting.
func NeumannSum(r matrix.Matrix) (matrix.Matrix, error) {
	if sum := neumannInDoubles(r); sum != nil {
		return sum, nil
	}
	n := len(r)
	x := matrix.Identity(n).Sub(r).SolveVector(matrix.Ones(n))
	exit := make([]number, n)
	for i, xi := range x {
		switch sign := xi.Sign(); {
		case rational.Err(xi) != nil:
			return nil, rational.Err(xi)
		case sign == rational.Negative || sign == rational.Null:
			return nil, ErrUnstable
		case sign == rational.Unknown:
			return nil, rational.Errorf(rational.ErrUndecided, "cannot tell whether the chain is stable")
		}
		exit[i] = rational.One.Div(xi)
	}
	visits := matrix.Visits(matrix.New(n, n, func(i, j int) number { return r[i][j].Mul(x[j]).Mul(exit[i]) }), exit)
	return matrix.New(n, n, func(i, j int) number { return visits[i][j].Mul(x[i]).Mul(exit[j]) }), visits.Err()
}

// neumannInDoubles is NeumannSum in a flat matrix, or nil. Any positive x with r·x < x serves: the chain that moves at
// the rates r·diag(x) and leaves at x − r·x has the times diag(x)⁻¹·Σ rⁿ.
func neumannInDoubles(r matrix.Matrix) matrix.Matrix {
	const fewPhases = 12
	n, prec, accuracy := len(r), uint(0), math.MaxInt
	if n <= fewPhases || r.Rank() != rational.RankReal {
		return nil
	}
	for _, entry := range slices.Concat(r...) {
		if x, ok := entry.(*ball.Real); ok {
			prec, accuracy = max(prec, x.Prec()), min(accuracy, max(ball.Accuracy(x), 0))
		}
	}
	a := flat.Zeros(ball.Codec(prec), min(uint(accuracy), prec)+flat.VisitsLoss(n), n).Of(r)
	if a == nil {
		return nil
	}
	midpoints, _ := a.Doubles()
	rough, ok := dense.Square{Size: n, Entries: midpoints}.Neumann()
	x := make([]float64, n)
	for i := range x {
		x[i] = max(1, floats.Sum(rough.Entries[i*n:][:n]))
	}
	weights, column := a.Diagonal(x), a.OfDoubles(x, 1)
	sum := weights.Mul(a.Mul(weights).Visits(column.Sub(a.Mul(column))))
	if !ok || sum == nil || sum.IsCoarse() {
		return nil
	}
	return sum.Numbers()
}

// Powers is [NeumannSum].
//
// Deprecated: Use NeumannSum. The result is the sum of the powers.
func Powers(r matrix.Matrix) (matrix.Matrix, error) { return NeumannSum(r) }

// A Geometric is the law P(N = n) = Start·Rateⁿ·End, all of which are nonnegative.
type Geometric struct {
	Start, End []rational.Number
	Rate       matrix.Matrix

	neumann matrix.Matrix // Σ Rateⁿ, once known
	rows    matrix.Matrix // Start·Rateⁿ for the first n
	squares squaring.Squares[matrix.Matrix]
}

// PlusOne returns the law of N + 1 in the phases that are marked, and of N in the others.
func (g *Geometric) PlusOne(marked func(phase int) bool) *Geometric {
	n := len(g.Start)
	more := &Geometric{
		Start: append(slices.Clone(g.Start), rational.Zero),
		End:   append(slices.Clone(g.End), rational.One),
	}
	for i, row := range g.Rate {
		var last number = rational.Zero
		if marked(i) {
			last, more.End[i] = g.End[i], rational.Zero
		}
		more.Rate = append(more.Rate, append(slices.Clone(row), last))
	}
	more.Rate = append(more.Rate, rational.Zeros(n+1))
	return more
}

// row returns Start·Rateⁿ, by steps if that is near and else by squaring.
func (g *Geometric) row(env *engine.Env, n int) []number {
	if g.rows == nil {
		g.rows = matrix.Matrix{g.Start}
		g.squares = append(g.squares, g.Rate)
	}
	if n-len(g.rows) < 8*len(g.Start) {
		for columns := g.Rate.Transpose(); len(g.rows) <= n; {
			g.rows = append(g.rows, columns.Apply(g.rows[len(g.rows)-1]))
		}
		return g.rows[n]
	}
	row, err := squaring.Apply(env.Context(), &g.squares, big.NewInt(int64(n)), g.Start, matrix.Matrix.Left)
	if err != nil {
		return matrix.Filled(1, len(row), rational.Fail(err))[0]
	}
	return row
}

// Discrete returns the law as a measure.
func (g *Geometric) Discrete(env *engine.Env) (_ *engine.Discrete, err error) {
	if g.neumann == nil {
		if g.neumann, err = NeumannSum(g.Rate); err != nil {
			return nil, err
		}
	}
	moments := matrix.Matrix{g.neumann.Apply(g.End)} // Σ nᵏ·Rateⁿ·End
	beyond := g.Rate.Apply(moments[0])
	return &engine.Discrete{
		PMF:  func(n int) number { return rational.Dot(g.row(env, n), g.End) },
		Tail: func(n int) number { return rational.Dot(g.row(env, n), beyond) },
		PGF: func(z number) number {
			r := g.reached()
			return rational.Dot(r.Start, matrix.Identity(len(r.Rate)).Sub(r.Rate.Scale(z)).SolveVector(r.End))
		},
		Margin: func(z number) number { return g.reached().Rate.Scale(z).PerronMargin(rational.One) },
		Moment: func(k int) number {
			for j := len(moments); j <= k; j++ { // (n + 1)ʲ by the binomial theorem
				binomials := []number{rational.One}
				for i := 1; i < j; i++ {
					binomials = append(binomials, binomials[i-1].Mul(rational.New(int64(j-i+1), int64(i))))
				}
				moments = append(moments, g.neumann.Apply(g.Rate.Apply(moments.Left(binomials))))
			}
			return rational.Dot(g.Start, moments[k])
		},
	}, nil
}
