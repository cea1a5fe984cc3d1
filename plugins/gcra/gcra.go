package gcra

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// Model is the bucket.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "gcra",
		Summary: "leaky bucket that refuses what does not conform (GCRA)",
		Detail: "An arrival that finds a backlog of at most tau is accepted and adds T to it. " +
			"The backlog drains at rate 1. With slotted arrivals, time counts slots, " +
			"and the cells of one slot are offered one after another. poisson and mmpp mean continuous time.",
		Source: `Dupuis and Hébuterne, "Dimensioning the Continuous State Leaky Bucket for Geometric Arrivals"`,
		Params: []engine.Param{
			{
				Name:    "T",
				Type:    engine.Real,
				Bounds:  expr.Positive,
				Summary: "the time between arrivals that the bucket sustains",
			},
			{
				Name:     "tau",
				Type:     engine.Real,
				Bounds:   expr.NonNegative,
				Infinite: true,
				Summary:  "the tolerance; a burst of B arrivals needs (B-1)*T",
			},
			{
				Name:    "arrivals",
				Type:    engine.Structure,
				Summary: "a slotted source, poisson(rate[, batch]) or mmpp(generator, rates)",
			},
			{
				Name:     "clock",
				Type:     engine.Real,
				Bounds:   expr.Positive,
				Optional: true,
				Summary:  "poisson and mmpp arrivals are seen only at ticks this far apart",
			},
		},
		Measures: []engine.Measure{
			{Name: "loss", Summary: "the share of arrivals refused"},
			{Name: "throughput", Summary: "accepted arrivals in unit time"},
			{Name: "load", Summary: "the arrival rate times T"},
			{Name: "backlog", Random: true, Summary: "what an arrival finds, for a finite tau"},
			{
				Name:          "kingman",
				Approximation: true,
				Summary:       "Kingman's exp(-v*tau), which bounds the loss of Bernoulli and Poisson arrivals",
			},
			{
				Name:    "reduced_load",
				Summary: "T' = p*(T-1)/(1-p) for p < 1 cells a slot, and the load in continuous time",
			},
		},
		Examples: []engine.Params{
			{"T": "13/4", "tau": "22", "arrivals": "bernoulli(0.1)"},
			{"T": "5/2", "tau": "6", "arrivals": "onoff(0.1,3,2)"},
			{"T": "0.1", "tau": "0.35", "clock": "0.003", "arrivals": "mmpp([[-1,1],[3,-3]],[2,20])"},
			{"T": "1", "tau": "2.5", "arrivals": "poisson(0.8)"},
		},
	},
	Main:  []string{"loss", "throughput", "load", "kingman"},
	Build: build,
	Play:  play,
	Step:  step,
}

// A bucket is the model with its parameters.
type bucket struct {
	env        *engine.Env
	T          number
	tau        number // nil for inf
	cells      number // tau/T
	rate, load number
}

// A solution is what a kind of source contributes to the measures.
type solution struct {
	loss    engine.Scalar
	backlog engine.Quantity
	// kingmanRoot returns e^(vT) for Kingman's exponent v, or nil if v is infinite. It needs
	// a load below 1.
	kingmanRoot func() number
	reducedLoad engine.Scalar
}

func build(env *engine.Env) (engine.Measures, error) {
	source, err := engine.Read(env, "arrivals", traffic.Read)
	if err != nil {
		return nil, err
	}
	b := &bucket{env: env, T: env.Real("T"), rate: source.Rate()}
	b.load = b.rate.Mul(b.T)
	if env.Has("tau") {
		b.tau, b.cells = env.Real("tau"), ratio(env, "tau", "T")
	}
	var s solution
	switch source := source.(type) {
	case *traffic.Slotted:
		if env.Has("clock") {
			return nil, env.Refuse("clock", "a clock is for poisson and mmpp; slotted arrivals have theirs")
		}
		s = b.slotted(source)
		if sizes.IsSymbol(env, "tau") {
			s = b.forAnyTau(source, s)
		}
	case *traffic.Continuous:
		if source.IsPoisson() && !env.Has("clock") {
			s = b.poisson()
		} else {
			s = b.continuous(source)
		}
	}
	switch {
	case rational.IsZero(b.rate): // a lone arrival would find the bucket empty
		s.loss = engine.Constant(rational.Zero)
		s.backlog = engine.Finite([]number{rational.One})
		s.kingmanRoot = func() number { return nil }
	case b.tau == nil:
		s.loss, s.backlog = b.overload, nil
	}
	return engine.Measures{
		"loss":         s.loss,
		"throughput":   engine.Scalar(func() number { return b.rate.Mul(rational.One.Sub(s.loss())) }),
		"load":         engine.Constant(b.load),
		"backlog":      s.backlog,
		"kingman":      engine.Scalar(func() number { return b.kingman(s.kingmanRoot) }),
		"reduced_load": s.reducedLoad,
	}, nil
}

// ratio returns one parameter over another. It is a known fraction if their formulas show it to
// be one, as with T=sqrt(2) and tau=3*T, where balls cannot tell how many cells fit.
func ratio(env *engine.Env, above, below string) number {
	x := env.Real(above).Div(env.Real(below))
	if _, known := x.Rat(); known || x.Rank() != rational.RankReal {
		return x
	}
	_ = symbolic.Compute(env.Context(), func(f *symbolic.Field) error { // the ball serves if that fails
		read := func(s *expr.Scope, n *expr.Node) (number, error) { return s.Number(n), nil }
		formula := func(name string) number {
			y, _ := engine.ReadIn(env, f, name, read)
			return y
		}
		if q, known := formula(above).Div(formula(below)).Rat(); known {
			x = env.Field().Lift(q)
		}
		return nil
	})
	return x
}

// overload is the loss of a bucket that refuses only what it cannot sustain.
func (b *bucket) overload() number {
	order, err := rational.Order(b.load, rational.One)
	switch {
	case err != nil:
		return rational.Fail(err)
	case order <= 0:
		return rational.Zero
	}
	return rational.One.Sub(rational.One.Div(b.load))
}

// kingman returns the bound e^(−v·tau) of section 6. From load 1 on, v is 0.
func (b *bucket) kingman(kingmanRoot func() number) number {
	order, err := rational.Order(rational.One, b.load)
	switch {
	case err != nil:
		return rational.Fail(err)
	case order <= 0 || b.tau != nil && rational.IsZero(b.tau):
		return rational.One
	case b.tau == nil:
		return rational.Zero
	}
	if z := kingmanRoot(); z != nil {
		b.env.Method("root for Kingman's exponent")
		return b.env.Field().Lift(z).Pow(b.tau.Div(b.T).Neg())
	}
	return rational.Zero
}

// atMost reports whether x ≤ y for certain.
func atMost(x, y number) bool {
	side := rational.Compare(y, x)
	return side == rational.Positive || side == rational.Null
}
