package sizes

import (
	"cmp"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/recurrence"
	"github.com/tailor-engine/tailor/rational"
)

// A grid is a guess A(n, m)/D(n + m) at a probability, for the distances n and m of its level from the two ends.
type grid struct {
	below solution
	// A(n, m) is the sum of the products lower[i](n)·upper[i](m).
	lower, upper []solution
}

// onGrid returns the probability at a level from 0 through the size, which is a formula.
func (f *family) onGrid(s *shape, level number, at func(n, m int) number) number {
	room := s.levels.Sub(level)
	g, err := f.guessGrid(s, at)
	if err != nil {
		return rational.Fail(err)
	}
	var above number = rational.Zero
	var bases [2]recurrence.Bases
	for i := range g.lower {
		lower, upper, err := f.closed(quotient{g.lower[i], g.upper[i]})
		if err != nil {
			return rational.Fail(err)
		}
		above = above.Add(lower.At(level).Mul(upper.At(room)))
		for side, sequence := range []recurrence.Sequence{lower, upper} {
			for _, base := range sequence.Bases() {
				bases[side] = bases[side].With(base.Value, base.Multiplicity)
			}
		}
	}
	below, err := g.below.Closed(f.Formulas, g.below.first)
	if err == nil {
		lengths := [2]int{}
		for side := range lengths {
			lengths[side] = s.start + 1 + max(2, s.proofLength(weight{}, bases[side], below.Bases()))
		}
		err = f.proveGrid(s, g, at, [2]number{level, room}, lengths)
	}
	if err != nil {
		return rational.Fail(err)
	}
	return f.divided(s, above, below.At(s.levels))
}

// guessGrid takes the divisor from one level, and then the numerator from a corner of the grid.
func (f *family) guessGrid(s *shape, at func(n, m int) number) (g grid, _ error) {
	corner := s.start + 1
	q, err := f.guess(s, weight{}, f.newTable(func(levels int) number { return at(corner, levels-corner) }), 2*corner)
	if err != nil {
		return g, err
	}
	g.below = q.below
	lower, upper := q.below.Recurrence, q.above.Recurrence
	if lower.Order() < upper.Order() {
		lower = upper
	}
	var below []number
	f.Quietly(func() { below = g.below.terms(2*corner + lower.Order() + upper.Order()) })
	for i := range lower.Order() {
		n := corner + i
		values, err := f.newTable(func(levels int) number { return at(n, levels-n) }).run(n+corner, upper.Order())
		if err != nil {
			return g, err
		}
		unit := rational.Zeros(lower.Order())
		unit[i] = rational.One
		f.Quietly(func() {
			g.lower = append(g.lower, newSolution(lower, unit, corner))
			g.upper = append(g.upper, newSolution(upper, products(values, below[n+corner:]), corner))
		})
	}
	return g, nil
}

// proveGrid checks the guess at all distances below two lengths. Past the start, each row and each column is then
// right throughout, and so is the rest. A row or a column before the start that is wrong anywhere is an edge,
// and so is a size at which the divisor is 0.
func (f *family) proveGrid(s *shape, g grid, at func(n, m int) number, distances [2]number, lengths [2]int) error {
	var below []number
	lower, upper := make([][]number, lengths[0]), make([][]number, lengths[1])
	f.Quietly(func() {
		below = g.below.terms(lengths[0] + lengths[1])
		for i := range g.lower {
			for n, x := range g.lower[i].terms(lengths[0]) {
				lower[n] = append(lower[n], x)
			}
			for m, x := range g.upper[i].terms(lengths[1]) {
				upper[m] = append(upper[m], x)
			}
		}
	})
	if isDegenerate(below) {
		return f.noFit()
	}
	for levels, divisor := range below {
		if assume.Vanishes(divisor) && mayBe(s.levels, levels) {
			edgeAt(s.levels, levels)
		}
	}
	edges := [2]map[int]bool{{}, {}}
	for n := lengths[0] - 1; n >= 0; n-- { // from far to near, so that a wrong corner adds no edge of its own
		row := f.newTable(func(levels int) number { return at(n, levels-n) })
		if _, err := row.run(n+lengths[1]-1, 1); err != nil && n > s.start {
			return err
		}
		for m := lengths[1] - 1; m >= 0; m-- {
			inCorner := n <= s.start && m <= s.start
			if edges[0][n] || edges[1][m] || inCorner && !mayBe(s.levels, n+m) {
				continue
			}
			if err := row.exhausted(n + m); err != nil {
				return err
			}
			switch {
			case matches(row.at(n+m), rational.Dot(lower[n], upper[m]), below[n+m]):
			case n > s.start && m > s.start:
				return cmp.Or(rational.Err(row.at(n+m)), f.noFit())
			case n > s.start:
				edges[1][m] = true
				edgeAt(distances[1], m)
			case m > s.start:
				edges[0][n] = true
				edgeAt(distances[0], n)
			default:
				edgeAt(s.levels, n+m)
			}
		}
	}
	return f.env.Context().Err()
}
