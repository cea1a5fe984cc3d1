// Package toeplitz shortens a long chain whose inner levels all move alike, so that its matrix is block Toeplitz
// but for its ends. The time grows as the logarithm of the number of levels.
//
// A step moves at most u levels up and d down. So a stretch of inner levels is entered at one of its u lowest levels or
// one of its d highest. For each such state it is enough to know where the chain next leaves the stretch, and how long
// that takes on average. Two stretches give the same for their union, without subtraction. This is the doubling of
// layers of radiative transfer (van de Hulst, 1963), and a form of cyclic reduction.
//
// In balls, each doubling would multiply the radii. So from time to time a stretch keeps only its midpoints, and a
// bound on what that does to the stationary law. docs/models/gcra.md has the proof.
package toeplitz

import (
	"context"
	"math/bits"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Move changes the level by some amount, with a chance for each pair of phases.
type Move struct {
	By      int
	Chances matrix.Matrix
}

// A Stretch is a run of inner levels, as it is seen from outside.
type Stretch struct {
	// rising counts the states of u levels, and falling those of d.
	rising, falling int
	// rows has one for each of the lowest rising states, and then for each of the highest falling ones. A row holds
	// the chances of leaving to the falling states below and to the rising states above, and last the mean time.
	rows matrix.Matrix
	// drift is the sum, over each row that was rounded in each part of the stretch, of the logarithm of the factor by
	// which its entries may have changed.
	drift number
}

// New returns a stretch of so many blocks, at least one, of max(u, d) levels. Some move must rise and some fall, and
// their chances must be real and sum to 1 in each phase. The error is [rational.ErrDomain] if the chain can stay in
// the stretch for ever.
func New(ctx context.Context, f rational.Field, moves []Move, blocks int) (*Stretch, error) {
	block := newBlock(moves)
	if err := block.round(f); err != nil {
		return nil, err
	}
	s, digits := block, bits.Len(uint(blocks))
	for k := digits - 2; k >= 0; k-- {
		if err := engine.Progress(ctx, "doubling the levels", digits-2-k, digits-1); err != nil {
			return nil, err
		}
		s = join(s, s)
		if blocks>>k&1 == 1 {
			s = join(s, block)
		}
		if s.isWide() {
			if err := s.round(f); err != nil {
				return nil, err
			}
		}
	}
	return s, s.rows.Err()
}

// newBlock returns the shortest stretch that no step can jump over.
func newBlock(moves []Move) *Stretch {
	s, phases := &Stretch{drift: rational.Zero}, len(moves[0].Chances)
	for _, move := range moves {
		s.rising, s.falling = max(s.rising, move.By*phases), max(s.falling, -move.By*phases)
	}
	n := max(s.rising, s.falling)
	steps := matrix.Filled(n, s.falling+n+s.rising, rational.Zero)
	inside, leaving := make(matrix.Matrix, n), make(matrix.Matrix, n)
	exits := make([]number, n)
	for i, row := range steps {
		for _, move := range moves {
			to := row[s.falling+(i/phases+move.By)*phases:][:phases]
			copy(to, rational.Plus(to, move.Chances[i%phases]))
		}
		inside[i] = row[s.falling:][:n]
		leaving[i] = slices.Concat(row[:s.falling], row[s.falling+n:], []number{rational.One})
		exits[i] = rational.Sum(chancesOf(leaving[i]))
	}
	rows := matrix.Visits(inside, exits).Mul(leaving)
	s.rows = slices.Concat(rows[:s.rising], rows[n-s.falling:])
	return s
}

func chancesOf(row []number) []number { return row[:len(row)-1] }
func timeOf(row []number) number      { return row[len(row)-1] }

// join returns the union of two stretches. It censors the states by which each enters the other.
func join(lower, upper *Stretch) *Stretch {
	rising, falling := lower.rising, lower.falling
	// A row has a part that falls, and one that rises and ends with the time.
	fall := func(rows matrix.Matrix) matrix.Matrix { return columns(rows, 0, falling) }
	rise := func(rows matrix.Matrix) matrix.Matrix { return columns(rows, falling, falling+rising+1) }
	crossing, entered := columns(lower.rows, falling, falling+rising), upper.rows[:rising]
	// back holds the chances of entering the lower stretch from above, after one visit to the upper.
	back := crossing.Mul(fall(entered))
	// From there the chain leaves the union, or comes back again.
	returned := lower.rows[rising:]
	ends := beside(fall(returned), crossing[rising:].Mul(rise(entered)))
	addTimes(ends, returned)
	afterReturn := matrix.Visits(back[rising:], columns(ends, 0, falling+rising).RowSums()).Mul(ends)

	below, above := lower.rows[:rising], upper.rows[rising:]
	fromBelow := beside(
		fall(below).Add(back[:rising].Mul(fall(afterReturn))),
		beside(crossing[:rising], back[:rising]).Mul(slices.Concat(rise(entered), rise(afterReturn))))
	addTimes(fromBelow, below)
	fromAbove := fall(above).Mul(afterReturn)
	fromAbove = beside(fall(fromAbove), rise(fromAbove).Add(rise(above)))
	rows := slices.Concat(fromBelow, fromAbove)
	return &Stretch{rising: rising, falling: falling, rows: rows, drift: lower.drift.Add(upper.drift)}
}

// addTimes adds the times of b to those of a.
func addTimes(a, b matrix.Matrix) {
	for i, row := range a {
		row[len(row)-1] = timeOf(row).Add(timeOf(b[i]))
	}
}

// beside returns the rows of a, each followed by that of b.
func beside(a, b matrix.Matrix) matrix.Matrix {
	both := make(matrix.Matrix, len(a))
	for i := range both {
		both[i] = slices.Concat(a[i], b[i])
	}
	return both
}

func columns(a matrix.Matrix, from, to int) matrix.Matrix {
	part := make(matrix.Matrix, len(a))
	for i, row := range a {
		part[i] = row[from:to]
	}
	return part
}

// AddTo adds the stretch to a chain whose state is level·phases + phase, as u + d levels from the state first on.
// Their rates are the chances over the mean times. If the other states add their chances as rates, each thus keeps
// its share of the time, but for what [Stretch.Certify] allows.
func (s *Stretch) AddTo(c *markov.Chain, first int) {
	for i, row := range s.rows {
		rates := rational.Scale(rational.One.Div(timeOf(row)), chancesOf(row))
		for j, rate := range rates[:s.falling] {
			c.Add(first+i, first-s.falling+j, c.Rate(rate))
		}
		for j, rate := range rates[s.falling:] {
			c.Add(first+i, first+len(s.rows)+j, c.Rate(rate))
		}
	}
}
