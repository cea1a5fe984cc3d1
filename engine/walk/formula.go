package walk

import (
	"sync"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/spectral"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// With several servers, the matrices G are no formulas. But with one phase and a rational PGF, the boundary is the
// polynomial that vanishes at the c roots of zᶜ = A(z) in the closed unit disk, and those may be.

// useRoots makes a queue over formulas go by the roots, if they can be written.
func (q *Queue) useRoots() {
	formulas := algebra.Of(q.field.Lift(rational.One))
	if formulas == nil || q.phases > 1 || q.servers == 1 {
		return
	}
	byRoots := sync.OnceValue(func() matrix.Matrix { return q.idleInFormulas(formulas) })
	t := &taylor{Queue: q}
	t.inverse = sync.OnceValues(t.invert)
	otherIdle, otherLevels := q.idle, q.levels
	q.idle = func() matrix.Matrix {
		if byRoots() == nil {
			return otherIdle()
		}
		return byRoots()
	}
	q.levels = chosen(func() levels {
		if byRoots() == nil {
			return otherLevels
		}
		return t
	})
}

// chosen is a recursion that is picked when it is first needed.
type chosen func() levels

func (c chosen) at(n int) []number    { return c().at(n) }
func (c chosen) above(n int) []number { return c().above(n) }

// idleInFormulas returns nil unless it finds the roots. The slope of the boundary at 1 is the unused service.
func (q *Queue) idleInFormulas(formulas algebra.Formulas) matrix.Matrix {
	if q.floor != nil || q.bounded() {
		return nil
	}
	kernel, _, err := formulas.Parts(func(z number) number { return q.kernel(z)[0][0] })
	if err != nil {
		return nil
	}
	roots, ok := spectral.InDisk(formulas, kernel, q.servers)
	if !ok {
		return nil
	}
	boundary := poly.Poly{rational.One}
	for _, root := range roots {
		boundary = boundary.Mul(poly.Poly{root.Value.Neg(), rational.One}.Pow(root.Multiplicity))
	}
	scale := q.unusedService().Div(boundary.Derivative().Eval(rational.One)).Neg()
	return matrix.Matrix{rational.Scale(scale, boundary[:q.servers])}.Transpose()
}
