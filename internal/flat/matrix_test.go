package flat_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func drawMatrix(r *rand.Rand, rows, columns, spread int, signed, radii bool) (balls, points matrix.Matrix) {
	for range rows {
		d := newDraw(r, columns, spread, signed, radii)
		balls, points = append(balls, d.balls), append(points, d.points)
	}
	return balls, points
}

func holds(t *testing.T, what string, got *flat.Matrix, want matrix.Matrix) {
	t.Helper()
	for i, row := range got.Numbers() {
		for j, x := range row {
			testkit.Holds(t, what, x, want[i][j])
		}
	}
}

func TestBoundsOfMatricesHoldTheirPoints(t *testing.T) {
	flat.EachKernel(t, func(t *testing.T) {
		r := testkit.Rand(t)
		for round := range testkit.Rounds(60) {
			n, m, spread := 1+r.IntN(6), 1+r.IntN(6), 1<<r.IntN(11)
			like := flat.Zeros(codec, uint(60+r.IntN(200)), n)
			x, p := drawMatrix(r, m, n, spread, round&1 > 0, round&2 > 0)
			y, q := drawMatrix(r, n, m, spread, false, round&4 > 0)
			a, b, want := like.Of(x), like.Of(y), p.Mul(q)
			product := a.Mul(b)
			holds(t, "a product", product, want)
			holds(t, "a sum", product.Add(product.Mul(product)), want.Add(want.Mul(want)))
			holds(t, "a difference that cancels", product.Sub(like.Of(want)), matrix.Zero(m))
			holds(t, "its square", product.Sub(like.Of(want)).Mul(product), matrix.Zero(m))
			var left, right []*flat.Matrix
			for k := range n {
				left, right = append(left, a.Block(0, 1, k, 1)), append(right, b.Block(k, 1, 0, 1))
			}
			holds(t, "a sum of scalar products", flat.SumOfProducts(left, right), want)
			holds(t, "the row sums", a.RowSums(), matrix.Matrix{p.RowSums()}.Transpose())
			below := b.SumsBelow(b.Block(0, 1, 0, m)).Block(0, 1, 0, m)
			holds(t, "the sums below", below, matrix.Matrix{q.Transpose().RowSums()})
			_, sizes := a.Doubles()
			for k, point := range slices.Concat(p...) {
				if rational.Compare(ball.FromFloat64(sizes[k], 53), point.Mul(rational.Int(int(point.Sign())))) < 0 {
					t.Fatalf("%g is less than the size of %s", sizes[k], point)
				}
			}
		}
	})
}

func TestTooLargeAnEntryLeavesNoMatrix(t *testing.T) {
	like := flat.Zeros(codec, 100, 1)
	large := like.Of(matrix.Matrix{{power(50)}})
	if large == nil || large.Mul(large) != nil || like.Of(matrix.Matrix{{power(90)}}).Add(large).RowSums() != nil {
		t.Error("the range does not end at 2⁸⁰")
	}
}

// In a line that is hard to climb, the time at the top is a product of n − 1 rates over one of n.
func TestBoundOfTheVisitsHoldsAtTheEndsOfTheRates(t *testing.T) {
	flat.EachKernel(t, func(t *testing.T) {
		for _, c := range []struct {
			n      int
			spread string
		}{{1, "1e-9"}, {2, "1e-9"}, {17, "1e-9"}, {17, "1e-30"}, {9, "0"}} {
			share := testkit.Q(c.spread)
			line := func(up, down number) matrix.Matrix {
				return matrix.New(c.n, c.n+1, func(i, j int) number {
					if j == i+1 && j < c.n {
						return up.Div(rational.Int(1000))
					}
					if j == i-1 || i == 0 && j == c.n {
						return down.Div(rational.Int(3))
					}
					return rational.Zero
				})
			}
			one := ball.Widen(ball.New(rational.One, 700), share)
			rates := flat.Zeros(codec, 130, c.n).Of(line(one, one))
			got := rates.Block(0, c.n, 0, c.n).Visits(rates.Block(0, c.n, c.n, 1))
			ends := line(rational.One.Add(share), rational.One.Sub(share))
			holds(t, "a time", got, matrix.Visits(ends, ends.Transpose()[c.n]))
			if spread := got.Spread(); spread > 4*float64(c.n)*ball.Float64(share)+1e-33 {
				t.Errorf("%d states with a spread of %s have one of %g", c.n, c.spread, spread)
			}
		}
	})
}

func TestVisitsAreRefusedWithoutAWayOut(t *testing.T) {
	like := flat.Zeros(codec, 100, 2)
	for _, exit := range []string{"0 0", "1 -1"} {
		moves := like.Of(matrix.Matrix{testkit.Qs("0 1"), testkit.Qs("1 0")})
		if moves.Visits(like.Of(matrix.Matrix{testkit.Qs(exit)}.Transpose())) != nil {
			t.Errorf("the exits %s give times", exit)
		}
	}
}
