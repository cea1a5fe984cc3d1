package gcra

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

// A chain is the backlog and the source's phase just before a slot's arrivals.
// It is table 1 of the paper, for any source.
type chain struct {
	lattice
	source *traffic.Slotted
	most   int // the most cells that a slot can add
	counts []dist.Table
	law    *markov.Law
}

type move struct {
	to   int
	rate markov.Rate
}

// register returns the moves out of each phase.
func register(c *markov.Chain, m matrix.Matrix) [][]move {
	moves := make([][]move, len(m))
	for i, row := range m {
		for j, p := range row {
			if !rational.IsZero(p) {
				moves[i] = append(moves[i], move{j, c.Rate(p)})
			}
		}
	}
	return moves
}

func (b *bucket) solveChain(source *traffic.Slotted, slot number) (*chain, error) {
	l, err := b.lattice(source, slot)
	if err != nil {
		return nil, err
	}
	c := &chain{lattice: l, source: source, most: min(l.room(0), source.Max())}
	c.counts = source.Tabulate(c.most)
	var steps markov.Chain
	exactly, atLeast := make([][][]move, c.most+1), make([][][]move, c.most+1)
	for n := range exactly {
		exactly[n] = register(&steps, source.Weighted(func(law int) number { return c.counts[law].PMF[n] }))
		atLeast[n] = register(&steps, source.Weighted(func(law int) number { return c.counts[law].AtLeast(n) }))
	}
	phases := source.Phases()
	for state := range (l.top + 1) * phases {
		backlog, phase := state/phases, state%phases
		room := min(l.room(backlog), c.most)
		for accepted := 0; accepted <= room; accepted++ {
			moves := exactly[accepted][phase]
			if accepted == room {
				moves = atLeast[accepted][phase]
			}
			next := max(0, backlog+accepted*l.r-l.s) // (3.1) and (3.2)
			for _, m := range moves {
				steps.Add(state, next*phases+m.to, m.rate)
			}
		}
		if err := steps.Err(); err != nil {
			return nil, err
		}
	}
	if c.law, err = markov.Stationary(b.env.Context(), b.env.Field(), &steps, source.Stationary); err != nil {
		return nil, err
	}
	b.env.Method(c.law.Method)
	return c, nil
}

// perArrival returns, for each n through most, the mean of a function of the
// count in a slot that starts in each phase, divided by the arrival rate.
func (c *chain) perArrival(f func(dist.Table) []number) [][]number {
	scale, means := rational.One.Div(c.source.Rate()), make([][]number, c.most+1)
	for n := range means {
		means[n] = rational.Scale(scale, c.source.Weighted(func(law int) number { return f(c.counts[law])[n] }).RowSums())
	}
	return means
}

func (c *chain) level(backlog int) []number {
	level := make([]number, c.source.Phases())
	for j := range level {
		level[j] = c.law.At(backlog*len(level) + j)
	}
	return level
}

func excess(t dist.Table) []number { return t.Excess }

func lossOf(solved func() (*chain, error)) number {
	c, err := solved()
	if err != nil {
		return rational.Fail(err)
	}
	refused := c.perArrival(excess)
	var loss number = rational.Zero
	for backlog := c.top; backlog >= 0 && c.room(backlog) < c.source.Max(); backlog-- {
		loss = loss.Add(rational.Dot(c.level(backlog), refused[c.room(backlog)]))
	}
	return loss
}

// backlogOf counts what each cell finds: the cell after n others in its slot
// finds n·r more, until the bucket is full.
func backlogOf(env *engine.Env, solved func() (*chain, error)) engine.Quantity {
	return engine.Lazy(env, func() (engine.Quantity, error) {
		c, err := solved()
		if err != nil {
			return nil, err
		}
		after, refused := c.perArrival(func(t dist.Table) []number { return t.Tail }), c.perArrival(excess)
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
	})
}
