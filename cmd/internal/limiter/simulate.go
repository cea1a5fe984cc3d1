package limiter

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/sim"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// model returns the limiter as a model that simulates what it cannot prove.
func (l *Limiter) model() engine.Model { return simulating{l.definition(), l} }

type simulating struct {
	*engine.Definition
	limiter *Limiter
}

// isSimulated reports whether the traffic is a model for which nothing proves the loss.
func (l *Limiter) isSimulated() bool {
	p, err := l.checkedPolicy()
	if l.arrivals == nil || err != nil {
		return false
	}
	_, proved := l.modelCache.predict(p, l.arrivals)
	return !proved
}

// Solve gives each run of measures to the simulation or to the definition, in their order.
func (m simulating) Solve(ctx context.Context, q engine.Query) (all engine.Answer, failure error) {
	l := m.limiter
	if l.open != "" {
		x, err := rational.Parse(q.Params[l.open])
		if err != nil { // it is inf, which only a proved bucket takes
			return m.Definition.Solve(ctx, q)
		}
		l = l.with(l.open, x)
	}
	if !l.isSimulated() {
		return m.Definition.Solve(ctx, q)
	}
	for rest := q.Measures; len(rest) > 0; rest = rest[len(q.Measures):] {
		observed, count := isObserved(rest[0]), 1
		for count < len(rest) && isObserved(rest[count]) == observed {
			count++
		}
		q.Measures = rest[:count]
		solve := m.Definition.Solve
		if observed {
			solve = l.simulate
		}
		a, err := solve(ctx, q)
		all.Results, all.Notes = append(all.Results, a.Results...), append(all.Notes, a.Notes...)
		failure = cmp.Or(failure, err)
	}
	return all, failure
}

// isObserved reports whether an expression rests on what becomes of the requests.
func isObserved(measure string) bool {
	root, err := expr.Parse("", measure)
	if err != nil {
		return false
	}
	for n := range root.All() {
		if slices.Contains([]string{"loss", "loss.by", "throughput"}, n.Word) || strings.HasPrefix(n.Word, "delay.") {
			return true
		}
	}
	return false
}

// The length of a simulation.
const (
	fewestSteps, mostSimulated = 4_000_000, 50_000_000
	// A batch of steps should last for so many times the memory of the limiter and of the source, and must
	// for the least.
	memories, leastMemories = 20, 2
	// longestRun is in seconds, and leaves room in 64 bits of nanoseconds.
	longestRun = 2e9
)

// steps returns the requests to simulate.
func (p policy) steps(a *arrivals) (int, error) {
	rate := ball.Float64(a.rough.Rate())
	if rate == 0 {
		return 0, invalid("this limiter is simulated, which needs some arrivals")
	}
	memory, whose := a.memory(), "the arrivals take to show their rare phases and batches"
	for _, l := range p {
		if l.memory() > memory {
			memory, whose = l.memory(), "the limiter remembers"
		}
	}
	each := (sim.Batches + 1) * memory * rate
	steps := min(max(fewestSteps, memories*each), mostSimulated, longestRun*rate)
	if !(steps >= max(leastMemories*each, engine.MinSteps)) {
		return 0, rational.Errorf(rational.ErrLimit,
			"no model proves this limiter's loss, and a simulation is too long: it needs %d times the %s that %s, "+
				"and %d requests, within %d requests and 63 years; "+
				"one fixed window or one bucket needs no simulation",
			leastMemories*(sim.Batches+1), Span(memory), whose, engine.MinSteps, mostSimulated)
	}
	return int(steps), nil
}

// simulate estimates measures. The seed is fixed, so that each setting of a search meets the same requests.
func (l *Limiter) simulate(ctx context.Context, q engine.Query) (engine.Answer, error) {
	if q.Form == engine.Fractions {
		return engine.Answer{}, rational.Errorf(rational.ErrInexact,
			"there is no exact value: no model proves this limiter under these arrivals, so it is simulated")
	}
	steps, err := l.policy().steps(l.arrivals)
	if err = cmp.Or(l.policy().checkStable(l.arrivals), err); err != nil {
		return engine.Answer{}, err
	}
	d := l.definition()
	d.Measures = slices.DeleteFunc(slices.Clone(measures), func(m engine.Measure) bool {
		return strings.HasPrefix(m.Name, "delay.")
	})
	d.Measures = append(d.Measures, engine.Measure{Name: "delay", Random: true})
	d.Build = func(*engine.Env) (engine.Measures, error) { return engine.Measures{}, nil }
	d.Play = func(_ *engine.Env, run *sim.Run) error { return l.policy().play(run, l.arrivals) }
	return d.Simulate(ctx, q, engine.Run{Seed: 1, Steps: steps})
}

// play offers one request in each step, to the meters of a replay.
func (p policy) play(run *sim.Run, a *arrivals) error {
	j, err := p.judge(1, 0)
	if err != nil {
		return err
	}
	by := run.Probes("loss.by")
	for _, probe := range by {
		if k := probe.Args[0]; k != math.Floor(k) || k < 1 || k > float64(len(p)) {
			return p.errNoLimit()
		}
	}
	loss, throughput, load, delays := run.Probe("loss"), run.Probe("throughput"), run.Probe("load"), run.Probe("delay")
	rate, loadOfOne := ball.Float64(a.rough.Rate()), ball.Float64(p.load(chargesOne))
	next := a.rough.Sampler(run.Rand)
	now, fraction, pending := int64(0), 0.0, 0
	for run.Next() {
		if pending == 0 {
			var gap float64
			gap, pending = next()
			if gap, fraction = math.Modf(gap*second + fraction); float64(now)+gap > 2*longestRun*second {
				return rational.Errorf(rational.ErrLimit, "the arrivals pause for too long to simulate")
			}
			now += int64(gap)
		}
		if pending == 0 {
			continue
		}
		pending--
		delay := j.offer(0, now, nil)
		if delay == tooLate {
			return errTooLate
		}
		j.settle(now, delay != refused)
		loss.Add(sim.Indicator(delay == refused))
		throughput.Add(rate * sim.Indicator(delay != refused))
		load.Add(rate * loadOfOne)
		if delay != refused {
			delays.Add(float64(delay) / second)
		}
		for _, probe := range by {
			probe.Add(sim.Indicator(j[int(probe.Args[0])-1].delay == refused))
		}
	}
	return nil
}
