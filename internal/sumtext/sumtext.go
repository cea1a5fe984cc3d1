// Package sumtext writes polynomials and series in the expression language.
package sumtext

import (
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
)

// Series writes Σ coef[i]·name^(low+i).
func Series(coef []rational.Number, name string, low int) string {
	var terms []string
	for i, c := range coef {
		if !assume.Vanishes(c) {
			terms = append(terms, Term(c.String(), name, low+i))
		}
	}
	return Join(terms)
}

// Join adds up terms, some of which start with a minus.
func Join(terms []string) string {
	if len(terms) == 0 {
		return "0"
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// IsSum reports whether text has a plus or a minus between spaces, outside all
// parentheses.
func IsSum(text string) bool {
	depth := 0
	for i, r := range text {
		depth += strings.Count("(", string(r)) - strings.Count(")", string(r))
		if depth == 0 && (strings.HasPrefix(text[i:], " + ") || strings.HasPrefix(text[i:], " - ")) {
			return true
		}
	}
	return false
}

// IsAtom reports whether text can be the base of a power: it has no operator outside all parentheses.
func IsAtom(text string) bool {
	depth := 0
	for _, r := range text {
		depth += strings.Count("(", string(r)) - strings.Count(")", string(r))
		if depth == 0 && strings.ContainsRune("+-*/^", r) {
			return false
		}
	}
	return true
}

// Atom puts text in parentheses, unless it needs none to be the base of a power.
func Atom(text string) string {
	if IsAtom(text) {
		return text
	}
	return "(" + text + ")"
}

// Term writes c·name^power.
func Term(c, name string, power int) string {
	if IsSum(c) && power != 0 {
		c = "(" + c + ")"
	}
	if k := max(power, -power); k > 1 {
		name = fmt.Sprintf("%s^%d", name, k)
	}
	switch {
	case power == 0:
		return c
	case power < 0:
		return c + "/" + name
	case c == "1" || c == "-1":
		return c[:len(c)-1] + name
	}
	return c + "*" + name
}
