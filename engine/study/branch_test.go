package study_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/plugins/mg1"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// curve returns a model with one parameter x and one measure y, written as an outsider would.
func curve(y func(x number) number) engine.Model {
	return &engine.Definition{
		Description: engine.Description{
			Name:     "curve",
			Params:   []engine.Param{{Name: "x", Type: engine.Real}},
			Measures: []engine.Measure{{Name: "y"}},
		},
		Build: func(env *engine.Env) (engine.Measures, error) {
			return engine.Measures{"y": engine.Constant(y(env.Real("x")))}, nil
		},
	}
}

// However a model asks, it gets min(x, 1).
var ways = map[string]func(x number) number{
	"Sign": func(x number) number {
		if x.Sub(rational.One).Sign() == rational.Positive {
			return rational.One
		}
		return x
	},
	"Compare": func(x number) number {
		if rational.Compare(x, rational.One) != rational.Negative {
			return rational.One
		}
		return x
	},
	"Order, whose error is dropped": func(x number) number {
		if order, _ := rational.Order(rational.One, x); order < 0 {
			return rational.One
		}
		return x
	},
}

func TestEveryWayToCompareSplitsIntoCases(t *testing.T) {
	for way, y := range ways {
		for claim, want := range map[[2]string]study.Verdict{
			{"y == a", "a=0..1"}: study.Proved, {"y == 1", "a=1..9"}: study.Proved,
			{"y == a", "a=0..1.000001"}: study.Refuted, {"y == 1", "a=0.999999..9"}: study.Refuted,
		} {
			if got := verdict(t, curve(y), "x=a", claim[0], claim[1]); got != want {
				t.Errorf("with %s, %s is %s", way, claim, got)
			}
		}
		q := engine.Query{Params: modeltest.Params("x=a"), Measures: []string{"y"}}
		a, err := study.Derive(t.Context(), curve(y), q)
		if err != nil || len(a.Results[0].Cases) == 0 || len(a.Results[0].Conditions) != 1 {
			t.Errorf("with %s, the formula is %+v (%v)", way, a.Results, err)
		}
	}
}

func TestABranchAtOnePointIsNotMissed(t *testing.T) {
	spike := curve(func(x number) number {
		if rational.IsZero(x.Sub(rational.New(355, 1131))) {
			return rational.Zero
		}
		return x
	})
	if got := verdict(t, spike, "x=a", "y == a", "a=0..1"); got != study.Refuted {
		t.Errorf("it is %s", got)
	}
}

// A model can still look at the kind of a number. Then only the second route can tell.
func TestRoutesThatDisagreeAreAFault(t *testing.T) {
	twoFaced := curve(func(x number) number {
		if x.Rank() <= rational.RankReal && rational.Compare(x, rational.Int(1000)) == rational.Positive {
			return rational.Zero
		}
		return x
	})
	params := modeltest.Params("x=a")
	f, err := study.Verify(t.Context(), twoFaced, study.Claim{Params: params, Text: "y == a"})
	if err != nil || f.Verdict != study.Undecided || !strings.Contains(f.Detail, "fault in Tailor") {
		t.Errorf("got %+v (%v)", f, err)
	}
	for _, expansion := range []*engine.Expansion{nil, {Variable: "a", At: "2000", Order: 2}} {
		_, err = study.Derive(t.Context(), twoFaced,
			engine.Query{Params: params, Measures: []string{"y"}, Expansion: expansion})
		if !errors.Is(err, rational.ErrUndecided) || !strings.Contains(err.Error(), "fault in Tailor") {
			t.Errorf("the expansion %v gives %v", expansion, err)
		}
	}
}

func TestAVerdictNamesItsDomain(t *testing.T) {
	const mm1 = "arrivals=poisson(rho) service=exponential(1)"
	for _, c := range []struct{ claim, values, want string }{
		{"system.mean == rho/(1-rho)", "rho=0..2", `^proved \[0 < rho < 2\] \[rho < 1\]`},
		{"system.pmf(x) == (1-rho)*rho^x", "rho=0..1", `^(proved|agrees) .*whole`},
		{"wait.tail(n) == rho*exp((rho-1)*n)", "rho=0..1", `^(proved|agrees) \[[^w]*\] `},
		{"system.mean*(k^2-k) == 0", "rho=0..1 k=0..1", `^refuted`},
		{"system.mean*(k^2-k) == 0", "rho=0..1 k=0..1:1", `^proved`},
		{"system.pgf(z) == (1-rho)/(1-rho*z)", "rho=0..1 z=0..10", `^proved .*\[.*rho\*z < 1`},
	} {
		claim := study.Claim{Params: modeltest.Params(mm1), Text: c.claim, For: strings.Fields(c.values)}
		f, err := study.Verify(t.Context(), mg1.Model, claim)
		if got := fmt.Sprint(f.Verdict, " ", f.Domain, f.Conditions); err != nil ||
			!regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%s for %s: got %s (%v), want /%s/", c.claim, c.values, got, err, c.want)
		}
	}
}

func TestFalseClaimsOnThinSetsAreNotProved(t *testing.T) {
	const mm1 = "arrivals=poisson(1/2) service=exponential(1)"
	for _, c := range []struct {
		params, claim, values string
		want                  study.Verdict
	}{
		{mm1, "s^14*wait.lst(s-1/2) == O(s^14)", "", study.Refuted},
		{mm1, "s^14*wait.lst(s-1/2) == s^13/4 + O(s^14)", "", study.Proved},
		{mm1, "wait.pmf(a+b+c-1/10000) == 0", "", study.Refuted},
		{mm1, "wait.pmf((x-1/7)^2+(y-2/7)^2) == 0", "x=0..3 y=0..3", study.Agrees},
		{mm1, "wait.pmf(exp(x)-2*x-0.6138) == 0", "x=0..3", study.Agrees},
		{mm1, "x^(7*x)*0 + wait.tail(x) == exp(-x/2)/2", "x=-1..3", study.Agrees},
		{mm1, "sqrt((t-a)^2) == t-a + O((t-a)^2)", "a=1 t=1..2", study.Proved},
		{mm1, "sqrt((t-a)^2) == t-a + O((t-a)^2)", "a=3/2 t=1..2", study.Refuted},
		{"arrivals=poisson(r) service=exponential(1) capacity=5", "system.tail(10*r) == 0", "r=0..1", study.Refuted},
		{"arrivals=poisson(1/2) service=erlang(2*d,1)", "wait.mean*(d-1)*(d-2) == 0", "d=1..2", study.Refuted},
		{"arrivals=poisson(1/2) service=erlang(d,1/d^2)", "wait.mean*(d-1)*(d-2) == 0", "d=1..2", study.Proved},
	} {
		if got := verdict(t, mg1.Model, c.params, c.claim, strings.Fields(c.values)...); got != c.want {
			t.Errorf("%s is %s, want %s", c.claim, got, c.want)
		}
	}
}

// The stages are whole at k = 4/3 too, where the claim is false.
func TestAWholeQuotientMakesNoWholeName(t *testing.T) {
	const params, claim = "arrivals=poisson(1/2) service=erlang(4/k,1)", "wait.mean == (1+k/4)/2+(k-1)*(k-2)"
	if got := verdict(t, mg1.Model, params, claim, "k=1..2"); got != study.Refuted {
		t.Errorf("it is %s", got)
	}
}

// The stages are whole at k = 3/2 and m = 2, where the claim is false. A whole m that is only added makes k whole.
func TestASecondNameMayMakeAnArgumentWhole(t *testing.T) {
	const arrivals, claim = "arrivals=poisson(1/2) service=", "wait.mean*(k-1)*(k-2)*(k-3) == 0"
	for stages, want := range map[string]study.Verdict{"k*m": study.Refuted, "k+m": study.Proved} {
		if got := verdict(t, mg1.Model, arrivals+"erlang("+stages+",1)", claim, "k=1..3", "m=1..2:1"); got != want {
			t.Errorf("with %s stages it is %s", stages, got)
		}
	}
}

// Near k = 1 and the first values of the other names, the stages are k. They are whole at other values of k too.
func TestWholeNamesRestOnNoProbe(t *testing.T) {
	const arrivals, claim = "arrivals=poisson(1/2) service=", "wait.mean*(k-1)*(k-2)*(k-3) == 0"
	for stages, ranges := range map[string][]string{
		"k*(1+m*j)":                  {"k=1..3", "m={0,1}", "j={0,1}"},
		"k*(1+(m-1)*(m-2)*(m-3)/6)":  {"k=1..3", "m=1..4:1"},
		"k+(m-1)*(m-2)*(m-3)/12":     {"k=1..3", "m=1..4:1"},
		"k+(k-1)*(k-2)*(k-1-1/1009)": {"k=1..3"},
	} {
		if got := verdict(t, mg1.Model, arrivals+"erlang("+stages+",1)", claim, ranges...); got == study.Proved {
			t.Errorf("with %s stages it is %s", stages, got)
		}
	}
}

// A pivot of the solver vanishes along a curve in this domain, but the determinant does not.
func TestAPivotMakesNoCase(t *testing.T) {
	const claim = "queue.mean == deficit.mean+tokens.mean-1"
	got := verdict(t, slottedbucket.Model, "period=2 pool=1 arrivals=onoff(r,b)", claim, "r=0..1/2", "b=1..inf")
	if got != study.Proved {
		t.Errorf("it is %s", got)
	}
}

func TestSizeSaysWhatItsProbesShow(t *testing.T) {
	hill := curve(func(x number) number { return x.Div(x.Mul(x).Add(rational.Int(100))) }) // 1/20 at x = 10
	_, err := study.Size(t.Context(), hill, study.Sizing{Find: "x", Target: "y >= 0.06"})
	if !errors.Is(err, study.ErrUnmet) || !strings.Contains(err.Error(), "y is not monotone in x") {
		t.Errorf("got %v", err)
	}
	sized, err := study.Size(t.Context(), hill, study.Sizing{Find: "x", Target: "y >= 1/20", Step: "1"})
	if err != nil || sized.Found.Value != "10" {
		t.Errorf("got %+v (%v)", sized.Found, err)
	}
}

func TestSizeStepsOverOneRefusedValue(t *testing.T) {
	holed := curve(func(x number) number { return x.Mul(x.Sub(rational.Int(8))).Div(x.Sub(rational.Int(8))) })
	for bound := 5; bound < 12; bound++ {
		z := study.Sizing{Find: "x", Target: fmt.Sprint("y <= ", bound), Step: "1"}
		want := map[bool]string{false: fmt.Sprint(bound), true: "7"}[bound == 8]
		if sized, err := study.Size(t.Context(), holed, z); err != nil || sized.Found.Value != want {
			t.Errorf("%s: got %s (%v)", z.Target, sized.Found.Value, err)
		}
	}
}

// The measure is all but flat wherever the queue is far from unstable.
func TestSizeIsTheSameForEachPhrase(t *testing.T) {
	for _, target := range []string{"wait.tail(0.1)<=0.01", "wait.cdf(0.1)>=0.99", "0.99<=1-wait.tail(0.1)"} {
		for find, want := range map[string]string{"arrivals=poisson(r) service=exponential(0.001)": "954.41",
			"arrivals=poisson(9544) service=exponential(1/r)": "9590.1"} {
			z := study.Sizing{Query: engine.Query{Params: modeltest.Params(find), Digits: 5}, Find: "r", Target: target}
			if sized, err := study.Size(t.Context(), mg1.Model, z); err != nil || sized.Found.Value != want {
				t.Errorf("%s, %s: got %s (%v), want %s", find, target, sized.Found.Value, err, want)
			}
		}
	}
}

// Each claim holds at k = 1 and 2. It fails at 11/10, √2 or 3/2, where the exponent or the index is whole too.
func TestExponentsAndIndicesMakeANameWholeOnlyIfLinear(t *testing.T) {
	const mm1 = "arrivals=poisson(0.1) service=exponential(1)"
	for claim, holds := range map[string]bool{
		"(-1)^(22/k) == 3-2*k":              false,
		"(k-1)*(k-2)*system.pmf(22/k) == 0": false,
		"(k-1)*(k-2)*system.pmf(k^2) == 0":  false,
		"system.pmf(k+1/2) == 0":            false,
		"(-1)^k == 2*k-3":                   true,
		"(-1)^k*2^(2*k) == 20*k-24":         true,
		"(k-1)*(k-2)*system.pmf(k+1) == 0":  true,
	} {
		if got := verdict(t, mg1.Model, mm1, claim, "k=1..2"); (got == study.Proved) != holds {
			t.Errorf("%s is %s", claim, got)
		}
	}
}
