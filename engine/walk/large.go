package walk

import (
	"cmp"
	"context"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// flatCounts are those that can give their terms in doubles, for one phase at a time.
type flatCounts interface {
	InDoubles(ctx context.Context, n int, visit func(start int, rows *flat.Matrix)) (bool, error)
}

// largeRecursion is newRecursion for G = 1·w, with the Āₖ of rankOneABar written straight into a panel. It is nil
// unless they are large, and the counts can give them so.
func (q *Queue) largeRecursion(t truncation) (*recursion, error) {
	counts, ok := q.counts.(flatCounts)
	m := q.phases
	if !ok || t.kept*m*m <= large || m == 1 || q.floor != nil || !q.inBalls() {
		return nil, nil
	}
	w := q.rankOneRow()
	if w == nil {
		return nil, nil
	}
	var beyond number = rational.Zero
	if t.omitted != nil {
		beyond = ball.Hull(rational.Zero, t.omitted)
	}
	var panel *flat.Panel
	var down, level matrix.Matrix
	ok, err := counts.InDoubles(q.ctx, t.kept+2, func(start int, terms *flat.Matrix) {
		tails := terms.RowSums().SumsBelow(terms.Of(matrix.Matrix{{beyond}}))
		aBar := terms.Add(tails.Mul(terms.Of(matrix.Matrix{w})))
		if aBar == nil {
			return
		}
		if panel == nil {
			panel = aBar.NewPanel(t.kept*m, m)
		}
		for k := 1; k <= t.kept; k++ {
			panel.SetRow((t.kept-k)*m+start, aBar, k+1)
		}
		down = append(down, terms.Block(0, 1, 0, m).Numbers()...)
		level = append(level, aBar.Block(1, 1, 0, m).Numbers()...)
	})
	if !ok || len(down) < m {
		return nil, err
	}
	visits := matrix.Visits(level, down.RowSums())
	rec := &recursion{r: make([]matrix.Matrix, t.kept), depth: t.depth}
	rec.stack = &stack{order: t.kept, panel: panel, after: visits.Transpose()}
	if t.omitted != nil {
		rec.omitted = t.omitted.Mul(rational.Sum(visits.RowSums()))
	}
	rec.pi0, err = q.emptyLevel(level.Add(down), []matrix.Matrix{down})
	return rec, cmp.Or(err, visits.Err())
}
