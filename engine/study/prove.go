package study

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A survey is what the certified numbers showed, point by point.
type survey struct {
	// valued lists the points at which both sides exist.
	valued []engine.Params
	// uncovered is one of them for which the closed form gives nothing, or nil.
	uncovered engine.Params
	// refused is a point that the closed form covers, but the model refuses, or nil.
	refused engine.Params
	// reason is the model's first refusal, or nil.
	reason error
	// seriesPassed counts the points at which a series passed testSeries.
	seriesPassed int
}

// decide reaches a verdict in two independent ways: by the closed form of left − right,
// and by certified numbers at many points. A proof needs both.
func (k check) decide() (Finding, error) {
	form, err := k.closedForm()
	if err != nil {
		return Finding{}, err
	}
	identity := form.vanishes() && holds(k.relation, rational.Null)
	var seen survey
	f, err := k.sample(k.points(form, identity), func(k check, p point) (f Finding, err error) {
		values := k.domain.at(p.values)
		part := form.at(values)
		if k.expansion != nil {
			f, err = k.compareSeries(part, p, &seen)
		} else {
			f, err = k.compareNumbers(part, p, len(form.parts) == 0 && len(seen.valued) == 0)
		}
		if seen.reason == nil && !p.far && refusal(err) {
			seen.reason = fmt.Errorf("%s%w", prefix(k.domain.written(p.values)), err)
		}
		switch {
		case err == nil:
			seen.valued = append(seen.valued, values)
			if part == nil && seen.uncovered == nil && !form.onBorder(values) {
				seen.uncovered = k.domain.written(p.values)
			}
		case part != nil && !p.far && seen.refused == nil && errors.Is(err, rational.ErrDomain):
			seen.refused = k.domain.written(p.values)
		}
		return f, err
	})
	if refusal(err) && len(k.domain.solved) > 0 && len(k.domain.free) > 0 && !form.refused {
		// No point of this edge was found, which does not show that it has none.
		f, err = (Finding{Verdict: Agrees}), nil
		if identity {
			return k.conclude(form, f, seen)
		}
	}
	if err != nil || f.Verdict != Agrees || !identity || seen.uncovered != nil ||
		k.expansion != nil && seen.seriesPassed == 0 {
		return k.unlessPinned(f, seen), err
	}
	return k.conclude(form, f, seen)
}

// unlessPinned withdraws an agreement that rests on one value of a name, as the model refuses all others.
func (k check) unlessPinned(f Finding, seen survey) Finding {
	if f.Verdict != Agrees || seen.reason == nil || len(seen.valued) == 0 || len(k.domain.solved) > 0 {
		return f
	}
	for _, name := range k.domain.names() {
		v, first := k.domain.free[name], seen.valued[0][name]
		varies := slices.ContainsFunc(seen.valued, func(values engine.Params) bool { return values[name] != first })
		if !varies && (!v.bounded() || v.lo.Cmp(*v.hi) != 0) {
			detail := fmt.Sprintf("of the values tried, only %s = %s is accepted; ", name, first)
			return Finding{Verdict: Undecided, Detail: detail + firstLine(seen.reason)}
		}
	}
	return f
}

// conclude turns a closed form that vanishes, and numbers that agree, into a proof. The
// edges between its cases are still to be proved, each as a claim of its own.
func (k check) conclude(form closedForm, agreed Finding, seen survey) (Finding, error) {
	var regions [][]condition
	for _, p := range form.parts {
		if p.vanishes() {
			regions = append(regions, p.conditions)
		}
	}
	conditions, ok := k.domain.union(k.ctx, regions)
	if !ok {
		conditions = []condition{disjunction(regions)}
	}
	conditions, f, err := k.closeEdges(conditions, form.edges)
	switch {
	case err != nil || f.Verdict == Refuted || f.fault:
		return f, err
	case f.Verdict != "":
		agreed.Detail = fmt.Sprintf("%s; it is proved except %s", agreed.Detail, f.Detail)
		return agreed, nil
	}
	proof := Finding{Verdict: Proved, Detail: "the sides are identical"}
	proof.Conditions = writeConditions(k.domain.beyondDomain(k.ctx, k.domain.inWholes(k.ctx, conditions)))
	if k.expansion != nil {
		proof.Detail = fmt.Sprintf("the series are identical through the power %d", k.expansion.Order)
	}
	if seen.refused != nil {
		accepted := "the model accepts the point, which it does not " + place(seen.refused)
		proof.Conditions = append(proof.Conditions, accepted)
	}
	return proof, nil
}

// closeEdges checks the claim on each edge, and wherever a condition says !=. It returns
// the conditions that are left. The finding is empty unless it stands against a proof.
func (k check) closeEdges(conditions, edges []condition) ([]condition, Finding, error) {
	var against Finding
	equations := slices.Clone(edges)
	for _, c := range conditions {
		if c.operator == "!=" && !slices.ContainsFunc(equations, c.sameSides) {
			equations = append(equations, c.with("=="))
		}
	}
	open := slices.DeleteFunc(slices.Clone(conditions), func(c condition) bool { return !c.strict() })
	conditions = slices.Clone(conditions)
	for i, equation := range equations {
		// An edge beyond the other conditions, or on their border, needs no look of its own.
		if k.domain.implies(k.ctx, slices.DeleteFunc(slices.Clone(open), equation.sameSides), equation.with("!=")) {
			continue
		}
		f, err := k.onEdge(equation)
		switch {
		case err != nil || f.Verdict == Refuted || f.fault:
			return nil, f, err
		case f.Verdict == Proved:
			conditions = including(conditions, equation)
			continue
		case f.Verdict != "" && i < len(edges):
			against = Finding{Verdict: Agrees, Detail: "where " + equation.String()}
		}
		apart := equation.with("!=")
		if !slices.ContainsFunc(conditions, equation.sameSides) && !k.domain.implies(k.ctx, conditions, apart) {
			conditions = append(conditions, apart)
		}
	}
	return conditions, against, nil
}

// including returns conditions that no longer leave out the points of an equation.
func including(conditions []condition, equation condition) (wider []condition) {
	for _, c := range conditions {
		switch {
		case !c.sameSides(equation):
			wider = append(wider, c)
		case c.strict():
			wider = append(wider, c.with(c.operator+"="))
		}
	}
	return wider
}
