package limiter

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// Causes explains the refusals, and the surprises, that the settings bring.
func (l *Limiter) Causes(ctx context.Context) (causes []string) {
	p := l.policy()
	b, isBucket := sole[Bucket](p)
	switch {
	case isBucket && b.Size == 0:
		return []string{"A burst of 0 refuses everything."}
	case isBucket && (b.dialect == 0 || b.rounds() == ""):
		causes = []string{l.emptyKeys(), l.sizeCause(b), l.trafficCause(ctx, b)}
	default:
		causes = []string{l.emptyKeys(), l.windowCause(ctx), edgeCause(p)}
	}
	for _, part := range l.parts {
		if part.remarks != nil {
			causes = append(causes, part.remarks(part.values, l.scope(part))...)
		}
	}
	return slices.DeleteFunc(slices.Compact(causes), func(cause string) bool { return cause == "" })
}

// emptyKeys tells what becomes of the requests without a key, if there are any.
func (l *Limiter) emptyKeys() string {
	s := l.scope(l.parts[0])
	if s.anonymous == 0 {
		return ""
	}
	fate := "They count as one client."
	switch p := l.policy(); {
	case !slices.ContainsFunc(p, func(one limit) bool { return one.exempts(l.trace.Trace) }):
	case len(p) == 1:
		fate = "nginx does not count an empty key, so they all pass."
	default:
		fate = "nginx does not count an empty key. To any other kind they are one client."
	}
	return fmt.Sprintf("Requests without a value for %s are %d of the %d. %s",
		s.quoted(), s.anonymous, l.trace.Len, fate)
}

func (l *Limiter) isKeyed() bool { return l.scope(l.parts[0]).keyed() }

// edgeCause tells of the burst at the edge of a fixed window, if the policy is one.
func edgeCause(p policy) string {
	w, ok := p[0].rule.(fixedWindow)
	if !ok || len(p) > 1 || w.limit < 2 || p[0].cost != free {
		return ""
	}
	w.timeout = 0
	return fmt.Sprintf("A fixed window forgets all at its end, so up to %s requests "+
		"can pass within a moment around it.",
		w.peak(nanosecond).most.Mul(rational.Int(p[0].replicas)))
}

// maxThroughput returns the most requests a second that a bucket can pass in the long run. It is
// below 1/T if the bucket cannot hold all the tokens that come together.
func (b Bucket) maxThroughput() float64 {
	between := max(b.Clock.Float64(), b.period().Float64())
	return min(1/b.T.Float64(), float64(b.Size)/between)
}

// overflows reports whether more tokens come together than the bucket holds.
func (b Bucket) overflows() bool {
	return b.Refill > b.Size || times(b.Size, b.T).Cmp(b.Clock) < 0
}

// sizeCause explains the effect of a bucket that is too small for any traffic, or returns "".
func (l *Limiter) sizeCause(b Bucket) string {
	each := ""
	if l.isKeyed() {
		each = " for each client"
	}
	switch {
	case b.overflows() && b.period().Cmp(b.Clock) < 0:
		return fmt.Sprintf("The clock ticks every %s, and one tick passes at most %d. "+
			"So at most %s requests a second pass%s, not %s.",
			Span(b.Clock.Float64()), b.Size, Rough(b.maxThroughput()), each, Rough(1/b.T.Float64()))
	case b.overflows():
		return fmt.Sprintf("The bucket holds only %d of the %d tokens of a refill, "+
			"so at most %s requests a second pass%s.", b.Size, b.Refill, Rough(b.maxThroughput()), each)
	case b.Size == 1 && rational.IsZero(b.Deadline) && !b.Waits() && b.Refill == 0:
		return fmt.Sprintf("The bucket holds 1 request. Of parallel requests only one passes%s, "+
			"and the next must come %s later.", each, Span(b.T.Float64()))
	}
	return ""
}

// fewRequests is the length below which a trace says nothing of its rate.
const fewRequests = 30

// trafficCause explains what in the traffic leads to refusals, or returns "" if nothing stands out.
func (l *Limiter) trafficCause(ctx context.Context, b Bucket) string {
	if !l.hasRate() {
		return ""
	}
	load, logLoss := math.Exp2(l.logOf(ctx, "load")), l.logOf(ctx, "loss")
	subject := l.loadSubject()
	// At a load near 1, a higher rate helps only if there is a loss, and room for the tokens.
	wantsRate := logLoss > math.Inf(-1) && !b.overflows()
	switch shown := Rough(load); {
	case load >= 1 && b.patient:
		return fmt.Sprintf("%s is %s, and nothing is refused, so the waits grow for as long as that lasts.",
			subject, shown)
	case shown != "1" && load > 1:
		return fmt.Sprintf("%s is %s: requests come faster than the limit of %s a second. %s",
			subject, shown, Rough(1/b.T.Float64()), l.overload(1-1/load, math.Exp2(logLoss)))
	case shown == "1" && wantsRate && !l.isTraced():
		return "The load is 1: requests come as fast as tokens. Any unevenness then empties the bucket in time, " +
			"and doubling it only about halves the loss. Raise the rate."
	case load > 0.99 && wantsRate:
		return fmt.Sprintf("%s is %s: requests come about as fast as tokens, "+
			"so a bucket that empties is slow to fill again. A higher rate would help.", subject, shown)
	}
	return l.clumps(ctx, load, logLoss)
}

// hasRate reports whether the traffic is long enough to speak of its rate.
func (l *Limiter) hasRate() bool {
	return l.arrivals != nil || l.isTraced() && !l.sent && l.trace.Len >= fewRequests
}

func (l *Limiter) loadSubject() string {
	if l.isKeyed() {
		return "The load of the busiest client"
	}
	return "The load"
}

// windowCause is trafficCause for all but a plain bucket.
func (l *Limiter) windowCause(ctx context.Context) string {
	if !l.hasRate() {
		return ""
	}
	load := math.Exp2(l.logOf(ctx, "load"))
	switch shown := Rough(load); {
	case shown != "1" && load > 1:
		return fmt.Sprintf("%s is %s: on average, that many times as much is asked for as a limit allows.",
			l.loadSubject(), shown)
	case !l.HasPoissonLoss():
		return ""
	}
	return l.clumps(ctx, load, l.logOf(ctx, "loss"))
}

// clumps says so if Poisson arrivals would lose far less.
func (l *Limiter) clumps(ctx context.Context, load, logLoss float64) string {
	if l.IsPoisson() || !(load <= 0.99) {
		return ""
	}
	if logRatio := l.logOf(ctx, PoissonLoss) - logLoss; logRatio < -math.Log2(10) {
		return fmt.Sprintf("Arrivals come in clumps. %s is only %s, "+
			"and Poisson arrivals at that rate would lose %s as much.",
			l.loadSubject(), Rough(load), fraction(logRatio))
	}
	return ""
}

// overload tells what follows if a share of the requests is in excess of the limit.
// Only in the long run is that share a floor for the loss.
func (l *Limiter) overload(excess, loss float64) string {
	share := percentBelow(excess)
	switch {
	case l.isKeyed():
		return "A burst covers that only for a time. If the client kept it up, it would lose at least " + share + "."
	case l.isTraced() && loss < excess:
		return fmt.Sprintf("The loss is this low only because the bucket starts full and the trace ends after %s. "+
			"If the traffic went on, it would lose at least %s.", Span(l.trace.Span().Seconds()), share)
	}
	return "In the long run at least " + share + " are refused, whatever the burst."
}

// logOf returns the base-2 logarithm of a measure, or NaN if it has no value.
func (l *Limiter) logOf(ctx context.Context, measure string) float64 {
	a, err := l.Solve(ctx, engine.Query{Measures: []string{measure}, Digits: 4})
	if err != nil {
		return math.NaN()
	}
	x := study.Enclosure(a.Results[0].Value)
	if a.Results[0].Guarantee == engine.Estimate {
		x, _ = rational.Parse(a.Results[0].Decimal)
	}
	if !rational.IsZero(x) {
		return ball.Log2(x)
	}
	return math.Inf(-1)
}

// percentBelow writes a share to four digits, rounded down so that it stays a floor.
func percentBelow(share float64) string {
	const slack = 1 + 1e-9 // so that the error of a double does not turn 50 into 49.99
	step := math.Pow(10, math.Floor(math.Log10(share))-3)
	return Rough(100*step*math.Floor(slack*share/step)) + "%"
}

// fraction writes a small share, given its base-2 logarithm.
func fraction(log2 float64) string {
	if log2 < -math.Log2(1e6) {
		return "under a millionth"
	}
	return "1/" + strings.Split(Rough(math.Exp2(-log2)), ".")[0]
}
