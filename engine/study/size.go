package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// ErrUnmet is the reason when no setting meets a target.
var ErrUnmet = errors.New("no setting meets the target")

// A Sizing asks for the value of one parameter at which a target is just met.
type Sizing struct {
	// Query holds the other parameters, and further measures to report.
	engine.Query
	// Find names a parameter, a name inside one, or an entry of a list, as in
	// "counts[2]", counted from 1.
	Find string
	// Target is an inequality, such as "loss<=1e-8".
	Target string
	// Step, if not empty, is the spacing of the values to try. Otherwise the
	// model gives it, or the values have the query's digits.
	Step string
}

// A Setting is a value of the parameter, with the measures there.
type Setting struct {
	Value string
	engine.Answer
	// Refusal is set, instead of results, if the model refuses the value.
	Refusal string
}

// Sized is the outcome of a search.
type Sized struct {
	// Found provably meets the target.
	Found Setting
	// Greatest tells that Found is the greatest such value, not the least.
	Greatest bool
	// Neighbour, the next value past Found, provably does not meet it. It is nil
	// if Found is at the end of the parameter's range.
	Neighbour *Setting
}

// Size finds the least value that meets the target, or the greatest if raising
// the value moves away from the target. It proves the verdict at that value and
// at its neighbour. That no value further on does better rests on the measure
// being monotone in the parameter. If the values that were tried show that it is
// not, a note on the value found says so.
func Size(ctx context.Context, m engine.Model, z Sizing) (Sized, error) {
	s, err := newSearch(ctx, m, z)
	if err != nil {
		return Sized{}, err
	}
	good, bad, err := s.run()
	if err != nil {
		return Sized{}, err
	}
	result := Sized{Greatest: s.direction < 0}
	digits := s.axis.digits
	if bad != nil && bad.refusal == nil && bad.sign != rational.Null && bad.roundsToTie(digits) {
		digits = max(digits, bad.digits) // With fewer, the neighbour would seem to meet the target.
	}
	result.Found, err = s.report(good, digits, z.Measures)
	if shape := s.notMonotone(); shape != "" {
		result.Found.Notes = append(slices.Clip(result.Found.Notes),
			shape+"; values that were not tried may meet the target, or fail it")
	}
	if err != nil || bad == nil {
		return result, err
	}
	neighbour, err := s.report(bad, digits, nil)
	result.Neighbour = &neighbour
	return result, err
}

func newSearch(ctx context.Context, m engine.Model, z Sizing) (*search, error) {
	target, err := expr.Parse("--target ", z.Target)
	if err != nil {
		return nil, err
	}
	if target.Kind != expr.Relation || !strings.ContainsAny(target.Word, "<>") {
		return nil, target.Errorf("a target must be an inequality, such as 'loss<=1e-8'")
	}
	s := &search{ctx: ctx, model: m, sizing: z, name: z.Find, target: target}
	s.params = maps.Clone(z.Params)
	if s.params == nil {
		s.params = engine.Params{}
	}
	if err := s.nameEntry(); err != nil {
		return nil, err
	}
	s.grid, err = m.Grid(ctx, s.params, s.name)
	if err != nil {
		return nil, err
	}
	s.axis = axis{bounds: s.grid.Bounds, step: s.grid.Step, digits: cmp.Or(z.Digits, engine.DefaultDigits)}
	s.axis.decimal = s.axis.continuous()
	if z.Step != "" {
		n, err := expr.Parse("--step ", z.Step)
		if err != nil {
			return nil, err
		}
		s.axis.step, err = (&expr.Scope{Field: rational.Exact}).Rat(n, "the step")
		if err != nil {
			return nil, err
		}
		if err := expr.Positive.Check(s.axis.step, "the step"); err != nil {
			return nil, n.Blame(err)
		}
		s.axis.decimal = !strings.Contains(z.Step, "/")
	}
	if s.axis.bounds.Min == nil {
		s.axis.bounds.Min = rational.Zero
	}
	return s, nil
}

// nameEntry turns a search for list[i] into one for a name in that place.
func (s *search) nameEntry() error {
	list, rest, isEntry := strings.Cut(s.name, "[")
	if !isEntry {
		return nil
	}
	n, err := expr.Parse(list+"=", s.params[list])
	var index int
	_, scanErr := fmt.Sscanf(rest, "%d]", &index)
	if err != nil || scanErr != nil || n.Kind != expr.List || index < 1 || index > len(n.Args) {
		return rational.Errorf(rational.ErrDomain,
			"%.40s is no entry of a list that is given; entries count from 1, as in counts[1]", s.name)
	}
	s.name = fmt.Sprintf("%s_%d", list, index)
	s.params[list] = n.Rewrite(func(m *expr.Node) (string, bool) { return s.name, m == n.Args[index-1] })
	return nil
}

// report evaluates the target's measure, and others, at a value.
func (s *search) report(p *probe, digits int, others []string) (Setting, error) {
	setting := Setting{Value: p.text}
	if p.refusal != nil {
		setting.Refusal, _, _ = strings.Cut(p.refusal.Error(), "\n")
		return setting, nil
	}
	q := s.sizing.Query
	q.Params, q.Measures = s.with(p.text), []string{s.measured().String()}
	for _, m := range others {
		if m != q.Measures[0] {
			q.Measures = append(q.Measures, m)
		}
	}
	q.Digits = digits
	if len(q.Measures) == 1 && q.Digits == p.digits && q.Form == engine.Decimals {
		setting.Answer = engine.Answer{Results: []engine.Result{s.measuredAt(p)}, Notes: p.notes}
		return setting, nil
	}
	var err error
	setting.Answer, err = s.model.Solve(s.ctx, q)
	return setting, err
}

func (s *search) measuredAt(p *probe) engine.Result {
	return p.sides[slices.Index(s.target.Args, s.measured())]
}

// measured returns the side of the target that is not the bound.
func (s *search) measured() *expr.Node {
	if hasNames(s.target.Args[0]) {
		return s.target.Args[0]
	}
	return s.target.Args[1]
}

// hasNames reports whether an expression is more than a constant.
func hasNames(e *expr.Node) bool {
	for n := range e.All() {
		if n.Kind == expr.Call && !n.IsFunction() {
			return true
		}
	}
	for n := range e.Names() {
		if !expr.IsBuiltin(n.Word) {
			return true
		}
	}
	return false
}
