package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

// The engine's conditions are strict inequalities between real numbers. This file reads them for whole names.

// isWholeFormula reports whether a formula is made of whole numbers and whole names, by sums and products.
func (d *domain) isWholeFormula(n *expr.Node) bool {
	switch n.Kind {
	case expr.Literal:
		return isWhole(valueAt(n, nil))
	case expr.Name:
		return d.free[n.Word].whole
	}
	return (n.Kind == expr.Negation || isOperation(n, "+", "-", "*")) && allAre(n.Args, d.isWholeFormula)
}

// pinned reports whether some conditions are proved to leave a whole number only a few values, or none. It returns
// the equations of those.
func (d *domain) pinned(ctx context.Context, conditions []condition) (equations []condition, ok bool) {
	const mostValues = 3
	for _, c := range conditions {
		if !c.strict() || !d.isWholeFormula(c.gap) {
			continue
		}
		equations = nil
		for beyond := c.opposite().widened(); len(equations) <= mostValues; beyond = beyond.widened() {
			if d.implies(ctx, conditions, beyond) {
				return equations, true
			}
			equations = append(equations, readCondition(c.left+" == "+d.simplified(ctx, beyond.right)))
		}
	}
	return nil, false
}

// isVoid reports whether some conditions are proved to hold at no point, as they put a whole number between 0 and 1.
func (d *domain) isVoid(ctx context.Context, conditions []condition) bool {
	equations, ok := d.pinned(ctx, conditions)
	return ok && equations == nil
}

// inWholes rewrites the inequalities between whole numbers with their ends included, as in "n >= 1" for n > −1 and
// n != 0.
func (d *domain) inWholes(ctx context.Context, conditions []condition) (written []condition) {
	conditions = slices.Clone(conditions)
	for i, c := range conditions {
		conditions[i] = d.withWholeBound(c)
	}
	for changed := true; changed; {
		changed = false
		for i, c := range conditions {
			if c.gap == nil || !d.isWholeFormula(c.gap) || c.operator == "!=" || c.operator == "==" {
				continue
			}
			if c.strict() {
				c = d.withEnd(ctx, c)
			}
			conditions[i] = c
			isEnd := func(other condition) bool { return other.operator == "!=" && d.sameEquation(ctx, c, other) }
			if j := slices.IndexFunc(conditions, isEnd); j >= 0 {
				conditions[i] = c.with(c.operator[:1])
				conditions, changed = slices.Delete(conditions, j, j+1), true
				break
			}
		}
	}
	return conditions
}

// withWholeBound turns n > −1/2 into n > −1.
func (d *domain) withWholeBound(c condition) condition {
	bound, err := rational.Parse(c.right)
	if err != nil || bound.IsInt() || !c.strict() || !d.free[c.left].whole {
		return c
	}
	end := rational.FromInt(bound.Floor()).Add(rational.Int(map[string]int{"<": 1}[c.operator]))
	return readCondition(fmt.Sprint(c.left, " ", c.operator, " ", end))
}

// beyondDomain returns the conditions without the bounds on whole numbers that the domain has too.
func (d *domain) beyondDomain(ctx context.Context, conditions []condition) []condition {
	return slices.DeleteFunc(conditions, func(c condition) bool {
		return (c.operator == "<=" || c.operator == ">=") && d.isWholeFormula(c.gap) && d.implies(ctx, nil, c.widened())
	})
}

// widened returns the strict inequality that holds for the same whole numbers as c does with its end included.
func (c condition) widened() condition {
	way := c.operator[:1]
	step := map[string]string{">": "- 1", "<": "+ 1"}[way]
	return readCondition(fmt.Sprintf("%s %s (%s) %s", c.left, way, c.right, step))
}

// withEnd turns a strict inequality between whole numbers into one that is not.
func (d *domain) withEnd(ctx context.Context, c condition) condition {
	right := "(" + c.right + ")" + map[string]string{">": "+1", "<": "-1"}[c.operator]
	return readCondition(c.left + " " + c.operator + "= " + d.simplified(ctx, right))
}

// simplified returns a formula in its plainest form, or as it is.
func (d *domain) simplified(ctx context.Context, formula string) string {
	n, err := expr.Parse("", formula)
	d.withAssumptions(ctx, nil, func(scope *expr.Scope, _ *symbolic.Field) {
		if err == nil && rational.Err(scope.Number(n)) == nil {
			formula = scope.Number(n).String()
		}
	})
	return formula
}

// sameEquation reports whether two conditions have the same difference of their sides, but for its sign.
func (d *domain) sameEquation(ctx context.Context, a, b condition) (same bool) {
	if a.gap == nil || b.gap == nil {
		return false
	}
	d.withAssumptions(ctx, nil, func(scope *expr.Scope, _ *symbolic.Field) {
		x, y := scope.Number(a.gap), scope.Number(b.gap)
		same = assume.Vanishes(x.Sub(y)) || assume.Vanishes(x.Add(y))
	})
	return same
}

// sameFormula reports whether two formulas are identical wherever some conditions hold.
func (d *domain) sameFormula(ctx context.Context, given []condition, a, b string) (same bool) {
	gap, err := expr.Parse("", difference(a, b))
	if a == b || err != nil {
		return a == b
	}
	d.withAssumptions(ctx, given, func(scope *expr.Scope, _ *symbolic.Field) {
		same = assume.Vanishes(scope.Number(gap))
	})
	return same
}

// findSizes restricts to whole numbers each name that has no upper end, if the model has a formula for its whole
// values, as it has for a size. A claim that takes a floor or a ceiling is meant for the others too.
func (k check) findSizes(claim *expr.Node) error {
	for n := range claim.All() {
		if n.IsFunction() && (n.Word == "floor" || n.Word == "ceil") {
			return nil
		}
	}
	var sizes []string
	for _, name := range k.domain.names() {
		v := k.domain.free[name]
		sets := func(p engine.Param) bool { return p.Type == engine.Real && mentioned(k.params, p.Name)[name] }
		if !v.whole && v.hi == nil && v.lo != nil && v.wholeEnds() && k.domain.dependentOn(name) == nil &&
			slices.ContainsFunc(k.description.Params, sets) {
			sizes = append(sizes, name)
		}
	}
	if sizes == nil || claim.Word != "==" {
		return nil
	}
	first, nonEmpty, err := k.inCase(k.domain.caseAt(0))
	if err != nil || !nonEmpty || len(first.domain.counted) > 0 && k.domain.dependents != nil {
		return err
	}
	form, err := first.constrained().anyClosedForm()
	for _, name := range sizes {
		if err == nil && slices.Contains(form.wholes, name) {
			err = k.domain.makeWhole(name)
		}
	}
	return err
}

// wholeNames lists the free names that are whole. The work grows with an index or a size, so a formula that is proved
// is not checked at very large ones.
func (d *domain) wholeNames() []string {
	return slices.DeleteFunc(d.names(), func(name string) bool { return !d.free[name].whole })
}
