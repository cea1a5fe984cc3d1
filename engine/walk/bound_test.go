package walk

import (
	"fmt"
	"math"
	"testing"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// queueOf returns the queue with that source, which serves up to servers in a step.
func queueOf(t *testing.T, f rational.Field, source string, servers int) *Queue {
	t.Helper()
	n, err := expr.Parse("", source)
	if err != nil {
		t.Fatal(err)
	}
	counts, err := traffic.ReadSlotted(&expr.Scope{Context: t.Context(), Field: f}, n)
	if err != nil {
		t.Fatal(err)
	}
	return New(t.Context(), f, counts, servers)
}

// With these arrivals P(A ≥ k) = 3⁻ᵏ. Serving one in a step, Rᵢ = 3⁻ⁱ/2 and z* = 2,
// and P(C > n) = 2⁻ⁿ/4.
const geometric = "geometric(1/2)"

func power(base string, n int) number { return rational.PowInt(testkit.Q(base), n) }

func TestBoundOnTheCountsLeftOutOfABar(t *testing.T) {
	for servers := 1; servers <= 2; servers++ {
		q := queueOf(t, testkit.Coarse, geometric, servers)
		aBar := func(n int) []matrix.Matrix {
			terms, _ := q.counts.Terms(t.Context(), n)
			rest := testkit.Fine("3/2").Mul(power("1/3", n))
			if servers == 1 {
				return q.rankOneABar(terms, q.rankOneRow(), rest)
			}
			aBar, _, err := q.solveABar(terms, rest)
			if err != nil {
				t.Fatal(err)
			}
			return aBar
		}
		want := aBar(40)
		for k, bar := range aBar(6) {
			testkit.Holds(t, "an entry of Ā", bar[0][0], want[k][0][0])
		}
	}
}

func TestBoundOnTheMatricesLeftOutOfARecursion(t *testing.T) {
	q := queueOf(t, testkit.Coarse, geometric, 1)
	l, err := q.newRecursion(firstDepth)
	if err != nil {
		t.Fatal(err)
	}
	reach := len(l.r)
	testkit.AtLeast(t, "what is left out", l.omitted, power("1/3", reach).Div(rational.Int(4)))
	// Chernoff's bound is loose, so it is pinned too. A level is visited 1/P(A = 0) times.
	testkit.AtLeast(t, "what is left out", l.omitted, q.tilts().Beyond(reach+1).Mul(testkit.Q("3/2")))
}

// shortTails returns the tails of the geometric queue, from so many exact Rᵢ.
func shortTails(t *testing.T, reach, depth int) *sequence {
	r := &ramaswami{Queue: queueOf(t, ball.Precision(100), geometric, 1), prec: 200, period: 1}
	r.recursion = &recursion{depth: depth, omitted: power("1/3", reach).Mul(testkit.Fine("1/4"))}
	for i := 1; i <= reach; i++ {
		r.recursion.r = append(r.recursion.r, matrix.Matrix{{power("1/3", i).Mul(testkit.Fine("1/2"))}})
	}
	r.pack()
	r.tails = &sequence{ramaswami: r, before: []number{rational.One}}
	return r.tails
}

func TestBoundOnWhatTheMatricesLeftOutAdd(t *testing.T) {
	for _, depth := range []int{10, math.MaxInt} {
		tails := shortTails(t, 3, depth)
		for n := range 10 {
			testkit.Holds(t, "a tail", tails.at(n)[0], power("1/2", n+2))
		}
	}
}

// Ratios hardly drift in truth, so the envelope is pinned to n·δ times the greatest ratio, which is 1.
func TestBoundOnTheDriftOfTheEnvelope(t *testing.T) {
	const reach, n = 40, 5000
	tails := shortTails(t, reach, math.MaxInt)
	got := tails.at(n)[0]
	if !tails.envelope.settled() {
		t.Fatal("the level is reached by steps")
	}
	testkit.Holds(t, "a far tail", got, power("1/2", n+2))
	share := power("2/3", reach) // Σ Rᵢ·2ⁱ over i > reach
	testkit.AtLeast(t, "the radius", testkit.Radius(got), share.Mul(rational.Int(n)).Mul(power("1/2", n)))
}

func TestBoundOfAWindowThatHasNotSettled(t *testing.T) {
	const source, n = "pmf(0.95,0,0,0,0,0,0,0,0,0,0,0,0.05)", 200
	got, want := queueOf(t, testkit.Coarse, source, 1), queueOf(t, rational.Exact, source, 1)
	testkit.Holds(t, "a far level", got.Level(n)[0], want.Level(n)[0])
}

func TestBoundOnTheOffsetsLeftOut(t *testing.T) {
	const source, n = "modulated([[0.9,0.1],[0.1,0.9]],[geometric(0.6),poisson(0.1)])", 250
	q := queueOf(t, ball.Precision(30), source, 1)
	sum := q.Plus(Arrivals(t.Context(), q.field, q.counts))
	want := sum.PMF(n)
	sum.width = 2
	testkit.Holds(t, "a far probability", sum.PMF(n), want)

	// The levels enter the bound as H·v/z*ᵏ, where H·v is at least the law of the phase.
	var height number = rational.Zero
	for j, p := range q.counts.PhaseLaw() {
		height = height.Add(p.Div(q.perron().left[j]))
	}
	tilt := sum.tilts[0]
	testkit.AtLeast(t, "the tilted mean", tilt.Mean, height.Mul(rational.Dot(q.perron().left, sum.x.PGF(tilt.Theta))))
}

func TestBoundOfATimeAroundAWholeStep(t *testing.T) {
	falling := func(n int, _ number) number { return rational.New(1, int64(n)) }
	testkit.Holds(t, "the value", InSteps(testkit.Around("2", "1e-9"), falling), testkit.Qs("1 1/2")...)
}

// The method for heavy tails serves light ones too, whose levels the other method gives.
func TestBoundsOfTheMethodForHeavyTails(t *testing.T) {
	const source = "modulated([[0.9,0.1],[0.2,0.8]],[geometric(0.3),geometric(1.2)])"
	light := queueOf(t, ball.Precision(200), source, 1)
	counts := queueOf(t, testkit.Field{Aim: 300, Bits: 400}, source, 1).counts
	q := HeavyTailed(t.Context(), ball.Precision(40), counts)
	for _, n := range []int{0, 1, 30} {
		testkit.Encloses(t, "a level", q.Level(n)[1], light.Level(n)[1], 30)
		testkit.Encloses(t, "a tail", q.Above(n)[0], light.Above(n)[0], 20)
	}
	g, err := q.levels.(*heavy).passage()
	if err != nil {
		t.Fatal(err)
	}
	table, err := traffic.Tabulate(t.Context(), ball.Precision(200), counts, 64)
	if err != nil {
		t.Fatal(err)
	}
	for _, guess := range [][2]string{{"0 1", "0 1"}, {"0.9 0.1", "0.5 0.5"}, {"1 0", "1 0"}} {
		got := enclosePassage(table, 64, matrix.Matrix{testkit.Qs(guess[0]), testkit.Qs(guess[1])})
		testkit.Holds(t, fmt.Sprint("G from ", guess), got[0][0], g.g[0][0])
	}
}

func TestBoundOnAPassageWithoutAProof(t *testing.T) {
	overloaded := queueOf(t, testkit.Coarse, "modulated([[0.9,0.1],[0.2,0.8]],[const(2),const(3)])", 1).counts
	table, err := traffic.Tabulate(t.Context(), testkit.Coarse, overloaded, 8)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Holds(t, "G", enclosePassage(table, 8, matrix.Identity(2))[0][0], rational.Zero, rational.One)
}

func TestBoundOnTheLatePowersOfAPassage(t *testing.T) {
	g := matrix.Matrix{testkit.Qs("0.9 0.1"), testkit.Qs("0.3 0.7")}
	testkit.Holds(t, "the first column", settle(g.Map(testkit.Coarse.Lift), 2)[0], g.Pow(3)[0][0],
		g.Pow(3)[1][0], testkit.Q("3/4"))
}
