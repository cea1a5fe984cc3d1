package traffic

import (
	"context"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// spareBits is the number of guard bits that the counts of a period may use up. Nothing in them is subtracted.
const spareBits = 40

// InDoubles visits, for each phase, the flat matrix of the rows P(A = k; phase) for k below n. It reports false for a
// small table, for laws with many values, and where some count is too unlikely for their range.
func (r repeated) InDoubles(ctx context.Context, n int, visit func(start int, rows *flat.Matrix)) (bool, error) {
	const leastWork, leastChance = 1_000_000, 0x1p-400
	m, most := r.Phases(), r.Slotted.Max()
	if most > n || float64(n)*float64(m*m)*float64(r.slots) < leastWork {
		return false, nil
	}
	chances, steps := r.steps()
	like := flatFor(chances)
	weights := like.Of(chances)
	if weights == nil || len(steps) > 4*len(r.Moves) {
		return false, nil
	}
	likeliest := make([]float64, n)
	for i, start := range matrix.Identity(m) {
		rows := like.Of(matrix.Matrix{start})
		for slot := range r.slots {
			if err := track.Step(ctx, "adding up the slots of a period", i*r.slots+slot, m*r.slots); err != nil {
				return false, err
			}
			length := n
			if slot < r.slots-1 {
				length = min(n, (slot+1)*most+1)
			}
			rows = rows.Mul(weights).Scatter(steps, length, m)
		}
		if rows == nil {
			return false, nil
		}
		_, sizes := rows.Doubles()
		for k := range likeliest {
			likeliest[k] = max(likeliest[k], slices.Max(sizes[k*m:][:m]))
		}
		visit(i, rows)
	}
	return !slices.ContainsFunc(likeliest, func(p float64) bool { return 0 < p && p < leastChance }), nil
}

// termsInDoubles is Terms by way of InDoubles, or nil.
func (r repeated) termsInDoubles(ctx context.Context, n int) ([]matrix.Matrix, error) {
	terms := make([]matrix.Matrix, n)
	ok, err := r.InDoubles(ctx, n, func(_ int, rows *flat.Matrix) {
		for k, row := range rows.Numbers() {
			terms[k] = append(terms[k], row)
		}
	})
	if !ok {
		return nil, err
	}
	return terms, nil
}

// steps returns a column of chances for each move and each count that it may bring, and where that leads.
func (s *Slotted) steps() (chances matrix.Matrix, steps []flat.Step) {
	laws := make([][]number, len(s.Laws))
	for i, law := range s.Laws {
		laws[i] = law.PMF(law.Max() + 1)
	}
	for _, move := range s.Moves {
		for count, p := range laws[move.Law] {
			if !assume.Vanishes(p) {
				chances = append(chances, rational.Scale(p, move.From))
				steps = append(steps, flat.Step{Down: count, Column: move.To})
			}
		}
	}
	return chances.Transpose(), steps
}

// flatFor returns an empty flat matrix for the precision of some chances, or nil if they are no real balls.
func flatFor(chances matrix.Matrix) *flat.Matrix {
	prec := flat.Precision(chances)
	if prec <= 2*spareBits {
		return nil
	}
	return flat.Zeros(ball.Codec(prec), prec-spareBits, len(chances))
}
