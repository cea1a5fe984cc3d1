package gm1

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/plugins/internal/markovservers"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

// Model is the queue.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "gm1",
		Summary: "GI/M/1 and GI/M/1/K",
		Detail:  "One server with exponential service works in the order of arrival. D/M/1/K is interarrival=const(d).",
		Source:  `Kendall's embedded chain`,
		Params: []engine.Param{
			{Name: "interarrival", Type: engine.Structure, Summary: "a duration, such as const(1) or erlang(3, 2)"},
			{Name: "rate", Type: engine.Real, Bounds: expr.Positive, Summary: "the rate of service"},
			{
				Name:     "capacity",
				Type:     engine.Integer,
				Bounds:   expr.Positive,
				Infinite: true,
				Default:  "inf",
				Symbolic: true,
				Summary:  "the most customers, counting the one in service",
			},
		},
		Measures: []engine.Measure{
			{Name: "seen", Random: true, Summary: "the customers that an arrival finds"},
			{Name: "system", Random: true, Summary: "the customers present at a random instant"},
			{Name: "queue", Random: true, Summary: "those of them who wait"},
			{Name: "wait", Random: true, Summary: "the time before an accepted customer's service"},
			{Name: "sojourn", Random: true, Summary: "an accepted customer's time until leaving"},
			{Name: "loss", Summary: "the share of customers who find no room"},
			{Name: "throughput", Summary: "accepted customers in unit time"},
			{Name: "load", Summary: "the arrival rate over the rate of service"},
			{Name: "decay", Summary: "the limit of seen.tail(n)^(1/n), for an infinite capacity"},
			{
				Name:          "seen.asymptote",
				Args:          []string{"n"},
				Approximation: true,
				Summary:       "the dominant pole's share of seen.tail(n), which is all of it",
			},
			{Name: "system.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the system"},
			{Name: "queue.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the queue"},
			{Name: "wait.asymptote", Args: []string{"t"}, Approximation: true, Summary: "the same for the wait"},
		},
		Examples: []engine.Params{
			{"interarrival": "erlang(2,2)", "rate": "0.8"},
			{"interarrival": "const(1)", "rate": "2/3", "capacity": "4"},
		},
	},
	Main:  []string{"seen.mean", "system.mean", "wait.mean", "loss", "throughput", "load", "decay"},
	Build: anyCapacity.BuildAny,
	Play:  play,
}

var anyCapacity = sizes.Model{
	Param: "capacity", Build: build,
	Chain: func(env *engine.Env) (sizes.Chain, error) {
		q, err := read(env)
		if err != nil {
			return sizes.Chain{}, err
		}
		return q.Chain(env)
	},
	Constants: []string{"load"},
	Means:     []string{"loss", "throughput"},
	Levels:    []string{"seen", "system", "queue"},
	Times:     []string{"wait", "sojourn"},
}

func read(env *engine.Env) (q markovservers.Renewal, err error) {
	q = markovservers.Renewal{Rate: env.Real("rate"), Servers: 1, Capacity: dist.Unbounded}
	if env.Has("capacity") {
		q.Capacity = env.Int("capacity")
	}
	q.Gaps, err = engine.Read(env, "interarrival", dist.ReadDuration)
	if err == nil && rational.IsZero(q.Gaps.Mean()) {
		err = env.Refuse("interarrival", "the mean time between arrivals must be above 0")
	}
	return q, err
}

func build(env *engine.Env) (engine.Measures, error) {
	q, err := read(env)
	if err != nil {
		return nil, err
	}
	load := rational.One.Div(q.Rate.Mul(q.Gaps.Mean()))
	if q.Capacity == dist.Unbounded {
		const advice = "raise rate, or set a finite buffer with capacity="
		if err := env.Stable(load, "the arrival rate over the rate of service", advice); err != nil {
			return nil, err
		}
	}
	m := q.Measures(env)
	m["load"] = engine.Constant(load)
	return m, nil
}
