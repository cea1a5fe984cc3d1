package study

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// takenWhole reports whether the model takes only whole values of a name. One isolated value does not show that, as
// the rate 0 is one where all others have an infinite mean. It takes a refusal that says so, or a second such value.
func (k check) takenWhole(accepted engine.Params, name string) bool {
	if !k.isolated(accepted, name) {
		return false
	}
	_, err := k.probe(merged(accepted, engine.Params{name: accepted[name] + "+1e-30"}), 1, k.left, k.right)
	if err == nil || k.mayConcernAFunction(accepted, name, err) {
		return false
	}
	if strings.Contains(firstLine(err), "whole number") {
		return true
	}
	x, _ := rational.Parse(accepted[name])
	return slices.ContainsFunc([]int{1, -1, 2, -2}, func(step int) bool {
		other := merged(accepted, engine.Params{name: x.Add(rational.Int(step)).String()})
		return !k.refuses(other) && k.isolated(other, name)
	})
}

// isolated reports whether an accepted value is whole, and those beside it are refused: very
// near, and at each step that a factor in the parameters or the claim could make whole.
func (k check) isolated(accepted engine.Params, name string) bool {
	if x, err := rational.Parse(accepted[name]); err != nil || !x.IsInt() {
		return false
	}
	const mostSteps = 24
	steps := []string{"+1e-30", "-1e-30"}
	for _, text := range append(slices.Sorted(maps.Values(k.params)), k.left, k.right) {
		tree, err := expr.Parse("", text)
		if err != nil || !mentioned(k.params, text)[name] {
			continue
		}
		for n := range tree.All() {
			x, err := rational.Parse(n.Word)
			if n.Kind != expr.Literal || err != nil || x.Sign() != rational.Positive {
				continue
			}
			for _, part := range []*big.Int{x.Num(), x.Den()} {
				step := "+1/" + part.String()
				if part.BitLen() > 1 && !slices.Contains(steps, step) && len(steps) < mostSteps {
					steps = append(steps, step)
				}
			}
		}
	}
	return !slices.ContainsFunc(steps, func(step string) bool {
		return !k.refuses(merged(accepted, engine.Params{name: accepted[name] + step}))
	})
}

// mayConcernAFunction reports whether a refusal may be of an argument such as 4/k or k^2, which is whole at other
// values of k than the whole ones. It is not, if it points at an argument that is whole only at those.
func (k check) mayConcernAFunction(accepted engine.Params, name string, refusal error) (may bool) {
	for _, a := range k.arguments() {
		at := func(step string) number {
			return valueAt(a.value, merged(k.params, merged(accepted, engine.Params{name: accepted[name] + step})))
		}
		if !mentioned(k.params, a.value.String())[name] || !isWhole(at("")) {
			continue
		}
		slope := at("+1").Sub(at(""))
		if !k.isLinear(a.value, name) || !isWhole(rational.One.Div(slope)) {
			may = true
		} else if strings.HasSuffix(refusal.Error(), a.blamed.Errorf("").Error()) {
			return false
		}
	}
	return may
}

// isLinear reports whether a formula is written as a·name + b with constant a and b, plus terms that are always whole.
// Then no other name can make it whole where this one is not, as m does in k*m. Probes could not show that.
func (k check) isLinear(n *expr.Node, name string) bool {
	ranged := k.rangedIn(n)
	isLinear := func(n *expr.Node) bool { return k.isLinear(n, name) }
	switch {
	case len(ranged) == 0 || n.IsName(name):
		return true
	case !slices.Contains(ranged, name):
		return k.isAlwaysWhole(n)
	case n.Kind == expr.Name:
		return k.definitionIs(n.Word, isLinear)
	case n.Kind == expr.Negation || isOperation(n, "+", "-"):
		return allAre(n.Args, isLinear)
	case len(ranged) > 1 || !isOperation(n, "*", "/"):
		return false
	}
	isScaled := len(k.rangedIn(n.Args[1])) == 0 || n.Word == "*" && len(k.rangedIn(n.Args[0])) == 0
	return isScaled && allAre(n.Args, isLinear)
}

// isAlwaysWhole reports whether a formula is made of whole constants and whole names, by sums and products.
func (k check) isAlwaysWhole(n *expr.Node) bool {
	switch {
	case len(k.rangedIn(n)) == 0:
		return isWhole(valueAt(n, k.params))
	case n.Kind == expr.Name && k.domain.has(n.Word):
		return k.declaredWhole(n.Word) || k.domain.free[n.Word].whole || k.domain.countsWholes(n.Word)
	case n.Kind == expr.Name:
		return k.definitionIs(n.Word, k.isAlwaysWhole)
	}
	return (n.Kind == expr.Negation || isOperation(n, "+", "-", "*")) && allAre(n.Args, k.isAlwaysWhole)
}

// rangedIn lists the names of the domain that a formula rests on.
func (k check) rangedIn(n *expr.Node) []string {
	names := slices.Collect(maps.Keys(mentioned(k.params, n.String())))
	return slices.DeleteFunc(names, func(name string) bool { return !k.domain.has(name) })
}

// definitionIs tests the formula of a parameter. The model has accepted it, so it does not rest on itself.
func (k check) definitionIs(name string, test func(*expr.Node) bool) bool {
	tree, err := expr.Parse("", k.params[name])
	return err == nil && test(tree)
}

func isOperation(n *expr.Node, operators ...string) bool {
	return n.Kind == expr.Binary && slices.Contains(operators, n.Word)
}

func allAre(nodes []*expr.Node, test func(*expr.Node) bool) bool {
	return !slices.ContainsFunc(nodes, func(n *expr.Node) bool { return !test(n) })
}

// countsWholes reports whether a name goes through a list of whole numbers.
func (d *domain) countsWholes(name string) bool {
	i := slices.IndexFunc(d.counted, func(c countedName) bool { return c.name == name })
	for n := 0; i >= 0 && n < min(d.counted[i].Len, maxCases); n++ {
		if x, err := rational.Parse(d.counted[i].At(n)); err != nil || !x.IsInt() {
			return false
		}
	}
	return i >= 0
}

func isWhole(x number) bool {
	q, isFraction := x.Rat()
	return isFraction && q.IsInt()
}

// An argument is a formula that may have to be whole. If it is not, the refusal points at blamed.
type argument struct{ value, blamed *expr.Node }

// arguments lists the model's parameters, the arguments of laws and measures, and the exponents.
func (k check) arguments() (all []argument) {
	scan := func(label, text string, isArgument bool) {
		tree, err := expr.Parse(label, text)
		if err != nil {
			return
		}
		if isArgument {
			all = append(all, argument{tree, tree})
		}
		for n := range tree.All() {
			if n.Kind == expr.Named || n.Kind == expr.List || n.Kind == expr.Range ||
				n.Kind == expr.Call && !expr.IsBuiltin(n.Word) {
				for _, arg := range n.Args {
					all = append(all, argument{arg, arg})
				}
			} else if isOperation(n, "^") {
				all = append(all, argument{n.Args[1], n})
			}
		}
	}
	for name, text := range k.params {
		_, isDeclared := declared(k.description, name)
		scan(name+"=", text, isDeclared)
	}
	scan("", k.left, false)
	scan("", k.right, false)
	return all
}
