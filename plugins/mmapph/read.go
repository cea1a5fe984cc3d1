package mmapph

import (
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// maxBatch limits the customers of a batch that are taken one by one.
	maxBatch = 200
	// maxMoves limits the moves, and the kinds of batch, of superposed streams.
	maxMoves = 5000
)

// A group is a number of customers of one type, counted from 0, who arrive in a row.
type group struct {
	kind  int
	count dist.Count
}

// A queue holds the parameters.
type queue struct {
	env     *engine.Env
	service []dist.Count
	// chain moves the phase. The Law of a move is an index into batches.
	chain   traffic.Slotted
	batches [][]group
	// chosen is the type whose results are shown, or −1 for all.
	chosen int
	// work brings slots of service, and shown the customers of the chosen type.
	work, shown *traffic.Slotted
	rate        number
}

func (q *queue) shows(kind int) bool { return q.chosen < 0 || q.chosen == kind }

// total returns the source that brings the sum of a count over each batch's groups.
func (q *queue) total(of func(group) dist.Count) *traffic.Slotted {
	s := &traffic.Slotted{Moves: q.chain.Moves, Stationary: q.chain.Stationary}
	for _, batch := range q.batches {
		s.Laws = append(s.Laws, sumOver(batch, of))
	}
	return s
}

func sumOver(groups []group, of func(group) dist.Count) dist.Count {
	sum := dist.Constant(0)
	for _, g := range groups {
		sum = dist.Plus(sum, of(g))
	}
	return sum
}

func (q *queue) workOf(g group) dist.Count {
	return dist.Compound(q.env.Field(), g.count, q.service[g.kind])
}

// customers returns the count of a group's customers if their type is wanted.
func customers(wanted func(kind int) bool) func(group) dist.Count {
	return func(g group) dist.Count {
		if wanted(g.kind) {
			return g.count
		}
		return dist.Constant(0)
	}
}

// matrixOf returns the matrix D of a batch.
func (q *queue) matrixOf(batch int) matrix.Matrix {
	return q.work.Weighted(func(law int) number {
		if law == batch {
			return rational.One
		}
		return rational.Zero
	})
}

// needWholeLaws fails for a result that takes probabilities, if some law is known only by its moments.
func (q *queue) needWholeLaws(what string) error {
	if doubt.Absent(q.work.PGF(q.env.Field().Lift(rational.Zero)).Err()) {
		return doubt.Absentf("%s needs whole laws, not their moments", what)
	}
	return nil
}

func read(env *engine.Env) (q *queue, err error) {
	q = &queue{env: env, chosen: -1}
	if q.service, err = engine.Read(env, "service", readService); err != nil {
		return nil, err
	}
	switch {
	case env.Has("streams") && (env.Has("batches") || env.Has("D")):
		err = env.Refuse("streams", "give either streams, or batches and D")
	case env.Has("streams"):
		q.chain, err = engine.Read(env, "streams", q.readStreams)
	case env.Has("batches") && env.Has("D"):
		q.batches, err = engine.Read(env, "batches", q.readBatches)
		if err == nil {
			q.chain, err = engine.Read(env, "D", q.readMatrices)
		}
	default:
		err = rational.Errorf(rational.ErrDomain,
			"mmap-ph needs arrivals: batches and D, or streams, as in streams=[bernoulli(0.2),onoff(0.1,3)]")
	}
	if err != nil {
		return nil, err
	}
	if env.Has("type") {
		q.chosen = env.Int("type") - 1
		if q.chosen >= len(q.service) {
			return nil, env.Refuse("type", "there is no type %d: service lists %d", q.chosen+1, len(q.service))
		}
	}
	if env.Word("discipline") == "lcfs" && q.total(func(g group) dist.Count { return g.count }).Max() > 1 {
		return nil, env.Refuse("discipline", "lcfs takes at most one arrival in a slot; use fcfs for batches")
	}
	q.work, q.shown = q.total(q.workOf), q.total(customers(q.shows))
	q.rate = q.shown.Rate()
	return q, nil
}

func readService(s *expr.Scope, n *expr.Node) ([]dist.Count, error) {
	return expr.Items(s, n, "service", func(item *expr.Node) (dist.Count, error) {
		law, err := dist.ReadCount(s, item)
		if err != nil {
			return nil, err
		}
		if moments, ok := law.(interface{ FromOne() (dist.Count, error) }); ok {
			law, err = moments.FromOne()
			return law, item.Blame(err)
		}
		none := law.PMF(1)[0]
		if doubt.Absent(rational.Err(none)) {
			return nil, item.Errorf("a service takes at least 1 slot, but moments in a mixture may stand for 0; " +
				"give the moments of the whole service")
		}
		if none.Sign() == rational.Unknown {
			return nil, rational.Errorf(rational.ErrUndecided, "cannot tell whether a service may take no slot")
		}
		if !rational.IsZero(none) {
			return nil, item.Errorf(
				"a service takes at least 1 slot, but this law may be 0; geometric1(mean) starts at 1")
		}
		return law, nil
	})
}

func (q *queue) readBatches(s *expr.Scope, n *expr.Node) ([][]group, error) {
	batches, err := expr.Items(s, n, "batches", func(item *expr.Node) (batch []group, err error) {
		list := s.Resolve(item)
		if list.Kind != expr.List {
			return nil, item.Errorf("a batch is a list of types, such as [1,2] or []")
		}
		if len(list.Args) > maxBatch {
			return nil, rational.Errorf(rational.ErrLimit,
				"a batch has %d customers: the limit is %d", len(list.Args), maxBatch)
		}
		for _, arg := range list.Args {
			kind, err := s.Int(arg, "a type", 1)
			if err != nil {
				return nil, err
			}
			if kind > len(q.service) {
				return nil, arg.Errorf("there is no type %d: service lists %d", kind, len(q.service))
			}
			if last := len(batch) - 1; last >= 0 && batch[last].kind == kind-1 {
				batch[last].count = dist.Constant(batch[last].count.Max() + 1)
			} else {
				batch = append(batch, group{kind - 1, dist.Constant(1)})
			}
		}
		return batch, nil
	})
	if err == nil && len(batches[0]) > 0 {
		err = n.Errorf("the first of batches must be [], the slot without arrivals")
	}
	return batches, err
}

func (q *queue) readMatrices(s *expr.Scope, n *expr.Node) (chain traffic.Slotted, err error) {
	nodes, err := expr.Items(s, n, "D", func(item *expr.Node) (*expr.Node, error) { return item, nil })
	if err != nil {
		return chain, err
	}
	if len(nodes) != len(q.batches) {
		return chain, n.Errorf("D has %d matrices, but there are %d batches", len(nodes), len(q.batches))
	}
	d, stationary, err := traffic.ReadSplit(s, nodes, func(i int) string { return fmt.Sprintf("D[%d]", i+1) })
	chain.Stationary = stationary
	for batch, a := range d {
		for to, from := range a.Transpose() {
			if !rational.IsZero(rational.Sum(from)) {
				chain.Moves = append(chain.Moves, traffic.Move{From: from, To: to, Law: batch})
			}
		}
	}
	return chain, n.Blame(err)
}

// readStreams superposes the sources as in example 3.2.
func (q *queue) readStreams(s *expr.Scope, n *expr.Node) (chain traffic.Slotted, err error) {
	streams, err := expr.Items(s, n, "streams", func(item *expr.Node) (*traffic.Slotted, error) {
		return traffic.ReadSlotted(s, item)
	})
	if err != nil {
		return chain, err
	}
	if len(streams) != len(q.service) {
		return chain, n.Errorf("there are %d streams, but service lists %d types", len(streams), len(q.service))
	}
	both := func(x, y []number) []number { return matrix.Matrix{x}.Kronecker(matrix.Matrix{y})[0] }
	chain, q.batches = *traffic.Independent(nil), [][]group{nil}
	for kind, stream := range streams {
		phases := chain.Phases() * stream.Phases()
		moves := max(len(chain.Moves)*len(stream.Moves), len(q.batches)*len(stream.Laws))
		if phases > traffic.MaxPhases || moves > maxMoves {
			return chain, rational.Errorf(rational.ErrLimit,
				"the streams are too many together: the limit is %d phases and %d moves", traffic.MaxPhases, maxMoves)
		}
		next := traffic.Slotted{Stationary: both(chain.Stationary, stream.Stationary)}
		batches := [][]group(nil)
		for _, a := range chain.Moves {
			for _, b := range stream.Moves {
				next.Moves = append(next.Moves, traffic.Move{
					From: both(a.From, b.From),
					To:   a.To*stream.Phases() + b.To,
					Law:  a.Law*len(stream.Laws) + b.Law,
				})
			}
		}
		for _, batch := range q.batches {
			for _, law := range stream.Laws {
				batches = append(batches, append(slices.Clone(batch), group{kind, law}))
			}
		}
		chain, q.batches = next, batches
	}
	chain.Laws = make([]dist.Count, len(q.batches))
	if i, j, reducible := chain.Transitions().Unreachable(); reducible {
		return chain, n.Errorf(
			"the streams together are reducible: no path leads from row %d to row %d, as their periods keep step; "+
				"give batches and D",
			i+1, j+1)
	}
	return chain, nil
}
