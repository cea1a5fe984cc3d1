package fluid

import (
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

// Read reads a fluid source such as fluid_onoff(1, 1, 3), or a slotted one.
func Read(s *expr.Scope, n *expr.Node) (Source, error) {
	table := []expr.Constructor[Source]{
		{Usage: "fluid_onoff(peak, on, off)", Build: readOnOff},
		{Usage: "markov_fluid(generator, rates)", Build: readChain},
		{Usage: "semi_markov_fluid(P, rates, durations)", Build: readSemiMarkov},
		{Usage: "fbm(rate, variance, hurst)", Build: readGaussian},
	}
	for _, c := range traffic.SlottedSources() {
		build := func(s *expr.Scope, call *expr.Node) (Source, error) {
			source, err := c.Build(s, call)
			if err != nil {
				return nil, err
			}
			return within(s).slotted(source), nil
		}
		table = append(table, expr.Constructor[Source]{Usage: c.Usage, Build: build})
	}
	return expr.Construct(s, n, "a fluid or slotted source", table)
}

func within(s *expr.Scope) arithmetic { return arithmetic{s.Context, s.Field} }

// readPeriod reads a law of durations, or the mean of an exponential one.
func readPeriod(s *expr.Scope, n *expr.Node) (dist.DurationLaw, error) {
	if r := s.Resolve(n); r.Kind == expr.Call && !r.IsFunction() {
		return dist.ReadDurationLaw(s, n)
	}
	mean, err := s.Within(n, "the mean period", expr.NonNegative)
	if err != nil || rational.IsZero(mean) {
		return dist.Fixed{Length: zero}, err
	}
	return dist.Erlang{Stages: 1, Rate: one.Div(mean)}, nil
}

func readOnOff(s *expr.Scope, call *expr.Node) (Source, error) {
	peak, err := s.Within(call.Args[0], "the peak rate", expr.NonNegative)
	if err != nil {
		return nil, err
	}
	on, err := readPeriod(s, call.Args[1])
	if err != nil {
		return nil, err
	}
	off, err := readPeriod(s, call.Args[2])
	if err != nil {
		return nil, err
	}
	half := rational.New(1, 2)
	alternate := matrix.Matrix{{zero, one}, {one, zero}}
	return within(s).semiMarkov(alternate, []number{half, half}, []number{peak, zero}, []dist.DurationLaw{on, off})
}

// readRates gives rates that are written alike the same number, which shows them
// to be equal even if they are irrational.
func readRates(s *expr.Scope, n *expr.Node, states int) ([]number, error) {
	rates, err := s.Vector(n, "the rates", expr.NonNegative)
	if err != nil {
		return nil, err
	}
	if len(rates) != states {
		return nil, n.Errorf("the matrix has %d rows, but there are %d rates", states, len(rates))
	}
	seen := map[string]number{}
	for i, entry := range s.Entries(n) {
		if seen[entry.String()] == nil {
			seen[entry.String()] = rates[i]
		}
		rates[i] = seen[entry.String()]
	}
	return rates, nil
}

func readChain(s *expr.Scope, call *expr.Node) (Source, error) {
	q, stationary, err := traffic.ReadGenerator(s, call.Args[0])
	if err != nil {
		return nil, err
	}
	rates, err := readRates(s, call.Args[1], len(q))
	if err != nil {
		return nil, err
	}
	return within(s).chain(q, rates, stationary), nil
}

func readSemiMarkov(s *expr.Scope, call *expr.Node) (Source, error) {
	p, visits, err := traffic.ReadStochastic(s, call.Args[0], "P")
	if err != nil {
		return nil, err
	}
	rates, err := readRates(s, call.Args[1], len(p))
	if err != nil {
		return nil, err
	}
	durations, err := expr.Items(s, call.Args[2], "the durations", func(n *expr.Node) (dist.DurationLaw, error) {
		return readPeriod(s, n)
	})
	if err != nil {
		return nil, err
	}
	if len(durations) != len(p) {
		return nil, call.Args[2].Errorf("P has %d rows, but there are %d durations", len(p), len(durations))
	}
	return within(s).semiMarkov(p, visits, rates, durations)
}

func readGaussian(s *expr.Scope, call *expr.Node) (Source, error) {
	rate, err := s.Within(call.Args[0], "the rate", expr.NonNegative)
	if err != nil {
		return nil, err
	}
	variance, err := s.Within(call.Args[1], "the variance", expr.NonNegative)
	if err != nil {
		return nil, err
	}
	inside := expr.Bounds{Min: zero, Max: one, OpenMin: true, OpenMax: true}
	hurst, err := s.Within(call.Args[2], "the Hurst parameter", inside)
	if rational.IsZero(variance) {
		return within(s).steady(rate), err
	}
	return gaussian{rate, variance, hurst}, err
}
