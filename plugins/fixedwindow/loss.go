package fixedwindow

import (
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
)

// An excess returns E[max(X − k, 0)] for a count X, whose first phase has some weights. At k = 0 that is the mean.
type excess func(start []number, k int) number

func (w *window) loss() (number, error) {
	switch {
	case rational.IsZero(w.source.Rate()):
		return rational.Zero, nil
	case w.limit == 0:
		return rational.One, nil
	}
	over, err := w.overLimit()
	if err != nil {
		return nil, err
	}
	loss := over(w.limit).Div(over(0))
	return loss, rational.Err(loss)
}

// overLimit returns the mean excess of a window's requests over 0 or the limit, up to a common factor.
func (w *window) overLimit() (func(k int) number, error) {
	whole := w.excessIn(w.length)
	switch {
	case !w.fromRequest:
		return func(k int) number { return whole(w.source.Stationary, k) }, nil
	case w.tick == nil:
		return w.openedByBatch(whole)
	}
	return w.openedInTick(whole)
}

// openedByBatch adds to the count the batch B that opens the window, which is not empty.
func (w *window) openedByBatch(whole excess) (func(k int) number, error) {
	// While no window is open, the phase moves until a batch comes.
	closed := matrix.Visits(w.source.Generator, w.source.Rates).Mul(matrix.Diagonal(w.source.Rates))
	phase, err := w.stationary(func() matrix.Matrix { return w.moves(w.length).Mul(closed) })
	return func(k int) number {
		most := min(k, w.source.Batch.Max())
		batch := dist.Tabulate(w.source.Batch, most)
		sum := batch.Excess[most].Add(batch.Tail[most].Mul(whole(phase, 0)))
		for size := 1; size <= most; size++ {
			sum = sum.Add(batch.PMF[size].Mul(whole(phase, k-size)))
		}
		return sum
	}, err
}

// openedInTick counts from the start of the first tick with a request. Each tick that finds no window open
// is taken as the start of one, less the case that it is empty.
func (w *window) openedInTick(whole excess) (func(k int) number, error) {
	rest := w.length.Sub(w.tick)
	later := w.excessIn(rest)
	tick, err := w.table(w.tick, 1)
	if err != nil {
		return nil, err
	}
	empty, busy := tick.Exactly[0], tick.AtLeast[1]
	phase, err := w.stationary(func() matrix.Matrix { return empty.Add(busy.Mul(w.moves(rest))) })
	return func(k int) number { return whole(phase, k).Sub(later(empty.Left(phase), k)) }, err
}

// moves returns the transitions of the phase over a time.
func (w *window) moves(time number) matrix.Matrix {
	return w.source.Generator.Scale(time).Exp(w.env.Field())
}

// stationary returns the long-run law of the phase under some transitions.
func (w *window) stationary(transitions func() matrix.Matrix) ([]number, error) {
	if w.source.Phases() == 1 {
		return w.source.Stationary, nil
	}
	return markov.StationaryVector(w.env.Context(), w.env.Field(), transitions(), nil)
}
