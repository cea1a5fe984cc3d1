package fit

import (
	"math"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func source(t *testing.T, arrivals string) *traffic.Continuous {
	n, err := expr.Parse("", arrivals)
	if err != nil {
		t.Fatal(err)
	}
	s, err := traffic.ReadContinuous(&expr.Scope{Context: t.Context(), Field: rational.Exact}, n)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func play(t *testing.T, arrivals string, n int) *trace.Trace {
	played, err := simulate(t.Context(), arrivals, n)
	if err != nil {
		t.Fatal(err)
	}
	return played
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %g, want about %g", what, got, want)
	}
}

func TestScalesByHand(t *testing.T) {
	// The ten whole seconds hold 3, 0, …, 0 and 1.
	requests := []trace.Request{{Time: 0}, {Time: 5}, {Time: 1e9 - 1}, {Time: 9e9}, {Time: 105e8}}
	s := scaleOf(trace.New(requests), time.Second)
	near(t, "the mean", s.Mean, 0.4, 1e-12)
	near(t, "the dispersion", s.Dispersion, (10-1.6)/9/0.4, 1e-12)
	near(t, "the peak", float64(s.Peak), 3, 0)
}

func TestMMPPFindsThePhasesOfItsSource(t *testing.T) {
	arrivals, err := MMPP(t.Context(), play(t, "mmpp([[-0.1,0.1],[0.4,-0.4]],[3,30])", 60_000), 2, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	s := source(t, arrivals)
	fitted := []rational.Number{s.Rates[0], s.Rates[1], s.Generator[0][1], s.Generator[1][0]}
	for i, want := range []float64{3, 30, 0.1, 0.4} {
		near(t, arrivals, ball.Float64(fitted[i]), want, 0.2)
	}
}

func TestTheRightKindFitsAndPoissonDoesNot(t *testing.T) {
	for kind, arrivals := range []string{"poisson(5)", "poisson(1,geometric1(4))", "mmpp([[-0.2,0.2],[1,-1]],[2,20])"} {
		j := Judge{Trace: play(t, arrivals, 4000), Family: Buckets{rational.Int(9)}, Model: gcra.Model, Digits: 3}
		bursts, err := Sizes(t.Context(), j.Trace, j.Family)
		if err != nil {
			t.Fatal(err)
		}
		j.Checks, _ = Replays(t.Context(), j.Trace, j.Family, bursts)
		past, _ := Replays(t.Context(), j.Trace, j.Family, []int{bursts[len(bursts)-1] + 1})
		fits, err := j.All(t.Context(), Scales(j.Trace))
		if err != nil {
			t.Fatal(err)
		}
		wrongFit := fits[kind].Miss > 2 || kind > 0 && fits[0].Miss < 100
		wrongBursts := past[0].Refused >= Enough || j.Checks[len(bursts)-1].Refused < Enough
		if wrongFit || wrongBursts {
			t.Errorf("%s at %v: %+v", arrivals, j.Checks, fits)
		}
	}
}

func TestTheRoundingOfTimesIsNotFitted(t *testing.T) {
	var rounded []trace.Request
	for batch := range play(t, "poisson(20)", 20_000).Batches() {
		for _, r := range batch {
			rounded = append(rounded, trace.Request{Time: r.Time / 1e9 * 1e9})
		}
	}
	coarse, limit := trace.New(rounded), rational.Int(40)
	checks, err := Replays(t.Context(), Unrounded(coarse, Buckets{limit}), Buckets{limit}, []int{1})
	if err != nil {
		t.Fatal(err)
	}
	// Erlang's loss formula gives 1/3 at a load of 1/2.
	near(t, "the loss of one token", float64(checks[0].Refused)/20_000, 1.0/3, 0.03)
	if fine := play(t, "poisson(20)", 100); Unrounded(fine, Buckets{limit}) != fine {
		t.Error("a fine trace is changed")
	}
}
