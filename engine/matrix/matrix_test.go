package matrix_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

func ExampleMatrix_Solve() {
	hilbert := matrix.New(3, 3, func(i, j int) number { return rational.New(1, int64(i+j+1)) })
	fmt.Println(hilbert.SolveVector(matrix.Ones(3)), hilbert.Det())
	// Output: [3 -24 30] 1/2160
}

func draw(r *rand.Rand, rows, columns int) matrix.Matrix {
	return matrix.New(rows, columns, func(int, int) number { return rational.New(r.Int64N(19)-9, 1+r.Int64N(3)) })
}

// blurred turns fractions into balls that do not remember them.
func blurred(a matrix.Matrix) matrix.Matrix {
	return a.Map(func(x number) number { return ball.New(x.(rational.Rat), 150).Ldexp(0) })
}

func each(t *testing.T, got, want matrix.Matrix, check func(got, want number)) {
	t.Helper()
	for i := range want {
		for j := range want[i] {
			check(got[i][j], want[i][j])
		}
	}
}

func TestSolveRecoversTheSolution(t *testing.T) {
	r := testkit.Rand(t)
	for _, n := range []int{1, 2, 5, 12, 13, 45} {
		a, x := draw(r, n, n).Add(matrix.Identity(n).Scale(testkit.Q("1/7"))), draw(r, n, 3).Add(matrix.Filled(n, 3, testkit.Q("1/7")))
		b := a.Mul(x)
		each(t, a.Solve(b), x, func(got, want number) { testkit.Equal(t, "an exact solution", got, want) })
		each(t, blurred(a).Solve(blurred(b)), x, func(got, want number) { testkit.Encloses(t, "a solution", got, want, 110) })
	}
}

func TestSingularMatrices(t *testing.T) {
	r := testkit.Rand(t)
	for _, n := range []int{3, 15} {
		a := draw(r, n, n-1).Mul(draw(r, n-1, n))
		testkit.Equal(t, "det", a.Det(), rational.Zero)
		testkit.Encloses(t, "det + 1", blurred(a).Det().Add(rational.One), rational.One, 10)
		if err := a.Inverse().Err(); !errors.Is(err, rational.ErrDomain) {
			t.Errorf("exactly: %v", err)
		}
		if err := blurred(a).Inverse().Err(); !errors.Is(err, rational.ErrUndecided) {
			t.Errorf("in balls: %v", err)
		}
	}
}

func TestAMatrixSatisfiesItsCharacteristicPolynomial(t *testing.T) {
	a := draw(testkit.Rand(t), 6, 6)
	sum := matrix.Zero(6)
	for k, c := range a.CharPoly() {
		sum = sum.Add(a.Pow(k).Scale(c))
	}
	each(t, sum, matrix.Zero(6), func(got, want number) { testkit.Equal(t, "p(a)", got, want) })
	testkit.Equal(t, "det", a.Det(), a.CharPoly()[0])
}

func TestVisitsKeepsTinyEntries(t *testing.T) {
	r := testkit.Rand(t)
	for _, n := range []int{4, 30} {
		move := matrix.New(n, n, func(i, j int) number {
			if j > i+1 || j < i-3 {
				return rational.Zero
			}
			return rational.New(1+r.Int64N(6), []int64{37, 1e9}[max(0, j-i)])
		})
		exit := matrix.Identity(n).Sub(move).RowSums()
		got := matrix.Visits(blurred(move), blurred(matrix.Matrix{exit})[0])
		each(t, got, matrix.Identity(n).Sub(move).Inverse(), func(got, want number) { testkit.Encloses(t, "visits", got, want, 130) })
	}
}

func TestMarginChangesSignAtThePerronRoot(t *testing.T) {
	a := matrix.Matrix{testkit.Qs("1 2 0"), testkit.Qs("0 2 1"), testkit.Qs("3 0 0")}
	for x, want := range map[string]rational.Sign{"0.5": rational.Negative, "2.99": rational.Negative, "3": rational.Null, "3.01": rational.Positive} {
		if got := a.Margin(testkit.Q(x)); got.Sign() != want {
			t.Errorf("the margin at %s is %s", x, got)
		}
	}
}
