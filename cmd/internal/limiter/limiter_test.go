package limiter

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/plugins/fixedwindow"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/plugins/station"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"golang.org/x/time/rate"
)

func linked(_ context.Context, name string) (engine.Model, error) {
	return map[string]engine.Model{
		"gcra": gcra.Model, "token-bucket": tokenbucket.Model,
		"fixed-window": fixedwindow.Model, "station": station.Model,
	}[name], nil
}

// specs reads a line such as "nginx rate=1r/s and kong minute=5".
func specs(line string) (all []Spec) {
	for one := range strings.SplitSeq(line, " and ") {
		kind, settings, _ := strings.Cut(one, " ")
		all = append(all, Spec{kind, modeltest.Params(settings)})
	}
	return all
}

// A decider returns the delay of a request, or refused.
type decider func(key int, now int64, costs ...int64) int64

// deciding returns that of a policy for a few clients, which are made at the time born.
func deciding(t *testing.T, p policy, born int64) decider {
	t.Helper()
	j, err := p.judge(8, born)
	if err != nil {
		t.Fatal(err)
	}
	return func(key int, now int64, costs ...int64) int64 {
		delay := j.offer(key, now, costs)
		j.settle(now, delay != refused)
		return delay
	}
}

// charging returns the policy of a line, in which each limit with a cost charges the first.
func charging(t *testing.T, line string) policy {
	t.Helper()
	l := configured(t, line, nil, false)
	l.Replay(&trace.Trace{})
	return l.policy()
}

func bucketOf(l *Limiter) Bucket { return l.policy()[0].rule.(Bucket) }

// configured returns the limiter of such a line.
func configured(t *testing.T, line string, requests []trace.Request, search bool) *Limiter {
	t.Helper()
	l, err := New(specs(line), Search{Wanted: search}, linked)
	if err != nil {
		t.Fatal(line, err)
	}
	if requests != nil {
		l.Replay(trace.New(requests))
	}
	return l
}

func measure(t *testing.T, l *Limiter, name string) number {
	t.Helper()
	a, err := l.Solve(t.Context(), engine.Query{Measures: []string{name}})
	if err != nil {
		t.Fatal(l.Config(), err)
	}
	return study.Enclosure(a.Results[0].Value)
}

// draw returns Poisson arrivals, rounded down to a grid so that ties occur.
func draw(r *rand.Rand, n int, perSecond float64, grid time.Duration, clients int) (requests []trace.Request) {
	for now := 0.0; len(requests) < n; now += r.ExpFloat64() / perSecond {
		rounded := int64(now*1e9) / int64(grid) * int64(grid)
		requests = append(requests, trace.Request{Time: 17e17 + rounded, Key: r.IntN(clients)})
	}
	return requests
}

func TestReplayDecidesAsGoRateDoes(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(200) {
		limit, burst := testkit.Q([]string{"10", "4", "3", "0.7", "1000", "123.456789"}[r.IntN(6)]), r.IntN(6)
		deadline := time.Duration(r.IntN(2)*r.IntN(8)) * 250 * time.Millisecond
		perSecond := 3 * limit.Float64() * (0.5 + r.Float64())
		grid := []time.Duration{1, time.Millisecond, 50 * time.Millisecond}[r.IntN(3)]
		requests := draw(r, 400, perSecond, grid, 3)
		l := configured(t, fmt.Sprintf("go-rate rate=%s burst=%d deadline=%s", limit, burst, deadline), requests, false)
		decide, theirs := deciding(t, l.policy(), unseen), map[int]*rate.Limiter{}
		var delays []int64
		for i, request := range requests {
			if theirs[request.Key] == nil {
				theirs[request.Key] = rate.NewLimiter(rate.Limit(limit.Float64()), burst)
			}
			now, want := time.Unix(0, request.Time), int64(refused)
			trial := *theirs[request.Key] //nolint:govet // the copy is a dry run
			if deadline == 0 && theirs[request.Key].AllowN(now, 1) {
				want = 0
			} else if deadline > 0 && trial.ReserveN(now, 1).DelayFrom(now) <= deadline {
				want = int64(theirs[request.Key].ReserveN(now, 1).DelayFrom(now))
			}
			// Its doubles may round a delay down to the nanosecond before.
			got := decide(request.Key, request.Time)
			if (got == refused) != (want == refused) || max(got-want, want-got) > 1 {
				t.Fatalf("%s\nrequest %d has the delay %d, want %d", l.Config(), i, got, want)
			}
			if got != refused {
				delays = append(delays, got)
			}
		}
		testkit.Equal(t, "refused", measure(t, l, "refused"), rational.Int(len(requests)-len(delays)))
		slices.Sort(delays)
		if len(delays) > 0 {
			k := 1 + r.IntN(len(delays))
			quantile := measure(t, l, fmt.Sprintf("delay.quantile(%d/%d)", k, len(delays)))
			testkit.Equal(t, "a quantile", quantile, rational.New(delays[k-1], 1e9))
		}
	}
}

func TestReplaysByHand(t *testing.T) {
	for _, c := range []struct{ line, milliseconds, want string }{
		{"nginx rate=30r/s", "0 0 33 34", "+--+"},
		{"nginx rate=3000r/s", "0 0.4 0.9 1", "+--+"},
		{"nginx rate=1r/m", "0 60000 62499 62500", "+--+"},
		{"nginx rate=10r/s burst=2 delay=1", "0 0 0 0 100", "+++-+"},
		{"nginx rate=1000r/s version=1.13.9", "0 1 3 4", "++++"},
		{"nginx rate=1000r/s version=1.13.10", "0 1 3 4", "+--+"},
		{"nginx rate=1000r/s version=1.21.3", "0 1 3 4", "+--+"},
		{"nginx rate=1000r/s version=1.21.4", "0 1 3 4", "++++"},
		{"redis-cell max_burst=0 count=3 period=1", "0 333.333332 333.333333", "+-+"},
		{"envoy max_tokens=1 fill_interval=50.9ms", "0 49.9 50", "+-+"},
		{"envoy max_tokens=1 fill_interval=50.9ms version=1.30", "0 49.9 50 99.9 100", "+-+-+"},
		{"redis-cell max_burst=1 count=120 period=60", "0 100 200 499 500", "++--+"},
		{"envoy max_tokens=2 tokens_per_fill=2 fill_interval=1s", "0 0 499 500", "++-+"},
		{
			"envoy max_tokens=2 tokens_per_fill=2 fill_interval=1s version=1.30",
			"0 0 500 1000 1000 1000 9000 9000 9000",
			"++-++-++-",
		},
		{"resty rate=1/60 burst=0", "0 59999 60000", "+-+"},
		{"apisix rate=2500 burst=1", "0 0.1 0.9 1 1 1", "++-++-"},
		{"traefik average=6 period=1m", "0 0 9499 9500 9500", "+--+-"},
		{"traefik average=1 burst=3", "900 900 900 900 1900 1900 3000 3000 3000 3000", "+++-+-+++-"},
		{"traefik average=1 burst=3", "999 999 999 2000 2000 2000 2000", "++++++-"},
		{"guava rate=2", "0 0 499 500 9000 9000 9000 9000", "+--++++-"},
		{"fixed-window limit=1 window=1", "999 999 1000 1999", "+-+-"},
		{"fixed-window limit=1 window=1 start=request", "500 1499 1500", "+-+"},
		{"sliding-log limit=1 window=1", "0 1000 1000.000001", "+-+"},
		{"sliding-counter limit=2 window=1", "0 0 1499 1500 1999", "++-+-"},
		{"httprate limit=2 window=1", "0 0 1250 1251 1750 1751", "++-+-+"},
		{"haproxy limit=2 window=1", "300 300 300 1299 1700 2200 2299", "++---+-"},
		{"express-rate-limit limit=1 windowMs=10", "0.9 9.9 10", "+-+"},
		{"kong second=2 minute=3", "0 0 0 1000 1000", "++-+-"},
		{"resilience4j limitForPeriod=1 limitRefreshPeriod=1s timeoutDuration=1.5s", "0 0 499 500 1000", "++-+-"},
		{"bucket4j capacity=2 tokens=2 period=1m", "0 0 29999 30000", "++-+"},
		{"bucket4j capacity=2 tokens=2 period=1m refill=intervally", "0 0 30000 60000", "++-+"},
	} {
		decide, got := deciding(t, charging(t, c.line), unseen), ""
		for _, ms := range strings.Fields(c.milliseconds) {
			now := times(1e6, testkit.Q(ms)).Floor().Int64() - 5e9
			if decide(0, now) == refused {
				got += "-"
			} else {
				got += "+"
			}
		}
		if got != c.want {
			t.Errorf("%s at %s ms decides %s, want %s", c.line, c.milliseconds, got, c.want)
		}
	}
}

func TestTheModelsPredictTheReplayOfPoissonArrivals(t *testing.T) {
	requests := draw(testkit.Rand(t), 400_000, 400, 1, 1)
	for _, line := range []string{
		"go-rate rate=450 burst=2 deadline=10ms",
		"nginx rate=500r/s burst=3 delay=1",
		"nginx rate=3000r/s",
		"redis-cell max_burst=4 count=24000 period=60",
		"envoy max_tokens=25 tokens_per_fill=20 fill_interval=50ms version=1.29",
		"bucket4j capacity=3 tokens=400 period=1s",
		"bucket4j capacity=5 tokens=4 period=10ms refill=intervally",
		"nginx rate=500r/s burst=3 nodelay=true version=1.18.0",
		"bucket4j capacity=1 tokens=1 period=250us refill=intervally",
		"traefik average=450 burst=3",
		"resty rate=500 burst=3",
		"fixed-window limit=5 window=10ms",
		"fixed-window limit=2 window=10ms replicas=3",
		"fixed-window limit=5 window=10ms start=request",
		"express-rate-limit limit=2 windowMs=3",
		"sliding-log limit=5 window=10ms",
	} {
		replayed, modelled := configured(t, line, requests, false), configured(t, line+" arrivals=400", nil, false)
		for _, name := range []string{"loss", "throughput", "delay.tail(0.001)", "delay.quantile(0.9)"} {
			got, want := ball.Float64(measure(t, replayed, name)), ball.Float64(measure(t, modelled, name))
			if math.Abs(got-want) > 0.06*want {
				t.Errorf("%s: %s is %g on replay, and %g in the model", line, name, got, want)
			}
		}
	}
}

func TestASearchOnATraceMatchesAScan(t *testing.T) {
	r := testkit.Rand(t)
	for line, open := range map[string]string{
		"go-rate rate=3":                   "burst=%d",
		"nginx rate=2r/s":                  "burst=%d",
		"nginx burst=2":                    "rate=%dr/m",
		"redis-cell max_burst=1 period=10": "count=%d",
		"envoy max_tokens=9 fill_interval=2s version=1.30": "tokens_per_fill=%d",
		"bucket4j tokens=1 period=3s":                      "capacity=%d",
	} {
		for _, bound := range []string{"0", "0.03", "0.4"} {
			requests := draw(r, 200, 0.2, time.Millisecond, 1)
			l := configured(t, line, requests, true)
			name, sized, err := l.Search(t.Context(), "loss<="+bound, 10)
			if err != nil {
				t.Fatal(line, bound, err)
			}
			loss := func(n int) rational.Number {
				return measure(t, configured(t, line+" "+fmt.Sprintf(open, n), requests, false), "loss")
			}
			n, step := l.parts[0].setting(name).least, 1
			for rational.Compare(loss(n), testkit.Q(bound)) == rational.Positive {
				n += step
				if n == 60 && strings.HasSuffix(open, "r/m") {
					step = 60
				}
			}
			want := fmt.Sprintf(open, n)
			if n > 60 && step == 60 {
				want = fmt.Sprintf("rate=%dr/s", n/60)
			}
			if got := name + "=" + sized.Found.Value; got != want {
				t.Errorf("%s for a loss of %s: %s, want %s", line, bound, got, want)
			}
		}
	}
}
