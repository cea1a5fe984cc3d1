package chain

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/rational"
)

// A solver answers the measures of one pass.
type solver struct {
	*machine
	whole func() (*survey, error)
	// now is the law in the long run, or at the time of the query.
	now, steady func() (law, error)
}

// bind returns the machine of one pass.
func (q *query) bind(env *engine.Env) (*machine, error) {
	b := &binding{query: q, env: env, field: env.Field(), parameter: env.Real, inexact: &atomic.Bool{}}
	return attempt(func() *machine {
		m := b.newMachine()
		b.layout = newLayout(m)
		m.findStart()
		return m
	})
}

func once[T any](env *engine.Env, work func() T) func() (T, error) {
	return engine.Once(env, func() (T, error) { return attempt(work) })
}

func (q *query) build(env *engine.Env) (engine.Measures, error) {
	if z := q.findSizing(env); z != nil {
		return z.measures(q, env), nil
	}
	return q.buildSized(env)
}

// buildSized is for ranges that are numbers.
func (q *query) buildSized(env *engine.Env) (engine.Measures, error) {
	if q.explored == nil {
		q.pool = chains.NewPool()
	}
	m, err := q.bind(env)
	if err != nil {
		return nil, err
	}
	s := &solver{machine: m}
	s.whole = once(env, s.surveyOnce)
	s.steady = once(env, func() law { return m.longRun(must(s.whole())) })
	s.now = s.steady
	if env.Has(q.at) {
		s.now = once(env, func() law { return m.atTime(must(s.whole()), env.Real(q.at), false) })
	}
	measures := engine.Measures{}
	for _, of := range q.measures {
		measures[of.Name] = engine.Lazy(env, func() (engine.Quantity, error) {
			return attempt(func() engine.Quantity { return s.quantity(of) })
		})
		if of.isPassage() && q.target(env) == nil && q.isPlain {
			delete(measures, of.Name)
		}
	}
	return measures, nil
}

// surveyOnce keeps a survey in fractions for the later passes.
func (s *solver) surveyOnce() *survey {
	found := s.explored
	if found == nil {
		if found = s.survey(variant{}); !s.inexact.Load() {
			s.explored = found
		}
	}
	if found.deadlock != nil {
		chains.NoteDeadlocks(s.env, s.write(found.deadlock, -1))
	} else if found.tower != nil {
		if phase := slices.IndexFunc(found.tower.steps, func(steps []step) bool { return steps == nil }); phase >= 0 {
			chains.NoteDeadlocks(s.env, s.write(found.tower.at(found.tower.base, phase), -1))
		}
	}
	return found
}

func (s *solver) quantity(of measure) engine.Quantity {
	switch {
	case of.property != nil:
		return engine.Constant(s.property(of.property))
	case of.isPassage() && s.target(s.env) == nil:
		return chains.NoTarget
	case of.isPassage():
		return s.passage(s.target(s.env)).Quantity(s.env)
	case of.Random:
		return must(s.now()).quantity(s.observed(of))
	}
	return engine.Constant(must(s.now()).mean(s.observed(of)))
}

// stopped returns a survey that holds all that the chain does until a condition holds.
func (s *solver) stopped(stop *prism.Expr) *survey {
	if s.unbounded == nil || stop == nil {
		return must(s.whole())
	}
	return s.survey(variant{stop: stop})
}

func (s *solver) passage(target *prism.Expr) *chains.Passage {
	found := s.stopped(target)
	if found.tower == nil {
		return found.Passage(s.env, s.where(found.space, target))
	}
	c := &cuts{machine: s.machine, tower: found.tower}
	onlySome := rational.Failf(rational.ErrLimit, "where the chain can rise without bound on its way, a passage has "+
		"only its mean, its tail and its quantiles; give the unbounded variable a range")
	p := &chains.Passage{Discrete: s.Discrete, Before: func(number) number { return onlySome }}
	p.By = func(t number, missed bool) number {
		return valueOf(func() number {
			return c.until(target, func(sp *space) chains.Path {
				return chains.Path{Target: s.where(sp, target), Open: sp.open, From: rational.Zero, To: t}
			}, missed)
		})
	}
	p.Flow = func(t number) number {
		if !s.Discrete {
			return onlySome
		}
		return p.By(t, true).Sub(p.By(t.Add(rational.One), true))
	}
	p.Rising = guarded(func(k int) number {
		if k > 1 {
			return onlySome
		}
		return s.rewardUntil(each(prism.InState), target)
	})
	return p
}

// rewardUntil returns the mean reward before a target. On a tower, that is the ratio of the reward to the arrivals
// in the long run of the chain that starts anew from the target.
func (s *solver) rewardUntil(r *prism.Rewards, target *prism.Expr) number {
	found, reward := s.stopped(target), s.earn(r, true)
	if found.tower == nil {
		times := must(found.Before(s.env, found.From(0).P, s.where(found.space, target)))
		return finiteLaw{s.machine, found.space, times}.mean(reward)
	}
	isTime := len(r.Items) == 1 && r.Items[0].Guard == truth
	var cycles law
	failure := try(func() { cycles = s.longRun(s.survey(variant{stop: target, restart: true})) })
	if failure != nil && errors.As(failure.err, new(errUnstable)) && isTime {
		return rational.Fail(doubt.Absentf("it is infinite, as the chain drifts away or wanders on its way there"))
	} else if failure != nil {
		panic(failure)
	}
	arrivals := cycles.mean(s.observe(target))
	if rational.IsZero(arrivals) {
		return rational.Fail(chains.ErrMayMiss)
	}
	return cycles.mean(s.unless(target, reward)).Div(arrivals)
}
