package fixed

import (
	"context"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

const (
	// denseSize is the greatest number of unknowns for which I − Φ′ is formed as a
	// matrix of balls, when float64 is not accurate enough.
	denseSize = 150
	// fractionBits is the longest denominator of a solution that exact arithmetic
	// finds.
	fractionBits = 128
)

// A Solution holds the matrices of a System at its least solution.
type Solution []matrix.Matrix

// Of returns one of them.
func (s Solution) Of(r Ref) matrix.Matrix { return s[r] }

// Least returns the least nonnegative solution. It is undecided if there is none,
// or if the system is critical: if Φ′ has the spectral radius 1 there.
//
// In exact arithmetic it succeeds if the solution is made of short fractions.
// Constants that are power series give the solution's series.
func (s *System) Least(ctx context.Context, f rational.Field) (Solution, error) {
	var top number = rational.Zero
	for _, n := range s.nodes {
		for _, x := range slices.Concat(n.constant...) {
			if x.Rank() <= top.Rank() {
				continue
			}
			if _, known := x.Rat(); !known {
				top = x
			}
		}
	}
	if t, ok := top.(*series.Series); ok {
		return s.solveSeries(ctx, f, t)
	}
	if err := rational.Err(top); err != nil {
		return nil, err
	}
	if top.Rank() > rational.RankReal {
		return nil, notRational()
	}
	if f.Goal() == 0 {
		return s.solveExactly(ctx)
	}
	goal, rough := ball.Precision(f.Goal()), s.floatNewton(ctx)
	if rough != nil {
		if solution := rough.byResidual(ctx, goal); solution != nil {
			return solution, nil
		}
	}
	x, err := s.enclose(ctx, goal, rough)
	if err != nil {
		return nil, err
	}
	return s.inNumbers(f.Lift).run(x, nil), nil
}

func notRational() error {
	return rational.Errorf(rational.ErrInexact, "it rests on the solution of a matrix equation, which is not rational")
}

// solveExactly takes the short fractions in the enclosure, which holds only one solution,
// and checks X = Φ(X) for them.
func (s *System) solveExactly(ctx context.Context) (Solution, error) {
	x, err := s.enclose(ctx, 2*fractionBits+64, s.floatNewton(ctx))
	if err != nil {
		return nil, err
	}
	for i, enclosure := range x {
		mid, _ := ball.Mid(enclosure).Rat()
		below, above := rational.Neighbours(mid, new(big.Int).Lsh(big.NewInt(1), fractionBits))
		x[i] = below
		if !ball.Overlap(enclosure, below) {
			x[i] = above
		}
		if r, _ := ball.From(enclosure, 64); !r.Contains(x[i].(rational.Rat)) {
			return nil, notRational()
		}
	}
	c := s.inNumbers(rational.Exact.Lift)
	values := c.run(x, nil)
	equal := func(a, b number) bool { return rational.Compare(a, b) == rational.Null }
	if !slices.EqualFunc(c.image(values), x, equal) {
		return nil, notRational()
	}
	return values, nil
}

// solveSeries solves the equation at t = 0, and then gains one term with each step of the chord
// method, which is Newton's method with the derivative held at t = 0.
func (s *System) solveSeries(ctx context.Context, f rational.Field, t *series.Series) (Solution, error) {
	if s.size() > denseSize {
		return nil, rational.Errorf(rational.ErrLimit,
			"a matrix equation has %d unknowns, too many to expand: the limit is %d", s.size(), denseSize)
	}
	origin := &System{slices.Clone(s.nodes), s.unknowns}
	for i, n := range s.nodes {
		if n.constant != nil {
			origin.nodes[i].constant = n.constant.Map(func(x number) number { return t.Coeff(x, 0) })
		}
	}
	at, err := origin.Least(ctx, f)
	if err != nil {
		return nil, err
	}
	flat, c := origin.inNumbers(f.Lift), s.inNumbers(f.Lift)
	inverse := newtonMatrix(flat, at).Inverse()
	coef := matrix.Matrix{flat.image(at)}
	point := func(with func([]number) number) (x []number) {
		for _, row := range coef.Transpose() {
			x = append(x, with(row))
		}
		return x
	}
	for k := 1; ; k++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := c.image(c.run(point(func(row []number) number { return t.New(0, append(row, rational.Zero)) }), nil))
		for i, x := range next {
			next[i] = t.Coeff(x, k)
		}
		if rational.Err(next...) != nil || k >= t.Terms() { // as far as the constants are known
			return c.run(point(func(row []number) number { return t.New(0, row) }), nil), inverse.Err()
		}
		coef = append(coef, inverse.Apply(next))
	}
}
