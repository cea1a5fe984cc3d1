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
		a := draw(r, n, n).Add(matrix.Identity(n).Scale(testkit.Q("1/7")))
		x := draw(r, n, 3).Add(matrix.Filled(n, 3, testkit.Q("1/7")))
		b := a.Mul(x)
		each(t, a.Solve(b), x, func(got, want number) { testkit.Equal(t, "an exact solution", got, want) })
		each(t, blurred(a).Solve(blurred(b)), x, func(got, want number) {
			testkit.Encloses(t, "a solution", got, want, 110)
		})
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
		each(t, got, matrix.Identity(n).Sub(move).Inverse(), func(got, want number) {
			testkit.Encloses(t, "visits", got, want, 130)
		})
	}
}

func TestMarginChangesSignAtThePerronRoot(t *testing.T) {
	a := matrix.Matrix{testkit.Qs("1 2 0"), testkit.Qs("0 2 1"), testkit.Qs("3 0 0")}
	for x, want := range map[string]rational.Sign{
		"0.5": rational.Negative, "2.99": rational.Negative, "3": rational.Null, "3.01": rational.Positive,
	} {
		if got := a.PerronMargin(testkit.Q(x)); got.Sign() != want {
			t.Errorf("the margin at %s is %s", x, got)
		}
	}
}

func TestEigenvaluesOfASimilarMatrix(t *testing.T) {
	// A rotation by 1 ± 2i, and a Jordan block at 1/3.
	j := matrix.Matrix{testkit.Qs("1 2 0 0"), testkit.Qs("-2 1 0 0"), testkit.Qs("0 0 1/3 1"), testkit.Qs("0 0 0 1/3")}
	s := draw(testkit.Rand(t), 4, 4)
	a := s.Mul(j).Mul(s.Inverse())
	for bits, m := range map[int]matrix.Matrix{100: a, 40: blurred(a)} {
		got, err := m.Eigenvalues(100)
		if err != nil || len(got) != 3 || got[0].Multiplicity != 2 {
			t.Fatal(got, err)
		}
		rotation := func(im int) number { return ball.NewComplex(rational.One, rational.Int(im), 200) }
		for i, want := range []number{testkit.Q("1/3"), rotation(-2), rotation(2)} {
			testkit.Encloses(t, "an eigenvalue", got[i].Value, want, bits)
		}
	}
}

func TestExpOfAGenerator(t *testing.T) {
	f := ball.Precision(100)
	got, decay := matrix.Matrix{testkit.Qs("-30 30"), testkit.Qs("10 -10")}.Exp(f), f.Lift(rational.Int(-40)).Exp()
	testkit.Encloses(t, "staying", got[0][0], decay.Mul(rational.Int(3)).Add(rational.One).Div(rational.Int(4)), 120)
	testkit.Encloses(t, "moving", got[1][0], rational.One.Sub(decay).Div(rational.Int(4)), 120)
}

func TestALongRowOfFractionsKeepsItsSumBesideABall(t *testing.T) {
	a := matrix.Filled(4, 16, rational.Zero)
	a[0][0], a[0][1] = ball.New(rational.Int(2), 200).Log(), rational.New(1, 3)
	a[1][0], a[1][1] = rational.New(1, 3), rational.New(1, 7)
	a[2][0], a[2][1] = ball.New(rational.Zero, 200), rational.PowInt(rational.New(2, 3), 100)
	for i, sum := range a.RowSums() {
		if bits := ball.Accuracy(sum.Add(rational.New(1, 3)).Mul(a[0][0])); bits < 190 {
			t.Errorf("the sum of row %d keeps %d bits", i, bits)
		}
	}
}
