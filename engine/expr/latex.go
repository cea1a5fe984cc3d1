package expr

import (
	"slices"
	"strings"
)

var greek = strings.Fields(`
	alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega
	Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega`)

// greekLetters holds those letters themselves, in the same order.
var greekLetters = []rune("αβγδεζηθκλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ")

// delimiters holds the LaTeX before, between and after the arguments of each function.
var delimiters = map[string][3]string{
	"exp":    {"e^{", "", "}"},
	"sqrt":   {`\sqrt{`, "", "}"},
	"log":    {`\log\left(`, "", `\right)`},
	"abs":    {`\left|`, "", `\right|`},
	"floor":  {`\left\lfloor `, "", `\right\rfloor`},
	"ceil":   {`\left\lceil `, "", `\right\rceil`},
	"min":    {`\min\left(`, ", ", `\right)`},
	"max":    {`\max\left(`, ", ", `\right)`},
	"choose": {`\binom{`, "}{", "}"},
}

// How tightly a piece of LaTeX binds.
const (
	bindSum = iota
	bindProduct
	bindAtom
)

// LaTeX writes n for a formula in a document.
func (n *Node) LaTeX() string {
	var b strings.Builder
	n.latex(&b, bindSum)
	return b.String()
}

// latexName sets what follows an underscore, or the digits at the end, as an index.
func latexName(name string) string {
	base, index, indexed := strings.Cut(name, "_")
	letters := strings.TrimRightFunc(name, isDigit)
	switch letter := slices.Index(greekLetters, []rune(name)[0]); {
	case indexed && base != "" && index != "" && strings.TrimRightFunc(base, isDigit) != base:
		return "{" + latexName(base) + "}_{" + latexName(index) + "}"
	case indexed && base != "" && index != "":
		return latexName(base) + "_{" + latexName(index) + "}"
	case letters != name && letters != "":
		return latexName(letters) + "_{" + name[len(letters):] + "}"
	case slices.Contains(greek, name):
		return `\` + name
	case letter >= 0 && len([]rune(name)) == 1:
		return `\` + greek[letter]
	case len([]rune(name)) > 1 && !isDigit(rune(name[0])) || name == "_":
		return `\mathit{` + strings.ReplaceAll(name, "_", `\_`) + "}"
	}
	return name
}

func (n *Node) binding() int {
	switch {
	case n.Kind == Negation || n.Kind == Binary && (n.Word == "+" || n.Word == "-") || n.index() != nil:
		return bindSum
	case n.Kind == Binary || n.Kind == Call && (n.Word == "exp" || n.Word == "log" || n.Word == "factorial"):
		return bindProduct
	}
	return bindAtom
}

// withoutSign returns a product or a quotient less a minus on its first factor.
func (n *Node) withoutSign() (*Node, bool) {
	switch {
	case n.Kind == Negation:
		return n.Args[0], true
	case n.Kind == Binary && (n.Word == "*" || n.Word == "/"):
		if first, negative := n.Args[0].withoutSign(); negative {
			return &Node{Kind: Binary, Word: n.Word, Args: []*Node{first, n.Args[1]}}, true
		}
	}
	return n, false
}

// A latexWriter writes the parts of one node.
type latexWriter struct{ *strings.Builder }

func (w latexWriter) part(before string, arg *Node, context int, after string) {
	w.WriteString(before)
	arg.latex(w.Builder, context)
	w.WriteString(after)
}

func (n *Node) latex(b *strings.Builder, context int) {
	positive, negative := n.withoutSign()
	if n.binding() < context || negative && context > bindSum {
		b.WriteString(`\left(`)
		defer b.WriteString(`\right)`)
	}
	switch w := (latexWriter{b}); {
	case negative:
		w.part("-", positive, bindProduct, "")
	case n.Kind == Literal:
		b.WriteString(n.Word)
	case n.Kind == Name:
		b.WriteString(latexName(n.Word))
	case n.Kind == Binary:
		w.binary(n)
	case !w.function(n):
		b.WriteString(`\verb|` + n.String() + "|")
	}
}

func (w latexWriter) binary(n *Node) {
	switch n.Word {
	case "/":
		w.part(`\frac{`, n.Args[0], bindSum, "}")
		w.part("{", n.Args[1], bindSum, "}")
	case "^":
		w.part("", n.Args[0], bindAtom, "")
		w.part("^{", n.Args[1], bindSum, "}")
	case "*":
		w.part("", n.Args[0], bindProduct, " ")
		if first := n.Args[1].String(); isDigit(rune(first[0])) && n.Args[1].binding() > bindSum {
			w.WriteString(`\cdot `)
		}
		w.part("", n.Args[1], bindProduct, "")
	default:
		w.part("", n.Args[0], bindSum, " "+n.Word+" ")
		w.part("", n.Args[1], bindProduct, "")
	}
}

// function writes a call, and reports whether it is a well-formed one of the language.
func (w latexWriter) function(n *Node) bool {
	f, isUnreserved := unreserved[n.Word]
	if !isUnreserved {
		f = function{least: 1, most: 1}
	}
	switch index := n.index(); {
	case index != nil && len(index.Args[0].Args) == 2:
		symbol := map[string]string{"sum": `\sum`, "product": `\prod`}[n.Word]
		w.part(symbol+"_{"+latexName(index.Word)+"=", index.Args[0].Args[0], bindSum, "}")
		w.part("^{", index.Args[0].Args[1], bindSum, "}")
		w.part(" ", n.Args[1], bindProduct, "")
	case !n.IsFunction() || n.isReduction() || len(n.Args) < f.least || len(n.Args) > f.most:
		return false
	case n.Word == "factorial":
		w.part("", n.Args[0], bindAtom, "!")
	default:
		before := delimiters[n.Word][0]
		for _, arg := range n.Args {
			w.part(before, arg, bindSum, "")
			before = delimiters[n.Word][1]
		}
		w.WriteString(delimiters[n.Word][2])
	}
	return true
}
