// Package mathml typesets the expression language as MathML Core.
//
// It gives trees and not markup, so that no name of a user's can become a tag.
package mathml

import (
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
)

// An Element has a text or children.
type Element struct {
	Tag        string            `json:"tag"`
	Attributes map[string]string `json:"attributes,omitempty"`
	Text       string            `json:"text,omitempty"`
	Children   []Element         `json:"children,omitempty"`
}

// longest is the length of the longest text that is typeset. Nobody reads a longer one.
const longest = 20_000

// Typeset returns an expression or a relation in pieces, between which a line may break. It returns nil for a text
// that does not parse, or is too long.
func Typeset(text string) []Element {
	if len(text) > longest {
		return nil
	}
	n, err := expr.Parse("", text)
	if err != nil {
		return nil
	}
	respell(n, text)
	return pieces(n)
}

// How tightly an expression binds.
type binding int

const (
	bindSum binding = iota
	bindProduct
	bindAtom
)

func bindingOf(n *expr.Node) binding {
	switch {
	case isSum(n), n.Kind == expr.Negation, n.Kind == expr.Relation, n.Kind == expr.Range, bigOperator(n) != "":
		return bindSum
	case n.Kind == expr.Binary, isUnary(n, "factorial"), hasExponent(n):
		return bindProduct
	}
	return bindAtom
}

func isSum(n *expr.Node) bool { return n.Kind == expr.Binary && (n.Word == "+" || n.Word == "-") }

func isProduct(n *expr.Node) bool { return n.Kind == expr.Binary && n.Word == "*" }

func isUnary(n *expr.Node, name string) bool {
	return n.Kind == expr.Call && n.Word == name && len(n.Args) == 1 && n.Args[0].Kind != expr.Named
}

func hasExponent(n *expr.Node) bool {
	return n.Kind == expr.Literal && strings.ContainsAny(n.Word, "eE")
}

var signs = map[string]string{
	"+": "+", "-": "−",
	"==": "=", "<=": "≤", ">=": "≥", "~=": "≈", "<": "<", ">": ">",
}

// pieces cuts a relation and a sum before each of their signs.
func pieces(n *expr.Node) []Element {
	var right []Element
	switch {
	case n.Kind == expr.Relation:
		right = pieces(n.Args[1])
	case isSum(n):
		right = []Element{operand(n.Args[1], bindProduct)}
	default:
		return []Element{bare(n)}
	}
	sign := operator(signs[n.Word])
	sign.Attributes = map[string]string{"form": "infix"}
	right[0] = row(sign, right[0])
	return append(pieces(n.Args[0]), right...)
}

func whole(n *expr.Node) Element { return row(pieces(n)...) }

// operand puts n in parentheses if it binds less than its place needs, or starts with a minus.
func operand(n *expr.Node, place binding) Element {
	if bindingOf(n) < place || startsWithMinus(n) {
		return fenced("(", ")", whole(n))
	}
	return whole(n)
}

func startsWithMinus(n *expr.Node) bool {
	return n.Kind == expr.Negation || isProduct(n) && startsWithMinus(n.Args[0])
}

// bare sets anything but a sum or a relation.
func bare(n *expr.Node) Element {
	switch n.Kind {
	case expr.Literal:
		return number(n.Word)
	case expr.Name:
		return name(n.Word)
	case expr.Negation:
		return row(operator("−"), operand(n.Args[0], bindProduct))
	case expr.Binary:
		return binary(n)
	case expr.Call:
		return call(n)
	case expr.List:
		return fenced("[", "]", list(n.Args))
	case expr.Named:
		return row(name(n.Word), operator("="), whole(n.Args[0]))
	}
	return Element{Tag: "mtext", Text: n.String()}
}

func binary(n *expr.Node) Element {
	left, right := n.Args[0], n.Args[1]
	switch n.Word {
	case "/":
		if left.Kind == expr.Binary && left.Word == "/" && left.Args[1].Kind == expr.Literal { // as in 1/2/z
			divisor := &expr.Node{Kind: expr.Binary, Word: "*", Args: []*expr.Node{left.Args[1], right}}
			return node("mfrac", whole(left.Args[0]), whole(divisor))
		}
		return node("mfrac", whole(left), whole(right))
	case "^":
		return node("msup", operand(left, bindAtom), whole(right))
	}
	first := operand(left, bindProduct)
	if startsWithMinus(left) { // the whole product gets parentheses where it needs them
		first = whole(left)
	}
	times := Element{Tag: "mspace", Attributes: map[string]string{"width": "0.17em"}}
	if needsDot(right) {
		times = operator("⋅")
	}
	return row(first, times, operand(right, bindProduct))
}

// needsDot reports whether a factor right after a number would read as more of its digits, or as a mixed fraction.
func needsDot(factor *expr.Node) bool {
	if isProduct(factor) || factor.Kind == expr.Binary && factor.Word == "^" || isUnary(factor, "factorial") {
		return needsDot(factor.Args[0])
	}
	return factor.Kind == expr.Literal || factor.Kind == expr.Binary && factor.Word == "/"
}

var fences = map[string][2]string{"abs": {"|", "|"}, "floor": {"⌊", "⌋"}, "ceil": {"⌈", "⌉"}}

func call(n *expr.Node) Element {
	fence, isFence := fences[n.Word]
	switch {
	case isFence && isUnary(n, n.Word) && !hasNestedBars(n):
		return fenced(fence[0], fence[1], whole(n.Args[0]))
	case isUnary(n, "sqrt"):
		return node("msqrt", whole(n.Args[0]))
	case isUnary(n, "factorial"):
		return row(operand(n.Args[0], bindAtom), operator("!"))
	case n.Word == "choose" && len(n.Args) == 2:
		stack := node("mfrac", whole(n.Args[0]), whole(n.Args[1]))
		stack.Attributes = map[string]string{"linethickness": "0"}
		return fenced("(", ")", stack)
	case bigOperator(n) != "":
		index, ends := n.Args[0].Word, n.Args[0].Args[0].Args
		from := row(name(index), operator("="), whole(ends[0]))
		return row(node("munderover", operator(bigOperator(n)), from, whole(ends[1])), operand(n.Args[1], bindProduct))
	}
	return row(name(n.Word), fenced("(", ")", list(n.Args)))
}

// hasNestedBars reports whether n is an absolute value with another inside, whose bars could be paired in two ways.
func hasNestedBars(n *expr.Node) bool {
	isAbs := func(n *expr.Node) bool { return isUnary(n, "abs") }
	return isAbs(n) && slices.ContainsFunc(slices.Collect(n.Args[0].All()), isAbs)
}

// bigOperator returns the sign of a sum or a product over a range without a step, or "".
func bigOperator(n *expr.Node) string {
	if n.Kind != expr.Call || len(n.Args) != 2 || n.Args[0].Kind != expr.Named {
		return ""
	}
	if over := n.Args[0].Args[0]; over.Kind != expr.Range || len(over.Args) != 2 {
		return ""
	}
	return map[string]string{"sum": "∑", "product": "∏"}[n.Word]
}

func list(items []*expr.Node) Element {
	var parts []Element
	for i, item := range items {
		if i > 0 {
			parts = append(parts, operator(","))
		}
		parts = append(parts, whole(item))
	}
	return node("mrow", parts...)
}

func number(text string) Element {
	digits, exponent, scaled := strings.Cut(strings.ToLower(text), "e")
	if !scaled {
		return Element{Tag: "mn", Text: text}
	}
	exponent = strings.NewReplacer("-", "−", "+", "").Replace(exponent)
	return row(number(digits), operator("×"), node("msup", number("10"), number(exponent)))
}

func operator(sign string) Element { return Element{Tag: "mo", Text: sign} }

func fenced(before, after string, inner Element) Element {
	left, right := operator(before), operator(after)
	if !isTall(inner) { // a browser takes a larger size of fence even for a letter with a descender
		left.Attributes = map[string]string{"stretchy": "false"}
		right.Attributes = left.Attributes
	}
	return row(left, inner, right)
}

func isTall(e Element) bool {
	return e.Tag == "mfrac" || e.Tag == "munderover" || slices.ContainsFunc(e.Children, isTall)
}

func node(tag string, children ...Element) Element { return Element{Tag: tag, Children: children} }

func row(children ...Element) Element {
	if len(children) == 1 {
		return children[0]
	}
	return node("mrow", children...)
}
