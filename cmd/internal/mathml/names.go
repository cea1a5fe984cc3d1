package mathml

import (
	"slices"
	"strings"
	"unicode"

	"github.com/tailor-engine/tailor/engine/expr"
)

// euler stands for the base of exp. The parser reads no such name.
const euler = "(e)"

// greek has the letters that look like no Latin one.
var greek = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ", "eta": "η", "theta": "θ",
	"kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ", "sigma": "σ", "tau": "τ",
	"phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω",
	"Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Lambda": "Λ", "Xi": "Ξ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω",
}

// respell gives the tree of a text Greek letters, and powers of e for exp, unless another name
// would then look the same.
func respell(tree *expr.Node, text string) {
	nodes := slices.Collect(tree.All())
	hasE := slices.ContainsFunc(nodes, func(n *expr.Node) bool { return n.IsName("e") })
	for _, n := range nodes {
		base, index := cutIndex(n.Word)
		if letter, ok := greek[base]; ok && !strings.Contains(text, letter) {
			n.Word = letter + index
		}
		if isUnary(n, "exp") && !hasE {
			n.Kind, n.Word, n.Args = expr.Binary, "^", []*expr.Node{{Kind: expr.Name, Word: euler}, n.Args[0]}
		}
	}
}

func cutIndex(word string) (base, index string) {
	base = strings.TrimRightFunc(word, unicode.IsDigit)
	return base, word[len(base):]
}

// name sets the digits after a single letter as its index.
func name(word string) Element {
	base, index := cutIndex(word)
	switch {
	case word == "inf":
		return upright("∞")
	case word == euler:
		return upright("e")
	case index != "" && len([]rune(base)) == 1:
		return node("msub", name(base), Element{Tag: "mn", Text: index})
	}
	return Element{Tag: "mi", Text: word}
}

func upright(letter string) Element {
	return Element{Tag: "mi", Text: letter, Attributes: map[string]string{"mathvariant": "normal"}}
}
