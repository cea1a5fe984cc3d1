package flat

import (
	"math"
	"sync/atomic"

	"github.com/tailor-engine/tailor/internal/parallel"
	"github.com/tailor-engine/tailor/rational"
)

// The nanoseconds that it takes to pack a number, and to make one from a sum.
const packCost, closeCost = 40, 120

// termCost returns about the nanoseconds of one term in all lanes.
func termCost(limbs int) int { return limbs * limbs * limbs / 4 }

// A Panel is a matrix that is laid out for products with rows on its left.
type Panel struct {
	codec        Codec
	limbs, inner int
	// columns is nil once the panel is compact.
	columns [][]number
	scales  []scale
	// blocks holds those of each group of columns, and spans the rows between which a group is not zero.
	blocks [][]float64
	spans  [][2]int
}

// NewPanel lays out columns of one length, for products that keep some bits relative to the sum of their terms' sizes.
// It returns nil if that takes too many limbs, or if an entry is no real number.
func NewPanel(c Codec, accuracy uint, columns [][]rational.Number) *Panel {
	inner := len(columns[0])
	p := &Panel{codec: c, limbs: limbsFor(accuracy, inner), inner: inner, columns: columns}
	if p.limbs == 0 || inner == 0 {
		return nil
	}
	groups := (len(columns) + lanes - 1) / lanes
	p.scales, p.blocks, p.spans = make([]scale, len(columns)), make([][]float64, groups), make([][2]int, groups)
	var failed atomic.Bool
	parallel.Ranges(groups, lanes*inner*packCost, func(from, to int) {
		balls := make([]Ball, inner)
		for group := from; group < to; group++ {
			if !p.packGroup(group, balls) {
				failed.Store(true)
			}
		}
	})
	if failed.Load() {
		return nil
	}
	return p
}

func (p *Panel) packGroup(group int, balls []Ball) (ok bool) {
	size, first, end := blockSize(p.limbs), p.inner, 0
	blocks := make([]float64, p.inner*size)
	for j := group * lanes; j < min((group+1)*lanes, len(p.columns)); j++ {
		if len(p.columns[j]) != p.inner {
			return false
		}
		if p.scales[j], ok = open(p.codec, p.columns[j], balls); !ok {
			return false
		}
		for k := range balls {
			if balls[k].Man != nil {
				p.scales[j].pack(blocks[k*size+j%lanes:], lanes, p.limbs, &balls[k])
				first, end = min(first, k), max(end, k+1)
			}
		}
	}
	p.blocks[group], p.spans[group] = blocks, [2]int{first, end}
	return true
}

// Compact frees the entries. A product that has lost its digits to their range then stays wide.
func (p *Panel) Compact() { p.columns = nil }

// A row holds the terms that are not zero.
type row struct {
	scale
	terms []float64
}

// add appends balls, of which the first meets a certain row of the panel.
func (r *row) add(limbs int, balls []Ball, first int) {
	var zeros [2 + maxLimbs]float64
	for k := range balls {
		if balls[k].Man == nil {
			continue
		}
		at := len(r.terms)
		r.terms = append(r.terms, zeros[:termSize(limbs)]...)
		r.terms[at] = placeOf(limbs, first+k)
		r.pack(r.terms[at+1:], 1, limbs, &balls[k])
	}
}

// between returns the terms that meet the rows from one up to another.
func (r *row) between(limbs, first, end int) []float64 {
	size := termSize(limbs)
	search := func(k int) int {
		low, high := 0, len(r.terms)/size
		if high == 0 || k == 0 {
			return 0
		}
		if math.Float64bits(r.terms[len(r.terms)-size]) < math.Float64bits(placeOf(limbs, k)) {
			return len(r.terms)
		}
		for low < high {
			if middle := (low + high) / 2; int(math.Float64bits(r.terms[middle*size])) < k*blockSize(limbs)*8 {
				low = middle + 1
			} else {
				high = middle
			}
		}
		return low * size
	}
	return r.terms[search(first):search(max(first, end))]
}

// multiply sets the entries of a product in one group of columns. The row's place start meets the panel's first row.
// An entry is nil if the range of the numbers has spoilt it.
func (p *Panel) multiply(t *total, r *row, start, group int, product []number) {
	terms := r.between(p.limbs, start+p.spans[group][0], start+p.spans[group][1])
	sumRow(&t.sums, p.limbs, terms, p.blocks[group], start*blockSize(p.limbs)*8)
	for j := group * lanes; j < min((group+1)*lanes, len(product)); j++ {
		x, y := r.scale, p.scales[j]
		if p.columns == nil {
			x.isCoarse, y.isCoarse = false, false
		}
		product[j] = t.result(j%lanes, j%lanes+1, len(terms)/termSize(p.limbs), x, y)
	}
}

// Times returns the product of some rows and the panel, or nil if an entry is no real number. Known fractions give one.
func (p *Panel) Times(rows [][]rational.Number) [][]rational.Number {
	const together = 16 // rows that meet a group of columns while it is in the cache
	table, width := make([][]number, len(rows)), len(p.scales)
	var failed atomic.Bool
	cost := p.inner*(packCost+len(p.blocks)*termCost(p.limbs)) + width*closeCost
	parallel.Ranges(len(rows), cost, func(from, to int) {
		t, balls := &total{Codec: p.codec, limbs: p.limbs}, make([]Ball, p.inner)
		packed := make([]row, min(together, to-from))
		for ; from < to; from += together {
			packed = packed[:min(together, to-from)]
			for i := range packed {
				xs := rows[from+i][:min(len(rows[from+i]), p.inner)]
				s, ok := open(p.codec, xs, balls)
				if !ok {
					failed.Store(true)
					return
				}
				packed[i], table[from+i] = row{s, packed[i].terms[:0]}, make([]number, width)
				packed[i].add(p.limbs, balls[:len(xs)], 0)
			}
			for group := range p.blocks {
				for i := range packed {
					p.multiply(t, &packed[i], 0, group, table[from+i])
				}
			}
			for i := range packed {
				p.mend(table[from+i], rows[from+i], packed[i].scale)
			}
		}
	})
	if failed.Load() {
		return nil
	}
	return table
}

// mend takes from the numbers themselves each entry that is missing, or may be a known fraction.
func (p *Panel) mend(product, xs []number, s scale) {
	for j, column := range p.columns {
		if product[j] == nil || !s.isRounded && !p.scales[j].isRounded && !rational.IsZero(product[j]) {
			product[j] = rational.Dot(xs, column)
		}
	}
}
