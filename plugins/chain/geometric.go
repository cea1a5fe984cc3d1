package chain

import (
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/fixed"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/qbd"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/internal/spectral"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// maxListed limits the states at high levels that are summed one by one.
const maxListed = 2_000_000

// A geometric is the long run of a tower that repeats. Its levels from floor on form blocks as high as the longest
// jump, so that it is a QBD. A slot is a level within a block, and a phase.
type geometric struct {
	*machine
	tower        *tower
	floor, width int
	below        finiteLaw
	// rows holds the probabilities of the slots in the first blocks. Each is the one before it times rate.
	rows, rate, neumann matrix.Matrix
}

func (g *geometric) slot(height, phase int) int { return height*len(g.tower.phases) + phase }

// state returns that of a slot in a block, which may be −1.
func (g *geometric) state(block, slot int) state {
	phases := len(g.tower.phases)
	return g.tower.at(g.floor+block*g.width+slot/phases, slot%phases)
}

// newGeometric solves the finite chain in which each excursion above the floor is one state: the one at which it
// starts. That lasts as long on average, and ends by G.
func (m *machine) newGeometric(t *tower) *geometric {
	g := &geometric{machine: m, tower: t, width: max(t.up, t.down)}
	g.floor = max(t.base, t.top+1-g.width)
	if slots := g.width * len(t.phases); slots > qbd.MaxStates {
		refuse(rational.ErrLimit, "the longest jump times the values of the bounded variables is %d: the limit is %d",
			slots, qbd.MaxStates)
	}
	m.checkStable(t)
	m.env.Method("matrix-geometric")
	down, across, up := g.blocks()
	passage := g.passage(down, across, up)
	visits := matrix.Visits(across.Add(up.Mul(passage)), down.RowSums())
	g.rate = up.Mul(visits)
	g.neumann = neumann(g.rate)
	durations := visits.Apply(g.neumann.RowSums())

	sp := m.explore(t.search(g.floor))
	censored, slots := &chains.Graph{Pool: m.pool}, map[int]int{}
	for index := range sp.Len() {
		for _, move := range sp.Moves(index) {
			censored.Add(move.To, move.Rate)
		}
		if sp.open[index] {
			s := sp.state(nil, index)
			slots[index] = g.slot(s[t.level]-g.floor, t.phaseOf(s))
			for slot, chance := range passage[slots[index]] {
				if landing := sp.index(g.state(-1, slot)); landing >= 0 && !assume.Vanishes(chance) {
					censored.Add(int32(landing), m.pool.Add(chance.Div(durations[slots[index]])))
				}
			}
		}
		censored.Close()
	}
	g.below = finiteLaw{m, sp, must(censored.LongRun(m.env, 0))}
	entering := rational.Zeros(len(up))
	for index, slot := range slots {
		entering[slot], g.below.P[index] = g.below.P[index].Div(durations[slot]), rational.Zero
	}
	g.rows = matrix.Matrix{visits.Left(entering)}
	return g
}

// blocks returns the rates from the slots of a block to those of the block below, of itself and of the one above.
func (g *geometric) blocks() (down, across, up matrix.Matrix) {
	size := g.width * len(g.tower.phases)
	blocks := []matrix.Matrix{matrix.Zero(size), matrix.Zero(size), matrix.Zero(size)}
	for height := range g.width {
		for phase, steps := range g.tower.steps {
			for _, s := range steps {
				if s.jump == 0 && s.to == phase {
					continue
				}
				next := g.width + height + s.jump
				entry := &blocks[next/g.width][g.slot(height, phase)][g.slot(next%g.width, s.to)]
				*entry = (*entry).Add(g.field.Lift(s.rate.constant()))
			}
		}
	}
	return blocks[0], blocks[1], blocks[2]
}

// passage returns G: the slot in which the chain first comes to the block below. If it always lands in the same way,
// that is each row, which keeps formulas rational.
func (g *geometric) passage(down, across, up matrix.Matrix) matrix.Matrix {
	size := len(down)
	if landing := commonRow(down); landing != nil {
		return slices.Repeat(matrix.Matrix{landing}, size)
	}
	leaving := down.Add(across).Add(up).RowSums()
	chances := func(a matrix.Matrix) matrix.Matrix {
		return matrix.New(size, size, func(i, j int) number {
			if assume.Vanishes(a[i][j]) {
				return rational.Zero
			}
			return a[i][j].Div(leaving[i])
		})
	}
	down, across, up = chances(down), chances(across), chances(up)
	if passage := spectral.Passage(down, across, up); passage != nil {
		return passage
	}
	var s fixed.System
	unknown := s.Unknown(size, size)
	returning := s.Sum(s.Constant(across).Alone(), s.Constant(up).Times(unknown))
	s.Define(unknown, s.Sum(s.Constant(down).Alone(), returning.Times(unknown)))
	return must(s.Least(g.env.Context(), g.field)).Of(unknown)
}

// commonRow returns the row with the sum 1 of which all rows are multiples, or nil.
func commonRow(a matrix.Matrix) (common []number) {
	for _, row := range a {
		if vanishes(row) {
			continue
		}
		sum, own := rational.Sum(row), rational.Zeros(len(row))
		for j, x := range row {
			if others := slices.Concat(row[:j], row[j+1:]); vanishes(others) {
				own[j] = rational.One
			} else if !assume.Vanishes(x) {
				own[j] = x.Div(sum)
			}
		}
		if common != nil && !vanishes(poly.Poly(common).Sub(own)) {
			return nil
		}
		common = own
	}
	return common
}

// neumann returns the sum of the powers of a matrix that is known to have one.
func neumann(r matrix.Matrix) matrix.Matrix {
	if r.Rank() > rational.RankReal {
		inverse := matrix.Identity(len(r)).Sub(r).Inverse()
		return must(inverse, inverse.Err())
	}
	sum, err := qbd.NeumannSum(r)
	if errors.Is(err, qbd.ErrUnstable) {
		refuse(rational.ErrUndecided, "the chain is too near the edge of stability")
	}
	return must(sum, err)
}

// sum adds the states below the floor, the blocks in which the term has no single form, and the rest in closed form.
func (g *geometric) sum(e expectation) number {
	blocks := max(0, (e.from-g.floor+g.width-1)/g.width)
	if blocks > maxListed/len(g.rate) {
		refuse(rational.ErrLimit, "that lies too far out: the limit is the level %d",
			g.floor+maxListed/len(g.rate)*g.width)
	}
	total, columns := g.histogram(g.below.space, g.below.Law, e.o).Mean(e.near), g.rate.Transpose()
	for block := range blocks {
		if block%64 == 0 {
			must(0, engine.Progress(g.env.Context(), "summing the levels", block, blocks))
		}
		if block+1 == len(g.rows) {
			g.rows = append(g.rows, columns.Apply(g.rows[block]))
		}
		for slot, weight := range g.rows[block] {
			if assume.Vanishes(weight) {
				continue
			}
			s := g.state(block, slot)
			within(func() {
				if value := e.near(g.pool.At(e.o.at(s))); !assume.Vanishes(value) {
					total = total.Add(weight.Mul(value))
				}
			}, g.inState(s))
		}
	}
	return total.Add(g.rest(e, blocks))
}

// rest sums the blocks from one on. In each slot the term is a polynomial in the count k of further blocks, times a
// power.
func (g *geometric) rest(e expectation, block int) number {
	var total number = rational.Zero
	var moments *blockMoments
	for slot := range g.rate {
		level, t := g.state(block, slot)[g.tower.level], e.tails[slot%len(e.tails)]
		if t.isZero() {
			continue
		}
		if moments == nil || !assume.Vanishes(moments.slope.Sub(t.slope)) {
			moments = g.newMoments(g.rows[block], t, e.tails)
		}
		scale := rational.PowInt(t.base, level)
		for k, c := range shifted(t.num, level) {
			total = total.Add(moments.of(k)[slot].Mul(c).Mul(scale))
			scale = scale.Mul(rational.Int(g.width))
		}
	}
	return total
}

// blockMoments holds Σ kʲ·row·Rᵏ over k ≥ 0 for the first j, where R is the rate matrix times a base to the width.
type blockMoments struct {
	slope               number
	rows, rate, neumann matrix.Matrix
}

// newMoments returns them for the slots whose tails have the slope of t.
func (g *geometric) newMoments(row []number, t tail, tails []tail) *blockMoments {
	b := &blockMoments{slope: t.slope, rate: g.rate, neumann: g.neumann}
	if !assume.Vanishes(t.base.Sub(rational.One)) {
		factor := rational.PowInt(t.base, g.width)
		passed := g.between(row, func(slot int) bool {
			own := tails[slot%len(tails)]
			return !own.isZero() && assume.Vanishes(own.slope.Sub(t.slope))
		})
		b.rate = matrix.Zero(len(row))
		for _, i := range passed {
			for _, j := range passed {
				b.rate[i][j] = g.rate[i][j].Mul(factor)
			}
		}
		g.checkConvergence(passed, factor)
		b.neumann = matrix.Identity(len(row)).Sub(b.rate).Inverse()
	}
	b.rows = matrix.Matrix{b.neumann.Left(row)}
	return b
}

// between returns the slots through which the powers of the rate matrix lead from a row to a slot that counts.
func (g *geometric) between(row []number, counts func(slot int) bool) (slots []int) {
	for slot, weight := range g.neumann.Left(row) {
		for to, visits := range g.neumann[slot] {
			if !assume.Vanishes(weight) && !assume.Vanishes(visits) && counts(to) {
				slots = append(slots, slot)
				break
			}
		}
	}
	return slots
}

// checkConvergence refuses a factor with which the powers of the rate matrix on some slots have no sum.
func (g *geometric) checkConvergence(slots []int, factor number) {
	if slots == nil || assume.AtMost(factor.Mul(factor), rational.One) {
		return
	}
	if must(rational.Order(factor, rational.Zero)) < 0 {
		factor = factor.Neg()
	}
	margin := g.rate.Submatrix(slots, slots).Scale(factor).PerronMargin(rational.One)
	if sign := assume.That(margin, assume.Positive); sign == rational.Negative || sign == rational.Null {
		refuse(rational.ErrDomain, "the transform diverges there: the tail does not fall fast enough")
	}
	must(rational.Order(margin, rational.Zero))
}

// of takes (k + 1)ʲ by the binomial theorem.
func (b *blockMoments) of(power int) []number {
	for j := len(b.rows); j <= power; j++ {
		binomials := poly.Poly{rational.One, rational.One}.Pow(j)[:j]
		b.rows = append(b.rows, b.neumann.Left(b.rate.Left(b.rows.Left(binomials))))
	}
	return b.rows[power]
}
