package gcra_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/internal/testkit/fixture"
	"github.com/tailor-engine/tailor/plugins/gcra"
)

func lossOf(t *testing.T, params string) engine.Result {
	t.Helper()
	query := engine.Query{Params: modeltest.Params(params), Measures: []string{"loss"}}
	return modeltest.Ask(t, gcra.Model, query)[0]
}

// The tail of the backlog comes from the whole chain.
func TestDoublingAgreesWithTheWholeChain(t *testing.T) {
	r, rounds, doubled := testkit.Rand(t), testkit.Rounds(24), 0
	for i := range rounds {
		source := fixture.DrawSource(r, 1+r.IntN(2), 1+r.IntN(2), 1+r.IntN(6)).Text
		T := fmt.Sprintf("%d/3", 4+r.IntN(5))
		if i%4 == 0 { // a load of 1, a tiny one, and a source that never lets the backlog fall
			source = []string{"bernoulli(1/T)", "bernoulli(1e-30)", "pmf(0,1/2,1/2)"}[i/4%3]
		}
		tau := fmt.Sprintf("%d/3", 5000+r.IntN(2000))
		params := fmt.Sprintf("T=%s tau=%s arrivals=%s", T, tau, source)
		if strings.Contains(lossOf(t, params).Method, "doubling") {
			doubled++
		}
		both := modeltest.Solve(t, gcra.Model, params, "loss", "backlog.tail("+tau+")")
		modeltest.Same(t, params, both[:1], both[1:])
	}
	if doubled < rounds/2 {
		t.Errorf("only %d of %d were doubled", doubled, rounds)
	}
}

// With T = 2, the backlog is a simple walk.
func TestDoublingReachesAnyDepth(t *testing.T) {
	const deep = "T=2 tau=1e12 arrivals="
	modeltest.Identities(t, gcra.Model, deep+"bernoulli(1/2)", "loss", "1/(2*tau+3)")
	modeltest.Identities(t, gcra.Model, deep+"bernoulli(1/3)", "loss", "exp(-(tau+1)*log(2))/3")
	modeltest.Identities(t, gcra.Model, deep+"bernoulli(2/3)", "loss", "1/4")
}

func TestASourceThatKeepsTheBacklogInOnePlaceIsNotDoubled(t *testing.T) {
	const params = "T=2 tau=20000 arrivals=modulated([[0,1],[1,0]],[const(0),const(1)])"
	modeltest.Identities(t, gcra.Model, params, "loss", "0")
}

func TestResiduesInTurnMatchBruteForce(t *testing.T) {
	r, rounds, looped := testkit.Rand(t), testkit.Rounds(16), 0
	for range rounds {
		source := fixture.DrawSource(r, 1+r.IntN(2), 1+r.IntN(2), 1+r.IntN(6))
		T, tau := []int{35, 49, 55, 77}[r.IntN(4)], 50+r.IntN(200)
		params := fmt.Sprintf("T=%d/24 tau=%d/24 arrivals=%s", T, tau, source.Text)
		if strings.Contains(lossOf(t, params).Method, "loop") {
			looped++
		}
		modeltest.Matches(t, gcra.Model, params, 1e-10, brute(source, T, tau))
	}
	if looped < rounds/2 {
		t.Errorf("only %d of %d were solved as loops", looped, rounds)
	}
}
