package markov

import (
	"cmp"
	"context"

	"github.com/tailor-engine/tailor/rational"
)

// A Law is the long-run share of time in each state.
type Law struct {
	// Method says how it was found.
	Method string

	class, place []int32
	classes      []func(place int) number
}

// At returns the probability of a state. It is exactly 0 for a state that the
// chain never reaches, or leaves for good.
func (l *Law) At(state int) rational.Number {
	if state < 0 || state >= len(l.class) || l.class[state] < 0 {
		return rational.Zero
	}
	return l.classes[l.class[state]](int(l.place[state]))
}

// Vector returns the probabilities of the first n states.
func (l *Law) Vector(n int) []rational.Number {
	v := make([]number, n)
	for i := range v {
		v[i] = l.At(i)
	}
	return v
}

// Stationary returns the long-run law of a chain that starts in state i with
// probability start[i], or in state 0 if start is nil. The start matters only
// if the chain has several closed classes.
func Stationary(ctx context.Context, f rational.Field, c *Chain, start []rational.Number) (*Law, error) {
	if c.err != nil {
		return nil, c.err
	}
	if start == nil {
		start = []number{rational.One}
	}
	size := max(c.size, len(start))
	class, count := c.closedClasses(size, support(start), nil)
	law := &Law{class: class, place: make([]int32, size), classes: make([]func(int) number, count)}
	weights, err := absorption(ctx, f, c, start, class, count)
	if err != nil {
		return nil, err
	}
	members := make([][]int32, count)
	for s, k := range class {
		if k >= 0 {
			members[k] = append(members[k], int32(s))
		}
	}
	for k, states := range members {
		x, method, err := c.solveClass(ctx, f, states, law.place)
		if err != nil {
			return nil, err
		}
		scale := weights[k].Div(x.total)
		if err := rational.Err(scale); err != nil {
			return nil, err
		}
		law.Method = cmp.Or(method, law.Method)
		law.classes[k] = func(i int) number { return x.at(i).Mul(scale) }
	}
	return law, nil
}

// support lists the entries that are not zero.
func support(v []number) (states []int) {
	for i, p := range v {
		if p != nil && !rational.IsZero(p) {
			states = append(states, i)
		}
	}
	return states
}

// solveClass returns the weights of a closed class, and sets the place of each of its states among them.
func (c *Chain) solveClass(ctx context.Context, f rational.Field, states, place []int32) (weights, string, error) {
	if c.Unordered {
		return newPart(c, states, place, nil).solve(ctx, f)
	}
	if mayRound(f, c.rates) {
		if l := newLoop(c, states, place); l != nil {
			return l.solve(ctx, f)
		}
	}
	return newBand(c, states, place).solve(ctx, f)
}

// absorption returns the probability of ending in each closed class. Merge each
// class into one state, and send it back to the start at rate 1: the stationary
// probabilities of those states are in the proportions wanted.
func absorption(
	ctx context.Context, f rational.Field, c *Chain, start []number, class []int32, count int,
) ([]number, error) {
	if count == 1 {
		return []number{rational.One}, nil
	}
	if c.Unordered {
		entered, err := Absorption(ctx, f, c, start)
		if err != nil {
			return nil, err
		}
		weights := rational.Zeros(count)
		for s, k := range class {
			if k >= 0 {
				weights[k] = weights[k].Add(entered.At[s])
			}
		}
		return weights, nil
	}
	// State 0 restarts; then come the classes, then the transient states.
	place, next := make([]int, len(class)), 1+count
	for s, k := range class {
		place[s] = 1 + int(k)
		if k == transient {
			place[s] = next
			next++
		}
	}
	merged := &Chain{rates: append([]number(nil), c.rates...)}
	for s, p := range start {
		merged.Add(0, place[s], merged.Rate(p))
	}
	one := merged.Rate(rational.One)
	for k := range count {
		merged.Add(1+k, 0, one)
	}
	for s, k := range class {
		if k == transient {
			c.each(int32(s), func(to int32, rate Rate) { merged.Add(place[s], place[to], rate) })
		}
	}
	law, err := Stationary(ctx, f, merged, nil)
	if err != nil {
		return nil, err
	}
	weights := law.Vector(1 + count)[1:]
	return rational.Scale(rational.One.Div(rational.Sum(weights)), weights), nil
}

// StationaryVector returns the stationary law of a small chain, given the rows
// of its transition matrix or generator. The diagonal is not read.
func StationaryVector(
	ctx context.Context, f rational.Field, rows [][]rational.Number, start []rational.Number,
) ([]rational.Number, error) {
	var c Chain
	for i, row := range rows {
		for j, x := range row {
			if i != j {
				c.Add(i, j, c.Rate(x))
			}
		}
	}
	law, err := Stationary(ctx, f, &c, start)
	if err != nil {
		return nil, err
	}
	return law.Vector(len(rows)), nil
}
