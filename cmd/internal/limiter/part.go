package limiter

import (
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// A Spec is a kind of limiter with its settings, as a user writes them.
type Spec struct {
	Kind     string
	Settings engine.Params
}

// A part is one of the limiters that apply at once.
type part struct {
	kind
	given  engine.Params
	values values
	// cost is the column that a request is charged, or "".
	cost string
}

// Every kind has these settings.
const costSetting, replicasSetting = "cost", "replicas"

var replicas = wholeUpTo(replicasSetting, 1, 1_000_000).or("1")

// newPart checks the names of the settings. Others may be among them, which it leaves.
func newPart(s Spec, others ...string) (*part, error) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == s.Kind })
	if i < 0 {
		return nil, invalid("there is no limiter %.40s%s", s.Kind, suggest.Hint(s.Kind, Kinds()))
	}
	p := &part{kind: kinds[i], given: s.Settings, values: values{}, cost: strings.TrimSpace(s.Settings[costSetting])}
	names := slices.Concat(others, p.names(), []string{replicasSetting, costSetting})
	for _, given := range slices.Sorted(maps.Keys(s.Settings)) {
		switch {
		case p.name == kong.name && (given == "month" || given == "year"):
			return nil, invalid("Kong's %s follows the calendar, which no rule here does; "+
				"fixed-window with window=30d or 365d comes near", given)
		case !slices.Contains(names, given):
			return nil, invalid("%s has no setting %.40s%s", p.name, given, suggest.Hint(given, names))
		}
	}
	switch {
	case p.isGiven(costSetting) && p.cost == "":
		return nil, invalid("a cost needs the name or the number of a column")
	case p.cost != "" && !p.takesCost:
		return nil, p.errNoCost()
	}
	return p, nil
}

func (p *part) errNoCost() error {
	return invalid("%s charges each request 1, and takes no cost; "+
		"go-rate, fixed-window, sliding-log and sliding-counter are among those that do", p.name)
}

func (p *part) names() (names []string) {
	for _, s := range p.settings {
		names = append(names, s.name)
	}
	return names
}

func (p *part) isGiven(name string) bool {
	_, given := p.given[name]
	return given
}

func (p *part) setting(name string) setting { return p.settings[slices.Index(p.names(), name)] }

// read reads the settings, but for one that is left to a search.
func (p *part) read(open string) (err error) {
	for _, s := range append(slices.Clip(p.settings), replicas) {
		switch {
		case s.name == open:
			p.values[s.name] = value{rational.One, perSecond}
		case p.isGiven(s.name):
			p.values[s.name], err = s.read(s.name, strings.TrimSpace(p.given[s.name]))
		case s.defaultValue != "":
			p.values[s.name], err = s.read(s.name, s.defaultValue)
		case !s.optional:
			err = invalid("%s needs %s; its settings are %s", p.name, s.name, strings.Join(p.names(), ", "))
		}
		if err != nil {
			return err
		}
	}
	if open != "" && p.setting(open).optional {
		p.values[open] = value{rat: exact(p.bounds(open).Min)}
	}
	_, err = p.rules(p.values)
	return err
}

// with returns the part with another value of one setting.
func (p *part) with(name string, x rat) *part {
	other := *p
	other.values = maps.Clone(p.values)
	other.values[name] = value{x, p.values[name].word}
	return &other
}

// limits returns the rules as they apply to a trace, which may be nil.
func (p *part) limits(t *trace.Trace) (limits policy, _ error) {
	cost := free
	if p.cost != "" && t != nil { // a scenario has one cost, for any name
		cost = max(0, slices.IndexFunc(t.Costs, func(c trace.Cost) bool { return c.Name == p.cost }))
	}
	rules, err := p.rules(p.values)
	for _, r := range rules {
		limits = append(limits, limit{r, cost, p.values.int(replicasSetting)})
	}
	return limits, err
}
