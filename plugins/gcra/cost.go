package gcra

import (
	"math"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A shape holds the sizes of a chain, from which the time of each method is estimated, in nanoseconds.
type shape struct {
	r, s, levels, phases float64
	most                 float64 // the most cells in a slot
	bits                 float64 // the goal
}

func (b *bucket) shapeOf(source grid, T rational.Rat) shape {
	r, s := rational.FromInt(T.Num()).Float64(), rational.FromInt(T.Den()).Float64()
	levels := ball.Float64(b.tau.Div(source.slot))*s + r
	return shape{
		r: r, s: s, levels: levels, phases: float64(len(source.PhaseLaw())),
		most: min(float64(source.Max()), levels/r), bits: float64(b.env.Field().Goal()),
	}
}

// product is the time of a multiply-add of so many bits, in vectors of doubles if those can hold it.
func product(bits float64, inDoubles bool) float64 {
	if inDoubles && bits <= 150 {
		return math.Pow(math.Ceil(bits/50), 2) / 3
	}
	return 2 * math.Pow(max(2, math.Ceil(bits/64)), 2)
}

// lostBits is about what the bound on GTH takes.
const lostBits = 22

// entrances counts the states at which a long run of levels can be entered.
func (h shape) entrances() float64 { return h.most * h.r * h.phases }

// banded is the time of GTH in the natural order.
func (h shape) banded() float64 {
	band := h.s * h.phases * (h.entrances() - h.s*h.phases)
	return h.levels * h.phases * (400 + band*product(h.bits+lostBits, true))
}

// looped is the time of GTH with the residues in their turns. The chance of many cells in a row is often too small for
// doubles.
func (h shape) looped() float64 {
	const mostCellsInDoubles = 120
	cells := h.levels / h.r
	origins := min(cells, h.most*h.r/2)
	each := product(h.bits+lostBits, min(cells, h.most*h.r) <= mostCellsInDoubles)
	transitions := h.levels * h.phases * h.phases * (h.most + 1)
	watched := cells * h.phases * min(cells, h.s) * h.phases * min(cells, h.most*h.r) * h.phases
	return transitions*(150+origins*h.phases*each) + watched*each
}

func (h shape) paysToLoop() bool { return h.looped() < h.banded() }

// doubled is the time of the doubling of levels, which works in balls.
func (h shape) doubled() float64 {
	n := h.entrances()
	joins := 1.5*math.Log2(h.levels/(h.most*h.r)) + 4
	return joins * (20_000 + n*n*(600+product(h.bits+80, false)/8*(n+3*h.s*h.phases)))
}
