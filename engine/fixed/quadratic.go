package fixed

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailor-engine/tailor/engine/internal/dense"
)

// The equation X = D + A·X + U·X² of a QBD has faster ways to its rough solution than Newton's method and GMRES.

// mostDoublings is the number of times that the levels in view may double.
const mostDoublings = 60

// polynomial returns the coefficients of a matrix of the tape, if it is Σ Cₖ·Xᵏ with k ≤ 2 in the one unknown.
func (t *tape) polynomial(r Ref, depth int) (coefficients []dense.Square, ok bool) {
	n, size := t.nodes[r], t.nodes[t.unknowns[0]].rows
	switch {
	case n.rows != size || n.columns != size || depth == 0 || r == t.unknowns[0]:
		return nil, false
	case n.constant != nil:
		return []dense.Square{{Size: size, Entries: t.of(t.constants, r)}}, true
	}
	for _, term := range n.terms {
		left, ok := t.polynomial(term.left, depth-1)
		power := map[bool]int{true: 1}[term.right != alone]
		if !ok || power == 1 && term.right != t.unknowns[0] || len(left)+power > 3 {
			return nil, false
		}
		for len(coefficients) < len(left)+power {
			coefficients = append(coefficients, dense.Square{Size: size, Entries: make([]float64, size*size)})
		}
		for k, c := range left {
			floats.Add(coefficients[k+power].Entries, c.Entries)
		}
	}
	return coefficients, true
}

// solveQuadratic sets the solution and its corrector by cyclic reduction (Bini and Meini, 1996), which watches the
// chain at every second level again and again. It reports false for any other equation, or if that fails.
func (l *linearisation) solveQuadratic(ctx context.Context) bool {
	const deepest, fewPhases = 4, 4
	if len(l.unknowns) != 1 || l.nodes[l.unknowns[0]].rows <= fewPhases {
		return false
	}
	c, ok := l.polynomial(l.nodes[l.unknowns[0]].image, deepest)
	if !ok || len(c) != 3 {
		return false
	}
	down, within, up, atFloor := c[0], c[1], c[2], c[1]
	for step, isSettled := 0, false; !isSettled; step++ {
		visits, ok := within.Neumann()
		if !ok || step == mostDoublings || ctx.Err() != nil {
			return false
		}
		falls, rises := visits.Times(down), visits.Times(up)
		returns := up.Times(falls)
		atFloor = atFloor.Plus(returns)
		// The next change is about the square of this one.
		if isSettled = isNegligible(returns, atFloor, 1e-9); !isSettled {
			within, up, down = within.Plus(returns).Plus(down.Times(rises)), up.Times(rises), down.Times(falls)
		}
	}
	visits, ok := atFloor.Neumann()
	if !ok {
		return false
	}
	x := visits.Times(c[0])
	l.x, l.direct = x.Entries, smith(visits, c[2], x)
	return !floats.HasNaN(l.x) && floats.Max(l.x) < 1e100
}

func isNegligible(change, sum dense.Square, share float64) bool {
	for i, x := range change.Entries {
		if math.Abs(x) > share*math.Abs(sum.Entries[i])+tiny {
			return false
		}
	}
	return true
}

// smith returns the solver of H = B + (A + U·X)·H + U·H·X. With the visits N = (I − A − U·X)⁻¹, that is the sum of
// (N·U)ᵏ·N·B·Xᵏ, whose terms it doubles (Smith, 1968).
func smith(visits, up, x dense.Square) func(b, scale []float64, tolerance float64) []float64 {
	left, right := []dense.Square{visits.Times(up)}, []dense.Square{x}
	return func(b, scale []float64, tolerance float64) []float64 {
		sum := visits.Times(dense.Square{Size: x.Size, Entries: b})
		goal := dense.Square{Size: x.Size, Entries: slices.Clone(scale)}
		largest := 0.0
		for i, size := range scale {
			if size >= tiny {
				largest = max(largest, math.Abs(b[i])/size)
			}
		}
		for k := range mostDoublings {
			if k == len(left) {
				left, right = append(left, left[k-1].Times(left[k-1])), append(right, right[k-1].Times(right[k-1]))
			}
			more := left[k].Times(sum).Times(right[k])
			if sum = sum.Plus(more); isNegligible(more, goal, largest*math.Sqrt(tolerance)) {
				break
			}
		}
		return sum.Entries
	}
}
