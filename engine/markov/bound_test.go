package markov

import (
	"errors"
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// The chains here have n states. Transitions go m down and w up, and g + 1 coincide.
const (
	testStates, testDown, testUp, testRepeats = 30, 2, 5, 3
	testDepth                                 = 3 // ⌈log₂(w + 1)⌉
)

// bandedLaw solves such a chain, whose rates are up and down.
func bandedLaw(t *testing.T, goal uint, up, down number) (*Law, error) {
	var c Chain
	rise, fall := c.Rate(up), c.Rate(down)
	for i := range testStates {
		for j := max(0, i-testDown); j < i; j++ {
			c.Add(i, j, fall)
		}
		for j := i + 1; j <= min(i+testUp, testStates-1); j++ {
			c.Add(i, j, rise)
		}
		for k := 0; i == 0 && k < testRepeats; k++ {
			c.Add(0, 1, rise)
		}
	}
	return Stationary(t.Context(), ball.Precision(goal), &c, nil)
}

// checkTheorem demands of each probability the relative radius 1.01·D of docs/certified.md.
// True errors are far smaller, so no containment could show that a term is missing.
func checkTheorem(t *testing.T, law *Law, unitBits int, delta number) {
	t.Helper()
	const n, m, g, h = testStates, testDown, testRepeats, testDepth
	const roundings = n * (2*(g+1) + 2*m*(h+3) + (h + 2 + m) + 1)
	d := rational.Int(roundings).Mul(rational.PowInt(rational.Int(2), -unitBits)).Add(rational.Int(2 * n).Mul(delta))
	for _, p := range law.Vector(n) {
		testkit.AtLeast(t, law.Method+": the radius", testkit.Radius(p), ball.Mid(p).Mul(d).Mul(testkit.Q("1.0099")))
	}
}

func TestBoundOfGTHIsThatOfItsTheoremInEachFormat(t *testing.T) {
	for _, c := range []struct {
		goal       uint
		up, format string
		unitBits   int
	}{
		{20, "1/3", "doubles", 52},
		{70, "1/3", "double-doubles", 101},
		{120, "1/3", "triple-doubles", 151},
		{70, "1e-200", "128-bit floats", 124},
		{170, "1/3", "192-bit floats", 192 - 3},
		{230, "1/3", "256-bit floats", 256 - 3},
		{350, "1/3", "384-bit floats", 384 - 3},
		{480, "1/3", "512-bit floats", 512 - 3},
		{700, "1/3", "718-bit floats", 718 - 3},
	} {
		law, err := bandedLaw(t, c.goal, testkit.Q(c.up), rational.One)
		if err != nil || law.Method != "banded GTH in "+c.format {
			t.Fatalf("%s: got %v, %v", c.format, law, err)
		}
		checkTheorem(t, law, c.unitBits, rational.Zero)
	}
}

func TestBoundOfGTHCountsTheErrorOfItsInput(t *testing.T) {
	const delta = "0.000000953" // just under 2⁻²⁰
	law, err := bandedLaw(t, 20, testkit.Around("1", delta), testkit.Around("1", delta))
	if err != nil {
		t.Fatal(err)
	}
	checkTheorem(t, law, 52, testkit.Q(delta))
	if _, err := bandedLaw(t, 20, testkit.Around("1", "0.01"), rational.One); !errors.Is(err, rational.ErrUndecided) {
		t.Errorf("rates too wide for a bound of first order give %v", err)
	}
}

func TestBoundOfGTHRestsOnNothingLeavingTheRangeOfDoubles(t *testing.T) {
	for _, x := range []float64{0x1p-251, 0x1p251} {
		if (doubleFormat{}).inRange([]float64{1, x}) {
			t.Errorf("%g may enter a step", x)
		}
	}
	if _, ok := (tripleFormat{}).load(testkit.Q("1e-290")); ok {
		t.Error("a rate whose low parts underflow is loaded")
	}
	for _, weights := range [][]float64{{0x1p-600, 0x1p200}, {0x1p600, 0x1p-200}} {
		if _, ok := (doubleFormat{}).rescale(weights); ok {
			t.Errorf("the weights %g may go on", weights)
		}
	}
}

// ringLaw solves a chain of n states that moves two on, or from its last two to each of its first two.
func ringLaw(t *testing.T, n int, on, back number) *Law {
	var c Chain
	for i := range n {
		if i < n-2 {
			c.Add(i, i+2, c.Rate(on))
		}
		for j := 0; j < 2 && (i >= n-2 || !rational.IsZero(back)); j++ {
			c.Add(i, j, c.Rate(rational.One))
		}
	}
	law, err := Stationary(t.Context(), ball.Precision(20), &c, nil)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func TestBoundOfALoopIsThatOfItsTheorem(t *testing.T) {
	const n, head, depth, entering = 100, 2, 50, 2
	const alongPath = depth * (entering + 4)
	const watched = head * (2 + 2*(1+3) + (1 + 2 + 1) + 1)
	const roundings = 2*head*alongPath + watched + 2*(alongPath+1) + n
	law := ringLaw(t, n, rational.New(1, 3), rational.Zero)
	if law.Method != "GTH around a loop in doubles" {
		t.Fatal(law.Method)
	}
	d := rational.Int(roundings).Mul(rational.PowInt(rational.Int(2), -52)).Mul(testkit.Q("1.0099"))
	for _, p := range law.Vector(n) {
		testkit.AtLeast(t, "the radius", testkit.Radius(p), ball.Mid(p).Mul(d))
	}
}

// The flow to the far states underflows in doubles, though the head's own rates do not.
func TestBoundOfALoopRestsOnNothingLeavingTheRangeOfDoubles(t *testing.T) {
	if law := ringLaw(t, 100, testkit.Q("1e-10"), rational.One); law.Method != "GTH around a loop in 128-bit floats" {
		t.Error(law.Method)
	}
}

func TestBoundOfALoopRestsOnNoWeightLeavingTheRangeOfDoubles(t *testing.T) {
	c := &Chain{}
	c.Add(0, 1, c.Rate(testkit.Q("1e-74")))
	c.Add(1, 0, c.Rate(rational.One))
	l := &loop{chain: c, states: states(2), place: states(2), head: 1}
	head := weights{at: func(int) number { return testkit.Q("1e-74") }}
	if _, err := spread(t.Context(), l, l.meanStays(120), head, doubleFormat{}); !errors.Is(err, errRange) {
		t.Errorf("a weight of 1e-148 gives %v", err)
	}
}
