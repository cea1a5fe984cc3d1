package gcra_test

import (
	"testing"

	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/internal/testkit/fixture"
	"github.com/tailor-engine/tailor/plugins/gcra"
)

// Just above a backlog of T, the time until a cell has drained cannot be told from
// the length of the cycle's last segment, which few bits leave blurred.
func TestBoundOnATimeThatMayEndItsSegment(t *testing.T) {
	const params = "T=1 tau=sqrt(2)/3 arrivals=poisson(0.4,pmf(0,0.5,0.5))"
	pass := fixture.NewPass(t, gcra.Model, params, testkit.Field{Aim: 1, Bits: 36})
	got := pass.At("backlog", "tail", testkit.Around("1.0625000000001", "0.0625"))
	want := modeltest.Solve(t, gcra.Model, params, "backlog.tail(1.001)", "backlog.tail(1.124)")
	testkit.Holds(t, "the tail", got, want...)
}

// Batches of over 48 are rare enough to be turned away, but not so rare that the loss would not show it.
func TestBoundOnTheArrivalsTurnedAway(t *testing.T) {
	const params = "T=1 tau=600 arrivals=poisson(0.5,geometric1(2))"
	want := modeltest.Solve(t, gcra.Model, params, "backlog.tail(600)")
	pass := fixture.NewPass(t, gcra.Model, params, testkit.Field{Aim: 22, Bits: 200})
	testkit.Holds(t, "the loss", pass.Get("loss", "", ""), want...)
}

// Near load 1, the midpoints that the doubling keeps are further off than the short chain's own bound.
func TestBoundOnTheDoublingOfLevels(t *testing.T) {
	const params = "T=3 tau=1e13 arrivals=bernoulli(1/3+1e-20*sqrt(2))"
	pass := fixture.NewPass(t, gcra.Model, params, testkit.Field{Aim: 10, Bits: 80})
	testkit.Holds(t, "the loss", pass.Get("loss", "", ""), modeltest.Solve(t, gcra.Model, params, "loss")...)
}
