package flat

import (
	"cmp"
	"slices"

	"github.com/tailor-engine/tailor/internal/parallel"
	"github.com/tailor-engine/tailor/rational"
)

// A Window holds the latest numbers of a sequence, as many as a panel has rows, for a linear recursion. It packs each
// of them about twice, however many products it meets.
type Window struct {
	panel *Panel
	// numbers ends with the window, and row holds them all.
	numbers []number
	row     row
	// isFresh tells that the scale was chosen for the present window, and isPacked that the row is usable.
	isFresh, isPacked bool
	balls             []Ball
}

// NewWindow starts with as many numbers as the panel has rows.
func (p *Panel) NewWindow(numbers []rational.Number) *Window {
	w := &Window{panel: p, numbers: numbers, balls: make([]Ball, p.inner)}
	w.repack()
	return w
}

func (w *Window) repack() {
	const headroom = 32
	w.numbers = slices.Clone(w.numbers[len(w.numbers)-w.panel.inner:])
	w.row.scale, w.isPacked = open(w.panel.codec, w.numbers, w.balls)
	w.row.shift, w.row.terms, w.isFresh = w.row.shift+headroom, w.row.terms[:0], true
	if w.isPacked {
		w.row.add(w.panel.limbs, w.balls, 0)
	}
}

// Push moves the window on by some numbers, which are no more than it holds.
func (w *Window) Push(xs []rational.Number) {
	const leastKept = 256
	s, ok := open(w.panel.codec, xs, w.balls)
	w.numbers, w.isFresh = append(w.numbers, xs...), false
	if !ok || !w.isPacked || s.shift > w.row.shift || len(w.numbers) > 4*w.panel.inner+leastKept {
		w.repack()
		return
	}
	w.row.isRounded = w.row.isRounded || s.isRounded
	w.row.add(w.panel.limbs, w.balls[:len(xs)], len(w.numbers)-len(xs))
}

// Product returns the window times the panel. A compact panel needs real numbers in the window.
func (w *Window) Product() []rational.Number {
	p := w.panel
	product, start := make([]number, len(p.scales)), len(w.numbers)-p.inner
	if !w.isPacked {
		err := cmp.Or(rational.Err(w.numbers...), rational.Errorf(rational.ErrLimit, "too many phases for a series"))
		for j := range product {
			if product[j] = rational.Fail(err); p.columns != nil {
				product[j] = rational.Dot(w.numbers[start:], p.columns[j])
			}
		}
		return product
	}
	if w.row.isCoarse && !w.isFresh && w.hasSunk() {
		w.repack()
		start = 0
	}
	parallel.Ranges(len(p.blocks), p.inner*termCost(p.limbs)+lanes*closeCost, func(from, to int) {
		t := &total{Codec: p.codec, limbs: p.limbs}
		for group := from; group < to; group++ {
			p.multiply(t, &w.row, start, group, product)
		}
	})
	p.mend(product, w.numbers[start:], w.row.scale)
	return product
}

// hasSunk reports whether all of the window lies far below its scale.
func (w *Window) hasSunk() bool {
	const far = 100
	limbs, start := w.panel.limbs, len(w.numbers)-w.panel.inner
	for term := range slices.Chunk(w.row.between(limbs, start, len(w.numbers)), termSize(limbs)) {
		if max(term[1], term[2], -term[2]) > powerOfTwo(ceiling-far) {
			return false
		}
	}
	return true
}
