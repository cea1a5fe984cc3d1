package symbolic_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func ExampleCompute() {
	_ = symbolic.Compute(context.Background(), func(f *symbolic.Field) error {
		p := f.Symbol("p")
		q := rational.One.Sub(p)
		fmt.Println(p.Div(q).Add(p.Mul(p).Div(q.Mul(q))))
		return nil
	})
	// Output: p/(1 - p)^2
}

func evaluate(text string, f rational.Field, lookup func(name string) rational.Number) rational.Number {
	n, err := expr.Parse("", text)
	if err != nil {
		return rational.Fail(err)
	}
	return (&expr.Scope{Field: f, Lookup: func(n *expr.Node) rational.Number {
		if n.Kind != expr.Name {
			return nil
		}
		return lookup(n.Word)
	}}).Number(n)
}

func simplify(text string) (simple string, err error) {
	err = symbolic.Compute(context.Background(), func(f *symbolic.Field) error {
		x := evaluate(text, f, f.Symbol)
		simple = x.String()
		return rational.Err(x)
	})
	return simple, err
}

func TestSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"(4*p^3-5*p^2+2*p)/(4*p^2-6*p+2)": "p*(2 - 5*p + 4*p^2)/(2*(1 - p)*(1 - 2*p))",
		"(a^2-b^2)/(a-b)":                 "a + b",
		"p-1":                             "p - 1",
		"-3/(6*p)":                        "-1/(2*p)",
		"exp(x)-exp(x/2)^2":               "0",
		"exp(a+b)/exp(a-b/3)":             "exp(4*b/3)",
		"(1+sqrt(15))*(1-sqrt(15))":       "-14",
		"ceil(x)-floor(-x)":               "2*ceil(x)",
		"-a/(a-mu)":                       "a/(mu - a)",
		"exp(a*t)/exp(mu*t)":              "exp(t*(a - mu))",
		"log(4)-2*log(2)":                 "0",
		"sqrt(p/4)^2":                     "p/4",
		"log(exp(2*x-1))":                 "2*x - 1",
		"exp(2*log(1-p))":                 "(1 - p)^2",
		"sqrt(p^2)-p":                     "sqrt(p^2) - p",
		"(1+p+p^2)^2*(x+p)^3/pi":          "(p + x)^3*(1 + p + p^2)^2/pi",
	} {
		if got, err := simplify(text); got != want {
			t.Errorf("%s is written %s, want %s (%v)", text, got, want, err)
		}
	}
}

func drawText(r *rand.Rand, depth int) string {
	if depth == 0 {
		leaves := []string{"a", "b", "c", "1", "2/3", "5", "exp(a/2)", "exp(b-a)", "sqrt(c+2)", "log(b)"}
		return leaves[r.IntN(6+4*r.IntN(2))]
	}
	left := drawText(r, depth-1)
	if r.IntN(5) == 0 { // a factor that will cancel
		return fmt.Sprintf("((%s)*(%s)+(%[1]s)^2)/(%[1]s)", left, drawText(r, depth-1))
	}
	return "(" + left + ")" + string("+-*/"[r.IntN(4)]) + "(" + drawText(r, r.IntN(depth)) + ")"
}

func TestAFormulaHasTheValueOfItsSource(t *testing.T) {
	r := testkit.Rand(t)
	point := map[string]rational.Number{"a": testkit.Q("0.37"), "b": testkit.Q("1.91"), "c": testkit.Q("0.113")}
	at := func(text string) rational.Number {
		return evaluate(text, ball.Precision(200), func(name string) rational.Number {
			return ball.Precision(200).Lift(point[name])
		})
	}
	for range testkit.Rounds(300) {
		text := drawText(r, 1+r.IntN(4))
		simple, err := simplify(text)
		if want := at(text); rational.Err(want) == nil && (err != nil || !ball.Overlap(at(simple), want)) {
			t.Fatalf("%s became %s, %v", text, simple, err)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, text := range []string{"(1+a+b+c+d)^1000", "p^1000000", "(1+p)^15000", "exp(x)+exp(x/1e9)"} {
		if _, err := simplify(text); !errors.Is(err, rational.ErrLimit) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}
