package engine_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// mm1 gives each random quantity in a different way.
var mm1 = &engine.Definition{
	Description: engine.Description{
		Name: "mm1",
		Params: []engine.Param{
			{Name: "load", Type: engine.Real, Bounds: expr.Positive},
			{Name: "mood", Type: engine.Word, Choices: []string{"calm", "panic"}, Default: "calm"},
		},
		Measures: []engine.Measure{
			{Name: "system", Random: true},
			{Name: "tails", Random: true},
			{Name: "wait", Random: true},
			{Name: "rough", Approximation: true},
		},
	},
	Main: []string{"system.mean"},
	Build: func(env *engine.Env) (engine.Measures, error) {
		if env.Word("mood") == "panic" {
			panic("as asked")
		}
		rho := env.Real("load")
		idle := rational.One.Sub(rho)
		margin := func(z number) number { return rational.One.Sub(rho.Mul(z)) }
		return engine.Measures{
			"system": &engine.Discrete{PGF: func(z number) number { return idle.Div(margin(z)) }, Margin: margin},
			"tails":  &engine.Discrete{Tail: func(n int) number { return rational.PowInt(rho, n+1) }},
			"wait": &engine.Continuous{
				Tail: func(x number) number { return rho.Mul(idle.Mul(x).Neg().Exp()) },
				LST:  func(s number) number { return idle.Mul(s.Add(rational.One)).Div(s.Add(idle)) },
			},
			"rough": engine.Constant(rho),
		}, env.Stable(rho, "load", "lower it")
	},
}

func ExampleDefinition() {
	dice := &engine.Definition{
		Description: engine.Description{
			Name:     "tries",
			Params:   []engine.Param{{Name: "p", Type: engine.Real, Bounds: expr.Probability}},
			Measures: []engine.Measure{{Name: "failures", Random: true}},
		},
		Build: func(env *engine.Env) (engine.Measures, error) {
			p := env.Real("p")
			return engine.Measures{"failures": &engine.Discrete{PGF: func(z rational.Number) rational.Number {
				return p.Div(rational.One.Sub(rational.One.Sub(p).Mul(z)))
			}}}, nil
		},
	}
	q := engine.Query{Params: engine.Params{"p": "1/6"}, Measures: []string{"failures.var", "failures.tail(200)"}}
	answer, _ := dice.Solve(context.Background(), q)
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// failures.var 30
	// failures.tail(200) 1.214981162e-16
}

func TestStatisticsFollowFromWhatIsGiven(t *testing.T) {
	for _, load := range []string{"load=2/3", "load=1/sqrt(2)"} {
		modeltest.Identities(t, mm1, load,
			"system.mean", "load/(1-load)",
			"system.var", "load/(1-load)^2",
			"system.scv", "1/load",
			"system.moment(3)", "load*(1+4*load+load^2)/(1-load)^3",
			"system.moment(0)", "1",
			"system.tail(400)", "load^401",
			"system.tail(2.5)", "load^3",
			"system.tail(-1)", "1",
			"system.cdf(1)", "1-load^2",
			"system.pmf(7)", "tails.pmf(7)",
			"system.pmf(0.5)", "0",
			"tails.pmf(0)", "1-load",
			"system.lst(log(2))", "system.pgf(1/2)",
			"wait.mean", "load/(1-load)",
			"wait.moment(2)", "2*load/(1-load)^2",
			"wait.pmf(0)", "1-load",
			"wait.pmf(1)", "0",
			"wait.quantile(1-1e-30)", "log(load*1e30)/(1-load)",
			"wait.quantile(0.1)", "0",
			"wait.pgf(exp(-1))", "wait.lst(1)")
	}
	// A tie that no precision decides is settled in fractions.
	modeltest.Identities(t, mm1, "load=2/3", "tails.quantile(1-(2/3)^2001)", "2000", "tails.tail(5000)-load^5001", "0")
}

func TestTheDriverPaysForCancellation(t *testing.T) {
	modeltest.Matches(t, engine.Calculator(), "", 1e-15, map[string]float64{
		"(exp(1e-3000)-1)*1e3000":              1,
		"sqrt(1e50+1)-1e25":                    5e-26,
		"exp(pi*sqrt(163))-262537412640768744": -7.499274028018143e-13,
		"pi":                                   math.Pi,
	})
	modeltest.Refuses(t, engine.Calculator(), "", rational.ErrUndecided, "may be exactly 0", "sqrt(2)*sqrt(3)-sqrt(6)")
	modeltest.Matches(t, engine.Calculator(), "", 0, map[string]float64{"sqrt(2)^2-2": 0, "log(exp(1))-1": 0})
	modeltest.Matches(t, engine.Calculator(), "", 0, map[string]float64{"log(4)-2*log(2)": 0, "sqrt(8)-2*sqrt(2)": 0})
}

func TestResultsSayWhatTheyAre(t *testing.T) {
	results := modeltest.Ask(t, mm1, engine.Query{
		Params:   modeltest.Params("load=r/2 r=1"),
		Measures: []string{"system.pmf(0..1)", "1/rough", "wait.tail(1)"},
		Digits:   3,
	})
	const want = "[system.pmf(0) 0.5 1/2 exact false][system.pmf(1) 0.25 1/4 exact false]" +
		"[1/rough 2 2 exact true][wait.tail(1) 0.303  certified false]"
	got := ""
	for _, r := range results {
		got += fmt.Sprintf("[%s %s %s %s %v]", r.Measure, r.Decimal, r.Fraction, r.Guarantee, r.Approximation)
	}
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	q := engine.Query{Params: modeltest.Params("load=1/2"), Measures: []string{"wait.tail(1)"}, Form: engine.Fractions}
	if _, err := mm1.Solve(t.Context(), q); !errors.Is(err, rational.ErrInexact) {
		t.Errorf("a fraction for an exponential gives %v", err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{"load=1", "system.mean", "unstable.* is 1 and must be below 1; lower it"},
		{"laod=1/2", "system.mean", "no parameter laod; did you mean load"},
		{"", "system.mean", "needs load"},
		{"load=1/2 mood=clam", "rough", "did you mean calm"},
		{"load=inf", "rough", "finite number"},
		{"load=1/2", "system", "is random"},
		{"load=1/2", "system.maen", "did you mean mean"},
		{"load=1/2", "sytem.mean", "did you mean system.mean"},
		{"load=1/2", "system.tail", `written system.tail\(x\)`},
		{"load=1/2", "rough.mean", "no statistics"},
		{"load=1/2", "system.pgf(2)", "diverges"},
		{"load=1/2", "system.quantile(2)", "at most 1"},
		{"load=1/2", "system.moment(1/2)", "whole number"},
		{"load=1/2", "wait.quantile(1)", "infinite"},
	} {
		modeltest.Refuses(t, mm1, c[0], rational.ErrDomain, c[2], c[1])
	}
	modeltest.Refuses(t, mm1, "load=1/2", rational.ErrLimit, "too many results", "system.tail(0..1e9)")
	modeltest.Refuses(t, mm1, "load=1/2 mood=panic", engine.ErrModel, "as asked")
}
