package fit

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"golang.org/x/sync/errgroup"
)

const (
	// Tolerance is the factor by which a model that fits may miss the replay.
	Tolerance = 3
	// Enough is the number of refusals from which a replayed loss is trusted.
	Enough = 50
)

// A Check is a replay at one size.
type Check struct{ Size, Refused int }

// Replays returns the checks at some sizes.
func Replays(ctx context.Context, t *trace.Trace, family Family, sizes []int) (checks []Check, err error) {
	for _, size := range sizes {
		refused, err := family.refusals(ctx, t, size)
		if err != nil {
			return nil, err
		}
		checks = append(checks, Check{size, refused})
	}
	return checks, nil
}

// Sizes returns some sizes up to the greatest at which the replay refuses Enough requests, or none if there is no such
// size.
func Sizes(ctx context.Context, t *trace.Trace, family Family) ([]int, error) {
	low, high := 0, family.greatest(t)+1 // refusals fall as the size grows
	for high-low > 1 {
		refused, err := family.refusals(ctx, t, (low+high)/2)
		if err != nil {
			return nil, err
		}
		if refused >= Enough {
			low = (low + high) / 2
		} else {
			high = (low + high) / 2
		}
	}
	return family.sizesUpTo(t, low), nil
}

// A Fit is a model of the arrivals, and what it predicts at each check.
type Fit struct {
	Name, Arrivals string
	Losses         []engine.Result
	// Miss is the worst factor between a prediction and a trusted replay, or 1 if
	// no replay is trusted.
	Miss float64
}

// A Judge compares models with the replays of a trace.
type Judge struct {
	Trace  *trace.Trace
	Family Family
	Checks []Check
	// Model is the one that the family names.
	Model  engine.Model
	Digits int
}

// Try predicts each check, on every core.
func (j Judge) Try(ctx context.Context, name, arrivals string) (Fit, error) {
	f := Fit{Name: name, Arrivals: arrivals, Losses: make([]engine.Result, len(j.Checks)), Miss: 1}
	all, ctx := errgroup.WithContext(ctx)
	all.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range slices.Backward(j.Checks) { // the slowest first
		all.Go(func() error {
			params := j.Family.params(c.Size)
			params["arrivals"] = arrivals
			a, err := j.Model.Solve(ctx, engine.Query{Params: params, Measures: []string{"loss"}, Digits: j.Digits})
			if err != nil {
				return fmt.Errorf("checking %s at %s %d: %w", name, j.Family.Size(), c.Size, err)
			}
			f.Losses[i] = a.Results[0]
			return nil
		})
	}
	if err := all.Wait(); err != nil {
		return f, err
	}
	for i, c := range j.Checks {
		if c.Refused >= Enough {
			loss, _ := strconv.ParseFloat(f.Losses[i].Decimal, 64) // This is 0 below the range of a float64.
			f.Miss = max(f.Miss, j.miss(loss, c))
		}
	}
	return f, nil
}

// best returns the candidate that misses least, or the first good one.
func (j Judge) best(ctx context.Context, name string, candidates []string) (best Fit, err error) {
	const good = 2
	candidates, err = j.shortlist(ctx, candidates)
	if err != nil {
		return best, err
	}
	for i, arrivals := range candidates {
		f, err := j.Try(ctx, name, arrivals)
		if err != nil || f.Miss <= good {
			return f, err
		}
		if i == 0 || f.Miss < best.Miss {
			best = f
		}
	}
	return best, nil
}

// All returns a Poisson, a batch Poisson and an MMPP fit. Of each kind it makes
// several, and keeps the one nearest the replay.
func (j Judge) All(ctx context.Context, scales []Scale) (fits []Fit, err error) {
	var modulated []string
	for phases := 2; phases <= 4; phases++ {
		for _, perBin := range []float64{0.5, 4, 32} {
			arrivals, err := MMPP(ctx, j.Trace, phases, perBin)
			if err != nil {
				return nil, err
			}
			modulated = append(modulated, arrivals)
		}
	}
	for i, candidates := range [][]string{{Poisson(j.Trace)}, Batches(j.Trace, scales), modulated} {
		f, err := j.best(ctx, []string{"poisson", "batch", "mmpp"}[i], candidates)
		if err != nil {
			return nil, err
		}
		fits = append(fits, f)
	}
	return fits, nil
}

// miss returns by what factor, 1 or more, a predicted loss misses a replay.
func (j Judge) miss(predicted float64, c Check) float64 {
	replayed := float64(c.Refused) / float64(j.Trace.Len)
	return max(predicted/replayed, replayed/predicted)
}
