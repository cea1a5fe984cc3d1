package station

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/qbd"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const unbounded = dist.Unbounded

// A station is the model with its parameters.
type station struct {
	env      *engine.Env
	arrivals arrivals
	service  dist.DurationLaw
	// patience is nil if nobody gives up.
	patience dist.DurationLaw
	// declared is the parameter servers, or nil for inf. If it is a fraction, so may the capacity be, and both
	// are rounded up here.
	declared                      number
	fractional                    bool
	servers, capacity, population int
	sharing                       bool
}

// most returns the most customers who can be present.
func (s *station) most() int { return min(s.capacity, s.population) }

// lastAdmitted returns the most customers that one who is admitted can find.
func (s *station) lastAdmitted() int {
	if s.capacity == unbounded {
		return unbounded
	}
	return s.capacity - 1
}

// arrivals holds a source in each of the forms that it has. The others are nil.
type arrivals struct {
	// rate is that of the customers, or of each one in a population.
	rate number
	// batches is a Poisson process, which may have batches.
	batches *traffic.Continuous
	// markovian and gaps are for single arrivals that are not Poisson.
	markovian *traffic.MAP
	gaps      dist.DurationLaw
}

func (a arrivals) isPoisson() bool { return a.batches != nil && a.batches.IsPoisson() }

// asMAP returns nil for batches, and for gaps that are not of phase type.
func (a arrivals) asMAP() *traffic.MAP {
	if a.isPoisson() {
		return traffic.Poisson(a.rate, dist.Constant(1)).MAP()
	}
	return a.markovian
}

func poisson(rate number) arrivals {
	return arrivals{rate: rate, batches: traffic.Poisson(rate, dist.Constant(1))}
}

func fromMAP(m *traffic.MAP) arrivals {
	if len(m.D0) == 1 || rational.IsZero(m.Rate()) {
		return poisson(m.Rate())
	}
	return arrivals{rate: m.Rate(), markovian: m}
}

func readArrivals(s *expr.Scope, n *expr.Node) (arrivals, error) {
	if call := s.Resolve(n); call.Kind != expr.Call || call.IsFunction() {
		rate, err := s.Within(n, "the arrival rate", expr.NonNegative)
		return poisson(rate), err
	}
	modulated := func(s *expr.Scope, call *expr.Node) (arrivals, error) {
		c, err := traffic.ReadContinuous(s, call)
		switch {
		case err != nil:
			return arrivals{}, err
		case c.Phases() == 1:
			return arrivals{rate: c.Rate(), batches: c}, nil
		}
		return fromMAP(c.MAP()), nil
	}
	return expr.Construct(s, n, "a source of arrivals", []expr.Constructor[arrivals]{
		{Usage: "poisson(rate[, batch])", Build: modulated},
		{Usage: "mmpp(generator, rates)", Build: modulated},
		{Usage: "map(D0, D1)", Build: func(s *expr.Scope, call *expr.Node) (arrivals, error) {
			m, err := traffic.ReadMAP(s, call)
			if err != nil {
				return arrivals{}, err
			}
			return fromMAP(m), nil
		}},
		{Usage: "renewal(duration)", Build: readRenewal},
	})
}

func readRenewal(s *expr.Scope, call *expr.Node) (a arrivals, err error) {
	if a.gaps, err = dist.ReadDurationLaw(s, call.Args[0]); err != nil {
		return a, err
	}
	if rational.IsZero(a.gaps.Mean()) {
		return a, call.Args[0].Errorf("the mean time between arrivals must be above 0")
	}
	a.rate = rational.One.Div(a.gaps.Mean())
	if exponentialRate(a.gaps) != nil {
		return poisson(a.rate), nil
	}
	if p, ok := phasesOf(a.gaps); ok {
		a.markovian = traffic.Renewal(p)
	}
	return a, nil
}

// phasesOf returns the chain of a duration that is of phase type and never 0.
func phasesOf(d dist.DurationLaw) (dist.Phases, bool) {
	p, err := d.Chain(qbd.MaxStates)
	return p, err == nil && rational.IsZero(p.AtOnce)
}

// exponentialRate returns the rate of a duration that is exponential, or else nil.
func exponentialRate(d dist.DurationLaw) number {
	if p, err := d.Chain(1); err == nil && rational.IsZero(p.AtOnce) {
		return p.Exit[0]
	}
	return nil
}

func read(env *engine.Env) (*station, error) {
	s := &station{env: env, sharing: env.Word("discipline") == "ps"}
	if err := s.readCustomers(); err != nil {
		return nil, err
	}
	return s, s.readRoom()
}

// readCustomers reads how they come, and how long they need and wait.
func (s *station) readCustomers() (err error) {
	env := s.env
	if s.arrivals, err = engine.Read(env, "arrivals", readArrivals); err != nil {
		return err
	}
	if s.service, err = engine.Read(env, "service", dist.ReadDurationLaw); err != nil {
		return err
	}
	if env.Has("patience") {
		if s.patience, err = engine.Read(env, "patience", dist.ReadDurationLaw); err != nil {
			return err
		}
	}
	s.population = unbounded
	if !env.Has("population") {
		return nil
	}
	s.population = env.Int("population")
	switch {
	case s.population < 1:
		return env.Refuse("population", "the population must be at least 1, not %d; "+
			"it counts the customers in all, so leave it out if they never run short", s.population)
	case !s.arrivals.isPoisson():
		return env.Refuse("arrivals", "with a population, the arrivals must be the Poisson rate of each "+
			"customer who is outside, without batches")
	}
	return nil
}

// readRoom reads the servers and the capacity.
func (s *station) readRoom() error {
	servers, err := s.readCount("servers", &s.servers)
	if err != nil {
		return err
	}
	capacity, err := s.readCount("capacity", &s.capacity)
	if err != nil {
		return err
	}
	if servers != nil {
		s.declared, s.fractional = s.env.Field().Lift(*servers), !servers.IsInt()
	}
	switch {
	case capacity != nil && !capacity.IsInt() && (servers == nil || capacity.Cmp(*servers) != 0):
		return s.env.Refuse("capacity", "the capacity must be a whole number, unless it equals the servers")
	case s.fractional && capacity != nil && capacity.Cmp(*servers) != 0:
		return s.env.Refuse("servers", "%s", errFraction)
	}
	s.servers = min(s.servers, s.most())
	return nil
}

const errFraction = "servers may be a fraction only for Erlang C, with Poisson arrivals and exponential service, " +
	"and for Erlang B, with Poisson arrivals and capacity=servers; give a whole number"

// readCount returns a parameter, or nil for inf, and sets count to it, rounded up.
func (s *station) readCount(name string, count *int) (*rational.Rat, error) {
	*count = unbounded
	if !s.env.Has(name) {
		return nil, nil
	}
	return engine.Read(s.env, name, func(scope *expr.Scope, n *expr.Node) (*rational.Rat, error) {
		x, err := scope.Rat(n, name)
		switch {
		case err != nil:
			return nil, err
		case x.IsInt() || ball.Float64(x) > expr.MaxInt:
			*count, err = scope.Int(n, name, 1)
		default:
			*count = int(x.Floor().Int64()) + 1
		}
		return &x, err
	})
}
