package gcra

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/rational"
)

// A grid is a source as it is seen in slots of some length.
type grid struct {
	traffic.Counts
	slot number
	// inSlots returns T as a fraction of a slot.
	inSlots func() (rational.Rat, error)
}

// A chain is the backlog and the source's phase just before a slot's arrivals.
// It is table 1 of the paper, for any source.
type chain struct {
	lattice
	order  numbering
	source grid
	most   int // the most cells that a slot can add
	counts *traffic.Table
	law    *markov.Law
}

func (b *bucket) solveChain(source grid) (*chain, error) {
	l, err := b.lattice(source)
	if err != nil {
		return nil, err
	}
	ctx, f := b.env.Context(), b.env.Field()
	c := &chain{lattice: l, source: source, most: min(l.room(0), source.Max())}
	if c.counts, err = traffic.Tabulate(ctx, f, source.Counts, c.most+1); err != nil {
		return nil, err
	}
	c.order = newNumbering(l, 1)
	if c.mayLoop(f) && b.shapeOf(source, rational.New(int64(l.r), int64(l.s))).paysToLoop() {
		c.order = newNumbering(l, l.r)
	}
	var steps markov.Chain
	c.addLevels(&steps, 0, c.order.size())
	if c.law, err = markov.Stationary(ctx, f, &steps, source.PhaseLaw()); err != nil {
		return nil, err
	}
	b.env.Method(c.law.Method)
	return c, nil
}

// isReal reports whether all chances are real numbers, and no series or formulas.
func isReal(counts *traffic.Table) bool {
	higher := func(a matrix.Matrix) bool { return a.Rank() > rational.RankReal }
	return !slices.ContainsFunc(counts.Exactly, higher) && !slices.ContainsFunc(counts.AtLeast, higher)
}

// mayLoop reports whether package markov can solve the chain as a loop. That needs balls, and a short head.
func (c *chain) mayLoop(f rational.Field) bool {
	const fewestTurns = 16
	states := float64(c.top+c.r) * float64(len(c.source.PhaseLaw()))
	return f.Goal() > 0 && isReal(c.counts) && c.r >= fewestTurns && states <= markov.MaxStates
}

// addLevels adds the transitions out of the backlogs from one place up to another.
func (c *chain) addLevels(steps *markov.Chain, from, to int) {
	rates, phases := walk.Register(steps, c.counts), len(c.source.PhaseLaw())
	for state := from * phases; state < to*phases && steps.Err() == nil; state++ {
		backlog := c.order.backlog(state / phases)
		if backlog > c.top {
			continue
		}
		rates.Add(state, min(c.room(backlog), c.most), func(accepted int) int {
			return c.order.place(max(0, backlog+accepted*c.r-c.s)) // (3.1) and (3.2)
		})
	}
}

// level returns the probabilities of a backlog, by phase.
func (c *chain) level(backlog int) []number {
	level := make([]number, len(c.source.PhaseLaw()))
	for j := range level {
		level[j] = c.law.At(c.order.place(backlog)*len(level) + j)
	}
	return level
}

func (c *chain) loss() number {
	var lost number = rational.Zero
	for backlog := c.top; backlog >= 0 && c.room(backlog) < c.source.Max(); backlog-- {
		lost = lost.Add(rational.Dot(c.level(backlog), c.counts.Excess[c.room(backlog)]))
	}
	return lost.Div(c.source.Rate())
}

// backlogOf returns the law of the backlog that a cell finds. The cell after n others
// in its slot finds n·r more than the first, until the bucket is full.
func backlogOf(env *engine.Env, solved func() (*chain, error)) func() (*engine.Discrete, error) {
	return func() (*engine.Discrete, error) {
		c, err := solved()
		if err != nil {
			return nil, err
		}
		scale := rational.One.Div(c.source.Rate())
		after := matrix.Matrix(walk.Columns(c.counts.AtLeast[1:])).Scale(scale)
		refused := matrix.Matrix(c.counts.Excess).Scale(scale)
		pmf := rational.Zeros(c.limit + c.r + 1)
		for backlog := range c.top + 1 {
			if err := engine.Progress(env.Context(), "following each cell", backlog, c.top); err != nil {
				return nil, err
			}
			level, room := c.level(backlog), min(c.room(backlog), c.most)
			for n := 0; n <= room; n++ {
				share := after[n]
				if n == room {
					share = refused[n]
				}
				pmf[backlog+n*c.r] = pmf[backlog+n*c.r].Add(rational.Dot(level, share))
			}
		}
		found := engine.Finite(pmf)
		found.Unit = c.unit
		return found, nil
	}
}
