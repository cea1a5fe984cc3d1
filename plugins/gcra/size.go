package gcra

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

// forAnyTau replaces the loss and the backlog by their formulas in tau, which is a whole number of the lattice's units.
func (b *bucket) forAnyTau(source *traffic.Slotted, s solution) solution {
	chain := func(env *engine.Env) (sizes.Chain, error) {
		T, err := env.Rat("T")
		r, rFits := rational.ToInt(rational.FromInt(T.Num()))
		slot, slotFits := rational.ToInt(rational.FromInt(T.Den()))
		if err != nil || !rFits || !slotFits || max(r, slot) > maxSteps {
			return sizes.Chain{}, rational.Errorf(rational.ErrInexact,
				"a formula for every tau needs T as a fraction of numbers up to %d", maxSteps)
		}
		c, err := sizes.Walk(env, source, slot, r)
		c.Unit, c.Boundary, c.Excess = rational.New(1, int64(slot)), max(r, slot), r
		return c, err
	}
	all := engine.Once(b.env, func() (engine.Measures, error) {
		m := sizes.Model{Param: "tau", Build: build, Chain: chain, Means: []string{"loss"}, Levels: []string{"backlog"}}
		return m.Measures(b.env)
	})
	s.backlog = engine.LazyFrom(b.env, all, func(m engine.Measures) (engine.Quantity, error) {
		return m["backlog"], nil
	})
	s.loss = func() number {
		if loss := b.specialCase(source); loss != nil {
			b.env.Method("closed form")
			return loss
		}
		return engine.From(all, func(m engine.Measures) number { return engine.Statistic(b.env, m["loss"], "") })()
	}
	return s
}

// maxSteps limits the units of a cell and of a slot, beyond which no roots could be written.
const maxSteps = 24
