package chain

import (
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

// A repetition shows from the states at one size that the chain repeats at every greater one.
//
// The surveyor proves that the moves of a state depend only on its phase and on its near distances. If the levels
// within a longest move of the middle one are far from both ends and have the same phases, copies of that level can be
// put in, and the states stay closed under the moves.
type repetition struct {
	*surveyor
	space *space
	chain sizes.Chain
	// followsLevel tells that the measure is the level plus a bounded part, or is bounded, and is whole and at least 0.
	followsLevel bool
}

// errTooShort says that the states may repeat in a longer stretch.
var errTooShort = rational.Errorf(rational.ErrInexact, "a formula for every size needs levels that have the same "+
	"states, and from each of those a way back to one state at the lowest levels")

func (r *repetition) levelOf(index int) int { return r.distances(r.space.state(nil, index))[0] }

// phaseOf returns the key of a state without its level.
func (r *repetition) phaseOf(index int) string {
	s := r.space.state(nil, index)
	s[r.level] = 0
	return s.key()
}

// readMoves checks the rules in every state, and describes the chain.
func (r *repetition) readMoves() {
	top := r.fields[r.level].high - r.fields[r.level].low
	middle, up, down := top/2, 0, 0
	levels := make([]map[string]int, top+1)
	for index := range r.space.Len() {
		s, level := r.space.state(nil, index), r.levelOf(index)
		for _, c := range r.Commands { // the semantics skips some guards
			r.holds(c.Guard, s)
		}
		r.semantics().moves(s, func(state, sloped, int) {})
		for _, move := range r.space.Moves(index) {
			jump := r.levelOf(int(move.To)) - level
			up, down = max(up, jump), max(down, -jump)
		}
		if levels[level] == nil {
			levels[level] = map[string]int{}
		}
		levels[level][r.phaseOf(index)] = index
	}
	reach, start := max(up, down, 1), r.levelOf(0)
	startsAtTheTop := r.hasSize(r.machine, r.Variables[r.level].Init)
	if middle-reach < r.far || startsAtTheTop != (start > middle) || start == middle || len(levels[middle]) == 0 {
		panic(&fault{err: errTooShort})
	}
	for _, phases := range levels[middle-reach : middle+reach+1] {
		if !maps.EqualFunc(phases, levels[middle], func(int, int) bool { return true }) {
			panic(&fault{err: errTooShort})
		}
	}
	r.checkOneClass(middle, top)
	offset := r.fields[r.level].high - r.env.Int(r.param)
	r.chain = sizes.Chain{
		Kernels: []func(number) number{r.kernel(levels[middle], down)},
		Span:    up + down, Phases: len(levels[middle]),
		Boundary: top - middle + max(offset, -offset) + max(r.fields[r.level].low, -r.fields[r.level].low),
		Excess:   max(offset, 0),
	}
}

// checkOneClass shows that at every greater size all states lead to one at the bottom. The paths that it takes are
// there too: from the upper half to below the middle, far from the bottom; from the middle to below it, far from
// both ends; and from the lower half to that state, far from the top.
func (r *repetition) checkOneClass(middle, top int) {
	// leads reports whether all states from one level through another have a path to a goal, within some levels.
	leads := func(from, to, lowest, highest int, goal func(index int) bool) bool {
		sources := make([][]int, r.space.Len())
		for index := range sources {
			for _, move := range r.space.Moves(index) {
				if level := r.levelOf(index); lowest <= level && level <= highest {
					sources[move.To] = append(sources[move.To], index)
				}
			}
		}
		reached := leadingTo(r.space.Select(goal), sources)
		return !slices.Contains(r.space.Select(func(index int) bool {
			return from <= r.levelOf(index) && r.levelOf(index) <= to && !reached[index]
		}), true)
	}
	isLower := func(index int) bool { return r.levelOf(index) < middle }
	if leads(middle, top, r.far, top, isLower) && leads(middle, middle, r.far, top-r.far, isLower) {
		for home := range r.space.Len() {
			if isLower(home) && leads(0, middle, 0, top-r.far, func(index int) bool { return index == home }) {
				return
			}
		}
	}
	panic(&fault{err: errTooShort})
}

// kernel returns the determinant of the generator's rows at a level that repeats, with z to the power of each jump.
func (r *repetition) kernel(phases map[string]int, down int) func(number) number {
	keys := slices.Sorted(maps.Keys(phases))
	return func(z number) number {
		rows := matrix.Zero(len(keys))
		for i, key := range keys {
			for _, move := range r.space.Moves(phases[key]) {
				to, rate := int(move.To), r.pool.At(move.Rate)
				j, jump := slices.Index(keys, r.phaseOf(to)), r.levelOf(to)-r.levelOf(phases[key])
				rows[i][j] = rows[i][j].Add(rate.Mul(rational.PowInt(z, down+jump)))
				rows[i][i] = rows[i][i].Sub(rate.Mul(rational.PowInt(z, down)))
			}
		}
		return rows.Det()
	}
}

// readValues checks a measure in every state, and widens the boundary by its bounded part.
func (r *repetition) readValues(observed func(state) sloped) {
	r.followsLevel = true
	bounded, excess := 0, 0
	for index := range r.space.Len() {
		s := r.space.state(nil, index)
		x := observed(s)
		slope, _ := rational.ToInt(x.slopes[0])
		rest, isWhole := rational.ToInt(x.minus(r.grown(rational.Int(s[r.level]), s, 1).times(x.slopes[0])).value)
		isUnit := assume.Vanishes(x.slopes[0].Sub(rational.Int(slope))) && (slope == 0 || slope == 1)
		if !isWhole || !isUnit || !assume.Vanishes(x.slopes[1]) || !assume.AtMost(rational.Zero, x.value) {
			r.followsLevel = false
		}
		above, _ := rational.ToInt(x.value.Sub(r.grown(rational.Int(s[r.level]), s, 1).value))
		bounded, excess = max(bounded, rest, -rest), max(excess, above)
	}
	if r.followsLevel {
		r.chain.Boundary, r.chain.Excess = r.chain.Boundary+bounded, r.chain.Excess+excess
	}
}
