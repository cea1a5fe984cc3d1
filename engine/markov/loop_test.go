package markov

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// drawLoop returns a chain that moves forward around a ring, and at times back to its first states.
func drawLoop(r *rand.Rand, f rational.Field, tiny number) (c *Chain, n int) {
	c, n = new(Chain), 40+r.IntN(20)
	head := 1 + r.IntN(3)
	for i := range n {
		for _, j := range []int{i + 1, i + 1 + r.IntN(30), r.IntN(head)} {
			rate := rational.PowInt(tiny, r.IntN(8)/7).Mul(rational.New(1+r.Int64N(9), 7))
			c.Add(i, j*min(1, max(0, n-j)), c.Rate(f.Lift(rate)))
		}
	}
	return c, n
}

func TestALoopEnclosesTheExactLawInEveryFormat(t *testing.T) {
	for seed := range uint64(6) {
		tiny := testkit.Q([]string{"1/3", "1e-5", "1e-90"}[seed%3])
		solve := func(f rational.Field) (string, []number) {
			c, n := drawLoop(rand.New(rand.NewPCG(seed, 0)), f, tiny)
			law, err := Stationary(t.Context(), f, c, nil)
			if err != nil {
				t.Fatal(err)
			}
			return law.Method, law.Vector(n)
		}
		_, exact := solve(rational.Exact)
		for _, goal := range []int{20, 60, 100, 120, 150, 220, 300, 450, 700} {
			method, got := solve(ball.Precision(goal))
			if !strings.Contains(method, "loop") {
				t.Fatalf("a loop is solved by %s", method)
			}
			for i, want := range exact {
				testkit.Encloses(t, method, got[i], want, goal-2)
			}
		}
	}
}
