package qbd

import (
	"context"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/reach"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
)

// The tests here decide the critical case, where the equation for G is singular.

// depths returns the plain QBD that the depth follows, or nil if the last branch matters to it.
func (t *Tree) depths() *Tree {
	stays := func(k int) matrix.Matrix {
		moves := slices.DeleteFunc(slices.Clone(t.Across[k]), func(a matrix.Matrix) bool { return a == nil })
		return sum(append(moves, matrix.Zero(len(t.Root))))
	}
	differs := func(x number) bool { return !assume.Vanishes(x) }
	for k := 1; k < len(t.Up); k++ {
		changes := slices.Concat(t.Down[k].Sub(t.Down[0]), stays(k).Sub(stays(0)))
		if slices.ContainsFunc(slices.Concat(changes...), differs) {
			return nil
		}
	}
	return &Tree{Down: t.Down[:1], Up: []matrix.Matrix{sum(t.Up)}, Across: [][]matrix.Matrix{{stays(0)}}}
}

// unwinding is for a tree with one phase. The mean times to drop the branches that it pushes are the least
// solution of xₖ = 1 + Σ Aₖₛ·xₛ + Σ Uₛ·(xₛ + xₖ), and it returns the matrix of that equation.
func (t *Tree) unwinding() matrix.Matrix {
	pushes := slices.Concat(slices.Concat(t.Up...)...)
	work := matrix.New(len(pushes), len(pushes), func(k, s int) number {
		x := pushes[s]
		if t.Across[k][s] != nil {
			x = x.Add(t.Across[k][s][0][0])
		}
		if k == s {
			x = x.Add(rational.Sum(pushes))
		}
		return x
	})
	reached := reach.Graph(work).From(reach.Support(pushes)...)
	return work.Submatrix(reached, reached)
}

// neverUnwinds reports whether such a tree takes no finite mean time to drop some branch that it pushes.
func (t *Tree) neverUnwinds() bool {
	work := t.unwinding()
	if len(work) == 0 || work.Rank() > rational.RankReal {
		return false
	}
	side := work.PerronMargin(rational.One).Sign()
	return side == rational.Negative || side == rational.Null
}

// certainPassages returns the matrices G for a tree in symbols that has one phase and pushes every branch. They are 1
// if it is stable, which is a case. For any other tree it returns nil.
func (t *Tree) certainPassages() ([]matrix.Matrix, error) {
	if len(t.Root) > 1 {
		return nil, nil
	}
	work := t.unwinding()
	isSymbolic := func(x number) bool { return algebra.OfSymbolic(x) != nil }
	entries := slices.Concat(work...)
	if len(work) < len(t.Up) || !slices.ContainsFunc(entries, isSymbolic) || algebra.Of(rational.Sum(entries)) == nil {
		return nil, nil
	}
	if _, err := NeumannSum(work); err != nil {
		return nil, err
	}
	return slices.Repeat([]matrix.Matrix{matrix.Identity(1)}, len(t.Up)), nil
}

// drifts reports whether a plain QBD rises at least as often as it falls, by Neuts's condition.
func (t *Tree) drifts(ctx context.Context, f rational.Field) bool {
	moves := t.Down[0].Add(t.Up[0]).Add(t.Across[0][0])
	if _, _, reducible := moves.Unreachable(); reducible {
		return false
	}
	phase, err := markov.StationaryVector(ctx, f, moves, nil)
	if err != nil {
		return false
	}
	drift := rational.Compare(rational.Dot(phase, t.Up[0].RowSums()), rational.Dot(phase, t.Down[0].RowSums()))
	return drift == rational.Positive || drift == rational.Null && t.wanders()
}

// wanders reports whether some cycle of phases changes the level. If none does, each
// phase has a height, and the level stays within a band.
func (t *Tree) wanders() bool {
	height := map[int]int{0: 0}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for step, moves := range []matrix.Matrix{t.Down[0], t.Across[0][0], t.Up[0]} {
			for j := range moves {
				h, seen := height[j]
				switch next := height[queue[0]] + step - 1; {
				case rational.IsZero(moves[queue[0]][j]):
				case !seen:
					height[j], queue = next, append(queue, j)
				case h != next:
					return true
				}
			}
		}
	}
	return false
}
