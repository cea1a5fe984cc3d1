package mg1

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/internal/oneserver"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
)

// Model is the queue.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "mg1",
		Summary: "M/G/1 and M/G/1/K, with batches and an exceptional first service",
		Detail: "One server works in the order of arrival. " +
			"The customers of a batch enter one after another, while there is room.",
		Source: `The formulas of Pollaczek and Khinchine`,
		Params: []engine.Param{
			{Name: "arrivals", Type: engine.Structure, Summary: "poisson(rate[, batch])"},
			{Name: "service", Type: engine.Structure, Summary: "a duration, such as const(1) or erlang(3, 2)"},
			{Name: "first", Type: engine.Structure, Optional: true, Summary: "the service that opens a busy period"},
			{
				Name: "capacity", Type: engine.Integer, Bounds: expr.Positive, Infinite: true, Default: "inf",
				Symbolic: true, Summary: "the most customers, counting the one in service",
			},
		},
		Measures: []engine.Measure{
			{Name: "system", Random: true, Summary: "the customers present at a random instant"},
			{Name: "queue", Random: true, Summary: "those of them who wait"},
			{Name: "wait", Random: true, Summary: "the time before an accepted customer's service"},
			{Name: "sojourn", Random: true, Summary: "an accepted customer's time until leaving"},
			{Name: "loss", Summary: "the share of customers who find no room"},
			{Name: "throughput", Summary: "accepted customers in unit time"},
			{Name: "load", Summary: "the arrival rate times the mean service"},
			{Name: "decay", Summary: "the limit of system.tail(n)^(1/n), for an infinite capacity"},
			{
				Name: "system.asymptote", Args: []string{"n"}, Approximation: true,
				Summary: "the dominant pole's share of system.tail(n)",
			},
			{Name: "queue.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the queue"},
			{Name: "wait.asymptote", Args: []string{"t"}, Approximation: true, Summary: "the same for the wait"},
		},
		Examples: []engine.Params{
			{"arrivals": "poisson(0.7)", "service": "const(1)"},
			{
				"arrivals": "poisson(0.5,pmf(0,0.5,0.5))", "service": "erlang(2,0.7)", "first": "exponential(1)",
				"capacity": "6",
			},
		},
	},
	Main:  []string{"system.mean", "queue.mean", "wait.mean", "loss", "throughput", "load", "decay"},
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
		return q.Chain(env), nil
	},
	Constants: []string{"load"},
	Means:     []string{"loss", "throughput"},
	Levels:    []string{"system", "queue"},
	Times:     []string{"wait", "sojourn"},
}

func read(env *engine.Env) (q oneserver.Poisson, err error) {
	q.Capacity = dist.Unbounded
	if env.Has("capacity") {
		q.Capacity = env.Int("capacity")
	}
	if q.Source, err = engine.Read(env, "arrivals", traffic.ReadContinuous); err != nil {
		return q, err
	}
	if q.Source.Phases() > 1 {
		return q, env.Refuse("arrivals", "the arrivals must be poisson(rate[, batch]); the model station takes others")
	}
	q.Service, err = engine.Read(env, "service", dist.ReadDurationLaw)
	if err == nil && env.Has("first") {
		q.First, err = engine.Read(env, "first", dist.ReadDurationLaw)
	}
	return q, err
}

func build(env *engine.Env) (engine.Measures, error) {
	q, err := read(env)
	if err != nil {
		return nil, err
	}
	load := q.Source.Rate().Mul(q.Service.Mean())
	if q.Capacity == dist.Unbounded && !q.StaysEmpty(env) {
		const remedy = "lower either, or set a finite buffer with capacity="
		if err := env.Stable(load, "the arrival rate times the mean service", remedy); err != nil {
			return nil, err
		}
	}
	m := q.Measures(env)
	m["load"] = engine.Constant(load)
	return m, nil
}
