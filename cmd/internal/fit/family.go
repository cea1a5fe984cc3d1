package fit

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A Family is the limiters that a fit is checked at. They differ in one whole number, their size.
type Family interface {
	// Size names that number, and Model the model that solves them.
	Size() string
	Model() string
	// params returns those of the model, but for the arrivals.
	params(size int) engine.Params
	refusals(ctx context.Context, t *trace.Trace, size int) (int, error)
	// greatest returns the greatest size that may be checked.
	greatest(t *trace.Trace) int
	// sizesUpTo returns those to check, in order, if the last is given.
	sizesUpTo(t *trace.Trace, last int) []int
	// blurs reports whether times that are rounded to a step would mislead a fit.
	blurs(step time.Duration) bool
}

// MaxBurst limits the bursts that are checked.
const MaxBurst = 1000

// Buckets earn so many tokens a second.
type Buckets struct{ Rate rational.Rat }

// Size implements [Family].
func (Buckets) Size() string { return "burst" }

// Model implements [Family].
func (Buckets) Model() string { return "gcra" }

func (b Buckets) params(burst int) engine.Params {
	return engine.Params{"T": fmt.Sprintf("1/(%s)", b.Rate), "tau": fmt.Sprintf("%d*T", burst-1)}
}

func (b Buckets) refusals(ctx context.Context, t *trace.Trace, burst int) (int, error) {
	spacing, _ := rational.One.Div(b.Rate).Rat()
	return limiter.Plain(spacing, burst).Refusals(ctx, t)
}

func (Buckets) greatest(*trace.Trace) int { return MaxBurst }

// sizesUpTo starts at 1, and goes by factors of about 1.5.
func (Buckets) sizesUpTo(_ *trace.Trace, last int) (bursts []int) {
	for burst := last; burst > 0; burst = min(burst-1, (2*burst+1)/3) {
		bursts = append(bursts, burst)
	}
	slices.Reverse(bursts)
	return bursts
}

func (b Buckets) blurs(step time.Duration) bool {
	const noticeableTokens = 0.1 // in a step
	return step.Seconds()*b.Rate.Float64() > noticeableTokens
}

// Windows are fixed ones of one length, which start by the clock.
type Windows struct{ Length time.Duration }

// Size implements [Family].
func (Windows) Size() string { return "limit" }

// Model implements [Family].
func (Windows) Model() string { return "fixed-window" }

func (w Windows) params(limit int) engine.Params {
	return engine.Params{"limit": strconv.Itoa(limit), "window": rational.New(int64(w.Length), 1e9).String()}
}

func (w Windows) refusals(ctx context.Context, t *trace.Trace, limit int) (int, error) {
	return limiter.FixedRefusals(ctx, t, limit, w.Length)
}

func (Windows) greatest(t *trace.Trace) int { return t.Len }

// sizesUpTo starts at the mean count of a window, or at half of the last if that is less, and goes by even steps.
func (w Windows) sizesUpTo(t *trace.Trace, last int) (limits []int) {
	const steps = 7
	first := max(1, min(int(Rate(t)*w.Length.Seconds()), last/2))
	for i := 0; last > 0 && i <= steps; i++ {
		limits = append(limits, first+i*(last-first)/steps)
	}
	return slices.Compact(limits)
}

func (w Windows) blurs(step time.Duration) bool { return 10*step > w.Length }
