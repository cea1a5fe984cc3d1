package study

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const (
	// checkedDigits is the number of digits to which a formula is compared with certified numbers.
	checkedDigits = 20
	// thoroughResults is the number of results of one query that are checked far out too.
	thoroughResults = 4
)

// Derive returns the measures as formulas, or as series if the query has an expansion,
// after checking each against certified numbers at points that meet its conditions. If
// they disagree, the error matches [rational.ErrUndecided].
//
// The cases of a result are those with another value, and those that the model accepts
// but has no closed form for.
func Derive(ctx context.Context, m engine.Model, q engine.Query) (engine.Answer, error) {
	if q.Expansion == nil {
		q.Form = engine.Formulas
	}
	a, failure := m.Solve(ctx, q)
	if failure != nil && len(a.Results) == 0 {
		return a, failure
	}
	description, err := engine.DescribeFor(ctx, m, q.Params)
	if err != nil {
		return engine.Answer{}, err
	}
	q.Params = merged(openNames(description), q.Params)
	shared := &spending{}
	for i, r := range a.Results {
		measure, err := expr.Parse("", r.Measure)
		if err != nil || r.Guarantee == engine.Estimate {
			continue
		}
		k := check{
			ctx:         ctx,
			model:       m,
			description: description,
			left:        r.Measure,
			relation:    "==",
			expansion:   q.Expansion,
			digits:      checkedDigits,
			spending:    shared,
		}
		shared.many, shared.edges = i >= thoroughResults, 0
		if err := k.leaveFree(q, measure); err != nil {
			return engine.Answer{}, err
		}
		var note string
		a.Results[i], note, err = k.derived(r)
		if err != nil {
			return engine.Answer{}, err
		}
		if note != "" {
			a.Notes = append(a.Notes, r.Measure+" "+note)
		}
	}
	return a, failure
}

// leaveFree sets the parameters and the domain of a query's measure. Its names may have any sign.
func (k *check) leaveFree(q engine.Query, measure *expr.Node) error {
	variable, texts := "", []string{k.left}
	if q.Expansion != nil {
		variable = q.Expansion.Variable
		texts = append(texts, q.Expansion.At)
	}
	k.params = merged(keep(q.Params, needed(k.description, q.Params, texts...)), nil)
	k.domain = &domain{free: map[string]interval{}, constraints: readConditions(q.Domain)}
	k.findFree(measure, variable, interval{})
	for _, name := range k.domain.names() {
		if k.declaredWhole(name) {
			k.domain.free[name] = interval{lo: &rational.Zero, whole: true}
		}
	}
	return k.ctx.Err()
}

// derived checks a result, and tidies its cases. The note tells what could not be checked.
func (k check) derived(r engine.Result) (_ engine.Result, note string, _ error) {
	form := readForm(r, k.expansion)
	k = k.withWholes(form.parts[0].wholes)
	form = k.inWholeNames(form)
	var same [][]condition
	r.Cases, r.Conditions = nil, form.parts[0].Conditions
	for i, p := range form.parts {
		k := k.withWholes(p.wholes)
		seen, err := k.checkPart(p)
		switch {
		case err != nil:
			return r, "", err
		case i == 0 && len(seen.valued) == 0:
			note = "could not be checked against certified numbers"
		case p.given && seen.refused != nil:
			note = "is refused at some points that meet its conditions, as " + place(seen.refused)
		}
		switch {
		case i == 0 || k.expansion == nil && p.given && slices.Equal(p.wholes, form.parts[0].wholes) &&
			k.domain.sameFormula(k.ctx, p.conditions, p.Formula, r.Formula):
			same = append(same, p.conditions)
		case p.Refused && len(seen.valued) == 0:
		default:
			p.Refused = false
			if p.Conditions, err = k.conditionsOf(p, form); err != nil {
				return r, "", err
			}
			r.Cases = append(r.Cases, p.Case)
		}
	}
	if k.expansion != nil || len(k.domain.free) == 0 {
		r.Conditions = append(wholeWords(form.parts[0]), r.Conditions...)
		return r, note, nil
	}
	conditions, joined := k.domain.union(k.ctx, same)
	if !joined {
		conditions = same[0]
		for _, region := range same[1:] {
			r.Cases = append(r.Cases, engine.Case{Conditions: k.written(region, form.parts[0]), Value: r.Value})
		}
	}
	conditions, err := k.tidied(conditions, form.edges, r.Formula)
	if err != nil {
		return r, "", err
	}
	r.Conditions = k.written(conditions, form.parts[0])
	hasArgument := slices.ContainsFunc(k.domain.names(), func(name string) bool { return mentioned(nil, k.left)[name] })
	if form.parts[0].wholes == nil && !hasArgument {
		return r, note, nil
	}
	more, isCut, err := k.onEdgesOf(conditions)
	if isCut && note == "" {
		note = fmt.Sprintf("has more values that its conditions leave out than the %d that are shown", mostEdges)
	}
	r.Cases = append(more, r.Cases...)
	return r, note, err
}

// conditionsOf returns those of a case other than the first.
func (k check) conditionsOf(p part, form closedForm) (_ []string, err error) {
	switch {
	case k.expansion != nil:
		return p.Conditions, nil
	case p.given:
		p.conditions, err = k.tidied(p.conditions, form.edges, p.Formula)
	}
	return k.written(p.conditions, p), err
}

// withWholes returns the check in which some names take all whole values.
func (k check) withWholes(names []string) check {
	d := *k.domain
	d.free = maps.Clone(d.free)
	for _, name := range names {
		d.free[name] = interval{whole: true}
	}
	k.domain = &d
	return k
}

// inWholeNames drops the cases that hold no whole point. Where the first case keeps a whole name from being
// negative, as for an index or a size, the other cases are not shown for the negative values either.
func (k check) inWholeNames(form closedForm) closedForm {
	first := form.parts[0].conditions
	for _, name := range form.parts[0].wholes {
		counts := readCondition(name + " > -1")
		if !k.domain.implies(k.ctx, first, counts) {
			continue
		}
		form.parts = append(form.parts[:1], slices.DeleteFunc(form.parts[1:], func(p part) bool {
			return k.domain.implies(k.ctx, p.conditions, readCondition(name+" < 0"))
		})...)
	}
	form.parts = append(form.parts[:1], slices.DeleteFunc(form.parts[1:], func(p part) bool {
		return k.domain.isVoid(k.ctx, p.conditions)
	})...)
	return form
}

func wholeWords(p part) (words []string) {
	for _, name := range p.wholes {
		words = append(words, name+" is whole")
	}
	return words
}

// written returns the conditions of a case for the reader.
func (k check) written(conditions []condition, p part) []string {
	for _, name := range k.domain.wholeNames() {
		if !k.declaredWhole(name) && !slices.Contains(p.wholes, name) {
			p.wholes = append(slices.Clip(p.wholes), name)
		}
	}
	return append(wholeWords(p), writeConditions(k.domain.inWholes(k.ctx, conditions))...)
}

// mostEdges limits the values at which a general formula is derived again.
const mostEdges = 12

// onEdgesOf returns a case for each value of a name that the conditions of a general formula leave out, such as the
// first index or the load 1, if the model has a formula there. It reports whether there were too many.
func (k check) onEdgesOf(conditions []condition) (cases []engine.Case, isCut bool, _ error) {
	if k.spending.many || k.edgeDepth >= 2 {
		return nil, false, nil
	}
	within, edges := k.within(conditions), 0
	for _, c := range readConditions(writeConditions(conditions)) {
		if c.operator != "!=" {
			continue
		}
		if edges++; edges > mostEdges {
			return cases, true, nil
		}
		pieces, _ := within.solve(k.ctx, c.with("=="))
		for _, piece := range pieces {
			more, err := k.onPiece(piece)
			if err != nil && !k.isRecoverable(err) {
				return nil, false, err
			}
			cases = append(cases, slices.DeleteFunc(more, func(c engine.Case) bool { return isAmong(c, cases) })...)
		}
	}
	return cases, false, nil
}

// isAmong reports whether a case has the conditions of another, as where two edges meet.
func isAmong(c engine.Case, others []engine.Case) bool {
	sorted := func(c engine.Case) []string { return slices.Sorted(slices.Values(c.Conditions)) }
	return slices.ContainsFunc(others, func(other engine.Case) bool { return slices.Equal(sorted(c), sorted(other)) })
}

// onPiece derives the measure where one name is given by the others.
func (k check) onPiece(piece *domain) (cases []engine.Case, _ error) {
	k = k.at(piece.solved)
	k.domain, k.edgeDepth = &domain{free: maps.Clone(piece.free)}, k.edgeDepth+1
	ctx, cancel := effort.WithBudget(k.ctx, proofTimeout)
	defer cancel()
	a, err := k.model.Solve(ctx, engine.Query{Params: k.params, Measures: []string{k.left}, Form: engine.Formulas})
	if err != nil || a.Results[0].Guarantee != engine.Exact {
		return nil, err
	}
	a.Results[0].Cases = slices.DeleteFunc(a.Results[0].Cases, func(c engine.Case) bool { return c.Reason == "" })
	r, note, err := k.derived(a.Results[0])
	if err != nil || note != "" {
		return nil, err
	}
	isMeeting := func(c engine.Case) bool { return c.Reason == "" && strings.Contains(c.Conditions[0], " == ") }
	cases = []engine.Case{{Conditions: r.Conditions, Value: r.Value}}
	for _, c := range r.Cases {
		if len(c.Conditions) > 0 && isMeeting(c) {
			cases = append(cases, c)
		}
	}
	for i := range cases {
		for name, formula := range piece.solved {
			cases[i].Conditions = append([]string{name + " == " + formula}, cases[i].Conditions...)
		}
	}
	return cases, nil
}

// within returns the part of the domain in which the strict ones of some conditions hold.
func (k check) within(conditions []condition) *domain {
	d := *k.domain
	d.constraints = slices.Concat(d.constraints,
		slices.DeleteFunc(slices.Clone(conditions), func(c condition) bool { return !c.strict() }))
	return &d
}

// tidied returns the conditions of a formula with the edges that lie inside them left out,
// but for those on which it is proved to hold too.
func (k check) tidied(conditions, edges []condition, formula string) ([]condition, error) {
	conditions = slices.Clone(conditions)
	for _, edge := range edges {
		apart := edge.with("!=")
		if i := slices.IndexFunc(conditions, edge.sameSides); i >= 0 && conditions[i].strict() &&
			k.domain.isWholeFormula(edge.gap) { // a whole number at the end of a range is worth a look
			conditions[i] = conditions[i].widened()
		}
		if !slices.ContainsFunc(conditions, edge.sameSides) && !k.domain.implies(k.ctx, conditions, apart) {
			conditions = append(conditions, apart)
		}
	}
	if k.spending.many {
		return conditions, nil
	}
	k.domain, k.right = k.within(conditions), formula
	for _, c := range slices.Clone(conditions) {
		if c.operator != "!=" {
			continue
		}
		f, err := k.onEdge(c.with("=="))
		if err != nil && !k.isRecoverable(err) {
			return nil, err
		}
		own := writeConditions(conditions)
		isNew := func(text string) bool { return !slices.Contains(own, text) }
		if f.Verdict == Proved && !slices.ContainsFunc(f.Conditions, isNew) {
			conditions = including(conditions, c)
		}
	}
	return conditions, nil
}

// checkPart compares one case with the numbers. For a case that is refused, it only looks
// whether they exist.
func (k check) checkPart(p part) (seen survey, _ error) {
	if !p.given && !p.Refused {
		return seen, nil
	}
	count := enoughPoints
	if k.spending.many || !p.given {
		count = 1
	}
	points := k.domain.inside(p.conditions, count)
	if len(points) > 0 && count > 1 && k.expansion == nil {
		for _, far := range k.domain.extremes(points[0].values, []int{3, 12}, k.domain.wholeNames()) {
			if allHold(slices.Concat(k.domain.constraints, p.conditions), far.values) {
				points = append(points, far)
			}
		}
	}
	for i := range points { // Only the first point is waited for: the others count as far, and may time out.
		points[i].far = points[i].far || i > 0
	}
	f, err := k.sample(distinct(points), func(k check, at point) (Finding, error) {
		f, err := k.compareWith(p, at.values)
		switch {
		case err == nil:
			seen.valued = append(seen.valued, at.values)
		case refusal(err) && !at.far:
			seen.refused = k.domain.written(at.values)
		}
		return f, err
	})
	switch {
	case f.fault:
		return seen, rational.Errorf(rational.ErrUndecided, "%s is undecided: %s%s", k.left, prefix(f.Point), f.Detail)
	case err != nil && !k.isRecoverable(err):
		return seen, err
	}
	return seen, nil
}

// compareWith compares the measure at the check's point with a part of its closed form.
func (k check) compareWith(p part, values engine.Params) (Finding, error) {
	agrees := Finding{Verdict: Agrees}
	if k.expansion != nil {
		side := 1
		if p.below {
			side = -1
		}
		switch k.testSeries(coefficientsAt(p.terms, values), side, k.left) {
		case untested:
			return Finding{}, rational.Errorf(rational.ErrUndecided, "no numbers were had near the point")
		case failed:
			if p.given {
				return disagreement("near the point, the measure does not follow the series"), nil
			}
		}
		return agrees, nil
	}
	ctx, cancel := effort.WithBudget(k.ctx, proofTimeout)
	defer cancel()
	a, err := k.model.Solve(ctx, engine.Query{Params: k.params, Measures: []string{k.left}, Digits: k.digits})
	if err != nil || !p.given {
		return agrees, err
	}
	r, want := a.Results[0], p.terms[0].at(values)
	switch {
	case r.Guarantee == engine.Estimate || rational.Err(want) != nil:
		return Finding{}, rational.Errorf(rational.ErrUndecided, "there is no proved value to compare")
	case !ball.Overlap(Enclosure(r.Value), want):
		how := fmt.Sprintf("the measure is %s, and the formula gives %.10g", r.Decimal, ball.Float64(want))
		return disagreement(how), nil
	}
	return agrees, nil
}
