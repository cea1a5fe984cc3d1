package matrix

import (
	"math"
	"slices"

	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// Eigenvalues returns the roots of the characteristic polynomial, as [poly.Roots]
// encloses them. It takes about n⁴/4 products.
func (a Matrix) Eigenvalues(prec uint) ([]poly.Root, error) {
	if err := a.Err(); err != nil {
		return nil, err
	}
	// Forming the polynomial cancels, so balls get bits to spare.
	wide := prec + 4*uint(len(a)) + 32
	return poly.Roots(a.Map(func(x number) number {
		if q, ok := x.Rat(); ok {
			return q
		}
		if r, ok := x.(*ball.Real); ok {
			return r.WithPrec(max(wide, r.Prec()))
		}
		return x
	}).CharPoly(), prec)
}

// Exp returns eᵃ, to the goal of f, for entries that are real or power series. It
// sums Taylor's series of a/2ˢ with a bound on the rest, and squares s times.
func (a Matrix) Exp(f rational.Field) Matrix {
	n := len(a)
	if n == 1 {
		return a.Map(func(x number) number { return f.Lift(x).Exp() })
	}
	goal := ball.Precision(f.Goal())
	if goal == 0 {
		return Filled(n, n, rational.Failf(rational.ErrInexact, "it rests on the exponential of a matrix"))
	}
	// Lifting the diagonal keeps a generator's terms from cancelling.
	var shift number = rational.Zero
	for i, row := range a {
		if d := ball.Mid(f.Lift(row[i])).Neg(); d.Rank() == rational.RankReal && rational.Compare(d, shift) == rational.Positive {
			shift = d
		}
	}
	a = a.Add(Identity(n).Scale(shift))
	norm := f.Lift(rational.Sum(a.Map(series.Norm).RowSums()))
	size := ball.Log2(norm)
	if !(size < 50) {
		if rational.Err(norm) == nil {
			norm = rational.Failf(rational.ErrLimit, "a matrix is too large for its exponential")
		}
		return Filled(n, n, norm)
	}
	halvings := int(max(0, size+math.Sqrt(float64(goal))/2+2))
	scale := f.Lift(rational.PowInt(rational.New(1, 2), halvings))
	a, norm = a.Scale(scale), norm.Mul(scale)
	sum, term, rest := Identity(n), Identity(n), norm
	for k := 1; ball.Log2(rest) > -float64(goal.Working()); k++ {
		term = term.Mul(a).Scale(rational.New(1, int64(k)))
		sum, rest = sum.Add(term), rest.Mul(norm).Div(rational.Int(k+1))
	}
	// The norm is under 1/4, so the terms left out add up to under twice the first.
	like, damping := slices.Concat(a...), shift.Mul(scale).Neg().Exp()
	sum = sum.Map(func(x number) number { return series.Widen(x, rest.Add(rest), like...).Mul(damping) })
	for range halvings {
		sum = sum.Mul(sum)
	}
	return sum
}

// MeanExp returns the mean of e^(a·u) over u from 0 to 1, as a corner of a larger
// exponential.
func (a Matrix) MeanExp(f rational.Field) Matrix {
	n := len(a)
	if n == 1 {
		if x := f.Lift(a[0][0]); !rational.IsZero(x) {
			return Matrix{{series.Removable(x.Exp().Sub(rational.One), x)}}
		}
		return Identity(1)
	}
	larger := Zero(2 * n)
	for i, row := range a {
		copy(larger[i], row)
		larger[i][n+i] = rational.One
	}
	larger = larger.Exp(f)
	return New(n, n, func(i, j int) number { return larger[i][n+j] })
}
