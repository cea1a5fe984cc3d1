package matrix

import (
	"math"
	"slices"

	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/internal/parallel"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"gonum.org/v1/gonum/mat"
)

// directSize is the size up to which elimination in balls loses too little to
// be worth a verification, and keeps zeros and short fractions exact.
const directSize = 12

var errMaybeSingular = rational.Errorf(rational.ErrUndecided, "cannot tell whether a matrix is singular")

func same(x number) number { return x }

// Solve returns X with a·X = b, for a square a. Over balls, it proves that every
// matrix in a is regular, or is undecided.
func (a Matrix) Solve(b Matrix) Matrix {
	if len(a) <= directSize || max(a.Rank(), b.Rank()) != rational.RankReal {
		return a.eliminate(b, same)
	}
	prec := flat.Precision(slices.Concat(a, b))
	mid := func(x number) number {
		if q, ok := x.(rational.Rat); ok {
			x = ball.New(q, prec)
		}
		return ball.Mid(x)
	}
	if x := a.solveInDoubles(b, prec); x != nil {
		return x
	}
	if x := a.refine(b, prec, mid); x != nil {
		return x
	}
	r := a.Map(mid).eliminate(Identity(len(a)), mid)
	if r.Err() != nil {
		return a.eliminate(b, same) // for the reason
	}
	return verify(a, b, r.Mul(b).Map(mid), a.Mul, r.Mul)
}

// refine solves with an inverse in float64, which each step of refinement improves on
// by as many bits as it has right. It returns nil where that is slower or less accurate than
// an inverse in full precision.
func (a Matrix) refine(b Matrix, prec uint, mid func(number) number) Matrix {
	n := len(a)
	rough := mat.NewDense(n, n, nil)
	rough.Apply(func(i, j int, _ float64) float64 { return ball.Float64(a[i][j]) }, rough)
	norm := mat.Norm(rough, 1)
	if !(norm < 1e100) || rough.Inverse(rough) != nil {
		return nil
	}
	lost := math.Log2(norm * mat.Norm(rough, 1))
	steps := int(float64(prec) / (50 - lost))
	if !(lost < 36) || steps*b.columns() > 6*n {
		return nil
	}
	r := New(n, n, func(i, j int) number { return ball.FromFloat64(rough.At(i, j), 53) })
	timesA, timesR := a.packed(prec), r.packed(prec)
	x := timesR(b).Map(mid)
	for size := math.Inf(1); steps > 0; steps-- {
		step := timesR(b.Sub(timesA(x)).Map(mid))
		x = x.Add(step).Map(mid)
		last := size
		size = ball.Log2(rational.Sum(step.Map(ball.Abs).RowSums()))
		if !(size < last-8) {
			break
		}
	}
	x = verify(a, b, x, timesA, timesR)
	inaccurate := func(y number) bool { return ball.Accuracy(y) < int(prec)-int(lost)-24 }
	if slices.ContainsFunc(slices.Concat(x...), inaccurate) {
		return nil
	}
	return x
}

// packed returns a.Mul, with the rows laid out once for many products.
func (a Matrix) packed(prec uint) func(Matrix) Matrix {
	pack := func(a Matrix) []*ball.Vector {
		rows := make([]*ball.Vector, len(a))
		parallel.Ranges(len(a), 40*a.columns(), func(from, to int) {
			for i := from; i < to; i++ {
				rows[i] = ball.NewVector(a[i], prec)
			}
		})
		return rows
	}
	rows := pack(a)
	return func(b Matrix) Matrix {
		columns, product := pack(b.Transpose()), make(Matrix, len(a))
		parallel.Ranges(len(a), len(columns)*(150+3*len(b)), func(from, to int) {
			for i := from; i < to; i++ {
				product[i] = make([]number, len(columns))
				for j, column := range columns {
					product[i][j] = rows[i].Dot(column)
				}
			}
		})
		return product
	}
}

// verify encloses the solution from a rough solution x, given the products with a and
// with a rough inverse r.
// The error e satisfies e = r(b − ax) + Ce with C = I − ra. If ‖C‖ < 1 in the
// maximum norm, then ‖e‖ ≤ ‖r(b − ax)‖/(1 − ‖C‖), which bounds the term Ce.
func verify(a, b, x Matrix, timesA, timesR func(Matrix) Matrix) Matrix {
	defect := timesR(a)
	for i, row := range defect {
		row[i] = row[i].Sub(rational.One)
	}
	spread := defect.Map(ball.Abs).RowSums()
	room := rational.One.Sub(rational.Sum(spread))
	if room.Sign() != rational.Positive {
		return Filled(len(b), b.columns(), rational.Fail(errMaybeSingular))
	}
	step := timesR(b.Sub(timesA(x)))
	norms := step.Transpose().Map(ball.Abs).RowSums()
	return New(len(b), b.columns(), func(i, j int) number {
		return ball.Widen(x[i][j].Add(step[i][j]), spread[i].Mul(norms[j]).Div(room))
	})
}

// SolveVector returns the column x with a·x = b.
func (a Matrix) SolveVector(b []rational.Number) []rational.Number {
	return a.Solve(Matrix{b}.Transpose()).Transpose()[0]
}

// SolveLeft returns the row x with x·a = b.
func (a Matrix) SolveLeft(b []rational.Number) []rational.Number { return a.Transpose().SolveVector(b) }

// Inverse returns a⁻¹.
func (a Matrix) Inverse() Matrix { return a.Solve(Identity(len(a))) }

// SolveConsistent returns X with a·X = b, where a has more rows than columns
// and theory says that one solution satisfies them all. It picks the rows.
func (a Matrix) SolveConsistent(b Matrix) Matrix { return a.eliminate(b, same) }
