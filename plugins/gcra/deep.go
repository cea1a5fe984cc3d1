package gcra

import (
	"errors"

	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/toeplitz"
	"github.com/tailor-engine/tailor/rational"
)

// The limits of doubling.
const (
	maxDeepLevels = 1e15
	// maxEntrances limits the states at which a stretch of levels is entered.
	maxEntrances = 600
)

// deepLoss returns the loss of a deep bucket, or nil if its whole chain should be solved.
//
// A backlog from s on that has room for a slot's most cells moves like all others of that kind. Nearly all of those are
// replaced by one stretch, which leaves the chain of a shallow bucket. No cell is lost in the stretch.
func (b *bucket) deepLoss(source grid) number {
	if b.env.Field().Goal() == 0 || max(b.T.Rank(), b.tau.Rank()) > rational.RankReal {
		return nil
	}
	T, err := source.inSlots()
	if err != nil || !b.paysToDouble(source, T) {
		return nil
	}
	l, err := b.latticeOf(source, T)
	if err != nil {
		return rational.Fail(err)
	}
	ctx, f, most := b.env.Context(), b.env.Field(), source.Max()
	counts, err := traffic.Tabulate(ctx, f, source.Counts, most+1)
	if err != nil {
		return rational.Fail(err)
	}
	if !isReal(counts) {
		return nil
	}
	moves := make([]toeplitz.Move, most+1)
	for cells := range moves {
		moves[cells] = toeplitz.Move{By: cells*l.r - l.s, Chances: counts.Exactly[cells]}
	}
	rise, inner := moves[most].By, l.limit-(most-1)*l.r+1-l.s
	block := max(rise, l.s)
	stretch, err := toeplitz.New(ctx, f, moves, inner/block)
	if errors.Is(err, rational.ErrDomain) { // a periodic source can keep the backlog in one place
		return nil
	}
	if err != nil {
		return rational.Fail(err)
	}
	kept := rise + l.s
	skipped := inner/block*block - kept
	l.limit, l.top = l.limit-skipped, l.top-skipped
	c := &chain{lattice: l, order: newNumbering(l, 1), source: source, most: most, counts: counts}
	var steps markov.Chain
	c.addLevels(&steps, 0, l.s)
	stretch.AddTo(&steps, l.s*len(source.PhaseLaw()))
	c.addLevels(&steps, l.s+kept, l.top+1)
	if c.law, err = markov.Stationary(ctx, f, &steps, source.PhaseLaw()); err != nil {
		return rational.Fail(err)
	}
	b.env.Method("doubling of levels")
	return stretch.Certify(c.loss())
}

// paysToDouble reports whether doubling is possible for a T in slots, and is faster than eliminating each state.
func (b *bucket) paysToDouble(source grid, T rational.Rat) bool {
	const fewestBlocks = 16
	h := b.shapeOf(source, T)
	span := float64(source.Max()) * h.r
	deep := h.levels >= fewestBlocks*span && h.levels <= maxDeepLevels
	possible := deep && span > h.s && h.entrances() <= maxEntrances
	return possible && (h.doubled() < min(h.banded(), h.looped()) || b.fits(source, T, 1) != nil)
}
