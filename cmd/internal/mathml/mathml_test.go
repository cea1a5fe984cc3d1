package mathml

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// readAloud writes what a reader sees in the expression language. It groups only where the layout does: a row
// shows no parentheses.
func readAloud(elements ...Element) (text string) {
	for _, e := range elements {
		part := func(i int) string { return readAloud(e.Children[i]) }
		switch e.Tag {
		case "mfrac":
			text += "((" + part(0) + ")/(" + part(1) + "))"
		case "msup":
			base := part(0)
			if e.Children[0].Tag == "msup" || e.Children[0].Tag == "mfrac" {
				base += "?" // nobody can tell what the power is of
			}
			text += base + "^(" + part(1) + ")"
		case "mspace":
			text += " "
		default:
			text += strings.NewReplacer("−", "-", "⋅", "*", "×", "*").Replace(e.Text) + readAloud(e.Children...)
		}
	}
	return text
}

// sideBySide matches a gap that a reader takes for a product. Before a minus, a digit or a fraction, none does.
var sideBySide = regexp.MustCompile(` ([a-z]|\([^(]|\(\()`)

func draw(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "y", "2", "3", "2e-1"}[r.IntN(5)]
	}
	left, right := draw(r, r.IntN(depth)), draw(r, r.IntN(depth))
	switch sign := "+-**/^~"[r.IntN(7)]; sign {
	case '~':
		return "(-" + left + ")"
	case '^':
		return "(" + left + "^" + []string{"2", "(-1)", "(1+2)"}[r.IntN(3)] + ")"
	default:
		return "(" + left + string(sign) + right + ")"
	}
}

func valueOf(text string) string {
	n, err := expr.Parse("", strings.NewReplacer("x", "(5/7)", "y", "(11/13)").Replace(text))
	if err != nil {
		return err.Error()
	}
	x, err := (&expr.Scope{Field: rational.Exact}).Rat(n, "it")
	if err != nil {
		return "undefined"
	}
	return x.String()
}

func TestAFormulaReadsAsWhatItIs(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		text := draw(r, 4)
		seen := sideBySide.ReplaceAllString(readAloud(Typeset(text)...), "*$1")
		if got, want := valueOf(seen), valueOf(text); got != want {
			t.Fatalf("%s is %s, but reads as %s, which is %s", text, want, seen, got)
		}
	}
}

func outline(elements ...Element) (parts []string) {
	for _, e := range elements {
		switch {
		case e.Tag == "mrow":
			parts = append(parts, outline(e.Children...)...)
		case e.Children != nil:
			parts = append(parts, e.Tag+"{"+strings.Join(outline(e.Children...), " ")+"}")
		case e.Text != "":
			parts = append(parts, e.Text)
		}
	}
	return parts
}

func TestNotation(t *testing.T) {
	for text, want := range map[string]string{
		"rho1*Lambda <= amp":            "msub{ρ 1} Λ ≤ amp",
		"sum(k=0..K, p^k) ~= 1e-8":      "munderover{∑ k = 0 K} msup{p k} ≈ 1 × msup{10 −8}",
		"sum(k=0..K:2, k)":              "sum ( k = 0..K:2 , k )",
		"sum(k=0..K, k+1)*2":            "( munderover{∑ k = 0 K} ( k + 1 ) ) ⋅ 2",
		"2*factorial(3)*factorial(n+1)": "2 ⋅ 3 ! ( n + 1 ) !",
		"2*(1/3)":                       "2 ⋅ mfrac{1 3}",
		"exp(-t)^2 == abs(sqrt(x))":     "msup{( msup{e − t} ) 2} = | msqrt{x} |",
		"wait.tail(choose(n,2))":        "wait.tail ( ( mfrac{n 2} ) )",
		"Rho*ohm == rho*ρ*mu":           "Rho ohm = rho ρ μ",
		"exp(x) == e^x":                 "exp ( x ) = msup{e x}",
		"abs(a*abs(b)*c)":               "abs ( a | b | c )",
		"1/2/(z-1)":                     "mfrac{1 2 ( z − 1 )}",
		"sqrt()":                        "sqrt ( )",
		"1 +":                           "",
	} {
		if got := strings.Join(outline(Typeset(text)...), " "); got != want {
			t.Errorf("%s is set as %s, want %s", text, got, want)
		}
	}
}
