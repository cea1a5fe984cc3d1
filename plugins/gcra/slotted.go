package gcra

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func (b *bucket) slotted(source *traffic.Slotted) solution {
	slots := grid{source, rational.One, func() (rational.Rat, error) { return b.env.Rat("T") }}
	solved := engine.Once(b.env, func() (*chain, error) { return b.solveChain(slots) })
	deep := engine.Once(b.env, func() (number, error) { return b.deepLoss(slots), nil })
	return solution{
		loss: func() number {
			if loss := b.specialCase(source); loss != nil {
				b.env.Method("closed form")
				return loss
			}
			if loss, _ := deep(); loss != nil {
				return loss
			}
			return engine.From(solved, (*chain).loss)()
		},
		backlog:     engine.Lazy(b.env, func() (engine.Quantity, error) { return backlogOf(b.env, solved)() }),
		kingmanRoot: func() number { return b.kingmanRoot(source, rational.One) },
		reducedLoad: func() number { // section 7
			side := assume.That(rational.One.Sub(b.rate), assume.Positive)
			if side == rational.Negative || side == rational.Null {
				return rational.Failf(rational.ErrDomain, "reduced_load needs under one cell a slot, not %s", b.rate)
			}
			return b.rate.Mul(b.T.Sub(rational.One)).Div(rational.One.Sub(b.rate))
		},
	}
}

// specialCase returns the loss in the cases of the appendix, where T may be any
// real number, and otherwise nil. The case T ≤ 1 is a chain of one level.
func (b *bucket) specialCase(source *traffic.Slotted) number {
	if source.Phases() > 1 || len(source.Moves) > 1 {
		return nil
	}
	count := source.Laws[source.Moves[0].Law]
	// A constant stream at a load of 1 or more never lets the bucket empty, if tau is at
	// least a slot. The bucket then accepts exactly what it drains.
	if assume.Vanishes(b.rate.Sub(rational.Int(count.Max()))) && assume.AtMost(rational.One, b.tau) &&
		assume.AtMost(rational.One, b.load) {
		return b.overload()
	}
	// With T in (n, n+1] and tau < T − n, only an empty bucket accepts a cell. It then
	// refuses all others for n slots.
	var n number
	if floor, err := ball.Floor(b.T.Neg()); err == nil {
		n = rational.FromInt(floor).Neg().Sub(rational.One)
	} else if formulas := algebra.OfSymbolic(b.T); formulas != nil {
		n = formulas.Floor(b.T.Neg()).Neg().Sub(rational.One)
	} else {
		return nil
	}
	if assume.That(b.tau.Sub(b.T.Sub(n)), assume.Known) != rational.Negative {
		return nil
	}
	some, _ := count.Beyond(0)
	_, others := count.Beyond(1)
	blocked := n.Mul(some)
	return others.Div(b.rate).Add(blocked).Div(rational.One.Add(blocked))
}

// kingmanRoot returns z = e^(vT) for Kingman's exponent v, by (6.7). For a general source,
// the PGF of a step's arrivals has the spectral radius e^(v·step) at that z.
func (b *bucket) kingmanRoot(counts traffic.Counts, step number) number {
	served, steps := step.Div(b.T), number(rational.One)
	if q, ok := served.Rat(); ok && q.Bits() < 24 {
		served, steps = rational.FromInt(q.Num()), rational.FromInt(q.Den())
	}
	return traffic.DominantPole(b.env.Context(), b.env.Field(), counts, b.env.Field().Lift(served), steps)
}
