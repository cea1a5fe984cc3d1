package engine_test

import (
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/internal/testkit/fixture"
	"github.com/tailor-engine/tailor/rational"
)

// halves is the law with P(N = n) = P(N > n) = 2^−(n+1), whose PGF is 1/(2 − z).
func halves(n int) number { return rational.PowInt(testkit.Fine("1/2"), n+1) }

func TestBoundOnTheRestOfASumOverTails(t *testing.T) {
	env := fixture.NewEnv(t, testkit.Coarse)
	meetsGoal := func(number) (height, theta number) { return testkit.Q("1/2"), rational.Int(2) }
	law := engine.FromTails(env, halves, halves, meetsGoal)
	testkit.Holds(t, "the mean", law.Moment(1), rational.One)
	testkit.Holds(t, "the third moment", law.Moment(3), rational.Int(13))
	testkit.Holds(t, "the PGF", law.PGF(testkit.Q("3/2")), rational.Int(2))
}

func TestBoundOfChernoffIsReachedByAConstant(t *testing.T) {
	cube := func(z number) number { return rational.PowInt(z, 3) }
	height, theta := engine.Chernoff(cube, func() number { return rational.Int(2) })(rational.One)
	testkit.AtLeast(t, "the bound on P(3 > 2)", height.Div(theta.Mul(theta)), rational.One)
}

func TestBoundOnTheRestOfAShortPGF(t *testing.T) {
	law := &engine.Discrete{PMF: halves, Tail: halves}
	got := engine.Statistic(fixture.NewEnv(t, testkit.Coarse), law, "pgf", testkit.Fine("1/3"))
	testkit.Holds(t, "the PGF", got, testkit.Q("3/5"))
}

// A law on 0, 1 and 5 has the probability 0 at all other indices.
func TestBoundOnTheIndicesOfAFormula(t *testing.T) {
	m := &engine.Definition{
		Description: engine.Description{Name: "three", Measures: []engine.Measure{{Name: "x", Random: true}}},
		Build: func(*engine.Env) (engine.Measures, error) {
			pgf := func(z rational.Number) rational.Number {
				return rational.One.Add(z).Add(rational.PowInt(z, 5)).Div(rational.Int(3))
			}
			return engine.Measures{"x": &engine.Discrete{PGF: pgf}}, nil
		},
	}
	a, err := m.Solve(t.Context(), engine.Query{Measures: []string{"x.pmf(n)"}, Form: engine.Formulas})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"n != 0", "n != 1", "n != 5"} {
		if r := a.Results[0]; r.Formula != "0" || !slices.Contains(r.Conditions, want) {
			t.Errorf("it is %s where %v, without %s", r.Formula, r.Conditions, want)
		}
	}
}
