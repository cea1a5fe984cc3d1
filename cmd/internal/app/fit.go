package app

import (
	"cmp"
	"context"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/fit"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
)

// The least numbers of requests that a fit takes, and of windows if it is for one.
const fewestToFit, fewestWindows = 100, 10

// Fit asks for the model of arrivals that best predicts the replay of a trace.
type Fit struct {
	Trace TraceFile
	// Rate is the limit to check at, in requests a second. By default it is twice the mean rate.
	Rate string
	// Window, if set, is the length of a fixed window to check at, in place of a bucket.
	Window string
	// EveryBurst checks the fits at every burst, not only at some.
	EveryBurst bool
	Plot       Plot
}

// Run fits the models, and draws the plot if there is one.
func (f Fit) Run(ctx context.Context) (*FitReport, error) {
	family, err := f.family()
	if err = cmp.Or(err, f.Plot.check()); err != nil {
		return nil, err
	}
	return withModels(ctx, func(models *running) (*FitReport, error) {
		t, err := f.Trace.read(ctx)
		if err != nil {
			return nil, err
		}
		r, err := f.fit(ctx, t, family, models)
		if err == nil && f.Plot.wanted() {
			err = f.Plot.save(r.chart())
		}
		if err != nil {
			return nil, err
		}
		return r, nil
	})
}

// family returns the limiters to check at, or nil for the default.
func (f Fit) family() (fit.Family, error) {
	switch {
	case f.Window != "" && (f.Rate != "" || f.EveryBurst):
		return nil, Invalid("--rate and --every-burst are for a bucket, so they do not go with --window")
	case f.Window != "":
		length, err := limiter.ParseSpan("--window", f.Window)
		return fit.Windows{Length: length}, err
	case f.Rate != "":
		rate, err := limiter.ParseRate("--rate", f.Rate)
		return fit.Buckets{Rate: rate}, err
	}
	return nil, nil
}

func (f Fit) fit(ctx context.Context, t *trace.Trace, family fit.Family, models *running) (*FitReport, error) {
	whose := "the trace"
	if len(t.Keys) > 1 {
		t, whose = t.Of(t.Busiest()), "the busiest client"
		t.Notes = append(t.Notes, "the fit is of the busiest client alone; --where picks another")
	}
	if t.Len < fewestToFit || t.Span() == 0 {
		return nil, Invalid("a fit needs at least %d requests that span some time, but %s has %d in %s",
			fewestToFit, whose, t.Len, t.Span())
	}
	if w, ok := family.(fit.Windows); ok && t.Span()/fewestWindows < w.Length {
		return nil, Invalid("a fit for a window needs a trace of at least %d of them, but %s lasts %s",
			fewestWindows, whose, t.Span())
	}
	if family == nil {
		family = fit.Buckets{Rate: fit.Round(2*fit.Rate(t), 2)}
	}
	t = fit.Unrounded(t, family)
	sizes, err := fit.Sizes(ctx, t, family)
	if err != nil {
		return nil, err
	}
	if len(sizes) < 2 {
		sizes = []int{1, 2}
	}
	j, scales := fit.Judge{Trace: t, Family: family, Digits: 3}, fit.Scales(t)
	if j.Model, err = models.model(ctx, family.Model()); err != nil {
		return nil, err
	}
	if j.Checks, err = fit.Replays(ctx, t, family, sizes); err != nil {
		return nil, err
	}
	fits, err := j.All(ctx, scales)
	if f.EveryBurst && err == nil {
		every := make([]int, slices.Max(sizes))
		for i := range every {
			every[i] = i + 1
		}
		j.Checks, err = fit.Replays(ctx, t, family, every)
		for i := 0; err == nil && i < len(fits); i++ {
			fits[i], err = j.Try(ctx, fits[i].Name, fits[i].Arrivals)
		}
	}
	if err != nil {
		return nil, err
	}
	return newFitReport(j, scales, fits), nil
}

// bestFit chooses among fits that are listed from the simplest. A richer model must earn
// its parameters: it must miss by clearly less, or fit where the simpler does not.
func bestFit(fits []fit.Fit) fit.Fit {
	const clearly = 1.3
	best := fits[0]
	for _, f := range fits[1:] {
		firstToFit := f.Miss <= fit.Tolerance && best.Miss > fit.Tolerance
		if firstToFit || f.Miss < best.Miss/clearly {
			best = f
		}
	}
	return best
}
