package limiter

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/trace"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// Assumes names the model, and says in a line what it takes for granted.
func (l *Limiter) Assumes() (model, line string) {
	b := l.Bucket()
	model, params := b.question()
	line = model
	for _, name := range slices.Sorted(maps.Keys(params)) {
		line += " " + name + "=" + params[name]
	}
	switch {
	case b.Size == 0:
		line = "a bucket that holds nothing"
	case l.trace == nil:
		line += ", in seconds, for one client whose arrivals are " + l.arrivals + " for ever"
	case len(l.trace.Keys) > 1:
		line += fmt.Sprintf(", in seconds, replayed for each of %d clients from a full bucket", len(l.trace.Keys))
	default:
		line += ", in seconds, replayed from a full bucket"
	}
	if l.trace != nil && b.Refill > 0 {
		line += ", whose timer starts at the first request"
	}
	return model, line + "; refused requests do not return"
}

// Warnings says where the results deserve less trust than their digits suggest.
func (l *Limiter) Warnings() (notes []string) {
	b, t := l.Bucket(), l.trace
	if l.poisson {
		notes = append(notes, "this assumes Poisson arrivals; real traffic is often burstier and loses far more, which --trace and `tailor fit` show")
	}
	if t == nil {
		if _, how := b.affordable(); how != "" {
			notes = append(notes, "the exact chain for the millisecond clock is too large, so these results are "+how+"; a rounder rate has a smaller chain")
		}
		if b.thousandths%1000 != 0 {
			notes = append(notes, "at this rate nginx drops under 0.001 request of drain at each accepted request, which the model ignores")
		}
		return notes
	}
	notes = append(slices.Clone(t.Notes), fmt.Sprintf("%d requests cannot vouch for a loss far below 1/%[1]d; `tailor fit` gives a model that can go further", t.Len))
	if warning := b.Coarse(t); warning != "" {
		notes = append(notes, warning)
	}
	return notes
}

// Coarse warns of timestamps that are too coarse for the bucket, or returns "".
func (b Bucket) Coarse(t *trace.Trace) string {
	step, pace := t.Resolution.Seconds(), float64(max(b.Refill, 1))*b.T.Float64()
	if t.Span() == 0 || step <= b.Clock.Float64() || 10*step <= pace {
		return ""
	}
	return fmt.Sprintf("the timestamps are coarse: they step by %s, and tokens come every %s; if they were rounded, the replay sees clumps that were not there", Span(step), Span(pace))
}

// logOf returns the base-2 logarithm of a measure, or NaN if it has no value.
func (l *Limiter) logOf(ctx context.Context, measure string) float64 {
	a, err := l.Solve(ctx, engine.Query{Measures: []string{measure}, Digits: 4})
	if err != nil {
		return math.NaN()
	}
	if x := study.Enclosure(a.Results[0].Value); !rational.IsZero(x) {
		return ball.Log2(x)
	}
	return math.Inf(-1)
}

// Causes explains the refusals, and the surprises, that the settings bring.
func (l *Limiter) Causes(ctx context.Context) (causes []string) {
	say := func(format string, args ...any) { causes = append(causes, fmt.Sprintf(format, args...)) }
	b := l.Bucket()
	if b.Size == 0 {
		return []string{"A burst of 0 refuses everything."}
	}
	limit, load := 1/b.T.Float64(), math.Exp2(l.logOf(ctx, "load"))
	loss, poisson := l.logOf(ctx, "loss"), math.NaN()
	if !l.poisson && (l.trace == nil || l.trace.Len >= fewRequests) {
		poisson = l.logOf(ctx, PoissonLoss)
	}
	if ceiling := float64(b.Size) / b.Clock.Float64(); ceiling < limit {
		say("The clock ticks in milliseconds, and one tick passes at most %d. So at most %s requests a second pass, not %s.", b.Size, Rough(ceiling), Rough(limit))
	} else if b.Size == 1 && !b.Waits() && b.Refill == 0 {
		say("The bucket holds 1 request. Of parallel requests only one passes, and the next must come %s later.", Span(b.T.Float64()))
	}
	if b.Refill > b.Size {
		say("The bucket holds only %d of the %d tokens of a refill, so at most %s requests a second pass.", b.Size, b.Refill, Rough(float64(b.Size)/b.period().Float64()))
	}
	switch long := l.trace == nil || l.trace.Len >= fewRequests; {
	case long && math.Abs(load-1) < 0.01:
		say("The load is %s: requests come as fast as tokens. Any unevenness then empties the bucket in time, and doubling it only halves the loss. Raise the rate.", Rough(load))
	case long && load > 1:
		say("The load is %s: requests come faster than the limit of %s a second. In the long run no burst makes up for that.", Rough(load), Rough(limit))
	case loss > poisson+math.Log2(10):
		say("Arrivals come in clumps. The load is only %s, and Poisson arrivals at that rate would lose %s as much.", Rough(load), fraction(poisson-loss))
	}
	if l.remark != nil {
		causes = append(causes, l.remark(l.values, b))
	}
	return slices.DeleteFunc(causes, func(cause string) bool { return cause == "" })
}

// fewRequests is the length below which a trace says nothing of its rate.
const fewRequests = 30

// fraction writes a small share, given its base-2 logarithm.
func fraction(log2 float64) string {
	if log2 < -math.Log2(1e6) {
		return "under a millionth"
	}
	return "1/" + strings.Split(Rough(math.Exp2(-log2)), ".")[0]
}
