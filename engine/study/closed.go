package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/names"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/rational"
)

// proofTimeout is how long the search for a closed form may take.
const proofTimeout = 20 * time.Second

// A closedForm is a formula or a series, case by case. It has no parts if none was found.
type closedForm struct {
	parts []part
	// edges are equations at which no part need hold.
	edges []condition
	// refused tells that the model takes every case for bad input.
	refused bool
	// wholes lists the names that it takes to be whole. It says nothing of their other values.
	wholes []string
}

// A part is one case of a closed form.
type part struct {
	engine.Case
	conditions []condition
	// wholes lists the names that this case takes to be whole.
	wholes []string
	// given tells that terms is the series there. A formula is the one term of power 0.
	given bool
	terms []term
	// below tells that the series is that from below its point.
	below bool
	// onEdges tells that each of its points lies on an edge, and so is proved there or not at all.
	onEdges bool
}

// A term has a formula, or else only an enclosure.
type term struct {
	engine.Term
	formula *expr.Node
}

func readTerms(terms []engine.Term) (read []term) {
	for _, t := range terms {
		formula, _ := expr.Parse("", cmp.Or(t.Fraction, t.Formula)) // nil for an enclosure
		read = append(read, term{t, formula})
	}
	return read
}

func (t term) at(point engine.Params) number {
	if t.formula == nil {
		return Enclosure(t.Value)
	}
	return valueAt(t.formula, point)
}

// readForm takes a result apart. Its series, if it is one, is in that variable.
func readForm(r engine.Result, e *engine.Expansion) (form closedForm) {
	lead := engine.Case{Conditions: r.Conditions, Value: r.Value, Terms: r.Terms}
	for _, c := range slices.Concat([]engine.Case{lead}, r.Cases) {
		if name, isWhole := names.ReadWhole(strings.Join(c.Conditions, "")); name != "" && !isWhole {
			form.wholes = append(form.wholes, name)
			continue
		}
		p := part{Case: c, given: c.Reason == "" && !c.Refused}
		p.Conditions = nil
		for _, text := range c.Conditions {
			if name, isWhole := names.ReadWhole(text); isWhole {
				p.wholes = append(p.wholes, name)
			} else {
				p.Conditions = append(p.Conditions, text)
			}
		}
		for _, one := range readConditions(p.Conditions) {
			if e != nil && one.left == e.Variable {
				p.below = one.operator == "<"
			} else {
				p.conditions = append(p.conditions, one)
			}
		}
		switch {
		case len(p.conditions) == 1 && p.conditions[0].operator == "==" && !p.given:
			form.edges = append(form.edges, p.conditions[0])
			continue
		case p.given && e == nil:
			p.terms = readTerms([]engine.Term{{Value: c.Value}})
		case p.given:
			p.terms = readTerms(c.Terms)
		}
		form.parts = append(form.parts, p)
	}
	return form
}

// closedForm returns that of left − right over the domain. It has no parts if it is only for the whole values of a
// name that has others too.
func (k check) closedForm() (closedForm, error) {
	form, err := k.anyClosedForm()
	if slices.ContainsFunc(form.wholes, func(name string) bool { return !k.domain.free[name].whole }) {
		return closedForm{}, err
	}
	form.parts, form.edges = slices.Clone(form.parts), slices.Clone(form.edges)
	for i, p := range form.parts {
		if !p.vanishes() && !p.Refused {
			var equations []condition
			equations, form.parts[i].onEdges = k.domain.pinned(k.ctx, p.conditions)
			form.edges = append(form.edges, equations...)
		}
	}
	return form, err
}

func (k check) anyClosedForm() (closedForm, error) {
	q := engine.Query{
		Params: k.params, Measures: []string{difference(k.left, k.right)}, Form: engine.Formulas,
		Expansion: k.expansion, Domain: writeConditions(k.domain.conditions()),
	}
	inequalities := q.Domain
	for _, name := range k.domain.wholeNames() {
		q.Domain = append(slices.Clip(q.Domain), names.Whole(name, "=="))
	}
	last, text := &k.spending.last, fmt.Sprintf("%q %q %q %v", q.Params, q.Measures, q.Domain, q.Expansion)
	if last.query != text {
		form, err := k.solveForForm(q)
		if (err != nil || form.refused) && len(q.Domain) > len(inequalities) { // an older plugin takes only those
			q.Domain = inequalities
			form, err = k.solveForForm(q)
		}
		if err != nil {
			return form, err
		}
		last.query, last.form = text, form
	}
	return last.form, nil
}

func (k check) solveForForm(q engine.Query) (closedForm, error) {
	ctx, cancel := effort.WithBudget(k.ctx, proofTimeout)
	defer cancel()
	a, err := k.model.Solve(ctx, q)
	switch {
	case err != nil && !k.isRecoverable(err):
		return closedForm{}, err
	case err != nil || len(a.Results) != 1 || a.Results[0].Guarantee != engine.Exact:
		return closedForm{refused: refusal(err)}, nil
	}
	form := readForm(a.Results[0], k.expansion)
	for i, p := range form.parts {
		if p.below { // the model refuses the side that was asked for
			form.parts[i].given, form.parts[i].Refused = false, true
		}
	}
	form.refused = !slices.ContainsFunc(form.parts, func(p part) bool { return !p.Refused })
	return form, nil
}

func (p part) vanishes() bool {
	return p.onEdges || p.given && !slices.ContainsFunc(p.terms,
		func(t term) bool { return t.formula == nil || t.formula.String() != "0" })
}

// vanishes reports whether the form is 0 in every case that the model accepts.
func (form closedForm) vanishes() bool {
	other := func(p part) bool { return !p.vanishes() && !p.Refused }
	return slices.ContainsFunc(form.parts, part.vanishes) && !slices.ContainsFunc(form.parts, other)
}

// at returns the part that gives the form at a point, or nil.
func (form closedForm) at(point engine.Params) *part {
	gives := func(p part) bool { return p.given && !p.onEdges && allHold(p.conditions, point) }
	i := slices.IndexFunc(form.parts, gives)
	if i < 0 {
		return nil
	}
	return &form.parts[i]
}

// borders returns the conditions of all parts, and the edges.
func (form closedForm) borders() []condition {
	all := slices.Clone(form.edges)
	for _, p := range form.parts {
		all = append(all, p.conditions...)
	}
	return all
}

// onBorder reports whether some condition may be an equation at a point.
func (form closedForm) onBorder(point engine.Params) bool {
	return slices.ContainsFunc(gaps(form.borders()), func(gap *expr.Node) bool {
		x := valueAt(gap, point)
		return !x.Sign().NonZero() && !refusal(rational.Err(x))
	})
}

// formulas returns those at whose roots something changes.
func (form closedForm) formulas() []*expr.Node {
	all := gaps(form.borders())
	for _, p := range form.parts {
		for _, t := range p.terms[:min(len(p.terms), 1)] {
			if t.formula != nil {
				all = append(all, t.formula)
			}
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(n *expr.Node) bool {
		repeated := seen[n.String()]
		seen[n.String()] = true
		return repeated
	})
}
