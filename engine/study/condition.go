package study

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A condition is a relation between two formulas in the free names.
type condition struct {
	left, operator, right string
	// gap is left − right. It is nil for a plugin's text that is no relation, which is
	// then all in left, and is taken to hold.
	gap *expr.Node
}

func readCondition(text string) condition {
	for _, operator := range []string{"!=", "==", "<=", ">=", "<", ">"} {
		left, right, found := strings.Cut(text, operator)
		if !found {
			continue
		}
		left, right = strings.TrimSpace(left), strings.TrimSpace(right)
		if gap, err := expr.Parse("", difference(left, right)); err == nil {
			return condition{left, operator, right, gap}
		}
	}
	return condition{left: text}
}

func readConditions(texts []string) (conditions []condition) {
	for _, text := range texts {
		conditions = append(conditions, readCondition(text))
	}
	return conditions
}

func writeConditions(conditions []condition) (texts []string) {
	for _, c := range conditions {
		if !slices.Contains(texts, c.String()) {
			texts = append(texts, c.String())
		}
	}
	return texts
}

func difference(left, right string) string { return "(" + left + ")-(" + right + ")" }

func (c condition) String() string {
	return strings.TrimSpace(c.left + " " + c.operator + " " + c.right)
}

func (c condition) with(operator string) condition {
	c.operator = operator
	return c
}

func (c condition) strict() bool { return c.operator == "<" || c.operator == ">" }

func (c condition) sameSides(d condition) bool { return c.left == d.left && c.right == d.right }

// opposite is the other side of a strict inequality.
func (c condition) opposite() condition {
	return c.with(map[string]string{"<": ">", ">": "<"}[c.operator])
}

// holdsAt reports whether the condition is certainly true at a point.
func (c condition) holdsAt(point engine.Params) bool {
	if c.gap == nil {
		return true
	}
	sign := valueAt(c.gap, point).Sign()
	return sign != rational.Unknown && holds(c.operator, sign)
}

func allHold(conditions []condition, point engine.Params) bool {
	return !slices.ContainsFunc(conditions, func(c condition) bool { return !c.holdsAt(point) })
}

func scopeOf(f rational.Field, values engine.Params) *expr.Scope {
	scope := &expr.Scope{Field: f, Defined: map[string]*expr.Node{}}
	for name, text := range values {
		if n, err := expr.Parse("", text); err == nil {
			scope.Defined[name] = n
		}
	}
	return scope
}

// valueAt evaluates a formula at a point. The value is exact if it can be, and
// otherwise has 100 correct bits unless it is zero or very nearly so.
func valueAt(formula *expr.Node, point engine.Params) number {
	scope := scopeOf(rational.Exact, point)
	x := scope.Number(formula)
	if err := rational.Err(x); err == nil || errors.Is(err, rational.ErrDomain) {
		return x
	}
	for _, bits := range []ball.Precision{200, 4000} {
		x = scope.With(bits).Number(formula)
		if ball.Accuracy(x) >= 100 {
			break
		}
	}
	return x
}

// withAssumptions calls work with a scope of formulas, in which the domain and some strict
// conditions are assumed. It reports false, instead, if those contradict one another.
func (d *domain) withAssumptions(ctx context.Context, given []condition, work func(*expr.Scope, *symbolic.Field)) bool {
	possible := false
	assume.Explore(ctx, func(ctx context.Context, _ *assume.Ledger) bool {
		_ = symbolic.Compute(ctx, func(f *symbolic.Field) error { // a failure leaves the signs unknown
			for _, name := range slices.Sorted(maps.Keys(d.free)) {
				f.Symbol(name)
			}
			scope := scopeOf(f, d.solved)
			scope.Lookup = func(n *expr.Node) number {
				if n.Kind != expr.Name {
					return nil
				}
				return f.Symbol(n.Word)
			}
			possible = !slices.ContainsFunc(slices.Concat(d.conditions(), given), func(c condition) bool {
				return c.strict() && assume.That(c.excess(scope), assume.Positive) == rational.Negative
			})
			if possible && work != nil {
				work(scope, f)
			}
			return nil
		})
		return false
	})
	return possible
}

// excess is positive where a strict inequality holds.
func (c condition) excess(scope *expr.Scope) number {
	if c.operator == "<" {
		return scope.Number(c.gap).Neg()
	}
	return scope.Number(c.gap)
}

// implies reports whether c is proved to hold wherever the given conditions do.
func (d *domain) implies(ctx context.Context, given []condition, c condition) bool {
	if c.gap == nil {
		return false
	}
	implied := false
	possible := d.withAssumptions(ctx, given, func(scope *expr.Scope, _ *symbolic.Field) {
		sign := assume.That(scope.Number(c.gap), assume.Known)
		implied = (sign == rational.Positive || sign == rational.Negative) && holds(c.operator, sign)
	})
	return implied || !possible
}

// covers reports whether the regions, together with their boundaries, are proved to
// contain every point that meets the given conditions.
func (d *domain) covers(ctx context.Context, regions [][]condition, given []condition) bool {
	if !d.withAssumptions(ctx, given, nil) {
		return true
	}
	if len(regions) == 0 || ctx.Err() != nil {
		return false
	}
	for _, c := range regions[0] {
		if !c.strict() {
			continue
		}
		if !d.covers(ctx, regions[1:], append(slices.Clone(given), c.opposite())) {
			return false
		}
		given = append(slices.Clone(given), c)
	}
	return true
}

// union returns conditions for the points of some regions and the boundaries between
// them. It reports false if it finds none.
func (d *domain) union(ctx context.Context, regions [][]condition) (common []condition, ok bool) {
	if len(regions) == 1 {
		return regions[0], true
	}
	for _, c := range slices.Concat(regions...) {
		fails := func(region []condition) bool { return !d.implies(ctx, region, c) }
		if !c.strict() || !slices.ContainsFunc(regions, fails) && !d.implies(ctx, common, c) {
			common = append(common, c)
		}
	}
	return common, d.covers(ctx, regions, common)
}

// disjunction writes the union of some regions as one condition.
func disjunction(regions [][]condition) condition {
	var texts []string
	for _, region := range regions {
		texts = append(texts, strings.Join(writeConditions(region), " and "))
	}
	return condition{left: "(" + strings.Join(texts, ", or ") + ")"}
}
