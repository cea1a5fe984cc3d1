package expr_test

import (
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func TestFunctionsHaveTheirKnownValues(t *testing.T) {
	for text, want := range map[string]string{
		"sum(k=1..100, k)": "5050", "sum(k=1..0, 1/0)": "0", "product(k=1..0, k)": "1", "sum(k=1..9:2, k)": "25",
		"sum(k=3..1:-1, k)": "6", "sum(k=1..3, sum(k=1..k, k))": "10", "product(k=2..9, 1-1/k^2)": "5/9",
		"factorial(0)": "1", "factorial(20)": "2432902008176640000", "choose(52, 5)": "2598960",
		"choose(3, 5)": "0", "choose(3, -1)": "0", "choose(-2, 3)": "-4", "choose(1/2, 2)": "-1/8",
		"choose(3001, 3000)": "3001", "choose(-2, 3001)": "-3002", "choose(5, 3000)": "0",
		"floor(-5/2)": "-3", "ceil(-5/2)": "-2", "ceil(2)": "2", "abs(-1/3)": "1/3",
		"min(3, 1/2, 2)": "1/2", "max(-1, -2)": "-1",
	} {
		testkit.Equal(t, text, evaluate(text, rational.Exact), testkit.Q(want))
	}
}

func TestFunctionsEncloseTheirValues(t *testing.T) {
	for text, want := range map[string]string{
		"floor(100*pi)": "314", "ceil(exp(1))": "3", "abs(sqrt(2)^2-3)": "1", "max(sqrt(2)^2, 2)": "2",
		"factorial(5000)/factorial(4998)": "24995000", "choose(6000, 3000)/choose(5999, 3000)": "2",
		"sum(k=1..50, log(1+1/k))/log(51)": "1",
	} {
		testkit.Encloses(t, text, evaluate(text, ball.Precision(200)), testkit.Q(want), 150)
	}
}

func TestFunctionsNameTheirFaults(t *testing.T) {
	for text, want := range map[string]string{
		"sum(k, 1)": "is written sum(k=a..b, term)", "sum(pi=1..2, 1)": "cannot be the index",
		"sum(k=1..5/2, k)": "must be a whole number", "sum(k=1..2:0, k)": "cannot be zero",
		"sum(k=1..2, k)+k": "unknown name k", "sum(k=1..1e9, k)": "too many terms",
		"factorial(-1)": "at least 0", "factorial(1/2)": "whole number", "factorial(1e9)": "too large",
		"choose(1)": "is written choose(n, k)", "choose(3, 1/2)": "whole number", "max()": "is written max",
	} {
		if err := rational.Err(evaluate(text, rational.Exact)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	if x := evaluate("floor(sqrt(2)^2)", ball.Precision(200)); rational.Err(x) == nil {
		t.Errorf("a ball around 2 has the floor %s", x)
	}
}

func TestTheNameOfAFunctionMayStillBeGivenAValue(t *testing.T) {
	three, _ := expr.Parse("max=", "3")
	n, _ := expr.Parse("", "max(max, 2) + sum(min=1..max, min)")
	scope := &expr.Scope{Field: rational.Exact, Defined: map[string]*expr.Node{"max": three}}
	testkit.Equal(t, "the sum", scope.Number(n), rational.Int(9))
}

func TestFunctionsInLaTeX(t *testing.T) {
	for text, want := range map[string]string{
		"sum(k=0..n, (k+1)*rho^k)":    `\sum_{k=0}^{n} \left(k + 1\right) \rho^{k}`,
		"product(k=1..n, k+1)":        `\prod_{k=1}^{n} \left(k + 1\right)`,
		"factorial(n+1)/factorial(n)": `\frac{\left(n + 1\right)!}{n!}`,
		"choose(n,k)*abs(x)":          `\binom{n}{k} \left|x\right|`,
		"floor(x/2)+ceil(x)":          `\left\lfloor \frac{x}{2}\right\rfloor + \left\lceil x\right\rceil`,
		"max(a,b)^2":                  `\max\left(a, b\right)^{2}`,
	} {
		if n, _ := expr.Parse("", text); n.LaTeX() != want {
			t.Errorf("%s is %s", text, n.LaTeX())
		}
	}
}
