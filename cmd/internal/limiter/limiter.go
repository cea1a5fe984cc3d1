package limiter

import (
	"context"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/rational"
)

// A Limiter is one or more kinds of limiter with their settings, and their traffic.
type Limiter struct {
	parts []*part
	// open is the setting that is left to a search, or "". It belongs to the part at the index sized, which is
	// otherwise the first.
	open  string
	sized int

	// The traffic is a model, a recording or neither.
	arrivals *arrivals
	trace    recording
	// sent tells that the recording is a scenario.
	sent bool

	// wantsPhases tells that the query in hand asks for the range over the phases.
	wantsPhases bool

	modelCache *modelCache
	replays    map[string]*replay
}

// A Search says whether a setting is left out for [Limiter.Search] to find. Find may name it.
type Search struct {
	Wanted bool
	Find   string
}

// New reads the settings of the limiters that apply at once. Those of the first may have the arrivals.
func New(specs []Spec, search Search, models Models) (*Limiter, error) {
	l := &Limiter{modelCache: &modelCache{models, map[string]answer{}}, replays: map[string]*replay{}}
	others := []string{"arrivals"}
	for _, s := range specs {
		p, err := newPart(s, others...)
		if err != nil {
			return nil, err
		}
		l.parts, others = append(l.parts, p), nil
	}
	if search.Wanted {
		if err := l.chooseOpen(search.Find); err != nil {
			return nil, err
		}
	}
	for i, p := range l.parts {
		open := ""
		if i == l.sized {
			open = l.open
		}
		if err := p.read(open); err != nil {
			return nil, err
		}
	}
	text, given := specs[0].Settings["arrivals"]
	switch {
	case !given:
		return l, nil
	case len(l.Costs()) > 0:
		return nil, invalid("a cost needs --trace or --send; in a model, a batch stands for so many requests")
	}
	var err error
	l.arrivals, err = readArrivals(text)
	return l, err
}

// Costs returns the columns that a trace must have the costs of.
func (l *Limiter) Costs() (columns []string) {
	for _, p := range l.parts {
		if p.cost != "" && !slices.Contains(columns, p.cost) {
			columns = append(columns, p.cost)
		}
	}
	return columns
}

// Replay makes a trace the traffic. Without a key, the configuration is one
// limit for all requests.
func (l *Limiter) Replay(t *trace.Trace) { l.trace = recorded(t) }

// Send makes a scenario the traffic. Its costs are charged by the limiters that have a cost, or else by the first.
func (l *Limiter) Send(ctx context.Context, scenario string) error {
	steps, costly, err := readScenario(scenario)
	if err != nil {
		return err
	}
	if first := l.parts[0]; costly && len(l.Costs()) == 0 {
		if !first.takesCost {
			return first.errNoCost()
		}
		first.cost = "cost"
	}
	if !costly && len(l.Costs()) > 0 {
		return invalid("a scenario has no columns; give the cost in its steps, as in '5 at once costing 200'")
	}
	t, err := trace.Send(ctx, steps)
	l.trace, l.sent = recording{Trace: t}, true
	return err
}

func (l *Limiter) isTraced() bool   { return l.trace.Trace != nil }
func (l *Limiter) hasTraffic() bool { return l.isTraced() || l.arrivals != nil }

// IsPoisson reports whether the traffic is a plain Poisson process.
func (l *Limiter) IsPoisson() bool { return l.arrivals != nil && l.arrivals.poisson }

func (l *Limiter) checkedPolicy() (all policy, _ error) {
	for _, p := range l.parts {
		limits, err := p.limits(l.trace.Trace)
		if err != nil {
			return nil, err
		}
		all = append(all, limits...)
	}
	return all, nil
}

// policy returns what the settings come to.
func (l *Limiter) policy() policy {
	p, _ := l.checkedPolicy() // New has checked them
	return p
}

// scope tells which requests share the limits of a part.
func (l *Limiter) scope(p *part) scope {
	s, t := scope{traced: l.isTraced(), sent: l.sent, cost: p.cost}, l.trace.Trace
	if !s.traced {
		return s
	}
	limits, _ := p.limits(t)
	s.column, s.clients = t.KeyName, len(limits[0].counted(t))
	if s.keyed() && t.Anonymous >= 0 {
		s.anonymous = t.Keys[t.Anonymous]
	}
	return s
}

// Config returns the settings as each limiter takes them, below comments on where they hold.
func (l *Limiter) Config() string {
	var all []string
	for _, p := range l.parts {
		s := p.config(p.values, l.scope(p))
		if n := p.values.int(replicasSetting); n > 1 {
			s.comments.add("This is for each of the %d replicas.", n)
		}
		if l.isTraced() && l.trace.Filtered {
			s.comments.add("Sized for the requests that --where keeps. Apply it to those alone.")
		}
		all = append(all, s.String())
	}
	return strings.Join(all, "\n\n")
}

// with returns the limiter with another value of a setting of the sized part.
func (l *Limiter) with(name string, x rat) *Limiter {
	other := *l
	other.parts = slices.Clone(l.parts)
	other.parts[l.sized] = l.parts[l.sized].with(name, x)
	return &other
}

// Size returns the name and the value of the setting that a plot varies, and its least value. That is the burst or the
// limit, or the rate if there is neither.
func (l *Limiter) Size() (name string, size rational.Rat, least int) {
	p := l.parts[l.sized]
	for _, name = range p.findable() {
		if v, given := p.values[name]; given {
			return name, v.rat, int(ceiling(p.bounds(name).Min).Floor().Int64())
		}
	}
	return name, rational.Zero, 0
}

// WithSize returns the limiter with another value of that setting.
func (l *Limiter) WithSize(size rational.Rat) *Limiter {
	name, _, _ := l.Size()
	return l.with(name, size)
}
