package limiter

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	chi "github.com/go-chi/httprate"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/throttled/throttled/v2"
	"golang.org/x/time/rate"
)

// decidesAs fails unless a limiter accepts just the requests of one client that a peer does.
func decidesAs(t *testing.T, line string, requests []trace.Request, accepts func(now int64) bool) {
	t.Helper()
	decide := deciding(t, charging(t, line), unseen)
	for i, request := range requests {
		if got, want := decide(0, request.Time) != refused, accepts(request.Time); got != want {
			t.Fatalf("%s: request %d is accepted: %t, want %t", line, i, got, want)
		}
	}
}

// A oneKeyStore is throttled's memory of one client, on a clock that the test sets.
type oneKeyStore struct{ now, value int64 }

func (s *oneKeyStore) GetWithTime(context.Context, string) (int64, time.Time, error) {
	return s.value, time.Unix(0, s.now), nil
}

func (s *oneKeyStore) SetIfNotExistsWithTTL(ctx context.Context, key string, x int64, ttl time.Duration) (bool, error) {
	return s.CompareAndSwapWithTTL(ctx, key, -1, x, ttl)
}

func (s *oneKeyStore) CompareAndSwapWithTTL(_ context.Context, _ string, old, x int64, _ time.Duration) (bool, error) {
	if s.value != old {
		return false, nil
	}
	s.value = x
	return true, nil
}

func TestReplayDecidesAsThrottledDoes(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(200) {
		count, period, burst := []int{3, 7, 10, 120, 999, 300_000_001}[r.IntN(6)], []int{1, 2, 60}[r.IntN(3)], r.IntN(5)
		quota := throttled.RateQuota{MaxRate: throttled.PerDuration(count, time.Duration(period)*time.Second)}
		quota.MaxBurst = burst
		store := &oneKeyStore{value: -1}
		peer, err := throttled.NewGCRARateLimiterCtx(store, quota)
		if err != nil {
			t.Fatal(err)
		}
		// On a grid of the spacing, the fraction of a nanosecond that is cut decides the ties.
		grid := []time.Duration{1, time.Duration(period) * time.Second / time.Duration(count)}[r.IntN(2)]
		requests := draw(r, 400, float64(count)/float64(period)*(0.5+2*r.Float64()), grid, 1)
		line := fmt.Sprintf("redis-cell max_burst=%d count=%d period=%d", burst, count, period)
		decidesAs(t, line, requests, func(now int64) bool {
			store.now = now
			limited, _, err := peer.RateLimitCtx(t.Context(), "key", 1)
			if err != nil {
				t.Fatal(err)
			}
			return !limited
		})
	}
}

// costs returns a function that draws those up to some amount, and mostly 1.
func costs(r *rand.Rand, most int) func() int {
	return func() int { return []int{1, 1, r.IntN(most + 1)}[r.IntN(3)] }
}

func TestCostsAreChargedAsGoRateAndThrottledDo(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(100) {
		count, burst, deadline := 1+r.IntN(10), 1+r.IntN(9), time.Duration(r.IntN(3))*time.Second
		store := &oneKeyStore{value: -1}
		quota := throttled.RateQuota{MaxRate: throttled.PerSec(count), MaxBurst: burst - 1}
		cell, err := throttled.NewGCRARateLimiterCtx(store, quota)
		if err != nil {
			t.Fatal(err)
		}
		bucket := rate.NewLimiter(rate.Limit(count), burst)
		line := fmt.Sprintf("redis-cell max_burst=%d count=%d period=1 cost=c", burst-1, count)
		asCell := deciding(t, charging(t, line), 0)
		line = fmt.Sprintf("go-rate rate=%d burst=%d deadline=%s cost=c", count, burst, deadline)
		asBucket, next := deciding(t, charging(t, line), 0), costs(r, burst+1)
		for i, request := range draw(r, 300, float64(count), 50*time.Millisecond, 1) {
			cost, now := next(), time.Unix(0, request.Time)
			store.now = request.Time
			limited, _, _ := cell.RateLimitCtx(t.Context(), "key", cost)
			if got := asCell(0, request.Time, int64(cost)); (got == refused) != limited {
				t.Fatalf("%s: throttled refuses request %d of cost %d: %t", line, i, cost, limited)
			}
			want, trial := int64(refused), *bucket //nolint:govet // the copy is a dry run
			if trial.ReserveN(now, cost).DelayFrom(now) <= deadline {
				want = int64(bucket.ReserveN(now, cost).DelayFrom(now))
			}
			got := asBucket(0, request.Time, int64(cost))
			if (got == refused) != (want == refused) || max(got-want, want-got) > 1 {
				t.Fatalf("%s: request %d of cost %d has the delay %d, want %d", line, i, cost, got, want)
			}
		}
	}
}

// The clock of a bubble moves only when the test sleeps.
func TestReplayDecidesAsHttprateDoes(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(100) {
		limit, length := 1+r.IntN(12), []time.Duration{time.Second, 700 * time.Millisecond, time.Minute}[r.IntN(3)]
		line := fmt.Sprintf("httprate limit=%d window=%s cost=c", limit, length)
		grid := []time.Duration{1, length / 20}[r.IntN(2)]
		requests := draw(r, 400, float64(limit)/length.Seconds()*(0.2+3*r.Float64()), grid, 3)
		synctest.Test(t, func(t *testing.T) {
			decide, next := deciding(t, charging(t, line), 0), costs(r, limit+1)
			made, peer := time.Now(), chi.NewRateLimiter(limit, length)
			for i, request := range requests {
				now, cost := request.Time-requests[0].Time, next()
				time.Sleep(time.Until(made.Add(time.Duration(now))))
				call := httptest.NewRequestWithContext(chi.WithIncrement(t.Context(), cost), http.MethodGet, "/", nil)
				limited := peer.OnLimit(httptest.NewRecorder(), call, fmt.Sprint(request.Key))
				if (decide(request.Key, now, int64(cost)) == refused) != limited {
					t.Fatalf("%s: httprate refuses request %d: %t", line, i, limited)
				}
			}
		})
	}
}

// bucket4jRule counts tokens, in parts of 1/period, as Bucket4j's source describes it.
func bucket4jRule(capacity, tokens, period int64, intervally bool) func(now int64) bool {
	parts, refilled := capacity*period, int64(0)
	return func(now int64) bool {
		now = time.Unix(0, now).UnixMilli() * 1e6
		if refilled == 0 {
			refilled = now
		}
		elapsed := now - refilled
		if intervally {
			elapsed -= elapsed % period
		}
		parts, refilled = min(capacity*period, parts+elapsed*tokens), refilled+elapsed
		if parts < period {
			return false
		}
		parts -= period
		return true
	}
}

func TestReplayFollowsTheRuleOfBucket4j(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(200) {
		capacity, tokens := 1+r.Int64N(12), 1+r.Int64N(4)
		period := []int64{100_000, 300_000, 999_999, 1_500_000, 7_000_000, 1e9}[r.IntN(6)]
		refill := []string{"greedy", "intervally"}[r.IntN(2)]
		requests := draw(r, 400, float64(tokens)*1e9/float64(period)*(0.5+r.Float64()), 1, 1)
		line := fmt.Sprintf("bucket4j capacity=%d tokens=%d period=%dns refill=%s", capacity, tokens, period, refill)
		decidesAs(t, line, requests, bucket4jRule(capacity, tokens, period, refill == "intervally"))
	}
}

// At this load a real Bucket4j refused 40,027 of 50,000. Without its clock, it would be a fifth.
func TestBucket4jRefillsIntervallyOnItsClock(t *testing.T) {
	const line, seen = "bucket4j capacity=2 tokens=1 period=100us refill=intervally", 40_027.0 / 50_000
	for _, l := range []*Limiter{
		configured(t, line, draw(testkit.Rand(t), 50_000, 10_000, 1, 1), false),
		configured(t, line+" arrivals=10000", nil, false),
	} {
		if loss := ball.Float64(measure(t, l, "loss")); math.Abs(loss-seen) > 0.005 {
			t.Errorf("the loss is %g, want about %g", loss, seen)
		}
	}
}

func TestAPeriodicBucketOffTheClockDecidesAlike(t *testing.T) {
	r := testkit.Rand(t)
	for _, settings := range []string{
		"capacity=25 tokens=2 period=125us", "capacity=6 tokens=2 period=300us", "capacity=9 tokens=8 period=3ms",
	} {
		line := "bucket4j refill=intervally " + settings
		b := bucketOf(configured(t, line, nil, false))
		same, ok := b.unclockedEquivalent()
		if !ok || !rational.IsZero(same.Clock) {
			t.Fatalf("%s keeps its clock", line)
		}
		requests := draw(r, 2000, 1/b.T.Float64(), 1, 1) // the first is at a tick
		decide := deciding(t, policy{{same, free, 1}}, unseen)
		decidesAs(t, line, requests, func(now int64) bool { return decide(0, now) != refused })
	}
}

func TestAModelOwnsUpToAClockThatItCannotFollow(t *testing.T) {
	const line = "bucket4j capacity=5 tokens=1 refill=intervally arrivals=400 period="
	q := engine.Query{Measures: []string{"loss"}}
	l := configured(t, line+"1.5ms", nil, false)
	if a, err := l.Solve(t.Context(), q); err != nil || !a.Results[0].Approximation {
		t.Errorf("a period of 1.5 ms gives %v and %v, want an approximation", a, err)
	}
	if notes := strings.Join(l.Warnings(), "\n"); !strings.Contains(notes, "no whole number of milliseconds") {
		t.Errorf("the notes are %s", notes)
	}
	_, err := configured(t, line+"300us", nil, false).Solve(t.Context(), q)
	if err == nil || !strings.Contains(err.Error(), "unequal refills") {
		t.Errorf("a period of 300 µs gives the error %v", err)
	}
}

func TestSettingsThatTheSoftwareRefusesAreRefused(t *testing.T) {
	for line, want := range map[string]string{
		"bucket4j capacity=1 tokens=1001 period=1us":          "one token a nanosecond",
		"envoy max_tokens=1 fill_interval=49.9999ms":          "at least 50ms, not 49.9999 ms",
		"nginx rate=1r/s burst=2 delay=1 version=1.15.6":      "1.15.7 or later",
		"nginx rate=1r/s version=2":                           "one of nginx's",
		"envoy max_tokens=1 fill_interval=1 version=1.31x":    "one of Envoy's",
		"kong second=10 hour=9":                               "hour (9) cannot be lower than",
		"kong minute=0":                                       "greater than 0",
		"kong":                                                "at least one of second",
		"kong minute=1 cost=bytes":                            "takes no cost",
		"envoy-global requests_per_unit=1 unit=decade":        "takes the unit second",
		"envoy-global requests_per_unit=4294967296 unit=day":  "to 4294967295",
		"express-rate-limit windowMs=2^31":                    "from 1 to 2147483647",
		"express-rate-limit windowMs=":                        "from 1 to 2147483647",
		"haproxy limit=1 window=25d":                          "24.8 days",
		"resilience4j limitForPeriod=0 limitRefreshPeriod=1s": "limitForPeriod that is greater than 0",
		"resilience4j limitForPeriod=1 limitRefreshPeriod=0":  "nanoseconds, at least 1",
		"traefik average=1 period=-1s":                        "not negative",
		"guava rate=0":                                        "positive rate",
		"resty rate=0 burst=1":                                "a rate above 0",
	} {
		_, err := New(specs(line), Search{}, linked)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives the error %v, want one with %q", line, err, want)
		}
	}
	fastest := configured(t, "bucket4j capacity=1 tokens=1000 period=1us", nil, false)
	testkit.Equal(t, "T", bucketOf(fastest).T, nanosecond)
}
