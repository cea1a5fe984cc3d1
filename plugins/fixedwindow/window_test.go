package fixedwindow_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/internal/testkit/fixture"
	"github.com/tailor-engine/tailor/plugins/fixedwindow"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
	"github.com/tailor-engine/tailor/rational"
)

const bursty = "mmpp([[-0.1,0.1,0],[0.2,-0.5,0.3],[1,0,-1]],[0,4,30])"

func TestKnownValues(t *testing.T) {
	const summed = "(70-100+sum(k=0..100, (100-k)*exp(-70)*70^k/factorial(k)))/70"
	for params, want := range map[string]string{
		"limit=1 window=1 arrivals=poisson(2)":                        "(1+exp(-2))/2",
		"limit=1 window=1 start=request arrivals=poisson(2)":          "2/3",
		"limit=2 window=1 start=request arrivals=poisson(2,const(2))": "2/3",
		"limit=1 window=1 start=request clock=1 arrivals=poisson(2)":  "(1+exp(-2))/2",
		"limit=100 window=2 arrivals=poisson(35)":                     summed,
	} {
		modeltest.Identities(t, fixedwindow.Model, params, "loss", want)
	}
}

// A bucket that each refill fills is a fixed window, and is solved as a chain.
func TestAWindowByTheClockIsABucketThatIsFilled(t *testing.T) {
	for _, arrivals := range []string{"poisson(7)", "poisson(2,geometric(3))", bursty} {
		for _, limit := range []int{5, 64, 90, 400} {
			bucket := fmt.Sprintf("period=20 pool=%d refill=%[1]d buffer=0 arrivals=%s", limit, arrivals)
			params := fmt.Sprintf("limit=%d window=20 arrivals=%s", limit, arrivals)
			modeltest.Same(t, params, modeltest.Solve(t, fixedwindow.Model, params, "loss"),
				modeltest.Solve(t, tokenbucket.Model, bucket, "loss"))
		}
	}
}

// ticking returns the loss of a window of so many ticks that a request opens, by following a chain from tick to tick.
// The source has two phases, and is cut into steps that are so short that one has at most one event.
func ticking(limit, ticks int, leave, rates [2]float64) float64 {
	const steps, most = 1 << 14, 40
	// tick[i][k][j] is the chance of k requests in a tick that goes from the phase i to j.
	var tick [2][most][2]float64
	for i := range tick {
		law := &tick[i]
		law[0][i] = 1
		for range steps {
			var next [most][2]float64
			for k := range most - 1 {
				for j, p := range law[k] {
					next[k][j] += p * (1 - (leave[j]+rates[j])/steps)
					next[k][1-j] += p * leave[j] / steps
					next[k+1][j] += p * rates[j] / steps
				}
			}
			*law = next
		}
	}
	type state struct{ phase, left, used int }
	law := modeltest.Brute(state{}, func(s state, emit func(state, float64)) {
		for k, row := range tick[s.phase] {
			for j, p := range row {
				switch {
				case s.left > 1:
					emit(state{j, s.left - 1, min(limit, s.used+k)}, p)
				case s.left == 1 || k == 0:
					emit(state{phase: j}, p)
				default:
					emit(state{j, ticks - 1, min(limit, k)}, p)
				}
			}
		}
	})
	var lost, offered float64
	for s, weight := range law {
		for k, row := range tick[s.phase] {
			offered += weight * (row[0] + row[1]) * float64(k)
			lost += weight * (row[0] + row[1]) * math.Max(0, float64(s.used+k-limit))
		}
	}
	return lost / offered
}

func TestAWindowThatARequestOpensOnAClock(t *testing.T) {
	for _, c := range []struct{ limit, ticks int }{{4, 3}, {66, 14}} {
		params := fmt.Sprintf("limit=%d window=%d start=request clock=1 arrivals=mmpp([[-0.2,0.2],[0.3,-0.3]],[0.1,6])",
			c.limit, c.ticks)
		want := ticking(c.limit, c.ticks, [2]float64{0.2, 0.3}, [2]float64{0.1, 6})
		modeltest.Matches(t, fixedwindow.Model, params, 1e-3, map[string]float64{"loss": want})
	}
}

func TestAFineClockIsNone(t *testing.T) {
	for _, arrivals := range []string{"poisson(7)", "poisson(2,geometric(3))", bursty} {
		for _, limit := range []int{5, 90} {
			params := fmt.Sprintf("limit=%d window=10 start=request arrivals=%s", limit, arrivals)
			testkit.Encloses(t, params, modeltest.Solve(t, fixedwindow.Model, params+" clock=1e-40", "loss")[0],
				modeltest.Solve(t, fixedwindow.Model, params, "loss")[0], 60)
		}
	}
}

func TestSimulation(t *testing.T) {
	for _, params := range []string{
		"limit=9 window=2 arrivals=" + bursty,
		"limit=9 window=2 start=request arrivals=" + bursty,
		"limit=4 window=1 start=request clock=1/2 arrivals=poisson(2,geometric(2))",
	} {
		modeltest.Simulates(t, fixedwindow.Model, params, 400_000, "loss", "throughput")
	}
}

func TestBoundOnTheTermsThatDoublingDrops(t *testing.T) {
	// The last limit is so far below the mean that no term is kept.
	for _, params := range []string{"limit=300 window=20", "limit=64 window=20", "limit=64 window=400"} {
		params += " arrivals=" + bursty
		got := fixture.NewPass(t, fixedwindow.Model, params, testkit.Coarse).Get("loss", "", "")
		testkit.Holds(t, params, got, modeltest.Solve(t, fixedwindow.Model, params, "loss")...)
	}
}

func TestAClockMustDivideTheWindow(t *testing.T) {
	const params = "limit=1 window=1 clock=0.3 arrivals=poisson(1)"
	modeltest.Refuses(t, fixedwindow.Model, params, rational.ErrDomain, "divide")
}

// The value is that of token-bucket.
func TestRatesBeyondTheRangeOfDoubles(t *testing.T) {
	const params = "limit=100 window=1 arrivals=mmpp([[-1,1],[1,-1]],%s)"
	q := engine.Query{Params: modeltest.Params(fmt.Sprintf(params, "[1e-400,2e-400]")), Measures: []string{"loss"}}
	if got := modeltest.Ask(t, fixedwindow.Model, q)[0].Decimal; got != "3.495350629e-40131" {
		t.Errorf("the loss is %s", got)
	}
	modeltest.Refuses(t, fixedwindow.Model, fmt.Sprintf(params, "[1e400,1]"), rational.ErrLimit, "events", "loss")
}
