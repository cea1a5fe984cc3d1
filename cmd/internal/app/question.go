package app

import (
	"context"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
)

// What every front end takes for the order of a series, and for the seed of a simulation, unless it is told.
const (
	DefaultOrder = 5
	DefaultSeed  = 1
)

// A Question is a query for a model, or for the calculator.
type Question struct {
	engine.Query
	// Model names an installed model, unless Calculator is set: the measures are then
	// plain expressions.
	Model      string
	Calculator bool
}

// ask returns the report of do. Beside an error, that holds the results of the measures that did not fail.
func (q *Question) ask(ctx context.Context, do func(engine.Model) (*Report, error)) (*Report, error) {
	return withModels(ctx, func(models *running) (r *Report, err error) {
		m := engine.Calculator()
		if !q.Calculator {
			if m, err = models.model(ctx, q.Model); err != nil {
				return nil, err
			}
		}
		if r, err = do(m); r == nil || err != nil && len(r.Results) == 0 {
			return nil, err
		}
		r.Model, r.Params = q.Model, q.Params
		return r, err
	})
}

// Solve asks for the values of measures.
type Solve struct {
	Question
	Plot Plot
}

// Run solves the model, and draws the plot if there is one.
func (s Solve) Run(ctx context.Context) (*Report, error) {
	return s.ask(ctx, func(m engine.Model) (*Report, error) {
		if err := s.Plot.check(); err != nil {
			return nil, err
		}
		answer, err := m.Solve(ctx, s.Query)
		r := newReport(answer)
		if len(r.Results) == 0 || !s.Plot.wanted() {
			return r, err
		}
		p := &picture{plot: s.Plot, title: caption(s.Model, s.Params, nil), along: -1}
		p.add(&Point{Report: *r})
		if unplotted := p.save(); unplotted != nil && err == nil {
			return nil, unplotted
		}
		return r, err
	})
}

// Simulate asks for estimates from a simulation.
type Simulate struct {
	Question
	Play engine.Run
}

// Run plays the model's definition.
func (s Simulate) Run(ctx context.Context) (*Report, error) {
	return s.ask(ctx, func(m engine.Model) (*Report, error) {
		answer, err := m.Simulate(ctx, s.Query, s.Play)
		return newReport(answer), err
	})
}

// Derive asks for closed forms or, if the query has an expansion, for series.
type Derive struct{ Question }

// Run finds the formulas.
func (d Derive) Run(ctx context.Context) (*Report, error) {
	return d.ask(ctx, func(m engine.Model) (*Report, error) {
		answer, err := study.Derive(ctx, m, d.Query)
		r := newReport(answer)
		if e := d.Expansion; e != nil && len(r.Results) > 0 {
			r.Expansion = &Expansion{e.Variable, e.At, e.Order}
			r.Terms = new(append([]Term{}, r.Results[0].Terms...))
		}
		return r, err
	})
}

// Expand asks for Laurent series.
type Expand struct {
	Question
	Around engine.Expansion
}

// Run finds the terms.
func (e Expand) Run(ctx context.Context) (*Report, error) {
	if e.Around.Variable == "" {
		command := "expand"
		if e.Calculator {
			command = "series"
		}
		return nil, Invalid("%s needs the name of its variable, as in --in t", command)
	}
	e.Expansion = &e.Around
	return Derive{e.Question}.Run(ctx)
}

// A Search says which parameter to find, as in [study.Sizing].
type Search struct{ Find, Target, Step string }

// Check returns an error unless the search has a name and a target.
func (s Search) Check() error {
	if s.Find == "" || s.Target == "" {
		return Invalid("a search needs both --find and --target, as in --find tau --target 'loss<=1e-8'")
	}
	return nil
}

// Size asks for the value of a parameter at which a target is just met.
type Size struct {
	Question
	Search
}

// Run searches for the value.
func (s Size) Run(ctx context.Context) (*Report, error) {
	return s.ask(ctx, func(m engine.Model) (*Report, error) {
		if err := s.Check(); err != nil {
			return nil, err
		}
		sized, err := study.Size(ctx, m, study.Sizing{Query: s.Query, Find: s.Find, Target: s.Target, Step: s.Step})
		if err != nil {
			return nil, err
		}
		return sizedReport(s.Search, sized), nil
	})
}
