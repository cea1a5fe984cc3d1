package crosscheck

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/plugins/chain"
	"github.com/tailor-engine/tailor/plugins/fluid"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/plugins/gm1"
	"github.com/tailor-engine/tailor/plugins/mg1"
	"github.com/tailor-engine/tailor/plugins/mmapph"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
	"github.com/tailor-engine/tailor/plugins/pgf"
	"github.com/tailor-engine/tailor/plugins/priority"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
	"github.com/tailor-engine/tailor/plugins/station"
	"github.com/tailor-engine/tailor/plugins/treeqbd"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A general is some measures in a size K, an index N, a time or another real number X, and a rate R below 1/2.
type general struct {
	model            engine.Model
	params, measures string
}

var twoServers = strings.ReplaceAll("ctmc const double a; const int k; module m n : [0..k]; "+
	"[] n<k -> a : (n'=n+1); [] n>0 -> min(n,2) : (n'=n-1); endmodule", " ", `\x20`)

var generals = []general{
	{mg1.Model, "arrivals=poisson(R) service=exponential(1)", "system.pmf(N) queue.tail(N) sojourn.pdf(X)"},
	{mg1.Model, "arrivals=poisson(1/3) service=erlang(2,1)", "system.cdf(N) wait.tail(X)"},
	{mg1.Model, "arrivals=poisson(R) service=exponential(1/4) capacity=K", "loss system.pmf(N) queue.tail(N)"},
	{mg1.Model, "arrivals=poisson(1/2) service=exponential(1) first=exponential(3) capacity=K",
		"system.pmf(N) wait.mean system.pgf(3/2)"},
	{mg1.Model, "arrivals=poisson(1/3,pmf(0,1/2,1/2)) service=exponential(1) capacity=K", "loss"},
	{gm1.Model, "interarrival=erlang(2,3) rate=1", "system.pmf(N) wait.cdf(X)"},
	{gm1.Model, "interarrival=exponential(3) rate=1 capacity=K", "system.var system.tail(N)"},
	{station.Model, "arrivals=2 service=exponential(1) servers=3", "system.pmf(N) wait.tail(X) sojourn.tail(X)"},
	{station.Model, "arrivals=2 service=exponential(1) servers=3 capacity=K", "loss queue.mean system.pmf(N)"},
	{priority.Model, "rates=[R,1/4] services=[exponential(1),exponential(1)] class=1", "wait.tail(X)"},
	{multiplexer.Model, "arrivals=binomial(2,R)", "queue.pmf(N) delay.tail(N)"},
	{multiplexer.Model, "arrivals=geometric(1/2) buffer=K", "loss queue.pmf(N) queue.pmf(K-1) delay.mean"},
	{multiplexer.Model, "arrivals=pmf(3/4,0,0,1/4) buffer=K", "loss"},
	{gcra.Model, "T=2 tau=K arrivals=bernoulli(R)", "loss"},
	{gcra.Model, "T=2 tau=K arrivals=bernoulli(1/3)", "backlog.pmf(N) backlog.mean"},
	{gcra.Model, "T=1+X tau=0 arrivals=bernoulli(R)", "loss"},
	{slottedbucket.Model, "period=2 pool=1 arrivals=bernoulli(R)", "queue.pmf(N)"},
	{slottedbucket.Model, "period=2 pool=1 buffer=K arrivals=bernoulli(1/3)", "loss queue.tail(N)"},
	{mmapph.Model, "streams=[bernoulli(1/4)] service=[geometric1(2)]", "system.pmf(N) delay.tail(N)"},
	{fluid.Model, "sources=[fluid_onoff(1,1,3)] capacity=1/2", "queue.tail(X)"},
	{pgf.Model, "pgf=(z^3+1)/2*((1-R)/(1-R*z))^2", "count.pmf(N) count.tail(N)"},
	{pgf.Model, "pgf=(1-R)/(1-R*z^2)", "count.pmf(N)"},
	{treeqbd.Model, "down=[[[3/4]]] up=[[[1/4]]] root=[[3/4]]", "depth.pmf(N)"},
	{chain.Model, `file="` + twoServers + `" a=3 k=K`, "n.pmf(K) n.pmf(N) n.mean"},
	{engine.Calculator(), "", "sum(j=0..N,(j+1)*R^j) sum(j=N..K,j^2*(-2)^j) product(j=1..N,2*j)/factorial(N+1) " +
		"choose(K,N) sum(j=0..K,sum(i=0..j,i*j)) abs(X-1)+max(R,X/8) floor(X)+ceil(N/3) sum(j=0..N,max(j,2))"},
}

var generalName = regexp.MustCompile(`\b[KNXR]\b(=?)`)

// A point gives each name its value.
type point map[string]string

// fill puts the values in a text, but not where it names a parameter.
func (p point) fill(text string) string {
	return generalName.ReplaceAllStringFunc(text, func(name string) string {
		if strings.HasSuffix(name, "=") {
			return name
		}
		return "(" + p[name] + ")"
	})
}

func (p point) meets(conditions []string) bool {
	return !slices.ContainsFunc(conditions, func(condition string) bool {
		name, isWhole := strings.CutSuffix(condition, " is whole")
		if isWhole {
			return !fraction(p.value(name)).IsInt()
		}
		for _, operator := range []string{"==", "!=", "<=", ">="} { // so that fill sees no parameter
			condition = strings.Replace(condition, operator, " "+operator, 1)
		}
		return !hold([]string{p.fill(condition)}, rational.Zero)
	})
}

func (p point) value(formula string) number { return evaluate(p.fill(formula), rational.Zero) }

// drawPoint favours small sizes and the ends of the range, where formulas have their exceptions.
func drawPoint(r *rand.Rand) point {
	size := []int{r.IntN(4), r.IntN(9), 9 + r.IntN(60)}[r.IntN(3)]
	index := []int{r.IntN(4) - 1, size + r.IntN(5) - 2, r.IntN(size + 1)}[r.IntN(3)]
	return point{
		"K": fmt.Sprint(size), "N": fmt.Sprint(index),
		"X": fmt.Sprint(r.IntN(17), "/4"), "R": fmt.Sprint(1+r.IntN(7), "/16"),
	}
}

func (g general) subject(t *testing.T) Subject {
	return Subject{Model: g.model, Params: modeltest.Params(g.params), Rand: testkit.Rand(t), Patience: time.Minute}
}

func closedForm(t *testing.T, s Subject, measure string) engine.Result {
	r, err := s.solve(t.Context(), engine.Query{Params: s.Params, Measures: []string{measure}, Form: engine.Formulas})
	if err != nil {
		t.Fatalf("%v -m %s: %v", s.Params, measure, err)
	}
	return r
}

func TestGeneralFormulasGiveTheDigitsAtEachPoint(t *testing.T) {
	for i, g := range generals {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			s := g.subject(t)
			measures := strings.Fields(g.measures)
			s.Rand.Shuffle(len(measures), func(i, j int) { measures[i], measures[j] = measures[j], measures[i] })
			for _, measure := range measures[:min(len(measures), testkit.Rounds(1+len(measures)/3))] {
				g.compare(t, s, measure)
			}
		})
	}
}

func (g general) compare(t *testing.T, s Subject, measure string) {
	parts, compared := cases(closedForm(t, s, measure)), 0
	for range testkit.Rounds(16) {
		p := drawPoint(s.Rand)
		got := s.enclose(t.Context(), modeltest.Params(p.fill(g.params)), p.fill(measure), digits)
		for _, c := range parts {
			if rational.Err(got) != nil || !p.meets(c.Conditions) {
				continue
			}
			if compared++; !ball.Overlap(got, p.value(c.Formula)) {
				t.Errorf("%s -m %s is %s at %v, but %s where %v",
					g.params, measure, brief(got), p, c.Formula, c.Conditions)
			}
		}
	}
	if compared == 0 {
		t.Errorf("%s -m %s was compared nowhere", g.params, measure)
	}
}

// The faults are 0 at the first values of the whole name W, or at every second one, or at all but one. J is far out.
var thinFaults = []string{
	"choose(0,W-J)", "1-min(1,abs(W-J))", "max(0,W-J)", "floor(W/J)", "sum(i=J..W,1)", "1-(-1)^W", "W/3-floor(W/3)",
	"product(i=0..24,W-i)", "choose(W,12)", "sum(i=1..W,2^i)-2^(W+1)+2+choose(0,J-W)",
}

var wideRanges = map[string]string{"K": "K=8..inf:1", "N": "N=4..inf:1", "X": "X=0..inf", "R": "R=0..1/4"}

// domain returns the ranges of a measure's names, and the whole numbers that they give.
func (g general) domain(measure string) (ranges, wholes []string) {
	used := map[string]bool{}
	for _, match := range generalName.FindAllStringSubmatch(g.params+" "+measure, -1) {
		if match[1] == "" {
			used[match[0]] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		ranges = append(ranges, wideRanges[name])
		if whole := map[string]string{"K": "K", "N": "N", "X": "ceil(X)"}[name]; whole != "" {
			wholes = append(wholes, whole)
		}
	}
	if used["K"] && used["N"] {
		ranges[1] = "N=0..K"
	}
	return ranges, wholes
}

// A small fault is added to the measure itself, or to its formula.
func TestNoThinFaultInAGeneralFormulaIsProved(t *testing.T) {
	t.Parallel()
	r, refuted := testkit.Rand(t), 0
	for i := range testkit.Rounds(len(thinFaults)) {
		g := generals[r.IntN(len(generals))]
		s, measures := g.subject(t), strings.Fields(g.measures)
		measure := measures[r.IntN(len(measures))]
		ranges, wholes := g.domain(measure)
		fault := strings.NewReplacer("W", wholes[r.IntN(len(wholes))], "J", fmt.Sprint(9+r.IntN(400))).
			Replace(thinFaults[i%len(thinFaults)])
		right := measure
		if r.IntN(2) == 0 {
			right = closedForm(t, s, measure).Formula
		}
		text := fmt.Sprintf("%s == %s + 1e-40*(%s)", measure, right, fault)
		f, err := study.Verify(t.Context(), g.model, study.Claim{Params: s.Params, Text: text, For: ranges})
		if err != nil || f.Verdict == study.Proved || strings.Contains(f.Detail, "fault in Tailor") {
			t.Errorf("%s: %.400s for %v got %+v (%v)", g.params, text, ranges, f, err)
		}
		if f.Verdict == study.Refuted {
			refuted++
		}
	}
	if refuted == 0 {
		t.Error("nothing was refuted")
	}
}
