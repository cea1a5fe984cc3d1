package fit

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

// simulate plays about n requests of a model, the same ones each time.
func simulate(ctx context.Context, arrivals string, n int) (*trace.Trace, error) {
	node, err := expr.Parse("", arrivals)
	if err != nil {
		return nil, err
	}
	source, err := traffic.ReadContinuous(&expr.Scope{Context: ctx, Field: rational.Exact}, node)
	if err != nil {
		return nil, err
	}
	const longest = 4e9 // seconds that a trace can hold
	requests := make([]trace.Request, 0, n)
	for next, now := source.Sampler(rand.New(rand.NewPCG(1, 2))), 0.0; len(requests) < n && now < longest; {
		gap, size := next()
		for ; size > 0 && len(requests) < n; size-- {
			requests = append(requests, trace.Request{Time: int64(now * 1e9)})
		}
		now += gap
	}
	return trace.New(requests), nil
}

// shortlist keeps the two candidates whose simulation is nearest the replay,
// since solving them all at large sizes is slow. Fewer phases win a near tie.
func (j Judge) shortlist(ctx context.Context, candidates []string) ([]string, error) {
	const kept, handicap = 2, 0.06
	if len(candidates) <= kept {
		return candidates, nil
	}
	var sizes []int
	for _, c := range j.Checks {
		sizes = append(sizes, c.Size)
	}
	misses := map[string]float64{}
	for k, arrivals := range candidates {
		played, err := simulate(ctx, arrivals, min(20*j.Trace.Len, 400_000))
		if err != nil {
			return nil, err
		}
		replays, err := Replays(ctx, played, j.Family, sizes)
		if err != nil {
			return nil, err
		}
		worst := 1.0
		for i, c := range j.Checks {
			if min(c.Refused, c.Refused*played.Len/j.Trace.Len) >= Enough {
				worst = max(worst, j.miss((float64(replays[i].Refused)+0.5)/float64(played.Len), c))
			}
		}
		misses[arrivals] = worst * (1 + handicap*float64(k))
	}
	return slices.SortedStableFunc(slices.Values(candidates), func(a, b string) int {
		return cmp.Compare(misses[a], misses[b])
	})[:kept], nil
}
