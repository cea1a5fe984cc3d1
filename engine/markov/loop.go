package markov

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"unsafe"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A loop is an irreducible chain whose transitions lead to later states, or back to one of the first few, its head.
// The other states are eliminated in their order, which changes only the rows of the head. That leaves a short chain.
type loop struct {
	chain  *Chain
	states []int32 // the chain's state at each place
	place  []int32 // the inverse of states
	head   int
	// origins holds, for each state, the states of the head from which a path leads to it without meeting another.
	origins []span
	// depth bounds the transitions of such a path, and entering those that lead to one state.
	depth, entering int
	// widest is the longest of origins, and work counts the multiply-adds.
	widest int
	work   float64
	// watched has the bandwidths of the chain that is watched only in the head.
	watched band
}

// A span holds the places from one up to another.
type span struct{ from, to int32 }

func (s span) size() int { return int(s.to - s.from) }

func (s span) union(t span) span {
	if s.size() == 0 {
		return t
	}
	return span{min(s.from, t.from), max(s.to, t.to)}
}

// newLoop returns a closed class as a loop, or nil unless that is far cheaper to solve than as a band.
func newLoop(c *Chain, states, place []int32) *loop {
	const leastGain = 16 // a loop needs the slow formats more often
	l := &loop{chain: c, states: states, place: place}
	for i, s := range states {
		place[s] = int32(i)
	}
	n, down, up := len(states), 0, 0
	for i := 0; i < n && l.head <= n/4; i++ {
		l.each(i, func(j int, _ Rate) {
			down, up = max(down, i-j), max(up, j-i)
			if j < i {
				l.head = max(l.head, j+1)
			}
		})
	}
	if n <= smallChain || l.head > n/4 {
		return nil
	}
	l.measure()
	if leastGain*l.work > float64(n)*float64(down)*float64(up) {
		return nil
	}
	return l
}

// each calls visit on the transitions out of a place.
func (l *loop) each(i int, visit func(j int, rate Rate)) {
	l.chain.each(l.states[i], func(to int32, rate Rate) { visit(int(l.place[to]), rate) })
}

// measure finds the origins, and the sizes that follow from them.
func (l *loop) measure() {
	n := len(l.states)
	l.origins = make([]span, n)
	depths, entering := make([]int32, n), make([]int32, n)
	for i := range n {
		origins, depth := l.origins[i], depths[i]
		if i < l.head {
			origins, depth = span{int32(i), int32(i + 1)}, 0
		}
		l.each(i, func(j int, _ Rate) {
			l.origins[j] = l.origins[j].union(origins)
			l.widest = max(l.widest, l.origins[j].size())
			l.work += float64(origins.size())
			depths[j] = max(depths[j], depth+1)
			entering[j]++
		})
	}
	l.depth, l.entering = int(slices.Max(depths)), int(slices.Max(entering))
	down, up := 0, 0
	for j, origins := range l.origins[:l.head] {
		down, up = max(down, int(origins.to)-1-j), max(up, j-int(origins.from))
	}
	l.watched = band{states: states(l.head), down: min(down, up), up: max(down, up)}
	l.work += float64(l.head) * float64(down) * float64(up)
}

// states lists the first n.
func states(n int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// roundings is as for a band. docs/solvers.md derives each term.
func (l *loop) roundings() float64 {
	// Each transition of a path brings a rate, a mean stay of two units, their product, and a sum.
	alongPath := float64(l.depth) * float64(l.entering+4)
	watching := 2 * float64(l.head) * alongPath
	spreading := 2 * (alongPath + 1)
	normalising := float64(len(l.states))
	return l.watched.roundings() + (watching+spreading+normalising)*1.01
}

// solve returns the stationary vector, up to a factor.
func (l *loop) solve(ctx context.Context, f rational.Field) (weights, string, error) {
	if l.work > maxWork {
		return weights{}, "", rational.Errorf(rational.ErrLimit,
			"the chain has %d states and takes %.2g steps to solve: the limit is %.0g", len(l.states), l.work, maxWork)
	}
	x, format, err := rounded(f, l.chain.rates, len(l.states), l.roundings(), func(k kernel) (weights, error) {
		stays := l.meanStays(uint(k.bits) + 64)
		head, err := k.watch(ctx, l, stays)
		if err != nil {
			return weights{}, err
		}
		if x, err := k.spread(ctx, l, stays, head); !errors.Is(err, errRange) {
			return x, err
		}
		// The weights may span a wider range than the rates.
		others := kernelsWith(float64(k.bits))
		return others[slices.IndexFunc(others, func(k kernel) bool { return k.wide })].spread(ctx, l, stays, head)
	})
	return x, "GTH around a loop in " + format, err
}

// stays holds one over the sum of the rates out of each state, as an index into a list.
type stays struct {
	of   []int32
	list []number
}

// meanStays returns those of the rates' midpoints. With 64 bits more than a format, they err by less than its unit.
func (l *loop) meanStays(prec uint) stays {
	rates := make([]number, len(l.chain.rates))
	for i, rate := range l.chain.rates {
		rates[i] = midpoint(rate, prec).WithPrec(prec)
	}
	of, sums := sumRates(len(l.states), rates, func(i int32, visit func(int32, Rate)) {
		l.chain.each(l.states[i], visit)
	})
	sums[0] = rates[0] // in place of 0, which is the sum of no state
	for i, sum := range sums {
		sums[i] = ball.Mid(rational.One.Div(sum))
	}
	return stays{of, sums}
}

// watch returns the weights of the head. For each state that it has not yet eliminated, it keeps the column of
// the rates to it from the head.
func watch[E any](ctx context.Context, l *loop, stays stays, f format[E]) (weights, error) {
	rates, ratesFit := loadAll(f, l.chain.rates)
	means, meansFit := loadAll(f, stays.list)
	// Long paths are improbable, so the head's rates start near the top of the range. They share that factor.
	lift, _ := f.load(ball.Dyadic(big.NewInt(1), 240, 64))
	if !ratesFit || !meansFit {
		return weights{}, errRange
	}
	columns := columnStore[E]{loop: l, columns: make([][]E, len(l.states))}
	one, _ := f.load(rational.One)
	share, start := make([]E, 1), []E{lift}
	for i := range l.states {
		column, from, mean := start, int32(i), one
		if i >= l.head {
			column, from, mean = columns.columns[i], l.origins[i].from, means[stays.of[i]]
		}
		if !f.inRange(column) {
			return weights{}, errRange
		}
		l.each(i, func(j int, rate Rate) {
			clear(share)
			f.axpy(share, mean, rates[rate:rate+1])
			f.axpy(columns.at(j)[from-l.origins[j].from:][:len(column)], share[0], column)
		})
		if i >= l.head {
			columns.release(i)
		}
		if err := columns.poll(ctx, i); err != nil {
			return weights{}, err
		}
	}
	watched, rates := watchedChain(l, columns.columns[:l.head], f)
	if !f.inRange(rates) {
		return weights{}, errRange
	}
	b := newBand(watched, states(l.head), make([]int32, l.head))
	x, err := gthOn(ctx, b, rates, f)
	return weights{at: func(i int) number { return x.at(int(b.place[i])) }}, err
}

// watchedChain returns the transitions that the columns of the head hold, and their rates.
func watchedChain[E any](l *loop, columns [][]E, f format[E]) (*Chain, []E) {
	targets, entries := make([]span, l.head), 0
	for j, origins := range l.origins[:l.head] {
		entries += origins.size()
		for i := origins.from; i < origins.to; i++ {
			targets[i] = targets[i].union(span{int32(j), int32(j + 1)})
		}
	}
	c, rates := new(Chain), make([]E, 0, entries)
	for i, targets := range targets {
		for j := int(targets.from); j < int(targets.to); j++ {
			k := i - int(l.origins[j].from)
			if i != j && k >= 0 && k < len(columns[j]) && !f.isZero(columns[j][k]) {
				c.Add(i, j, Rate(len(rates)))
				rates = append(rates, columns[j][k])
			}
		}
	}
	return c, rates
}

// A columnStore holds a column for each state between its first use and its elimination, and then uses it again.
type columnStore[E any] struct {
	*loop
	columns, free [][]E
	made          int
}

func (s *columnStore[E]) at(j int) []E {
	if s.columns[j] != nil {
		return s.columns[j]
	}
	if len(s.free) == 0 {
		s.free, s.made = append(s.free, make([]E, s.widest)), s.made+1
	}
	last := len(s.free) - 1
	s.columns[j], s.free = s.free[last][:s.origins[j].size()], s.free[:last]
	return s.columns[j]
}

func (s *columnStore[E]) release(j int) {
	clear(s.columns[j])
	s.free, s.columns[j] = append(s.free, s.columns[j]), nil
}

// poll reports the progress, and checks the memory.
func (s *columnStore[E]) poll(ctx context.Context, done int) error {
	if done%pollEvery != 0 {
		return nil
	}
	var entry E
	if stored := s.made * s.widest * int(unsafe.Sizeof(entry)); stored > maxBytes {
		return errTooMuchMemory(len(s.states), stored)
	}
	return track.Step(ctx, "eliminating states", done, len(s.states))
}

// spread returns all weights from those of the head: each other one is the flow into its state, times its mean stay.
// The format must hold the rates and the stays.
func spread[E any](ctx context.Context, l *loop, stays stays, head weights, f format[E]) (weights, error) {
	rates, _ := loadAll(f, l.chain.rates)
	means, _ := loadAll(f, stays.list)
	x, inflow := make([]E, len(l.states)), make([]E, 1)
	for i := range x {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return weights{}, ctx.Err()
		}
		loaded := true
		if i < l.head {
			x[i], loaded = f.load(head.at(i))
		} else {
			copy(inflow, x[i:])
			clear(x[i : i+1])
			f.axpy(x[i:i+1], means[stays.of[i]], inflow)
		}
		if !loaded || !f.inRange(x[i:i+1]) {
			return weights{}, errRange
		}
		l.each(i, func(j int, rate Rate) {
			if j >= l.head {
				f.axpy(x[j:j+1], x[i], rates[rate:rate+1])
			}
		})
	}
	one, _ := f.load(rational.One)
	return weights{func(i int) number { return f.store(x[i]) }, f.store(pairwiseSum(f, one, slices.Clone(x)))}, nil
}
