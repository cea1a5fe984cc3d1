package fixedwindow

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// Model is the fixed window.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "fixed-window",
		Summary: "at most so many requests in each window of time",
		Detail: "The first requests of a window pass, up to the limit, and the rest are lost. " +
			"The windows follow one another, or each is opened by the first request after the one before. " +
			"The requests of a batch are offered one after another.",
		Source: `The renewal-reward theorem, as in Ross, "Stochastic Processes"`,
		Params: []engine.Param{
			{Name: "limit", Type: engine.Integer, Bounds: expr.NonNegative, Summary: "N, the most in a window"},
			{Name: "window", Type: engine.Real, Bounds: expr.Positive, Summary: "W, the length of a window"},
			{
				Name:    "start",
				Type:    engine.Word,
				Choices: []string{"clock", "request"},
				Default: "clock",
				Summary: "whether a window starts when the last one ends, or with the next request",
			},
			{
				Name:     "clock",
				Type:     engine.Real,
				Bounds:   expr.Positive,
				Optional: true,
				Summary:  "the tick in which time is measured; it must divide the window",
			},
			{Name: "arrivals", Type: engine.Structure, Summary: "poisson(rate[, batch]) or mmpp(generator, rates)"},
		},
		Measures: []engine.Measure{
			{Name: "loss", Summary: "the share of requests that are refused"},
			{Name: "throughput", Summary: "accepted requests in unit time"},
			{Name: "load", Summary: "the mean requests in the time of a window, over the limit"},
		},
		Examples: []engine.Params{
			{"limit": "10", "window": "2", "arrivals": "poisson(3.5)"},
			{"limit": "8", "window": "1", "start": "request", "arrivals": "poisson(2,geometric1(3))"},
			{"limit": "5", "window": "1", "start": "request", "arrivals": "mmpp([[-1,1],[2,-2]],[1,9])"},
		},
	},
	Main:  []string{"loss", "throughput", "load"},
	Build: build,
	Play:  play,
}

// A window is the limiter with its traffic.
type window struct {
	env         *engine.Env
	source      *traffic.Continuous
	limit       int
	length      number
	fromRequest bool
	// tick is nil if time is measured exactly.
	tick number
}

func read(env *engine.Env) (*window, error) {
	source, err := engine.Read(env, "arrivals", traffic.ReadContinuous)
	if err != nil {
		return nil, err
	}
	w := &window{env: env, source: source, limit: env.Int("limit"), length: env.Real("window")}
	w.fromRequest = env.Word("start") == "request"
	if !env.Has("clock") {
		return w, nil
	}
	length, err := env.Rat("window")
	if err != nil {
		return nil, err
	}
	tick, err := env.Rat("clock")
	if err != nil {
		return nil, err
	}
	if ticks, _ := length.Div(tick).Rat(); !ticks.IsInt() {
		return nil, env.Refuse("clock", "the clock must divide the window, but that has %s ticks", ticks)
	}
	w.length, w.tick = length, tick
	return w, nil
}

func build(env *engine.Env) (engine.Measures, error) {
	w, err := read(env)
	if err != nil {
		return nil, err
	}
	rate, loss := w.source.Rate(), engine.Once(env, w.loss)
	m := engine.Measures{
		"loss":       engine.From(loss, func(loss number) number { return loss }),
		"throughput": engine.From(loss, func(loss number) number { return rate.Mul(rational.One.Sub(loss)) }),
	}
	if w.limit > 0 {
		m["load"] = engine.Constant(rate.Mul(w.length).Div(rational.Int(w.limit)))
	}
	return m, nil
}
