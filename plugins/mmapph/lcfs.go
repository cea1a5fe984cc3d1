package mmapph

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/qbd"
	"github.com/tailor-engine/tailor/rational"
)

// A stack is the queue under LCFS, as the tree QBD of example 3.5. A node lists the types
// of those who wait. A phase is that of the arrivals and the stage of the server.
type stack struct {
	*queue
	// stages holds the service phases of all types, and last the idle server, which
	// is free after every slot.
	stages dist.Phases
	kinds  []int // by stage, with −1 for idle
	// none is the matrix of a slot without arrivals, and one those of an arrival.
	none matrix.Matrix
	one  []matrix.Matrix
	law  *qbd.Law
}

// lastComeFirstServed returns the measures under LCFS.
func (q *queue) lastComeFirstServed() engine.Measures {
	env := q.env
	solved := engine.Once(env, q.solveStack)
	decay := engine.Scalar(func() number { return q.decay(solved) })
	measures := engine.Measures{"decay": decay}
	for _, stay := range stays {
		count := engine.LazyFrom(env, solved, func(s *stack) (*engine.Discrete, error) { return s.count(stay.served) })
		measures[stay.count] = count
		measures[stay.time] = engine.LazyFrom(env, solved, func(s *stack) (*engine.Discrete, error) {
			p := s.passage(stay.served)
			little := func() number { return engine.Statistic(env, count, "mean").Div(q.rate) }
			return &engine.Discrete{
				PMF:    func(n int) number { return p.lookUp(&p.pmf, n) },
				Tail:   func(n int) number { return p.lookUp(&p.tails, n) },
				PGF:    p.pgf,
				Margin: func(z number) number { return p.margin(z, decay()) },
				Moment: engine.WithMean(little, p.moment),
			}, nil
		})
	}
	return measures
}

func (q *queue) solveStack() (_ *stack, err error) {
	if err := q.needWholeLaws("lcfs"); err != nil {
		return nil, err
	}
	ctx, s := q.env.Context(), &stack{queue: q}
	most := qbd.MaxStates/(len(q.service)*q.work.Phases()) - 1
	for kind, law := range q.service {
		own, err := dist.PhasesOf(law, max(0, most-len(s.kinds)))
		if err != nil {
			return nil, rational.Errorf(rational.ErrLimit,
				"for lcfs, the types times the phases of the arrivals times those of all services are too many: "+
					"the limit is %d",
				qbd.MaxStates)
		}
		s.stages = s.stages.Beside(own)
		s.kinds = append(s.kinds, slices.Repeat([]int{kind}, len(own.Start))...)
		counts := q.total(customers(func(k int) bool { return k == kind }))
		s.one = append(s.one, counts.Weighted(func(batch int) number { return counts.Laws[batch].PMF(2)[1] }))
	}
	one := []number{rational.One}
	s.stages = s.stages.Beside(dist.Phases{Start: one, Exit: one, Move: matrix.Zero(1)})
	s.kinds = append(s.kinds, -1)
	s.none = q.work.PGF(rational.Zero)
	// starts returns the moves in which the server comes free and takes on a type.
	starts := func(kind int) matrix.Matrix {
		return matrix.New(len(s.kinds), len(s.kinds), func(i, j int) number {
			if s.kinds[j] != kind {
				return rational.Zero
			}
			return s.stages.Exit[i].Mul(s.stages.Start[j])
		})
	}
	// The line stays as it is if nobody comes or goes, or if a newcomer goes straight in.
	level := s.none.Kronecker(s.stages.Move)
	for kind, d := range s.one {
		level = level.Add(d.Kronecker(starts(kind)))
	}
	tree := qbd.Tree{Root: level.Add(s.none.Kronecker(starts(-1)))}
	for kind, d := range s.one {
		across := make([]matrix.Matrix, len(s.one))
		across[kind] = level
		tree.Up = append(tree.Up, d.Kronecker(s.stages.Move))
		tree.Across = append(tree.Across, across)
		tree.Down = append(tree.Down, s.none.Kronecker(starts(kind)))
	}
	q.env.Method("tree QBD")
	s.law, err = tree.Solve(ctx, q.env.Field())
	return s, err
}

// count returns the law of the shown customers who wait, or with served of all who are there.
func (s *stack) count(served bool) (_ *engine.Discrete, err error) {
	law := s.law.Depth()
	if s.chosen >= 0 {
		if law, err = s.law.Count(s.chosen); err != nil {
			return nil, err
		}
	}
	if served {
		law = law.PlusOne(func(phase int) bool {
			kind := s.kinds[phase%len(s.kinds)]
			return kind >= 0 && s.shows(kind)
		})
	}
	return law.Discrete(s.env)
}
