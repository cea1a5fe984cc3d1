package matrix

import (
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// Hilbert's matrix of 15 has a condition of 10²⁰, so an inverse in float64 has no digit.
func TestAnIllConditionedSystemIsSolvedInDoubles(t *testing.T) {
	const n, prec = 15, 200
	a := New(n, n, func(i, j int) number { return rational.New(1, int64(i+j+1)) })
	b := Filled(n, 1, rational.One)
	got := a.Map(func(x number) number { return ball.New(x.(rational.Rat), prec) }).solveInDoubles(b, prec)
	if got == nil {
		t.Fatal("it is left to elimination")
	}
	for i, want := range a.Solve(b) {
		testkit.Encloses(t, "an entry", got[i][0], want[0], 100)
	}
}

// The step covers x = 1/(1 ± δ) to the first order in δ, and only the bound on C·e the second.
func TestBoundOnTheRestOfAStepInDoubles(t *testing.T) {
	const n, prec = 13, 40
	share := rational.PowInt(rational.Int(2), -18)
	a := Diagonal(slices.Repeat([]number{ball.Widen(ball.New(rational.One, 200), share)}, n))
	got := a.solveInDoubles(Filled(n, 1, rational.One), prec)
	if got == nil {
		t.Fatal("it is left to elimination")
	}
	testkit.Holds(t, "the solution", got[0][0], rational.One.Div(rational.One.Sub(share)))
}
