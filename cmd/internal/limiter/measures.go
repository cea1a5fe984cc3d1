package limiter

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// The measures that not every question has.
const (
	// PoissonLoss is the loss of Poisson arrivals at the same mean rate.
	PoissonLoss = "poisson_loss"
	delays      = "delay.quantile({0.5,0.9,0.99})"
	bestPhase   = "loss.best_phase"
	worstPhase  = "loss.worst_phase"
)

var measures = []engine.Measure{
	{Name: "loss"},
	{Name: "throughput"},
	{Name: "load"},
	{Name: "refused"},
	{Name: "requests"},
	{Name: PoissonLoss, Approximation: true},
	{Name: "delay.quantile", Args: []string{"q"}},
	{Name: "delay.tail", Args: []string{"x"}},
	{Name: "loss.by", Args: []string{"k"}},
	{Name: "refused.by", Args: []string{"k"}},
	{Name: bestPhase},
	{Name: worstPhase},
	{Name: "peak", Args: []string{"t"}},
}

// ErrNoTraffic is the error of a question that needs traffic, and has none.
var ErrNoTraffic = invalid("the traffic is missing: give --trace FILE, a scenario with --send, " +
	"or a model such as arrivals='poisson(100)' for 100 requests a second; only peak(t) needs none")

// Main returns the measures to show when none is asked for, but for PoissonLoss.
func (l *Limiter) Main() []string {
	if !l.hasTraffic() {
		return nil
	}
	p, main, by := l.policy(), []string{"loss"}, "loss.by"
	if _, phased := p.phased(); phased && l.isTraced() && !l.sent && p.affordsPhases(l.trace.Len) {
		main = append(main, bestPhase, worstPhase)
	}
	if l.isTraced() {
		main, by = append(main, "refused"), "refused.by"
	}
	if len(p) > 1 {
		main = append(main, fmt.Sprintf("%s(1..%d)", by, len(p)))
	}
	if l.isTraced() {
		main = append(main, "requests")
	}
	if !l.isTraced() || l.trace.Span() > 0 && !l.sent {
		main = append(main, "throughput")
		if !p.isShut() {
			main = append(main, "load")
		}
	}
	switch {
	case p.waits() && l.sent:
		main = append(main, "delay.quantile(1)")
	case p.waits():
		main = append(main, delays)
	}
	return main
}

// HasPoissonLoss reports whether a PoissonLoss is worth showing beside the loss.
func (l *Limiter) HasPoissonLoss() bool {
	if !l.hasTraffic() || l.sent || l.IsPoisson() {
		return false
	}
	_, proved := l.modelCache.predict(l.policy(), poissonAt("1e12"))
	return proved
}

// isShut reports whether a limit allows nothing in the long run.
func (p policy) isShut() bool {
	return slices.ContainsFunc(p, func(l limit) bool { return rational.IsZero(l.rate()) })
}

// definition returns the limiter as a model without a simulation. Its only parameter is the open setting.
func (l *Limiter) definition() *engine.Definition {
	d := &engine.Definition{Description: engine.Description{Name: l.parts[0].name, Measures: measures}}
	d.Build = func(env *engine.Env) (engine.Measures, error) {
		switch {
		case l.open == "":
			return l.build(env)
		case !env.Has(l.open):
			return l.with(l.open, rational.Int(Endless)).build(env)
		}
		x, err := env.Rat(l.open)
		if err != nil {
			return nil, err
		}
		return l.with(l.open, x).build(env)
	}
	if l.open != "" {
		d.Params = []engine.Param{l.param()}
	}
	return d
}

func (l *Limiter) build(env *engine.Env) (engine.Measures, error) {
	p, err := l.checkedPolicy()
	if err != nil {
		return nil, err
	}
	m := engine.Measures{}
	for _, measure := range measures {
		reason := ErrNoTraffic
		if l.arrivals != nil {
			reason = invalid("%s is a count, so it needs --trace or --send", measure.Name)
		}
		if l.arrivals != nil && isOfPhases(measure.Name) {
			reason = invalid("%s needs --trace or --send, since all phases are alike to a model", measure.Name)
		}
		m[measure.Name] = engine.Constant(rational.Fail(reason))
		if len(measure.Args) > 0 {
			m[measure.Name] = engine.Of(func(number) number { return rational.Fail(reason) })
		}
	}
	m["peak"] = ofFraction(expr.NonNegative, func(t rat) number {
		most := p.peak(t)
		if most.bound {
			env.Method("an upper bound")
			env.Approximate()
		}
		return most.most
	})
	switch {
	case l.isTraced():
		return m, l.addReplayed(env, m, p)
	case l.arrivals != nil:
		l.addPredicted(env, m, p)
		return m, p.checkStable(l.arrivals)
	}
	return m, nil
}

// An outcome is what some traffic meets at a policy. Delays are those of the accepted requests, if any waits.
type outcome interface {
	loss(env *engine.Env) number
	delayTail(env *engine.Env, x rat) number
	delayQuantile(env *engine.Env, q rat) number
}

// addOutcome adds the measures that all traffic has, given its requests a second.
func addOutcome(env *engine.Env, m engine.Measures, p policy, o outcome, rate func() number) {
	ofDelay := func(bounds expr.Bounds, statistic func(*engine.Env, rat) number) engine.Function {
		return ofFraction(bounds, func(x rat) number {
			if !p.waits() {
				return rational.Zero
			}
			return statistic(env, x)
		})
	}
	m["loss"] = engine.Scalar(func() number { return o.loss(env) })
	m["throughput"] = engine.Scalar(func() number { return rate().Mul(rational.One.Sub(o.loss(env))) })
	m["delay.tail"] = ofDelay(expr.NonNegative, o.delayTail)
	m["delay.quantile"] = ofDelay(expr.Bounds{Min: rational.Zero, Max: rational.One}, o.delayQuantile)
}

func (l *Limiter) addReplayed(env *engine.Env, m engine.Measures, p policy) error {
	t, key := l.trace, l.parts[l.sized].values.String() // no other part changes
	if l.replays[key] == nil {
		r, err := p.newReplay(env.Context(), t, l.wantsPhases)
		if err != nil {
			return err
		}
		clear(l.replays)
		l.replays[key] = r
	}
	r := l.replays[key]
	count := func(n int) number { env.Method(replayed); return rational.Int(n) }
	rate := func() number {
		if t.Span() == 0 {
			return rational.Fail(invalid("the trace has no rate, since all its requests come at one instant"))
		}
		return count(t.Len).Div(seconds(int64(t.Span())))
	}
	addOutcome(env, m, p, r, rate)
	m["refused"] = engine.Scalar(func() number { return count(r.refusals) })
	m["requests"] = engine.Scalar(func() number { return count(t.Len) })
	m["refused.by"] = p.ofLimit(func(i int) number { return count(r.by[i]) })
	m["loss.by"] = p.ofLimit(func(i int) number { return r.share(env, r.by[i]) })
	m[bestPhase] = engine.Scalar(func() number { return r.lossOverPhases(env, false) })
	m[worstPhase] = engine.Scalar(func() number { return r.lossOverPhases(env, true) })
	m[PoissonLoss] = engine.Scalar(func() number { return l.modelCache.poissonLoss(env, p, t.Trace) })
	m["load"] = engine.Scalar(func() number { // of the busiest client
		return rate().Mul(p.load(func(l limit) rat { return rational.New(l.busiest(t.Trace), int64(t.Len)) }))
	})
	return nil
}

func (l *Limiter) addPredicted(env *engine.Env, m engine.Measures, p policy) {
	rate := func() number { return l.arrivals.rate(env) }
	if o, proved := l.modelCache.predict(p, l.arrivals); proved {
		addOutcome(env, m, p, o, rate)
		m["loss.by"] = p.ofLimit(func(int) number { return o.loss(env) })
	}
	m["load"] = engine.Scalar(func() number { return rate().Mul(p.load(chargesOne)) })
	m[PoissonLoss] = engine.Scalar(func() number { return l.modelCache.poissonLossAt(env, p, rate()) })
}

// checkStable refuses arrivals that a limiter without refusals cannot keep up with.
func (p policy) checkStable(a *arrivals) error {
	b, _ := p[0].rule.(Bucket)
	rate, allowed := a.rough.Rate(), times(p[0].replicas, p[0].rate())
	if len(p) > 1 || !b.patient || rational.Compare(rate, allowed) == rational.Negative {
		return nil
	}
	return invalid("the waits grow without end: %s requests come a second, the limiter lets %s go, "+
		"and it refuses none; raise the rate, or limit the wait", Rough(ball.Float64(rate)), Rough(allowed.Float64()))
}

func chargesOne(limit) rat { return rational.One }

// load returns that of the tightest limit at one request a second, given what each charges for a request.
func (p policy) load(charge func(limit) rat) number {
	if p.isShut() {
		return rational.Fail(invalid("there is no load on a limit of 0"))
	}
	var most number = rational.Zero
	for _, l := range p {
		most = ball.Max(most, charge(l).Div(times(l.replicas, l.rate())))
	}
	return most
}

// ofLimit returns a measure whose argument is the number of a limit, from 1.
func (p policy) ofLimit(measure func(index int) number) engine.Function {
	return engine.Of(func(x number) number {
		k, isWhole := rational.ToInt(x)
		if !isWhole || k < 1 || k > len(p) {
			return rational.Fail(p.errNoLimit())
		}
		return measure(k - 1)
	})
}

func (p policy) errNoLimit() error {
	return invalid("the argument must be the number of a limit, from 1 to %d", len(p))
}

func ofFraction(bounds expr.Bounds, measure func(rat) number) engine.Function {
	return engine.Of(func(arg number) number {
		x, isFraction := arg.Rat()
		switch err := bounds.Check(arg, "the argument"); {
		case err != nil:
			return rational.Fail(err)
		case !isFraction:
			return rational.Fail(invalid("the argument must be a decimal or a fraction"))
		}
		return measure(x)
	})
}

// Solve evaluates measures. The query has no parameters but the open setting, if there is one.
func (l *Limiter) Solve(ctx context.Context, q engine.Query) (engine.Answer, error) {
	asked := *l
	asked.wantsPhases = slices.ContainsFunc(q.Measures, isOfPhases)
	return asked.model().Solve(ctx, q)
}

func isOfPhases(measure string) bool {
	return strings.Contains(measure, bestPhase) || strings.Contains(measure, worstPhase)
}
