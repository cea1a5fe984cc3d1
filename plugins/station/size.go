package station

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/plugins/internal/markovservers"
	"github.com/tailor-engine/tailor/plugins/internal/oneserver"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

var anyCapacity = sizes.Model{
	Param: "capacity", Build: build, Chain: chainOf,
	Constants: []string{"load"},
	Means:     []string{"loss", "throughput", "utilization", "delayed", "abandoned"},
	Levels:    []string{"system", "queue"},
	Times:     []string{"wait", "sojourn"},
}

// chainOf describes the station for a formula in its capacity. It empties from every state.
func chainOf(env *engine.Env) (sizes.Chain, error) {
	s, err := read(env)
	if err != nil {
		return sizes.Chain{}, err
	}
	rate, source := exponentialRate(s.service), s.arrivals.asMAP()
	phases, hasPhases := phasesOf(s.service)
	switch {
	case s.patience != nil || s.population != unbounded || s.sharing || s.servers == s.capacity || s.nobodyMeets():
		return sizes.Chain{}, rational.Errorf(rational.ErrInexact, "a formula for every capacity needs a few servers "+
			"in the order of arrival, and neither patience nor a population, so that the rates repeat")
	case s.servers == 1 && s.arrivals.batches != nil:
		return oneserver.Poisson{Source: s.arrivals.batches, Service: s.service}.Chain(env), nil
	case s.arrivals.gaps != nil && rate != nil:
		return markovservers.Renewal{Gaps: s.arrivals.gaps, Rate: rate, Servers: s.servers}.Chain(env)
	case source == nil || !hasPhases:
		return sizes.Chain{}, rational.Errorf(rational.ErrInexact,
			"a formula for every capacity needs laws of phase type")
	}
	l := s.newPhased(source, phases).level(s.servers + 1)
	leaving := l.Up.Add(l.Within).Add(l.Down).RowSums()
	kernel := func(z number) number {
		return l.Down.Scale(z).Add(l.Within).Sub(matrix.Diagonal(leaving)).Scale(z).Add(l.Up).Det()
	}
	return sizes.Chain{
		Kernels: []func(number) number{kernel}, Span: 2, Phases: len(l.Up), Boundary: s.servers,
		UnevenTimes: s.servers > 1 && rate == nil,
	}, nil
}
