package crosscheck

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/plugins/bufferless"
	"github.com/tailor-engine/tailor/plugins/chain"
	"github.com/tailor-engine/tailor/plugins/coupledqueues"
	"github.com/tailor-engine/tailor/plugins/fixedwindow"
	"github.com/tailor-engine/tailor/plugins/fluid"
	"github.com/tailor-engine/tailor/plugins/gcra"
	"github.com/tailor-engine/tailor/plugins/gm1"
	"github.com/tailor-engine/tailor/plugins/largebuffer"
	"github.com/tailor-engine/tailor/plugins/manysources"
	"github.com/tailor-engine/tailor/plugins/mg1"
	"github.com/tailor-engine/tailor/plugins/mmapph"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
	"github.com/tailor-engine/tailor/plugins/pgf"
	"github.com/tailor-engine/tailor/plugins/priority"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
	"github.com/tailor-engine/tailor/plugins/stackaccess"
	"github.com/tailor-engine/tailor/plugins/station"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
	"github.com/tailor-engine/tailor/plugins/treeqbd"
)

// starts holds every model, with parameters to start from besides its examples. They are
// small, so that closed forms exist, and lie near branches.
var starts = map[engine.Model][]string{
	bufferless.Model: {"sources=[bernoulli(0.25)] counts=[4] capacity=2.5",
		"sources=[fluid_onoff(1,1,3)] counts=[3] capacity=2"},
	chain.Model:         nil,
	coupledqueues.Model: {"load=0.5 pool=1", "load=0.5 pool=1 buffer=2"},
	fixedwindow.Model: {"limit=3 window=1 arrivals=poisson(2)",
		"limit=2 window=1 start=request clock=1/4 arrivals=poisson(2)"},
	fluid.Model: {"sources=[fluid_onoff(1,1,3)] capacity=0.5 buffer=2",
		"sources=[fluid_onoff(1,1,3)] counts=[2] capacity=1.5"},
	gcra.Model: {"T=2 tau=3 arrivals=bernoulli(0.4)", "T=1 tau=1 arrivals=poisson(0.5)",
		"T=2 tau=inf arrivals=bernoulli(0.4)"},
	gm1.Model:         {"interarrival=exponential(2) rate=1", "interarrival=exponential(1) rate=2 capacity=2"},
	largebuffer.Model: {"sources=[fluid_onoff(1,1,3)] counts=[2] capacity=1 buffer=5"},
	manysources.Model: {
		"sources=[fbm(1,1,0.5)] counts=[2] capacity=3 buffer=2",
		"sources=[fluid_onoff(1,1,3),bernoulli(0.2)] counts=[5,5] capacity=4 buffer=2",
	},
	mg1.Model: {
		"arrivals=poisson(0.5) service=exponential(1)",
		"arrivals=poisson(0.5) service=exponential(1) first=exponential(2)",
		"arrivals=poisson(1) service=const(1) capacity=3",
		"arrivals=poisson(0.5) service=erlang(2,1)",
		"arrivals=poisson(0.25,pmf(0,0.5,0.5)) service=uniform(0.5,1) capacity=2",
	},
	mmapph.Model: {
		"streams=[bernoulli(0.25)] service=[geometric1(2)]",
		"streams=[bernoulli(0.25)] service=[const(2)] discipline=lcfs",
		"streams=[bernoulli(0.2),bernoulli(0.1)] service=[const(1),const(3)] discipline=lcfs type=1",
	},
	multiplexer.Model: {
		"arrivals=binomial(2,0.25)", "arrivals=geometric(0.5)", "arrivals=poisson(0.5) buffer=2",
		"servers=2 arrivals=pmf(0.6,0,0.2,0,0.2)",
	},
	pgf.Model: {"pgf=(1-0.5)/(1-0.5*z)", "pgf=exp(2*(z-1))", "pgf=((1-0.25)/(1-0.25*z))^2"},
	priority.Model: {
		"rates=[0.25,0.25] services=[exponential(1),const(1)] class=2",
		"rates=[0.25,0.125] services=[exponential(1),exponential(2)] discipline=preemptive class=2",
	},
	slottedbucket.Model: {
		"period=2 pool=1 arrivals=bernoulli(0.25)",
		"period=2 pool=1 buffer=2 arrivals=bernoulli(0.5)",
	},
	stackaccess.Model: nil,
	station.Model: {
		"arrivals=1 service=exponential(1) servers=2", "arrivals=1 service=exponential(1) servers=2 capacity=4",
		"arrivals=0.5 service=exponential(1) servers=2 population=4",
		"arrivals=2 service=const(1) servers=3 capacity=3",
		"arrivals=1 service=exponential(1) servers=2 patience=exponential(1) capacity=4",
		"arrivals=1 service=const(1) servers=2", "arrivals=renewal(const(1)) service=exponential(1) servers=2",
		"arrivals=renewal(erlang(2,1)) service=erlang(2,1) servers=2 capacity=3",
	},
	tokenbucket.Model: {"period=1 pool=1 arrivals=poisson(0.5)", "period=1 pool=1 buffer=1 arrivals=poisson(1)"},
	treeqbd.Model:     {"down=[[[0.5]]] up=[[[0.25]]] across=[[[[0.25]]]] root=[[0.75]]"},
}

func TestEveryModelIsListed(t *testing.T) {
	if programs, _ := filepath.Glob("../../../cmd/tailor-model-*"); len(programs) != len(starts) {
		t.Errorf("%d models are built, and %d are tested", len(programs), len(starts))
	}
}

// A tally counts what each check compared.
type tally struct {
	sync.Mutex
	counts map[string]int
}

func (c *tally) of(t *testing.T, check string) func(int, error) {
	return func(tried int, err error) {
		if err != nil {
			t.Errorf("%s: %v", check, err)
		}
		c.Lock()
		defer c.Unlock()
		c.counts[check] += tried
	}
}

func TestEveryMeasureAgreesWithItself(t *testing.T) {
	seen := &tally{counts: map[string]int{}}
	t.Cleanup(func() { t.Log(seen.counts) })
	for model, extra := range starts {
		d, err := model.Describe(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		all := slices.Clone(d.Examples)
		if d, err = engine.DescribeFor(t.Context(), model, all[0]); err != nil {
			t.Fatal(err)
		}
		for _, text := range extra {
			all = append(all, modeltest.Params(text), modeltest.Params(text))
		}
		t.Run(d.Name, func(t *testing.T) {
			t.Parallel()
			s := Subject{Model: model, Description: d, Rand: testkit.Rand(t), Patience: patience(), Strict: true}
			own := &tally{counts: map[string]int{}}
			for range testkit.Rounds(1) {
				for _, m := range d.Measures {
					s.Params = all[s.Rand.IntN(len(all))]
					try(t.Context(), s, m, func(check string) func(int, error) { return own.of(t, check) })
				}
			}
			for check, tried := range own.counts {
				seen.of(t, check)(tried, nil)
			}
			compared := func(tried int) bool { return tried > 0 }
			if !slices.ContainsFunc(slices.Collect(maps.Values(own.counts)), compared) {
				t.Error("nothing was compared")
			}
		})
	}
}

// patience is longer in a long run, which then reaches larger formulas.
func patience() time.Duration {
	return time.Duration(min(testkit.Multiplier(), 3)) * 150 * time.Millisecond
}

// try runs each check on one measure, a few random moves away from the subject.
func try(ctx context.Context, s Subject, m engine.Measure, record func(check string) func(int, error)) {
	measure := s.Sample(m)
	for range s.Rand.IntN(3) {
		s = s.Moved(ctx, measure)
	}
	record("fractions")(s.Fraction(ctx, measure))
	record("decays")(s.Decay(ctx, m))
	if m.Random {
		record("quantiles")(s.Quantile(ctx, m.Name))
	}
	if l, ok := s.Line(ctx, measure); ok {
		record("formulas")(l.Formula(ctx))
		record("series")(l.Series(ctx))
		record("false claims")(l.falseClaim(ctx))
		record("searches")(l.sizing(ctx))
	}
}
