package station

import (
	"math"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

// Model is the station.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "station",
		Summary: "any number of servers: Erlang A, B and C, finite sources, M/D/c, MAP/PH/c/K, MAP/G/1 and GI/M/c",
		Detail: "Customers arrive, wait in one line for the next free server, and leave. " +
			"Those who find the station full are lost. Describe the station, and the model picks the method. " +
			"Patience and a population need Poisson arrivals and exponential service, unless nobody waits. " +
			"A combination without a method can still be simulated.",
		Source: "Erlang (1917), Palm (1946), Crommelin (1932), Takács (1962), Neuts (1981) and Lucantoni (1991)",
		Params: []engine.Param{
			{
				Name: "arrivals", Type: engine.Structure,
				Summary: "a Poisson rate, in the service's unit of time: 200 an hour is 200/3600 in seconds; " +
					"or poisson(rate[, batch]), mmpp(generator, rates), " +
					"map(D0, D1) or renewal(duration)",
			},
			{
				Name: "service", Type: engine.Structure,
				Summary: "a duration, such as exponential(180), whose mean is 180, or const(1)",
			},
			{
				Name: "servers", Type: engine.Real, Bounds: expr.Positive, Infinite: true, Default: "1",
				Summary: "their number; for Erlang B and C it may be a fraction, which gives approximations",
			},
			{
				Name: "capacity", Type: engine.Real, Bounds: expr.Positive, Infinite: true, Default: "inf",
				Summary: "the most customers, counting those in service; capacity=servers leaves no room to wait",
			},
			{
				Name: "patience", Type: engine.Structure, Optional: true,
				Summary: "exponential(mean): one who has waited so long leaves, and one in service stays",
			},
			{
				Name: "population", Type: engine.Integer, Optional: true,
				Summary: "the customers in all; the Poisson rate is then that of each one who is outside",
			},
			{
				Name: "discipline", Type: engine.Word, Choices: []string{"fcfs", "ps"}, Default: "fcfs",
				Summary: "the order of arrival, or processor sharing",
			},
		},
		Measures: []engine.Measure{
			{Name: "system", Random: true, Summary: "the customers present at a random instant"},
			{Name: "queue", Random: true, Summary: "the customers waiting at a random instant"},
			{Name: "wait", Random: true, Summary: "an admitted customer's time until service starts or patience ends"},
			{Name: "sojourn", Random: true, Summary: "an admitted customer's time until leaving, served or not"},
			{Name: "delayed", Summary: "the share of admitted customers who wait (Erlang C)"},
			{Name: "loss", Summary: "the share of all arrivals who find no room (Erlang B)"},
			{Name: "abandoned", Summary: "the share of all arrivals who give up (Erlang A)"},
			{
				Name: "answered", Args: []string{"t"},
				Summary: "the share of all arrivals whose service starts within t: the service level",
			},
			{Name: "throughput", Summary: "customers served in unit time"},
			{Name: "utilization", Summary: "the share of its time in which a server works"},
			{Name: "load", Summary: "the arrival rate times the mean service, over the servers"},
			{Name: "decay", Summary: "the limit of system.tail(n)^(1/n), where there is no limit on the customers"},
			{
				Name: "system.asymptote", Args: []string{"n"}, Approximation: true,
				Summary: "the dominant pole's share of system.tail(n), where the tail is geometric",
			},
			{
				Name: "queue.asymptote", Args: []string{"n"}, Approximation: true,
				Summary: "the dominant pole's share of queue.tail(n), where the tail is geometric",
			},
		},
		Examples: []engine.Params{
			{"arrivals": "2", "service": "exponential(1)", "servers": "3"},
			{
				"arrivals": "4", "service": "exponential(1)", "servers": "4",
				"patience": "exponential(2)", "capacity": "9",
			},
			{"arrivals": "mmpp([[-1,1],[2,-2]],[0.5,3])", "service": "erlang(2,1)", "servers": "2"},
		},
	},
	Main: []string{
		"system.mean", "queue.mean", "wait.mean", "sojourn.mean", "delayed", "loss", "abandoned", "throughput",
		"utilization", "load",
	},
	Build: anyCapacity.BuildAny,
	Play:  play,
	Step:  func(_ *engine.Env, _ string) (rational.Rat, error) { return rational.One, nil },
	Near:  nearServers,
}

// nearServers follows the square-root rule: a good number of servers is the offered load and a few times its root.
func nearServers(env *engine.Env, name string) (near, spread float64) {
	s := &station{env: env}
	if name != "servers" || s.readCustomers() != nil {
		return 0, 0
	}
	load := ball.Float64(s.offered())
	if s.population != unbounded {
		load *= float64(s.population) / (1 + load)
	}
	return load, math.Sqrt(load) + 1
}

func build(env *engine.Env) (engine.Measures, error) {
	s, err := read(env)
	if err != nil {
		return nil, err
	}
	if err := s.checkStable(); err != nil {
		return nil, err
	}
	m, err := s.solve()
	if err != nil && env.Simulating() {
		return s.observed(), nil
	}
	if err != nil {
		return nil, err
	}
	return s.completed(m), nil
}

// offered returns the arrival rate times the mean service.
func (s *station) offered() number { return s.arrivals.rate.Mul(s.service.Mean()) }

// perServer divides by the servers.
func (s *station) perServer(x number) number {
	if s.declared == nil {
		return rational.Zero
	}
	return x.Div(s.declared)
}

func (s *station) checkStable() error {
	if s.most() != unbounded || s.declared == nil || s.patience != nil && !s.sharing {
		return nil
	}
	return s.env.Stable(s.perServer(s.offered()), "the arrival rate times the mean service, over the servers",
		"add servers, or set a finite capacity=; and check that the rate and the service are in one unit of time, "+
			"and that exponential(x) is given the mean, not the rate")
}

// completed adds the measures that follow from those of a method.
func (s *station) completed(m engine.Measures) engine.Measures {
	zero := engine.Constant(rational.Zero)
	get := func(name, statistic string, args ...number) number {
		return engine.Statistic(s.env, m[name], statistic, args...)
	}
	for name, q := range (engine.Measures{
		"loss": zero, "abandoned": zero,
		"throughput":  engine.Constant(s.arrivals.rate),
		"load":        engine.Constant(s.perServer(s.offered())),
		"delayed":     engine.Scalar(func() number { return get("wait", "tail", rational.Zero) }),
		"utilization": engine.Scalar(func() number { return s.perServer(get("throughput", "").Mul(s.service.Mean())) }),
		"answered": engine.Of(func(t number) number {
			return rational.One.Sub(get("loss", "")).Mul(get("wait", "cdf", t))
		}),
	}) {
		if m[name] == nil {
			m[name] = q
		}
	}
	return m
}

// observed returns the measures of a station that has no method, for a simulation to fill.
func (s *station) observed() engine.Measures {
	m := engine.Measures{}
	for _, name := range []string{"system", "queue", "wait", "sojourn"} {
		m[name] = &engine.Continuous{}
	}
	return s.completed(m)
}
