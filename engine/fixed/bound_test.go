package fixed

import (
	"errors"
	"testing"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// affine returns the system X = c + X/2, whose solution is 2c.
func affine(c number) *System {
	s := &System{}
	x := s.Unknown(1, 1)
	half := s.Constant(matrix.Matrix{{rational.New(1, 2)}})
	s.Define(x, s.Sum(s.Constant(matrix.Matrix{{c}}).Alone(), half.Times(x)))
	return s
}

// proveFrom tries to prove bounds around a candidate that claims to be all but right.
func proveFrom(t *testing.T, c number, guess string) []number {
	s := affine(c)
	p := &prover{s.inNumbers(testkit.Coarse.Lift), t.Context(), testkit.Coarse.Bits, s.support()}
	double := func(b []number) []number { return rational.Scale(rational.Int(2), b) }
	return p.prove(candidate{[]number{ball.Mid(testkit.Fine(guess))}, []number{testkit.Fine("1e-9")}, double})
}

func TestBoundsAroundAWrongCandidateGrowUntilTheyHold(t *testing.T) {
	for _, guess := range []string{"0.99", "1.01"} {
		x := proveFrom(t, testkit.Q("1/2"), guess)
		if x == nil {
			t.Fatalf("nothing is proved from %s", guess)
		}
		testkit.Holds(t, "the solution from "+guess, x[0], rational.One)
	}
}

func TestBoundsHoldForEveryConstantInABall(t *testing.T) {
	x := proveFrom(t, testkit.Around("1/2", "0.01"), "1")
	if x == nil {
		t.Fatal("nothing is proved")
	}
	testkit.Holds(t, "the solution", x[0], testkit.Qs("0.98 1.02")...)
}

func TestBoundsAloneDoNotMakeAFractionTheSolution(t *testing.T) {
	nearHalf := testkit.Q("1/2").Add(testkit.Q("1e-300"))
	if x, err := affine(nearHalf).Least(t.Context(), rational.Exact); !errors.Is(err, rational.ErrInexact) {
		t.Errorf("the solution 1 + 2e-300 is given as %v, %v", x, err)
	}
}

// squared returns the system X = c + X²/4, whose least solution is 1 for c = 3/4.
func squared(c number) *System {
	s := &System{}
	x := s.Unknown(1, 1)
	quarter := s.Sum(s.Constant(matrix.Matrix{{rational.New(1, 4)}}).Times(x))
	s.Define(x, s.Sum(s.Constant(matrix.Matrix{{c}}).Alone(), quarter.Times(x)))
	return s
}

func TestBoundOfOneResidualHoldsForEveryConstantInABall(t *testing.T) {
	for _, radius := range []string{"1e-15", "1.3e-15", "1.7e-15"} {
		s := squared(testkit.Around("3/4", radius))
		x := s.floatNewton(t.Context()).byResidual(t.Context(), 8)
		if x == nil {
			t.Fatal("nothing is proved")
		}
		// The solution moves by 2 − 2·√(1 − c) − 1, which is over twice as much as c.
		testkit.AtLeast(t, "the radius", testkit.Radius(x[0][0][0]), testkit.Q(radius).Mul(rational.Int(2)))
	}
}

// The greater solution 3 has no residual either.
func TestBoundOfOneResidualNeedsAContraction(t *testing.T) {
	rough := squared(testkit.Q("3/4")).floatNewton(t.Context())
	rough.x[0] = 3
	if x := rough.byResidual(t.Context(), 30); x != nil {
		t.Errorf("%s is proved the least solution", x[0])
	}
}

func TestBoundOfOneResidualNeedsAllEntriesThatAreNotZero(t *testing.T) {
	s := affine(testkit.Q("1/2"))
	y := s.Unknown(1, 1)
	s.Define(y, s.Sum(s.Constant(matrix.Matrix{{testkit.Q("1/4")}}).Alone()))
	rough := s.floatNewton(t.Context())
	rough.x[1] = 0
	if x := rough.byResidual(t.Context(), 30); x != nil {
		t.Errorf("%s is proved", x[y])
	}
}

func TestBoundsInFloat64RoundUp(t *testing.T) {
	const terms = 100
	sum := []float64{1, 0} // which loses every term of 2⁻⁵³, and a product that underflows
	roundUp(sum, terms)
	if sum[0] < 1+terms*0x1p-53 || sum[1] <= 0 {
		t.Errorf("the bounds are %v", sum)
	}
	for _, x := range []number{testkit.Q("1/3"), testkit.Q("1e-400"), testkit.Around("1", "1e-5")} {
		if rational.Compare(ball.FromFloat64(atLeast(x), 53), x) != rational.Positive {
			t.Errorf("%g is no bound on %s", atLeast(x), x)
		}
	}
}
