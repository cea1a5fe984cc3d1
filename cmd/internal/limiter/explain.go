package limiter

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/rational"
)

// Assumes names the model, and says in a line what it takes for granted.
func (l *Limiter) Assumes() (model, line string) {
	p := l.policy()
	model, _ = p[0].form()
	if b, ok := sole[Bucket](p); ok && b.Size == 0 {
		return model, "a bucket that holds nothing; refused requests do not return"
	}
	var limits []string
	for _, part := range l.parts {
		own, _ := part.limits(l.trace.Trace)
		for _, one := range own {
			limits = append(limits, one.describe(part.cost))
		}
	}
	line = limits[0]
	if len(p) > 1 {
		for i := range limits {
			limits[i] = fmt.Sprintf("limit %d is %s", i+1, limits[i])
		}
		line = strings.Join(limits, "; ") + "; all at once"
	}
	line += ", in seconds"
	switch clients := l.scope(l.parts[0]).clients; {
	case !l.hasTraffic():
		return model, line + ", for one client"
	case !l.isTraced():
		line += ", for one client whose arrivals are " + l.arrivals.text + " for ever"
	case clients > 1:
		line += fmt.Sprintf(", replayed for each of %d clients from %s", clients, l.start())
	default:
		line += ", replayed from " + l.start()
	}
	return model, line + "; refused requests do not return"
}

// describe writes a limit that charges the cost in a column, if there is one.
func (l limit) describe(cost string) string {
	text, params := l.form()
	for _, name := range slices.Sorted(maps.Keys(params)) {
		text += " " + name + "=" + params[name]
	}
	if cost != "" {
		text += " charging " + quoted(cost)
	}
	if l.replicas > 1 {
		text += fmt.Sprintf(" on %d replicas in turn", l.replicas)
	}
	return text
}

// start tells the state in which a replay begins.
func (l *Limiter) start() string {
	p := l.policy()
	b, isBucket := p[0].rule.(Bucket)
	switch {
	case !isBucket || len(p) > 1:
		return "a fresh start"
	case b.dialect == ofGuava:
		return "an empty bucket"
	case b.Refill == 0:
		return "a full bucket"
	}
	text := "a full bucket, whose timer starts at the first request"
	if l.sent {
		text = "a full bucket, whose timer starts at 0"
	}
	if !rational.IsZero(b.Clock) {
		text += " and is read every " + Span(b.Clock.Float64())
	}
	return text
}

// Warnings says where the results deserve less trust than their digits suggest.
func (l *Limiter) Warnings() (notes []string) {
	if l.IsPoisson() {
		notes = append(notes, "this assumes Poisson arrivals; "+
			"real traffic is often burstier and loses far more, which --trace and `tailor fit` show")
	}
	switch b, isBucket := sole[Bucket](l.policy()); {
	case l.isSimulated():
		return append(notes, "no model proves the loss of this limiter under these arrivals, so it is simulated")
	case l.arrivals != nil && isBucket:
		return append(notes, b.simplifications()...)
	case !l.isTraced():
		return notes
	case l.sent && l.trace.Len > mostShown:
		notes = append(notes, fmt.Sprintf("the fate of each request is shown for up to %d of them", mostShown))
	case !l.sent:
		notes = l.traceWarnings()
	}
	return append(notes, l.costWarnings()...)
}

func (l *Limiter) traceWarnings() []string {
	t := l.trace.Trace
	notes := append(slices.Clone(t.Notes), fmt.Sprintf("%d requests cannot vouch for a loss far below 1/%[1]d; "+
		"`tailor fit` gives a model that can go further", t.Len))
	for _, one := range l.policy() {
		b, _ := one.rule.(Bucket)
		if b.thousandths > 0 && len(one.counted(t)) > 1 && times(b.Size, b.T).Cmp(rational.Int(60)) > 0 {
			notes = append(notes, "nginx may forget a client that was idle for a minute and owes at most one request, "+
				"and so pass one that the replay refuses")
		}
		if warning := one.coarse(t); warning != "" {
			notes = append(notes, warning)
		}
	}
	if _, phased := l.policy().phased(); phased && !l.policy().affordsPhases(t.Len) {
		notes = append(notes, fmt.Sprintf("the range of the loss over the window's phase takes %d more replays here, "+
			"so it is found only for -m %s and -m %s", fewestPhases, bestPhase, worstPhase))
	}
	return notes
}

// costWarnings names a request that costs too much ever to pass, for each limit that has one.
func (l *Limiter) costWarnings() (notes []string) {
	p := l.policy()
	for i, one := range p {
		if one.cost == free {
			continue
		}
		name := "the limit"
		if len(p) > 1 {
			name = fmt.Sprint("limit ", i+1)
		}
		if place, cost, found := l.trace.Costs[one.cost].Above(one.dearest()); found {
			notes = append(notes, fmt.Sprintf("%s has a cost of %d, which is above %s of %d; "+
				"such a request can never pass, and counts as refused", place, cost, name, one.dearest()))
		}
	}
	return notes
}

// simplifications tells where the model of a bucket departs from it.
func (b Bucket) simplifications() (notes []string) {
	switch _, how, _ := b.tractable(); {
	case how != "" && b.Refill > 0:
		notes = append(notes, "the period is no whole number of milliseconds, so the clock delays a refill "+
			"by up to 1 ms; these results are "+how+", and --trace follows it")
	case how != "":
		notes = append(notes, "the exact chain for the clock is too large, so these results are "+how+
			"; a rounder rate has a smaller chain")
	case b.mayForgetDebt():
		notes = append(notes, "these arrivals hardly ever pause for long enough that the bucket is forgotten, "+
			"so these results are "+unforgetting)
	}
	if rounding := b.rounds(); rounding != "" {
		notes = append(notes, "at this rate "+rounding+", which the model ignores")
	}
	return notes
}

// rounds tells what the product rounds away at each request, or is "".
func (b Bucket) rounds() string {
	switch {
	case b.thousandths*b.tickMilliseconds()%1000 != 0:
		return "nginx drops under 0.001 request of drain at each accepted request"
	case b.dialect == ofResty && !b.rate().IsInt():
		return "resty.limit.req forgives under 0.001 request at each accepted request"
	case b.dialect == ofGuava && !exact(b.T.Div(microsecond)).IsInt():
		return "Guava forgives under 1 µs at each accepted request"
	}
	return ""
}

// roundsCoarsely reports whether that may be over 1% of a request.
func (b Bucket) roundsCoarsely() bool {
	return b.dialect == ofGuava && b.T.Cmp(times(100, microsecond)) < 0
}

// coarse warns of timestamps that are too coarse for the limit, or returns "".
func (l limit) coarse(t *trace.Trace) string {
	step := t.Resolution.Seconds()
	pace, clock, what := l.memory(), 0.0, "the limiter remembers"
	switch r := l.rule.(type) {
	case Bucket:
		pace, clock, what = float64(max(r.Refill, 1))*r.T.Float64(), r.Clock.Float64(), "tokens come every"
	case fixedWindow:
		if r.isAligned() && r.length%int64(t.Resolution) == 0 { // rounding down moves no request to another window
			return ""
		}
	}
	if t.Span() == 0 || t.Interval > 0 || step <= clock || 10*step <= pace {
		return ""
	}
	return fmt.Sprintf("the timestamps are coarse: they step by %s, and %s %s; "+
		"if they were rounded, the replay sees clumps that were not there", Span(step), what, Span(pace))
}
