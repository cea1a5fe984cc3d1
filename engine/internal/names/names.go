// Package names is what the engine and its studies must agree on about the free names of a query.
package names

import (
	"iter"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
)

// MayBeFree visits the names of a measure or a claim that are symbols if nothing defines them. Those are the ones in
// the argument of a measure or in the range of a sum, or with everywhere, all.
func MayBeFree(tree *expr.Node, everywhere bool) iter.Seq[*expr.Node] {
	inside := map[*expr.Node]bool{}
	for n := range tree.All() {
		if n.Kind == expr.Call && !n.IsFunction() || n.Kind == expr.Named {
			for name := range n.Names() {
				inside[name] = true
			}
		}
	}
	return func(yield func(*expr.Node) bool) {
		for n := range tree.Names() {
			if (everywhere || inside[n]) && !yield(n) {
				return
			}
		}
	}
}

// Whole writes the condition that a name is whole, with the operator ==, or that it is not, with !=.
func Whole(name, operator string) string { return name + " " + operator + " floor(" + name + ")" }

// ReadWhole takes such a condition apart. The name is "" for any other text.
func ReadWhole(condition string) (name string, isWhole bool) {
	name, _, _ = strings.Cut(condition, " ")
	if condition != Whole(name, "==") && condition != Whole(name, "!=") {
		return "", false
	}
	return name, condition == Whole(name, "==")
}
