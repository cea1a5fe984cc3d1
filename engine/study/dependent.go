package study

import (
	"context"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// A dependent range has an end that is written in other names, as n=0..K has. Its interval is open on that side.
// If those names are counted, the range is read anew in each case. If not, its ends are constraints.
type dependent struct {
	name string
	// ends holds the lower and the upper end, or nil for one that is a number.
	ends [2]*expr.Node
}

func (d *domain) dependentOn(name string) *dependent {
	if i := slices.IndexFunc(d.dependents, func(r dependent) bool { return r.name == name }); i >= 0 {
		return &d.dependents[i]
	}
	return nil
}

func (r dependent) words(v interval) string {
	var ends [2]string
	for i, end := range []*rational.Rat{v.lo, v.hi} {
		switch {
		case r.ends[i] != nil:
			ends[i] = r.ends[i].String()
		case end != nil && v.whole:
			ends[i] = end.Add(rational.Int(1 - 2*i)).String()
		case end != nil:
			ends[i] = end.String()
		}
	}
	name, above, below := r.name, " > ", " < "
	if v.whole {
		name, above, below = "whole "+name, " >= ", " <= "
	}
	switch {
	case ends[0] == "":
		return name + below + ends[1]
	case ends[1] == "":
		return name + above + ends[0]
	case v.whole:
		return name + " from " + ends[0] + " to " + ends[1]
	}
	return ends[0] + below + name + below + ends[1]
}

// checkDependents refuses an end that rests on its own name or on a later range, or on a name that nothing else has.
func (k check) checkDependents() error {
	for i, r := range k.domain.dependents {
		for _, end := range slices.DeleteFunc(r.ends[:], func(n *expr.Node) bool { return n == nil }) {
			for _, name := range slices.Sorted(maps.Keys(mentioned(k.params, end.String()))) {
				isLater := func(other dependent) bool { return other.name == name }
				switch _, given := k.params[name]; {
				case slices.ContainsFunc(k.domain.dependents[i:], isLater):
					return end.Errorf("a range may depend only on earlier ones, and %s is none", name)
				case !given && !k.domain.has(name) && !expr.IsBuiltin(name):
					return end.Errorf("%.40s is neither in the claim nor in the parameters, and has no range", name)
				}
			}
		}
	}
	return nil
}

// onlyInRanges lists the names that only the ends of ranges use.
func (k check) onlyInRanges(claim string) (names []string) {
	used := needed(k.description, k.params, claim)
	for _, r := range k.domain.dependents {
		for _, end := range slices.DeleteFunc(r.ends[:], func(n *expr.Node) bool { return n == nil }) {
			for name := range mentioned(k.params, end.String()) {
				if !used[name] {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

// sparing is a model that is not given the values of some names, as it refuses one that nothing uses.
type sparing struct {
	engine.Model
	names []string
}

func (m sparing) Solve(ctx context.Context, q engine.Query) (engine.Answer, error) {
	q.Params = maps.Clone(q.Params)
	maps.DeleteFunc(q.Params, func(name, value string) bool { return value != name && slices.Contains(m.names, name) })
	return m.Model.Solve(ctx, q)
}

// inCase returns the check for some values of the counted names, with the dependent ranges read as far as they are
// numbers there. It reports false if one of them is empty.
func (k check) inCase(values engine.Params) (_ check, nonEmpty bool, _ error) {
	k = k.at(values)
	if k.domain.dependents == nil {
		return k, true, nil
	}
	d := &domain{free: maps.Clone(k.domain.free), constraints: slices.Clone(k.domain.constraints)}
	all := k.domain.dependents
	k.domain = d
	for _, r := range all {
		v := d.free[r.name]
		for i, end := range r.ends {
			if end == nil || len(k.rangedIn(end)) > 0 {
				continue
			}
			x, err := scopeOf(rational.Exact, k.params).Rat(end, "the end of a range")
			if err != nil {
				return k, false, err
			}
			r.ends[i], v = nil, v.withEnd(i, x)
		}
		d.free[r.name] = v
		switch {
		case r.ends != [2]*expr.Node{}:
			d.dependents = append(d.dependents, r)
		case v.isEmpty():
			return k, false, nil
		case v.whole && v.bounded():
			d.countWholes(r.name)
		}
	}
	return k, true, nil
}

// withEnd returns the interval with its lower or its upper end as the user wrote it.
func (v interval) withEnd(side int, x rational.Rat) interval {
	end := interval{lo: &x, hi: &x, written: true}
	if v.whole {
		end = end.wholes()
	}
	if side == 0 {
		v.lo = end.lo
	} else {
		v.hi = end.hi
	}
	return v
}

func (v interval) isEmpty() bool {
	if v.bounded() && v.whole {
		return rational.Compare(v.hi.Sub(*v.lo), rational.One) != rational.Positive
	}
	return v.bounded() && v.lo.Cmp(*v.hi) >= 0
}

// constrained returns the check in which the ends that are left are constraints.
func (k check) constrained() check {
	d := *k.domain
	d.constraints, d.dependents = slices.Clone(d.constraints), nil
	for _, r := range k.domain.dependents {
		for i, end := range r.ends {
			if end == nil {
				continue
			}
			text := "(" + k.inFreeNames(end) + ")"
			if d.free[r.name].whole && !k.isAlwaysWhole(end) {
				text = []string{"ceil", "floor"}[i] + text
			}
			if d.free[r.name].whole {
				text += []string{" - 1", " + 1"}[i]
			}
			d.constraints = append(d.constraints, readCondition(r.name+[]string{" > ", " < "}[i]+text))
		}
	}
	k.domain = &d
	return k
}

// inFreeNames writes a formula with each defined name replaced by its definition.
func (k check) inFreeNames(n *expr.Node) string {
	names := slices.Collect(n.Names())
	return n.Rewrite(func(m *expr.Node) (string, bool) {
		if !slices.Contains(names, m) || k.params[m.Word] == m.Word {
			return "", false
		}
		definition, err := expr.Parse("", k.params[m.Word])
		if err != nil || mentioned(k.params, k.params[m.Word])[m.Word] {
			return "", false
		}
		return "(" + k.inFreeNames(definition) + ")", true
	})
}
