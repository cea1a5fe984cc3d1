package limiter

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A definition decides on a request from all that its limiter has been charged before, at times that are not negative.
type definition func(charged []entry, now, cost int64) bool

func chargedWhere(charged []entry, counts func(time int64) bool) (sum int64) {
	for _, e := range charged {
		if counts(e.time) {
			sum += e.amount
		}
	}
	return sum
}

// definitions returns those of the plain kinds, by their settings. Times are in nanoseconds.
func definitions(limit, w int64) map[string]definition {
	in := func(charged []entry, window int64) int64 {
		return chargedWhere(charged, func(time int64) bool { return time/w == window })
	}
	counter := func(round func(float64) float64) definition {
		return func(charged []entry, now, cost int64) bool {
			weighed := round(float64(in(charged, now/w-1)*(w-now%w)) / float64(w))
			return int64(weighed)+in(charged, now/w)+cost <= limit
		}
	}
	return map[string]definition{
		"fixed-window": func(charged []entry, now, cost int64) bool { return in(charged, now/w)+cost <= limit },
		"sliding-log": func(charged []entry, now, cost int64) bool {
			return chargedWhere(charged, func(time int64) bool { return now-time <= w })+cost <= limit
		},
		"fixed-window start=request": func(charged []entry, now, cost int64) bool {
			start := -w
			for _, e := range append(slices.Clip(charged), entry{time: now}) {
				if e.time >= start+w {
					start = e.time
				}
			}
			return chargedWhere(charged, func(time int64) bool { return time >= start })+cost <= limit
		},
		"sliding-counter":               counter(math.Ceil),
		"sliding-counter round=nearest": counter(math.Round),
		"sliding-counter round=down":    counter(math.Floor),
	}
}

// A defined limit keeps all that it was charged, by client and replica. A refusal is charged 0.
type defined struct {
	accepts  definition
	costs    bool
	replicas int
	charged  map[[2]int][]entry
}

func drawLimit(r *rand.Rand) (line string, d defined) {
	limit, w := r.Int64N(9), 1+r.Int64N(30)
	all := definitions(limit, w)
	names := slices.Sorted(maps.Keys(all))
	name := names[r.IntN(len(names))]
	d = defined{all[name], r.IntN(2) == 0, 1 + r.IntN(2)*r.IntN(3), map[[2]int][]entry{}}
	line = fmt.Sprintf("%s limit=%d window=%dns replicas=%d", name, limit, w, d.replicas)
	if d.costs {
		line += " cost=c"
	}
	return line, d
}

func TestWindowsThatApplyAtOnceFollowTheirDefinitions(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(400) {
		var lines []string
		var limits []defined
		for range 1 + r.IntN(3) {
			line, d := drawLimit(r)
			lines, limits = append(lines, line), append(limits, d)
		}
		line := strings.Join(lines, " and ")
		decide, now := deciding(t, charging(t, line), 0), int64(0)
		for i := range 150 {
			now += r.Int64N(3) * r.Int64N(5) * r.Int64N(3)
			key, cost, passes := r.IntN(2), r.Int64N(4), true
			charge := func(d defined) int64 { return map[bool]int64{true: cost, false: 1}[d.costs] }
			for _, d := range limits {
				passes = passes && d.accepts(d.charged[[2]int{key, i % d.replicas}], now, charge(d))
			}
			for _, d := range limits {
				at, e := [2]int{key, i % d.replicas}, entry{time: now}
				if passes {
					e.amount = charge(d)
				}
				d.charged[at] = append(d.charged[at], e)
			}
			if got := decide(key, now, cost) != refused; got != passes {
				t.Fatalf("%s: request %d passes: %t, want %t", line, i, got, passes)
			}
		}
	}
}

// Resilience4j gives each permit a place in the first cycle that has one left.
func TestCyclesHandOutTheirPermitsInOrder(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(200) {
		limit, w, timeout := 1+r.Int64N(4), 1+r.Int64N(9), r.Int64N(30)
		line := fmt.Sprintf("resilience4j limitForPeriod=%d limitRefreshPeriod=%dns timeoutDuration=%dns cost=c",
			limit, w, timeout)
		decide, now, taken := deciding(t, charging(t, line), 0), int64(0), int64(0)
		for i := range 200 {
			now += r.Int64N(4) * r.Int64N(6)
			cost := 1 + r.Int64N(2)*r.Int64N(6)
			last := max(taken, now/w*limit) + cost - 1
			want := max(0, last/limit*w-now)
			if want > timeout {
				want = refused
			} else {
				taken = last + 1
			}
			if got := decide(0, now, cost); got != want {
				t.Fatalf("%s: request %d has the delay %d, want %d", line, i, got, want)
			}
		}
	}
}

func TestEnvoysServiceChargesARefusal(t *testing.T) {
	for line, want := range map[string]int64{
		"envoy-global requests_per_unit=5 unit=second cost=c": refused, "fixed-window limit=5 window=1 cost=c": 0,
	} {
		decide := deciding(t, charging(t, line), 0)
		got := []int64{decide(0, 0, 3), decide(0, 0, 3), decide(0, 0, 1)}
		if !slices.Equal(got, []int64{0, refused, want}) {
			t.Errorf("%s decides %v", line, got)
		}
	}
}

// overEveryPhase replays a line with the times moved by each nanosecond of a window.
func overEveryPhase(t *testing.T, p policy, played recording, w int64) phaseRange {
	want := phaseRange{fewest: math.MaxInt}
	for played.shift = 0; played.shift < w; played.shift++ {
		result, err := p.replay(t.Context(), played, nil)
		if err != nil {
			t.Fatal(err)
		}
		want.include(result.refusals)
	}
	return want
}

func TestTheRangeOverThePhasesIsThatOfAScan(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(300) {
		limit, w, replicas := r.Int64N(6), 1+r.Int64N(300), 1+r.IntN(2)
		requests, now := make([]trace.Request, 1+r.IntN(80)), -r.Int64N(2000)
		for i := range requests {
			now += r.Int64N(2) * r.Int64N(1+w/(limit+1))
			requests[i] = trace.Request{Time: now, Key: r.IntN(2)}
		}
		line := fmt.Sprintf("fixed-window limit=%d window=%dns replicas=%d", limit, w, replicas)
		l := configured(t, line, requests, false)
		want := overEveryPhase(t, l.policy(), l.trace, w)
		testkit.Equal(t, line, measure(t, l, bestPhase+"*requests"), rational.Int(want.fewest))
		testkit.Equal(t, line, measure(t, l, worstPhase+"*requests"), rational.Int(want.most))
		if limit == 0 {
			continue
		}
		got, cramped := phaseRange{fewest: math.MaxInt}, arcs{window{limit: limit, length: w}, l.trace, replicas, 1}
		if err := cramped.extremes(t.Context(), &got); err != nil || got != want {
			t.Fatalf("%s: in many passes the range is %v, %v, want %v", line, got, err, want)
		}
	}
}

func TestTheRangeOverThePhasesWithCosts(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(50) {
		var steps []string
		for range 20 {
			steps = append(steps, fmt.Sprintf("wait %dns, 1 costing %d", r.IntN(20), r.IntN(9)))
		}
		l := configured(t, "fixed-window limit=12 window=50ns", nil, false)
		if err := l.Send(t.Context(), strings.Join(steps, ", ")); err != nil {
			t.Fatal(err)
		}
		want := overEveryPhase(t, l.policy(), l.trace, 50)
		testkit.Equal(t, "the best", measure(t, l, bestPhase+"*requests"), rational.Int(want.fewest))
		testkit.Equal(t, "the worst", measure(t, l, worstPhase+"*requests"), rational.Int(want.most))
	}
}

func TestASimulationCoversWhatAModelProves(t *testing.T) {
	for _, line := range []string{
		"sliding-log limit=5 window=1 arrivals=4",
		"fixed-window limit=3 window=1 replicas=2 arrivals=poisson(2,geometric(2))",
		"express-rate-limit limit=4 windowMs=2 arrivals=mmpp([[-90,90],[200,-200]],[300,4000])",
		"guava rate=5 timeout=0.3 arrivals=4.5",
		"go-rate rate=5 burst=2 deadline=inf arrivals=3",
	} {
		l := configured(t, line, nil, false)
		q := engine.Query{Measures: []string{"loss.by(1)", "throughput/load", "delay.tail(0.1)"}}
		simulated, err := l.simulate(t.Context(), q)
		if err != nil || l.isSimulated() {
			t.Fatal(line, err)
		}
		for _, r := range simulated.Results {
			got, want := study.Enclosure(r.Value), measure(t, l, r.Measure)
			if math.Abs(ball.Float64(got.Sub(want))) > 1.5*ball.Float64(testkit.Radius(got))+1e-9 {
				t.Errorf("%s: %s is in [%s, %s], want %s", line, r.Measure, r.Lower, r.Upper, want)
			}
		}
	}
}

func TestWhatNoModelProvesIsAnEstimate(t *testing.T) {
	for _, line := range []string{
		"sliding-counter limit=5 window=1 arrivals=4",
		"sliding-log limit=5 window=1 arrivals=poisson(2,const(2))",
		"fixed-window limit=2 window=1 start=request replicas=2 arrivals=4",
		"go-rate rate=2 burst=2 replicas=2 arrivals=4",
		"traefik average=1 burst=9 arrivals=2",
		"resilience4j limitForPeriod=4 limitRefreshPeriod=1 arrivals=4",
		"guava rate=30000 arrivals=32000",
		"go-rate rate=5 burst=2 arrivals=4 and kong minute=200",
	} {
		a, err := configured(t, line, nil, false).Solve(t.Context(), engine.Query{Measures: []string{"load", "1-loss"}})
		if err != nil || a.Results[0].Guarantee != engine.Exact || a.Results[1].Guarantee != engine.Estimate {
			t.Errorf("%s gives %v and %v", line, a.Results, err)
		}
	}
}

func TestASimulationThatCouldMissTheRareIsRefused(t *testing.T) {
	for _, arrivals := range []string{
		"mmpp([[-1/86400,1/86400],[1/600,-1/600]],[500,5000])",
		"mmpp([[-9,9,0,0],[9,-9-1e-5,1e-5,0],[0,0,-9,9],[1e-5,0,9,-9-1e-5]],[400,600,4000,6000])",
		"poisson(500,mix([1-1e-7,1e-7],[const(1),const(10000)]))",
	} {
		l := configured(t, "sliding-log limit=1000 window=1 arrivals="+arrivals, nil, false)
		_, err := l.Solve(t.Context(), engine.Query{Measures: []string{"loss"}})
		if err == nil || !strings.Contains(err.Error(), "rare phases and batches") {
			t.Errorf("%s gives the error %v", arrivals, err)
		}
	}
}

func TestAModelThatLeavesOutSomeRuleIsAnApproximation(t *testing.T) {
	for line, want := range map[string]bool{
		"guava rate=3 arrivals=2": true, "guava rate=4 arrivals=2": false,
		"resty rate=2.5 burst=1 arrivals=2": true, "resty rate=2 burst=1 arrivals=2": false,
		"traefik average=100 burst=200 arrivals=90": true, "traefik average=100 burst=50 arrivals=90": false,
	} {
		a, err := configured(t, line, nil, false).Solve(t.Context(), engine.Query{Measures: []string{"loss"}})
		if err != nil || a.Results[0].Approximation != want || a.Results[0].Guarantee != engine.Certified {
			t.Errorf("%s gives %v and %v", line, a.Results, err)
		}
	}
}

func TestAnyOneOfSeveralLimitsIsSized(t *testing.T) {
	requests := draw(testkit.Rand(t), 600, 3, 1, 1)
	for _, c := range []struct{ line, find, with string }{
		{"sliding-log limit=6 window=1 and fixed-window window=10", "", " limit=%s"},
		{"nginx rate=4r/s burst=5 and kong second=7", "minute", " minute=%s"},
		{"kong minute=190", "second", " second=%s"},
	} {
		l, err := New(specs(c.line), Search{true, c.find}, linked)
		if err != nil {
			t.Fatal(err)
		}
		l.Replay(trace.New(requests))
		_, sized, err := l.Search(t.Context(), "loss<=0.08", 10)
		if err != nil {
			t.Fatal(c.line, err)
		}
		loss := func(s *study.Setting) float64 {
			return ball.Float64(measure(t, configured(t, c.line+fmt.Sprintf(c.with, s.Value), requests, false), "loss"))
		}
		if loss(&sized.Found) > 0.08 || loss(sized.Neighbour) <= 0.08 {
			t.Errorf("%s: %s is not at the edge", c.line, sized.Found.Value)
		}
	}
}
