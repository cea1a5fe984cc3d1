package gcra_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/internal/testkit/fixture"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func Example() {
	answer, err := gcra.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"T": "13/4", "tau": "22", "arrivals": "bernoulli(0.1)"},
		Measures: []string{"loss"},
		Digits:   20,
	})
	fmt.Println(answer.Results[0].Decimal, answer.Results[0].Guarantee, err)
	// Output: 8.8158968875663824301e-9 certified <nil>
}

// brute plays the definition on every state, with time in 24ths of a slot.
func brute(source fixture.Source, T, tau int) map[string]float64 {
	const slot = 24
	type state struct{ backlog, phase int }
	offer := func(backlog, cells int, see func(backlog int)) int {
		for range cells {
			see(backlog)
			if backlog <= tau {
				backlog += T
			}
		}
		return backlog
	}
	found := modeltest.Histogram{}
	for s, w := range modeltest.Brute(state{}, func(s state, emit func(state, float64)) {
		source.Each(s.phase, func(n, to int, p float64) {
			emit(state{max(0, offer(s.backlog, n, func(int) {})-slot), to}, p)
		})
	}) {
		source.Each(s.phase, func(n, _ int, p float64) {
			offer(s.backlog, n, func(b int) { found[float64(b)/slot] += w * p })
		})
	}
	want := map[string]float64{}
	found.Expect(want, "backlog", 0, 1, 2.5)
	want["loss"] = found.Mean(func(b float64) float64 { return max(0, min(1, math.Round(b*slot)-float64(tau))) })
	want["throughput"] = source.Rate() * (1 - want["loss"])
	return want
}

func TestSlottedSourcesMatchBruteForce(t *testing.T) {
	r := testkit.Rand(t)
	unbounded := []fixture.Source{
		fixture.Independent("geometric(1/4)", 80, func(k int) float64 { return 0.8 * math.Pow(0.2, float64(k)) }),
		fixture.Independent("modulated([[1]],[poisson(0.7)])", 80, func(k int) float64 {
			return fixture.PoissonPMF(0.7, k)
		}),
		fixture.Independent("bernoulli(1)", 2, func(k int) float64 { return float64(k) }),
		fixture.Independent("const(2)", 3, func(k int) float64 { return float64(k / 2) }),
	}
	for i := range testkit.Rounds(160) {
		source := fixture.DrawSource(r, 1+r.IntN(3), 1+r.IntN(3), 1+r.IntN(6))
		if i%4 == 0 {
			source = unbounded[i/4%len(unbounded)]
		}
		T, tau := (1+r.IntN(16))*[]int{3, 4, 6, 12}[r.IntN(4)], r.IntN([]int{20, 240}[r.IntN(2)])
		params := fmt.Sprintf("T=%d/24 tau=%d/24 arrivals=%s", T, tau, source.Text)
		modeltest.Matches(t, gcra.Model, params, 1e-10, brute(source, T, tau))
	}
}

func TestFractionsLieInTheEnclosures(t *testing.T) {
	for _, params := range []string{
		"T=13/4 tau=22 arrivals=bernoulli(0.1)",
		"T=5/2 tau=9 arrivals=onoff(0.1,3,2)",
		"T=3 tau=30 arrivals=geometric(0.2)",
	} {
		measures := []string{"loss", "backlog.var", "backlog.tail(4)", "backlog.quantile(0.9)"}
		certified := modeltest.Solve(t, gcra.Model, params, measures...)
		modeltest.Same(t, params, certified, modeltest.Exact(t, gcra.Model, params, measures...))
	}
}

func TestFormulasOfLongChainsAgreeWithFractions(t *testing.T) {
	for _, params := range []string{
		"T=3 tau=40 arrivals=bernoulli(x)",
		"T=7/4 tau=9 arrivals=bernoulli(x/(1+x))",
		"T=3 tau=24 arrivals=pmf(1-x-y,x,y)",
		"T=3 tau=14 arrivals=modulated([[1-x,x],[y,1-y]],[const(0),const(1)])",
	} {
		query := engine.Query{Params: modeltest.Params(params), Form: engine.Formulas}
		query.Measures = []string{"loss", "backlog.pmf(2)"}
		at := strings.NewReplacer("x", "(2/7)", "y", "(1/5)")
		for _, got := range modeltest.Ask(t, gcra.Model, query) {
			want := modeltest.Exact(t, gcra.Model, at.Replace(params), got.Measure)
			value := modeltest.Exact(t, engine.Calculator(), "", at.Replace(got.Formula))
			modeltest.Same(t, params, value, want)
		}
	}
}

func TestSpecialCasesTakeAnyRealT(t *testing.T) {
	for params, want := range map[string]float64{
		"T=1/sqrt(2) tau=0 arrivals=bernoulli(0.9)":                       0,
		"T=pi tau=1 arrivals=bernoulli(1)":                                1 - 1/math.Pi,
		"T=pi tau=0.1 arrivals=bernoulli(0.2)":                            0.6 / 1.6,
		"T=1000000.5 tau=0 arrivals=bernoulli(1e-6)":                      0.5,
		"T=1/pi tau=0.4 arrivals=const(3)":                                1.0 / 3,
		"T=2 tau=sqrt(2) arrivals=pmf(1-1/sqrt(4),1/sqrt(4))":             0.2,
		"T=2 tau=0 arrivals=pmf(1-1/sqrt(2),1/sqrt(2))":                   1 / (1 + math.Sqrt2),
		"T=2 tau=inf arrivals=bernoulli(0.8)":                             0.375,
		"T=2 tau=3 arrivals=bernoulli(0)":                                 0,
		"T=4 tau=0 arrivals=modulated([[0,1],[1,0]],[const(1),const(1)])": 0.75,
	} {
		modeltest.Matches(t, gcra.Model, params, 1e-14, map[string]float64{"loss": want})
	}
}

func TestPoissonIsTheLimitOfBernoulli(t *testing.T) {
	// With n slots in a T, the error falls as 1/n, which extrapolation removes.
	for _, load := range []string{"0.6", "1", "1.7"} {
		measures := []string{
			"loss", "backlog.mean/T", "backlog.var/T^2",
			"backlog.tail(T)", "backlog.tail(2.75*T)", "backlog.lst(" + load + "/T)",
		}
		at := func(n int) []rational.Number {
			params := fmt.Sprintf("T=%d tau=2.25*T arrivals=bernoulli(%s/T)", n, load)
			return modeltest.Solve(t, gcra.Model, params, measures...)
		}
		want, coarse := map[string]float64{}, at(200)
		for i, fine := range at(400) {
			want[measures[i]] = ball.Float64(fine.Add(fine).Sub(coarse[i]))
		}
		modeltest.Matches(t, gcra.Model, "T=3 tau=2.25*T arrivals=poisson("+load+"/T)", 1e-4, want)
	}
}

func TestKingman(t *testing.T) {
	// For T = 2, (6.7) is a quadratic, with e^-v = p/(1-p).
	modeltest.Identities(t, gcra.Model, "T=2 tau=12 arrivals=bernoulli(0.2)", "kingman", "4^-12", "reduced_load", "1/4")
	modeltest.Identities(t, gcra.Model, "T=2 tau=12 arrivals=onoff(0.2,4)", "kingman", "((3/4)/(15/16))^12")
	modeltest.Identities(t, gcra.Model, "T=1 tau=3 arrivals=poisson(log(2))", "kingman", "1/8")
	modeltest.Identities(t, gcra.Model, "T=2 tau=3 arrivals=bernoulli(0.5)", "kingman", "1")
	modeltest.Identities(t, gcra.Model, "T=2 tau=3 arrivals=onoff(0.2,1)", "kingman", "0")
	// The loss falls at Kingman's rate, for any source.
	ratio := func(measure string) float64 {
		const source = "T=3 arrivals=modulated([[0.9,0.1],[0.3,0.7]],[bernoulli(0.05),geometric(0.5)]) tau="
		at := func(tau string) rational.Number { return modeltest.Solve(t, gcra.Model, source+tau, measure)[0] }
		return ball.Float64(at("303").Div(at("300")))
	}
	if loss, bound := ratio("loss"), ratio("kingman"); math.Abs(loss/bound-1) > 1e-6 {
		t.Errorf("the loss falls by %g, but the bound by %g", loss, bound)
	}
}

func TestSimulationAgrees(t *testing.T) {
	for _, source := range []string{
		"poisson(0.3)",
		"poisson(0.6)",
		"onoff(0.1,3,2)",
		"mix([0.9,0.1],[const(0),dph([1,0],[[0.2,0.5],[0,0.4]])])",
	} {
		modeltest.Simulates(t, gcra.Model, "T=5/2 tau=6 arrivals="+source, 300_000,
			"loss", "throughput", "backlog.mean", "backlog.scv", "backlog.cdf(2.5)", "backlog.quantile(0.8)")
	}
}

func TestRefusals(t *testing.T) {
	modeltest.Refuses(t, gcra.Model, "T=3.14159265358979 tau=1000 arrivals=bernoulli(0.1)",
		rational.ErrLimit, `states.*T=179/57 and T=22/7`)
	modeltest.Refuses(t, gcra.Model, "T=pi tau=10 arrivals=bernoulli(0.1)", rational.ErrLimit, `irrational.*355/113`)
	modeltest.Refuses(t, gcra.Model, "T=2 tau=1e300 arrivals=bernoulli(0.1)", rational.ErrLimit, `states.*lower tau`)
	modeltest.Refuses(t, gcra.Model, "T=0 tau=1 arrivals=bernoulli(0.1)", rational.ErrDomain, `T must be above 0`)
	modeltest.Refuses(t, gcra.Model, "T=1 tau=inf arrivals=bernoulli(0.1)",
		rational.ErrDomain, `no backlog`, "backlog.mean")
	modeltest.Refuses(t, gcra.Model, "T=2 tau=1 arrivals=modulated([[1,0],[0.5,0.5]],[const(0),const(1)])",
		rational.ErrDomain, `P is reducible.*row 1 to row 2`)
}

func TestAClockMatchesBruteForce(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(25) {
		// With a tick of 24, T runs from a fraction of one to many.
		T, tau, mean := 1+r.IntN([]int{50, 200}[r.IntN(2)]), r.IntN(300), float64(1+r.IntN(9))/16
		source := fixture.Independent("", 170, func(k int) float64 { return fixture.PoissonPMF(mean, k) })
		params := fmt.Sprintf("T=%d/24 tau=%d/24 clock=1 arrivals=poisson(%g)", T, tau, mean)
		modeltest.Matches(t, gcra.Model, params, 1e-9, brute(source, T, tau))
	}
}

func TestContinuousSourcesThatArePoissonInDisguise(t *testing.T) {
	measures := []string{
		"loss", "kingman", "backlog.var", "backlog.tail({0,1,2.4,3})", "backlog.lst(0.5)", "backlog.quantile(0.7)",
	}
	for _, tau := range []string{"T=1 tau=2.5 ", "T=1.5 tau=3 ", "T=sqrt(2) tau=2 "} {
		want := modeltest.Solve(t, gcra.Model, tau+"arrivals=poisson(0.6)", measures...)
		got := modeltest.Solve(t, gcra.Model, tau+"arrivals=mmpp([[-1,1],[2,-2]],[0.6,0.6])", measures...)
		modeltest.Same(t, tau, got, want)
	}
	const clocked = "T=500000/83 tau=4*T clock=1 arrivals="
	modulated := modeltest.Solve(t, gcra.Model, clocked+"mmpp([[-1e-4,1e-4],[2e-4,-2e-4]],[1e-4,1e-4])", "loss")
	modeltest.Same(t, clocked, modulated, modeltest.Solve(t, gcra.Model, clocked+"poisson(1e-4)", "loss"))
	// Pairs that are accepted or refused whole, as when tau is 0 and one of each is lost.
	modeltest.Identities(t, gcra.Model, "T=1 tau=0 arrivals=poisson(0.5,const(2))",
		"loss", "1-1/3",
		"backlog.pmf(1)", "1/2*2/3")
	for _, params := range []string{
		"arrivals=mmpp([[-0.1,0.1],[0.3,-0.3]],[0,1.5])",
		"arrivals=poisson(0.2,geometric(2))",
		"clock=0.3 arrivals=mmpp([[-0.1,0.1],[0.3,-0.3]],[0.1,1.5])",
	} {
		modeltest.Simulates(t, gcra.Model, "T=2 tau=4.5 "+params, 300_000,
			"loss", "throughput", "backlog.mean", "backlog.scv", "backlog.tail(3.1)", "backlog.pmf(2)")
	}
}

// A long cycle is multiplied out, whether the tick is a little shorter than T or longer.
func TestAClockNearTheSpacingMatchesBruteForce(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(8) {
		T, tau := []int{23, 25, 19, 37, 41, 13}[r.IntN(6)], 20+r.IntN(100)
		source := fixture.Independent("", 170, func(k int) float64 { return fixture.PoissonPMF(0.75, k) })
		params := fmt.Sprintf("T=%d/24 tau=%d/24 clock=1 arrivals=poisson(0.75)", T, tau)
		modeltest.Matches(t, gcra.Model, params, 1e-9, brute(source, T, tau))
	}
	query := engine.Query{Params: modeltest.Params("T=1/997 tau=0.02 clock=0.001 arrivals=poisson(900)")}
	if loss := modeltest.Ask(t, gcra.Model, query)[0]; !strings.Contains(loss.Method, "around the cycle") {
		t.Errorf("%s is by %s", loss.Measure, loss.Method)
	}
}
