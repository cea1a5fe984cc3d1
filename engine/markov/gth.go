package markov

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A format is an arithmetic on nonnegative numbers of type E, whose zero value
// is 0. In a rounding format, load, inverse and each entry of axpy err by a
// factor of at most e^±unit.
type format[E any] interface {
	load(x number) (e E, inRange bool)
	// store is exact.
	store(x E) number
	// axpy adds a·x[i] to each y[i].
	axpy(y []E, a E, x []E)
	inverse(x E) E
	isZero(x E) bool
	// inRange reports whether xs may enter a step without underflow or overflow.
	inRange(xs []E) bool
	// rescale divides xs exactly by a power of two, which it returns, if their
	// last is far from 1. It reports whether they are then fit to go on with.
	rescale(xs []E) (exp int, inRange bool)
}

// unlimited supplies inRange and rescale for a format whose exponents can hold any probability.
type unlimited[E any] struct{}

func (unlimited[E]) inRange([]E) bool        { return true }
func (unlimited[E]) rescale([]E) (int, bool) { return 0, true }

// errRange makes the solver move on to a format with wider exponents.
var errRange = errors.New("a number is out of the format's range")

func errTooMuchMemory(states, bytes int) error {
	return rational.Errorf(rational.ErrLimit,
		"the chain has %d states and needs %d MB: the limit is %d MB", states, bytes>>20, maxBytes>>20)
}

// weights is a multiple of a stationary vector.
type weights struct {
	at    func(place int) number
	total number
}

// gth returns the weights of a band.
func gth[E any](ctx context.Context, b *band, f format[E]) (weights, error) {
	rates, inRange := loadAll(f, b.chain.rates)
	if !inRange {
		return weights{}, errRange
	}
	return gthOn(ctx, b, rates, f)
}

// gthOn eliminates, and then substitutes back from the last state: each weight is
// the sum of the later ones times their multipliers. The weights span any range,
// so each has an exponent of its own.
func gthOn[E any](ctx context.Context, b *band, rates []E, f format[E]) (weights, error) {
	multipliers, err := eliminate(ctx, b, rates, f)
	if err != nil {
		return weights{}, err
	}
	n, m := len(b.states), b.down
	one, _ := f.load(rational.One)
	x, exps := make([]E, n), make([]int, n)
	scaled := func(e E, exp int) number {
		if exp == 0 {
			return f.store(e)
		}
		return f.store(e).(*ball.Real).Ldexp(int64(exp))
	}
	var total number = rational.Zero
	// add moves a run of weights with one exponent into the total.
	add := func(from, to int) {
		total = total.Add(scaled(pairwiseSum(f, one, slices.Clone(x[from:to])), exps[from]))
	}
	x[n-1] = one
	exp, runEnd := 0, n
	for i := n - 1; i >= 0; i-- {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return weights{}, ctx.Err()
		}
		reach := min(m, i)
		shift, ok := f.rescale(x[i-reach : i+1])
		if !ok {
			return weights{}, errRange
		}
		if shift != 0 {
			add(i+1, runEnd)
			exp, runEnd = exp+shift, i+1
		}
		exps[i] = exp
		f.axpy(x[i-reach:i], x[i], multipliers[(i+1)*m-reach:(i+1)*m])
	}
	add(0, runEnd)
	return weights{func(i int) number { return scaled(x[i], exps[i]) }, total}, nil
}

// pairwiseSum overwrites xs and returns their sum. It adds in pairs, so that each
// of n terms passes through at most ⌈log₂ n⌉ roundings.
func pairwiseSum[E any](f format[E], one E, xs []E) E {
	for left := len(xs); left > 1; left -= left / 2 {
		f.axpy(xs[:left/2], one, xs[left-left/2:left])
	}
	return xs[0]
}

// pollEvery is the number of pivots between two looks at the context.
const pollEvery = 16

// eliminate censors the states 0, 1, … in turn. With aᵢⱼ the rates among the
// states left and S the sum of row k, it adds aᵢₖ/S·aₖⱼ to aᵢⱼ. It returns
// the multipliers aᵢₖ/S, for k = i−down, …, i−1, at i·down onward.
func eliminate[E any](ctx context.Context, b *band, rates []E, f format[E]) ([]E, error) {
	n, m := len(b.states), b.down
	one, _ := f.load(rational.One)
	if stored := (n*m + (m+1)*(m+1+b.up)) * int(unsafe.Sizeof(one)); stored > maxBytes {
		return nil, errTooMuchMemory(n, stored)
	}
	w := newWindow(b, rates, f)
	multipliers := make([]E, n*m)
	column, shares, folded := make([]E, m), make([]E, m), make([]E, b.up)
	for k := range n - 1 {
		if k%pollEvery == 0 {
			if err := track.Step(ctx, "eliminating states", k, n); err != nil {
				return nil, err
			}
		}
		rows := w.rows[k%(m+1):][:1+min(m, n-1-k)]
		pivot := rows[0].rates[m+1 : rows[0].end]
		for d, r := range rows[1:] {
			column[d] = r.rates[m-1-d]
		}
		if !f.inRange(pivot) || !f.inRange(column[:len(rows)-1]) {
			return nil, errRange
		}
		clear(shares)
		f.axpy(shares, f.inverse(pairwiseSum(f, one, folded[:copy(folded, pivot)])), column[:len(rows)-1])
		for d, r := range rows[1:] {
			if share := shares[d]; !f.isZero(share) {
				multipliers[(k+1+d)*m+m-1-d] = share
				f.axpy(r.rates[m-d:][:len(pivot)], share, pivot)
				r.end = max(r.end, m-d+len(pivot))
			}
		}
		w.load(rows[0], k+m+1)
	}
	return multipliers, nil
}

// A window holds the rows that the next pivots can change.
type window[E any] struct {
	*band
	format format[E]
	rates  []E
	one    E
	// rows lists the rows twice, so that any run of them is one slice. Row i
	// is at i modulo down+1.
	rows []*row[E]
}

// A row of state i has its rate to state j at j − i + down, and zeros from end.
type row[E any] struct {
	rates []E
	end   int
}

func newWindow[E any](b *band, rates []E, f format[E]) *window[E] {
	w := &window[E]{band: b, format: f, rates: rates}
	w.one, _ = f.load(rational.One)
	for i := range b.down + 1 {
		w.rows = append(w.rows, &row[E]{rates: make([]E, b.down+1+b.up)})
		w.load(w.rows[i], i)
	}
	w.rows = append(w.rows, w.rows...)
	return w
}

func (w *window[E]) load(r *row[E], i int) {
	clear(r.rates[:r.end])
	r.end = w.down + 1
	if i >= len(w.states) {
		return
	}
	w.chain.each(w.states[i], func(to int32, rate Rate) {
		at := int(w.place[to]) - i + w.down
		if at >= r.end || w.format.isZero(r.rates[at]) {
			r.rates[at] = w.rates[rate]
		} else {
			w.format.axpy(r.rates[at:at+1], w.one, w.rates[rate:rate+1])
		}
		r.end = max(r.end, at+1)
	})
}
