package flat

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tailor-engine/tailor/internal/parallel"
)

// Add returns a + b.
func (a *Matrix) Add(b *Matrix) *Matrix { return a.plus(b, 1) }

// Sub returns a − b.
func (a *Matrix) Sub(b *Matrix) *Matrix { return a.plus(b, -1) }

func (a *Matrix) plus(b *Matrix, sign float64) *Matrix {
	if a == nil || b == nil {
		return nil
	}
	c := *a
	c.entries = slices.Clone(a.entries)
	for k := range a.rows * a.columns {
		if !addTo(c.at(0, k), b.at(0, k), sign) {
			return nil
		}
	}
	return &c
}

// addTo adds ±y to x, as the kernel would for two terms whose second factors are ±1.
func addTo(x, y []float64, sign float64) bool {
	if isZero(y) {
		return true
	}
	if isZero(x) && sign > 0 {
		copy(x, y)
		return true
	}
	limbs := len(x) - 1
	s := accumulator{radius: radiusOf(limbs, 2, math.Abs(x[1])+math.Abs(y[1]), x[0]+y[0])}
	for i := range limbs {
		s.levels[limbs-1-i] = x[1+i]
	}
	for i := range limbs {
		last := s.sink(sign*y[1+i], limbs-1-i)
		s.levels[0] += last
	}
	clear(x)
	return s.store(x, limbs, 1)
}

// A Step moves a column so many rows down, into another.
type Step struct{ Down, Column int }

// Scatter returns the sum of the columns after their steps, cut to a shape.
func (a *Matrix) Scatter(steps []Step, rows, columns int) *Matrix {
	b := a.Like(rows, columns)
	for i := 0; b != nil && i < a.rows; i++ {
		for j, step := range steps {
			if i+step.Down < rows && !addTo(b.at(i+step.Down, step.Column), a.at(i, j), 1) {
				return nil
			}
		}
	}
	return b
}

// SumsBelow returns the matrix in which each row is the sum of those below it, and of one more.
func (a *Matrix) SumsBelow(beyond *Matrix) *Matrix {
	if a == nil || beyond == nil {
		return nil
	}
	b, sum := a.Like(a.rows, a.columns), beyond
	for i := a.rows - 1; i >= 0; i-- {
		copy(b.span(i, 0, b.columns), sum.entries)
		if sum = sum.Add(a.Block(i, 1, 0, a.columns)); sum == nil {
			return nil
		}
	}
	return b
}

// RowSums returns a·1.
func (a *Matrix) RowSums() *Matrix {
	if a == nil {
		return nil
	}
	return a.Mul(a.OfDoubles(slices.Repeat([]float64{1}, a.columns), 1))
}

// Mul returns a·b.
func (a *Matrix) Mul(b *Matrix) *Matrix {
	if a == nil || b == nil || a.columns > maxTerms {
		return nil
	}
	const together, storeCost = 16, 15
	c, p := a.Like(a.rows, b.columns), b.NewPanel(b.rows, b.columns)
	for k := range b.rows {
		p.SetRow(k, b, k)
	}
	var failed atomic.Bool
	parallel.Ranges(a.rows, len(p.blocks)*(b.rows*termCost(a.limbs)+lanes*storeCost), func(from, to int) {
		var out sums
		packed := make([]row, min(together, to-from))
		for ; from < to; from += together {
			packed = packed[:min(together, to-from)]
			for i := range packed {
				packed[i].terms = a.appendTerms(packed[i].terms[:0], from+i)
			}
			for group, span := range p.spans {
				for i := range packed {
					terms := packed[i].between(a.limbs, span[0], span[1])
					sumRow(&out, a.limbs, terms, p.blocks[group], 0)
					if !c.storeLanes(&out, len(terms)/termSize(a.limbs), from+i, group*lanes) {
						failed.Store(true)
					}
				}
			}
		}
	})
	if failed.Load() {
		return nil
	}
	return c
}

// SumOfProducts returns Σ left[k]·right[k]. It sets the factors side by side, so that each entry is one dot product.
func SumOfProducts(left, right []*Matrix) *Matrix {
	isWider := func(a *Matrix) bool { return a == nil || a.rows*a.columns > 1 }
	if len(left) > maxTerms || slices.ContainsFunc(left, isWider) || slices.ContainsFunc(right, isWider) {
		return Beside(left...).Mul(Above(right...))
	}
	c := left[0].Like(1, 1)
	size := blockSize(c.limbs)
	blocks := (len(left) + lanes - 1) / lanes
	x, y := make([]float64, blocks*size), make([]float64, blocks*size)
	for k := range left {
		for place := range 1 + c.limbs {
			at := k/lanes*size + place*lanes + k%lanes
			x[at], y[at] = left[k].entries[place], right[k].entries[place]
		}
	}
	var out sums
	sumBlocks(&out, c.limbs, x, y)
	parts := c.Like(1, lanes)
	ok := parts.storeLanes(&out, blocks, 0, 0)
	for lane := range lanes {
		ok = ok && addTo(c.entries, parts.at(0, lane), 1)
	}
	if !ok {
		return nil
	}
	return c
}

// NewPanel returns a compact panel of zeros with the limbs of a, which SetRow fills.
func (a *Matrix) NewPanel(rows, columns int) *Panel {
	groups, size := (columns+lanes-1)/lanes, rows*blockSize(a.limbs)
	return &Panel{
		codec: a.codec, limbs: a.limbs, inner: rows, spans: make([][2]int, groups),
		scales: slices.Repeat([]scale{{shift: -lift, isRounded: true}}, columns),
		blocks: slices.Collect(slices.Chunk(make([]float64, groups*size), size)),
	}
}

// SetRow copies the row i of a matrix to the row k of such a panel.
func (p *Panel) SetRow(k int, a *Matrix, i int) {
	for j := range a.columns {
		entry, span := a.at(i, j), &p.spans[j/lanes]
		if isZero(entry) {
			continue
		}
		if span[1] == 0 {
			span[0] = k
		}
		span[0], span[1] = min(span[0], k), max(span[1], k+1)
		to := p.blocks[j/lanes][k*blockSize(p.limbs)+j%lanes:]
		for place, x := range entry {
			to[place*lanes] = x
		}
	}
}

func (a *Matrix) appendTerms(terms []float64, i int) []float64 {
	terms = slices.Grow(terms, a.columns*termSize(a.limbs))
	for k := range a.columns {
		if entry := a.at(i, k); !isZero(entry) {
			terms = append(append(terms, placeOf(a.limbs, k)), entry...)
		}
	}
	return terms
}

// storeLanes sets the entries of a row from one column on.
func (a *Matrix) storeLanes(out *sums, terms, i, column int) bool {
	for lane := range min(lanes, a.columns-column) {
		s := accumulator{radius: radiusOf(a.limbs, terms, out.size[lane], out.radius[lane])}
		for depth := range a.limbs {
			s.levels[depth] = out.levels[depth][lane]
		}
		if !s.store(a.at(i, column+lane), a.limbs, powerOfTwo(-lift)) {
			return false
		}
	}
	return true
}
