package crosscheck

import (
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/plugins/mg1"
	"github.com/tailor-engine/tailor/plugins/mmapph"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
	"github.com/tailor-engine/tailor/plugins/priority"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
	"github.com/tailor-engine/tailor/plugins/stackaccess"
	"github.com/tailor-engine/tailor/plugins/station"
	"github.com/tailor-engine/tailor/rational"
)

// The two laws of each kind differ by a fourth difference, and so share three moments. COUNT is on 0 to 4, and
// SLOTS and TIME are 1 more.
var (
	threeMoments = strings.NewReplacer(
		"COUNT", "moments(0.33,0.71,1.89)", "SLOTS", "moments(1.33,2.37,6.01)", "TIME", "moments(1.33,2.37,6.01)")
	twinLaws = []*strings.Replacer{lawsOf("0.8,0.12,0.04,0.03,0.01"), lawsOf("0.805,0.1,0.07,0.01,0.015")}
)

func lawsOf(weights string) *strings.Replacer {
	return strings.NewReplacer("COUNT", "pmf("+weights+")", "SLOTS", "pmf(0,"+weights+")",
		"TIME", "mix(["+weights+"],[const(1),const(2),const(3),const(4),const(5)])")
}

func TestMomentsGiveWhatLawsWithThemShare(t *testing.T) {
	const (
		slotted = "queue.mean queue.var delay.mean delay.var queue.pmf(0) queue.tail(0) load"
		waits   = "wait.mean wait.var sojourn.mean sojourn.var system.mean queue.mean"
		typed   = "wait.mean wait.var delay.mean delay.var queue.mean system.mean load"
		chain   = "[[0.9,0.1],[0.6,0.4]]"
	)
	for _, c := range []struct {
		model engine.Model
		// open holds measures that the laws do not share, and fourth those that need one more moment.
		params, shared, open, fourth string
	}{
		{multiplexer.Model, "arrivals=COUNT", slotted, "queue.pmf(1) delay.tail(2) queue.pgf(0.5) decay",
			"queue.moment(3) delay.moment(3)"},
		{multiplexer.Model, "arrivals=COUNT servers=2", "load", "queue.mean queue.tail(0) delay.mean", ""},
		{multiplexer.Model, "arrivals=COUNT buffer=5", "load", "loss queue.mean queue.pmf(0)", ""},
		{multiplexer.Model, "arrivals=mix([1/sqrt(2),1-1/sqrt(2)],[COUNT,poisson(0.2)])", slotted, "decay", ""},
		{multiplexer.Model, "arrivals=modulated(" + chain + ",[COUNT,const(1)])", slotted, "", "queue.moment(3)"},
		{multiplexer.Model, "arrivals=modulated(" + chain + ",[COUNT,const(0)])", "queue.tail(0)", "queue.mean", ""},
		{multiplexer.Model, "arrivals=trains(COUNT,const(2))", slotted, "queue.tail(3)", "queue.moment(3)"},
		{multiplexer.Model, "arrivals=trains(COUNT,geometric1(2))", "queue.mean", "decay queue.asymptote(3)", ""},
		{multiplexer.Model, "arrivals=trains(poisson(0.3),SLOTS)", "queue.mean queue.pmf(0)", "decay", ""},
		{multiplexer.Model, "arrivals=trains(COUNT,const(2)) buffer=4", "load", "loss", ""},
		{slottedbucket.Model, "period=2 pool=2 arrivals=COUNT", "load deficit.mean deficit.var gap.mean",
			"queue.mean tokens.mean deficit.pmf(0)", "deficit.moment(3)"},
		{mmapph.Model, "streams=[COUNT] service=[SLOTS]", typed, "wait.tail(1)", "wait.moment(3)"},
		{mmapph.Model, "streams=[bernoulli(0.1),onoff(0.1,3)] service=[SLOTS,SLOTS] type=2", typed, "decay", ""},
		{gcra.Model, "T=2 tau=3 arrivals=COUNT", "load", "loss", ""},
		{stackaccess.Model, "branches=2 arrivals=mix([0.2,0.8],[COUNT,const(0)])", "load", "delay.mean", ""},
		{mg1.Model, "arrivals=poisson(0.5,COUNT) service=TIME", waits, "wait.pmf(0)", "wait.moment(3)"},
		{mg1.Model, "arrivals=poisson(0.5,COUNT) service=uniform(0,sqrt(2))", waits + " system.var", "decay",
			"system.moment(3)"},
		{mg1.Model, "arrivals=poisson(0.5,COUNT) service=const(1) first=const(2)", "load", "wait.mean", ""},
		{mg1.Model, "arrivals=poisson(0.2,pmf(0.2,0.3,0.5)) service=TIME first=exponential(1)",
			waits + " queue.var system.tail(0)", "system.pmf(1)", "sojourn.moment(3)"},
		{mg1.Model, "arrivals=poisson(0.5) service=const(1) first=TIME", waits + " system.tail(0)", "", ""},
		{mg1.Model, "arrivals=poisson(0.5,pmf(0.2,0.3,0.5)) service=TIME capacity=1", "loss system.mean", "", ""},
		{mg1.Model, "arrivals=poisson(0.5) service=TIME capacity=3", "load", "loss wait.mean", ""},
		{station.Model, "arrivals=0.5 service=TIME", waits + " delayed", "answered(3)", "wait.moment(3)"},
		{station.Model, "arrivals=2 service=TIME servers=3 capacity=3", "loss system.pmf(1)", "sojourn.tail(2)", ""},
		{priority.Model, "rates=[0.3,0.2] services=[TIME,TIME] class=2", waits, "wait.lst(1)", "wait.moment(3)"},
		{priority.Model, "rates=[0.3,0.2] services=[TIME,uniform(0,1)] discipline=preemptive", waits, "", ""},
	} {
		t.Run(c.params, func(t *testing.T) {
			params, shared := threeMoments.Replace(c.params), strings.Fields(c.shared)
			got := modeltest.Solve(t, c.model, params, shared...)
			for _, laws := range twinLaws {
				modeltest.Same(t, c.shared, got, modeltest.Solve(t, c.model, laws.Replace(c.params), shared...))
			}
			refuses := func(measures, complaint string) {
				for measure := range strings.FieldsSeq(measures) {
					modeltest.Refuses(t, c.model, params, rational.ErrDomain, complaint, measure)
					one := modeltest.Solve(t, c.model, twinLaws[0].Replace(c.params), measure)[0]
					other := modeltest.Solve(t, c.model, twinLaws[1].Replace(c.params), measure)[0]
					if !rational.Compare(one, other).NonZero() {
						t.Errorf("%s is refused, but both laws give %s", measure, one)
					}
				}
			}
			refuses(c.open, "moments (of a count )?do not determine")
			refuses(c.fourth, "moment of order 4, but .* order 3")
		})
	}
}

func TestMethodsThatNeedWholeLawsSaySo(t *testing.T) {
	const service = "streams=[bernoulli(0.3)] service=[moments(2,5,14)]"
	refuses := func(m engine.Model, params, complaint, measure string) {
		t.Helper()
		modeltest.Refuses(t, m, params, rational.ErrDomain, complaint, measure)
	}
	refuses(mmapph.Model, service+" discipline=lcfs", "lcfs needs whole laws", "wait.mean")
	refuses(mmapph.Model, service, "needs whole laws", "queue.var")
	refuses(mmapph.Model, "streams=[bernoulli(0.3)] service=[moments(0.9)]", "no count from 1 on .* order 1", "load")
	refuses(mmapph.Model, "streams=[bernoulli(0.3)] service=[moments(1,2)]", "no count from 1 on .* order 2", "load")
	refuses(mmapph.Model, "streams=[bernoulli(0.3)] service=[mix([1],[moments(2)])]", "in a mixture", "load")
	refuses(multiplexer.Model, "arrivals=trains(poisson(0.1),moments(2,5,14))", "whole law of the length", "queue.var")
	refuses(slottedbucket.Model, "period=2 arrivals=trains(moments(0.1),const(2))", "need whole laws", "load")
	refuses(multiplexer.Model, "arrivals=moments(0.5,1)", "order 6, but .* order 2", "queue.moment(5)")
}

func TestTextbookFormulasInMomentsAreProved(t *testing.T) {
	const (
		poisson = "arrivals=poisson(a) service=moments(m1,m2,m3)"
		classes = "rates=[a,b] services=[moments(x1,x2),moments(y1,y2)] class=2"
		cobham  = "(a*x2+b*y2)/(2*(1-a*x1)*(1-a*x1-b*y1))"
	)
	for _, c := range []struct {
		model         engine.Model
		params, claim string
	}{
		{multiplexer.Model, "arrivals=moments(m1,m2)", "queue.mean == m1/2 + (m2-m1^2)/(2*(1-m1))"},
		{multiplexer.Model, "arrivals=moments(m1,m2)", "delay.mean == 1 + (m2-m1)/(2*m1*(1-m1))"},
		{multiplexer.Model, "arrivals=moments(m1)", "queue.pmf(0) == 1-m1"},
		{multiplexer.Model, "arrivals=moments(m1,m2,m3) c=(m2-m1)/(2*(1-m1))",
			"queue.var == m2-m1^2 + c + c^2 + (m3-3*m2+2*m1)/(3*(1-m1))"},
		{multiplexer.Model, "arrivals=trains(moments(a1,a2),moments(l1,l2))",
			"queue.mean == a1*l1 + ((a2-a1)*l1^2 + a1^2*l1*(l2-l1))/(2*(1-a1*l1))"},
		{slottedbucket.Model, "period=3 arrivals=moments(m1,m2)", "deficit.mean == m1/2 + 3*(m2-m1^2)/(2*(1-3*m1))"},
		{mmapph.Model, "streams=[bernoulli(p)] service=[moments(m1,m2)]", "wait.mean == p*(m2-m1)/(2*(1-p*m1))"},
		{mg1.Model, poisson, "wait.moment(2) == 2*wait.mean^2 + a*m3/(3*(1-a*m1))"},
		{mg1.Model, "arrivals=poisson(a) service=moments(m1,m2,m3,m4)",
			"wait.moment(3) == a/(1-a*m1)*(3/2*m2*wait.moment(2) + m3*wait.mean + m4/4)"},
		{mg1.Model, "arrivals=poisson(a,moments(b1,b2)) service=moments(m1,m2)",
			"wait.mean == (a*b1*m2 + m1*(b2/b1-1))/(2*(1-a*b1*m1))"},
		{mg1.Model, "arrivals=poisson(a) service=moments(m1,m2) first=moments(f1,f2)",
			"wait.mean == a*m2/(2*(1-a*m1)) + a*(f2-m2)/(2*(1-a*m1+a*f1))"},
		{station.Model, poisson, "wait.mean == a*m2/(2*(1-a*m1))"},
		{station.Model, poisson + " servers=2 capacity=2", "loss == (a*m1)^2/2/(1 + a*m1 + (a*m1)^2/2)"},
		{station.Model, poisson + " servers=inf", "system.pmf(2) == (a*m1)^2/2*exp(-a*m1)"},
		{station.Model, poisson + " discipline=ps", "sojourn.mean == m1/(1-a*m1)"},
		{priority.Model, classes, "wait.mean == " + cobham},
		{priority.Model, classes + " discipline=preemptive", "sojourn.mean == y1/(1-a*x1) + " + cobham},
	} {
		claim := study.Claim{Params: modeltest.Params(c.params), Text: c.claim}
		if f, err := study.Verify(t.Context(), c.model, claim); err != nil || f.Verdict != study.Proved {
			t.Errorf("%s: %s: got %+v, %v", c.params, c.claim, f, err)
		}
	}
}
