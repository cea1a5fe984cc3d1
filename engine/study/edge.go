package study

import (
	"context"
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

// maxEdges limits the edges that are examined for one case of a claim.
const maxEdges = 100

// onEdge checks the claim at the points of an equation. The finding is empty if a side is
// undefined there. It can only agree if the equation is not solved.
func (k check) onEdge(equation condition) (all Finding, err error) {
	pieces, solved := k.domain.solve(k.ctx, equation)
	k.spending.edges += len(pieces)
	if !solved || k.spending.edges > maxEdges {
		return Finding{Verdict: Agrees}, nil
	}
	all, undefined := Finding{Verdict: Proved}, false
	for _, piece := range pieces {
		there := k.at(piece.solved)
		there.domain = piece
		f, err := there.decide()
		switch {
		case errors.Is(err, rational.ErrDomain):
			undefined = true
		case err != nil:
			return f, err
		default:
			all = all.and(f)
		}
	}
	if undefined && all.Verdict == Proved {
		return Finding{}, nil
	}
	return all, nil
}

// solve returns the pieces of the domain in which an equation holds. It can do so if all
// roots in one name are fractions, or if the equation is linear in a name.
func (d *domain) solve(ctx context.Context, equation condition) (pieces []*domain, solved bool) {
	used := mentioned(d.solved, equation.gap.String())
	names := slices.DeleteFunc(d.names(), func(name string) bool { return !used[name] })
	if len(names) == 1 {
		pieces, solved = d.atRoots(equation, names[0])
		if solved {
			return pieces, true
		}
	}
	for _, name := range slices.Backward(names) {
		if formula, ok := d.solveFor(ctx, equation, name); ok && d.mayBeGiven(name, formula) {
			return []*domain{d.on(name, formula)}, true
		}
	}
	return nil, false
}

// mayBeGiven reports whether a formula in the other names is whole, if that name must be.
func (d *domain) mayBeGiven(name, formula string) bool {
	n, err := expr.Parse("", formula)
	return !d.free[name].whole || err == nil && d.isWholeFormula(n)
}

func (d *domain) atRoots(equation condition, name string) (pieces []*domain, solved bool) {
	roots, ok := d.roots(equation.gap, name, nil)
	v := d.free[name]
	for _, r := range roots {
		x, isFraction := r.Value.Rat()
		outside := v.lo != nil && rational.Compare(r.Value, *v.lo) == rational.Negative ||
			v.hi != nil && rational.Compare(r.Value, *v.hi) == rational.Positive
		switch {
		case isFraction && v.holds(x):
			pieces = append(pieces, d.on(name, x.String()))
		case !isFraction && !outside && !v.whole:
			return nil, false
		}
	}
	return pieces, ok
}

// solveFor writes a name in the others, if the equation is linear in it with a slope that
// is nowhere 0.
func (d *domain) solveFor(ctx context.Context, equation condition, name string) (formula string, ok bool) {
	d.withAssumptions(ctx, nil, func(scope *expr.Scope, f *symbolic.Field) {
		at := func(x number) number {
			there := scope.With(f)
			there.Lookup = func(n *expr.Node) number {
				if n.IsName(name) {
					return f.Lift(x)
				}
				return scope.Lookup(n)
			}
			return there.Number(equation.gap)
		}
		offset := at(rational.Zero)
		slope := at(rational.One).Sub(offset)
		bend := scope.Number(equation.gap).Sub(slope.Mul(f.Symbol(name))).Sub(offset)
		sign := assume.That(slope, assume.Known)
		ok = assume.Vanishes(bend) && (sign == rational.Positive || sign == rational.Negative)
		if ok {
			formula = offset.Div(slope).Neg().String()
		}
	})
	return formula, ok
}
