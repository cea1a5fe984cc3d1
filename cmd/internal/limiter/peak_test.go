package limiter

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
)

const (
	ms = 1_000_000
	// late is a time at which every window of these tests starts, and by which every bucket is full.
	late = 5040 * second
)

// greedy returns how many requests pass from one time through another, if each is sent as soon as it would pass. Times
// are tried at each millisecond and each nanosecond beside one. The first replicas may be opened before.
func greedy(t *testing.T, p policy, opened, from, to int64) (passed int64) {
	j, err := p.judge(1, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; opened != 0 && i < p[0].replicas; i++ {
		j.settle(opened, j.offer(0, opened, nil) != refused)
	}
	times := []int64{from, to}
	for tick := from / ms * ms; tick <= to+ms; tick += ms {
		times = append(times, tick-1, tick, tick+1, tick+2, tick+3, tick+4)
	}
	slices.Sort(times)
	for _, now := range times {
		for from <= now && now <= to && j.offer(0, now, nil) != refused {
			j.settle(now, true)
			passed++
		}
	}
	return passed
}

func drawLine(r *rand.Rand) string {
	n, w := 1+r.IntN(5), 1+r.IntN(7)
	return []string{
		fmt.Sprintf("fixed-window limit=%d window=%dms replicas=%d", n, w, 1+r.IntN(2)),
		fmt.Sprintf("fixed-window limit=%d window=%dms start=request", n, w),
		fmt.Sprintf("express-rate-limit limit=%d windowMs=%d", n, w),
		fmt.Sprintf("sliding-log limit=%d window=%dms", n, w+4),
		fmt.Sprintf("sliding-counter limit=%d window=%dms", n, w),
		fmt.Sprintf("httprate limit=%d window=%dms", n, w),
		fmt.Sprintf("haproxy limit=%d window=%dms", n, w),
		fmt.Sprintf("resilience4j limitForPeriod=%d limitRefreshPeriod=%dms timeoutDuration=%dms", n, w, r.IntN(9)),
		fmt.Sprintf("fixed-window limit=%d window=1ms and fixed-window limit=%d window=%dms and "+
			"fixed-window limit=%d window=%dms", n, 1+r.IntN(12), w, 1+r.IntN(30), 3*w),
		fmt.Sprintf("go-rate rate=1000/%d burst=%d deadline=%dms", w, n, r.IntN(3)),
		fmt.Sprintf("nginx rate=%dr/s burst=%d", 100+r.IntN(4000), n-1),
		fmt.Sprintf("resty rate=%d burst=%d", 100+r.IntN(4000), n-1),
		fmt.Sprintf("bucket4j capacity=%d tokens=%d period=%dms", n, 1+r.IntN(20), w),
		fmt.Sprintf("bucket4j capacity=%d tokens=%d period=%dms refill=intervally", n, 1+r.IntN(7), w),
		fmt.Sprintf("guava rate=%d timeout=%dms", []int{200, 500, 1000}[r.IntN(3)], r.IntN(3)),
	}[r.IntN(15)]
}

func TestTheBestSenderReachesThePeak(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(500) {
		line, length := drawLine(r), r.Int64N(17)*ms+r.Int64N(2)*ms/2
		p := charging(t, line)
		most := int64(0)
		for back := int64(0); back <= 22*ms; back += ms / 2 {
			for _, from := range []int64{late - back, late - back - 1} {
				most = max(most, greedy(t, p, 0, from, from+length))
			}
		}
		for back := int64(ms); back <= 14*ms; back += ms {
			most = max(most, greedy(t, p, late-back, late-1, late-1+length))
		}
		if got := p.peak(seconds(length)); got.bound || exact(got.most).Cmp(rational.Int(most)) != 0 {
			t.Fatalf("%s: the peak in %d ns is %v, want %d", line, length, got, most)
		}
	}
}

// bestOfNginx tries every way to send through so many milliseconds, at a rate in thousandths of a request a second.
func bestOfNginx(rate, burst, through int) (most int) {
	// passed[t][e] is the most requests after which the last passes at t, and leaves the excess e.
	passed := make([]map[int]int, through+1)
	for now := range passed {
		passed[now] = map[int]int{0: 1}
		offer := func(excess, count int) {
			for excess = max(0, excess+1000); excess <= 1000*burst; excess += 1000 {
				count++
				passed[now][excess] = max(passed[now][excess], count)
			}
		}
		offer(0, 1)
		for last := range now {
			for excess, count := range passed[last] {
				offer(excess-rate*(now-last)/1000, count)
			}
		}
		for _, count := range passed[now] {
			most = max(most, count)
		}
	}
	return most
}

func TestNginxsPeakIsExactOnlyIfNoDrainNeedBeLost(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(150) {
		rate, burst, length := 3*(2000+r.IntN(30_000)), r.IntN(4), r.IntN(25)
		line := fmt.Sprintf("nginx rate=%dr/m burst=%d", rate, burst)
		got, want := charging(t, line).peak(times(length, millisecond)), bestOfNginx(rate*1000/60, burst, length)
		if order := exact(got.most).Cmp(rational.Int(want)); order < 0 || order > 0 && !got.bound {
			t.Fatalf("%s: the peak in %d ms is %v, want %d", line, length, got, want)
		}
	}
	// Each millisecond earns 1,500.9 thousandths. nginx drops the 0.9, and a longer gap fills the bucket.
	got := charging(t, "nginx rate=90054r/m burst=2").peak(times(1200, millisecond))
	if want := bestOfNginx(1_500_900, 2, 1200); !got.bound || exact(got.most).Cmp(rational.Int(want)) <= 0 {
		t.Errorf("the peak is %v, want a bound above %d", got, want)
	}
}

// The 0.4 of a permit that the second request lacks comes to 249,999 µs in doubles.
func TestGuavasPeakAllowsForItsDoubles(t *testing.T) {
	p := charging(t, "guava rate=1.6")
	decide := deciding(t, p, 0)
	for _, now := range []int64{5 * second, 5 * second, 5*second + 249_999_000} {
		if decide(0, now) == refused {
			t.Fatalf("the request at %d is refused", now)
		}
	}
	testkit.Equal(t, "the peak", p.peak(seconds(249_999_000)).most, rational.Int(3))
}

func TestNoTrafficPassesThePeak(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(400) {
		line, unit := drawLine(r), int64(ms)
		switch n := 1 + r.IntN(9); r.IntN(8) {
		case 0:
			line += " and " + drawLine(r)
		case 1:
			line, unit = fmt.Sprintf("traefik average=%d period=%d burst=%d", 1+r.IntN(4), 1+r.IntN(3), n), second/2
		case 3:
			line, unit = fmt.Sprintf("guava rate=%d.7 timeout=%dms", r.IntN(4), r.IntN(500)), second/4
		case 2:
			line = fmt.Sprintf("resty rate=%d.3 burst=%d", 100+r.IntN(900), n)
		}
		p, length := charging(t, line), r.Int64N(20*unit)
		most := exact(p.peak(seconds(length)).most).Floor().Int64()
		decide, now := deciding(t, p, 0), int64(late)
		var passed []int64
		for range 1500 {
			now += r.Int64N(4) / 3 * r.Int64N(1+r.Int64N(4*unit))
			if decide(0, now) != refused {
				passed = append(passed, now)
			}
			if n := int64(len(passed)); n > most && passed[n-1]-passed[n-1-most] <= length {
				t.Fatalf("%s: over %d requests pass in %d ns", line, most, length)
			}
		}
	}
}
