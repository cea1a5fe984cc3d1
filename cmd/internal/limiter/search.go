package limiter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// findable returns the settings that a search may find.
func (k *kind) findable() (names []string) {
	for _, name := range []string{k.burst, k.rate} {
		if name != "" {
			names = append(names, name)
		}
	}
	for _, s := range k.settings {
		if s.optional {
			names = append(names, s.name)
		}
	}
	return names
}

// bounds returns the values that a search may try. An optional limit lies between those before it and after it.
func (p *part) bounds(name string) expr.Bounds {
	s := p.setting(name)
	bounds, passed := s.bounds(), false
	for _, other := range p.settings {
		v, given := p.values[other.name]
		switch {
		case other.name == name:
			passed = true
		case !s.optional || !given:
		case passed:
			bounds.Max = ball.Min(bounds.Max, v.rat)
		default:
			bounds.Min = v.rat
		}
	}
	return bounds
}

// lacks returns the findable settings that are not given. If required is set, they must have no default either.
func (p *part) lacks(required bool) []string {
	return slices.DeleteFunc(p.findable(), func(name string) bool {
		s := p.setting(name)
		return p.isGiven(name) || required && (s.optional || s.defaultValue != "")
	})
}

// chooseOpen finds the setting that is left out, which a name may settle.
func (l *Limiter) chooseOpen(find string) (err error) {
	for _, required := range []bool{true, false} {
		var open []int
		for i, p := range l.parts {
			if lacks := p.lacks(required); len(lacks) > 0 && (find == "" || slices.Contains(lacks, find)) {
				open = append(open, i)
			}
		}
		switch {
		case len(open) > 1:
			return invalid("--target finds one setting, but both %s and %s leave one out",
				l.parts[open[0]].name, l.parts[open[1]].name)
		case len(open) == 1 && find != "":
			l.sized, l.open = open[0], find
			return nil
		case len(open) == 1:
			l.sized = open[0]
			l.open, err = l.parts[l.sized].leftOut()
			return err
		}
	}
	var names []string
	for _, p := range l.parts {
		names = append(names, p.findable()...)
	}
	switch names = slices.Compact(names); {
	case find != "" && !slices.Contains(names, find):
		return invalid("--find takes %s, not %.40s", strings.Join(names, " or "), find)
	case find != "":
		names = []string{find}
	}
	return invalid("--target finds the setting that is left out, so leave out %s", strings.Join(names, " or "))
}

// leftOut returns the setting to find, of a part that lacks at least one.
func (p *part) leftOut() (string, error) {
	lacks, required := p.lacks(false), p.lacks(true)
	switch {
	case p.setting(lacks[0]).optional:
		return "", invalid("say which of %s's limits to find, as in --find %s", p.name, lacks[0])
	case len(lacks) == 1:
		return lacks[0], nil
	case len(required) == 1:
		return required[0], nil
	}
	return "", invalid("--target finds one setting, so give %s", strings.Join(lacks, " or "))
}

// param returns the open setting as the parameter of a model.
func (l *Limiter) param() engine.Param {
	p := l.parts[l.sized]
	param := engine.Param{Name: l.open, Type: engine.Real, Bounds: p.bounds(l.open)}
	if p.setting(l.open).whole {
		param.Type = engine.Integer
	}
	if l.open == p.burst && l.arrivals != nil {
		b, isBucket := sole[Bucket](l.with(l.open, rational.Int(mostWhole)).policy())
		param.Infinite = isBucket && !b.Waits()
	}
	return param
}

// Search finds the setting that was left out, and keeps it. A rate that need not
// be whole gets so many digits. The values have the limiter's own units.
func (l *Limiter) Search(ctx context.Context, target string, digits int) (name string, sized study.Sized, err error) {
	z := study.Sizing{Query: engine.Query{Digits: digits}, Find: l.open, Target: target}
	p, m := l.parts[l.sized], &cautious{Model: l.model(), target: target}
	sized, err = study.Size(ctx, m, z)
	hasUnit := p.name == nginx.name && l.open == p.rate
	if hasUnit && err == nil && !sized.Greatest && sized.Neighbour == nil { // 1r/s is more than enough
		p.values[l.open] = value{rational.One, perMinute}
		sized, err = study.Size(ctx, m, z)
	}
	if m.simulated && errors.Is(err, study.ErrUnmet) {
		err = rational.Errorf(rational.ErrUndecided, "no %s was seen to meet %s; %s. But %s, "+
			"and one of some million requests cannot vouch for a loss below about 1e-6",
			l.open, target, m.last, caution)
	}
	if err != nil {
		return "", sized, err
	}
	for _, s := range []*study.Setting{&sized.Found, sized.Neighbour} {
		if s == nil || !m.simulated || s.Refusal != "" {
			continue
		}
		// An estimate is reported with both ends of its interval.
		q := engine.Query{Params: engine.Params{l.open: s.Value}, Measures: []string{s.Results[0].Measure}}
		q.Digits = digits
		if s.Answer, err = l.Solve(ctx, q); err != nil {
			return "", sized, err
		}
		s.Notes = []string{caution}
	}
	if why := l.unsteadiness(); why != "" && sized.Neighbour != nil {
		sized.Found.Notes = append(sized.Found.Notes, why+", so the loss need not fall steadily as "+l.open+" grows; "+
			"the target is met here and missed at the next value, but may be met further on too")
	}
	x, err := rational.Parse(sized.Found.Value)
	l.parts[l.sized], l.open = p.with(l.open, x), ""
	for _, s := range []*study.Setting{&sized.Found, sized.Neighbour} {
		if s != nil && hasUnit {
			s.Value += p.values[p.rate].word
		}
	}
	return z.Find, sized, err
}

// unsteadiness tells why a more generous value of the open setting may refuse more, or is "".
func (l *Limiter) unsteadiness() string {
	switch p := l.parts[l.sized]; {
	case !l.hasTraffic():
	case p.name == traefik.name && l.open == p.rate:
		return "Traefik lets a request wait for less at a higher rate"
	case l.isTraced() && len(l.Costs()) > 0:
		return "a request that passes may crowd out several cheaper ones"
	case l.isTraced() && len(l.policy()) > 1:
		return "a request that one limit passes uses up the others"
	}
	return ""
}

// FindsWhole reports whether the setting that is left out is a whole number.
func (l *Limiter) FindsWhole() bool { return l.parts[l.sized].setting(l.open).whole }

const caution = "in a simulation, a value meets the target only if all of its 99% interval does"

// cautious is a model whose estimates of a target's sides are the ends of their intervals that are worst for it.
type cautious struct {
	engine.Model
	target    string
	simulated bool
	// last tells the latest estimate.
	last string
}

func (m *cautious) Solve(ctx context.Context, q engine.Query) (engine.Answer, error) {
	a, err := m.Model.Solve(ctx, q)
	for i := range a.Results {
		r := &a.Results[i]
		if r.Guarantee != engine.Estimate {
			continue
		}
		if r.Lower != r.Upper || !m.simulated { // the bound of a target has no interval
			m.last = fmt.Sprintf("at the last value tried, %s is from %s to %s", r.Measure, r.Lower, r.Upper)
		}
		m.simulated, r.Decimal = true, r.Lower
		if strings.Contains(m.target, "<") == (i == 0) {
			r.Decimal = r.Upper
		}
		end, _ := rational.Parse(r.Decimal)
		r.Lower, r.Upper, r.Fraction = r.Decimal, r.Decimal, end.String()
	}
	return a, err
}
