package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/sim"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A Definition is a [Model] made from its mathematics.
type Definition struct {
	Description
	// Main lists the measures shown when none is asked for. Those that Build
	// does not return are left out.
	Main []string
	// Build returns the measures for the parameters in env, or refuses them. It
	// should leave the work to the measures, since few of them will be asked for.
	Build func(env *Env) (Measures, error)
	// Play, if set, plays the model's definition while run.Next is true. Build
	// has accepted the parameters.
	Play func(env *Env, run *sim.Run) error
	// Step, if set, returns the spacing of the values of a Real parameter that
	// matter, or 0 if all do. That parameter is not in env.
	Step func(env *Env, name string) (rational.Rat, error)
	// Near, if set, returns the Near and the Spread of a parameter's [Grid], or 0 for both. No result rests on them.
	Near func(env *Env, name string) (near, spread float64)
}

// ErrModel is the reason for a fault in a model, as opposed to its input.
var ErrModel = errors.New("the model failed")

// recoverPanic turns a panic in a model into an error.
func (d *Definition) recoverPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = rational.Errorf(ErrModel, "the model %s has a fault, which its author should hear of: %v", d.Name, cause)
	}
}

// Describe returns the description.
func (d *Definition) Describe(context.Context) (Description, error) { return d.Description, nil }

// Grid returns the bounds and the step of a parameter. A name that is used
// inside other parameters has a step of 1 if it stands for a whole number there.
func (d *Definition) Grid(ctx context.Context, params Params, name string) (g Grid, err error) {
	defer d.recoverPanic(&err)
	params = maps.Clone(params)
	if params == nil {
		params = Params{}
	}
	params[name] = "1"
	p, err := d.parse(Query{Params: params})
	if err != nil {
		return g, err
	}
	env := p.env(ctx, ball.Precision(64))
	param, declared := d.param(name)
	if !declared {
		env.scope.Counted = func(n *expr.Node) {
			if n.IsName(name) {
				g.Step = rational.One
			}
		}
		// This only finds out how the name is read, so 1 need not be a valid value.
		if env.check() == nil {
			_, _ = d.Build(env)
		}
		g.Bounds = expr.NonNegative
		return g, nil
	}
	g = Grid{Bounds: param.Bounds, Infinite: param.Infinite}
	if !p.mentions(name) {
		delete(p.defined, name)
	}
	switch {
	case param.Type == Integer:
		g.Step = rational.One
	case param.Type != Real:
		err = invalid("%s is not a number, so it cannot be searched for; "+
			"write it with a name inside, as in poisson(a) or bernoulli(p), and search for that name", name)
	case d.Step != nil:
		err = env.check()
		if err == nil {
			g.Step, err = d.Step(env, name)
		}
	}
	if d.Near != nil && err == nil && env.check() == nil {
		near, spread := d.Near(env, name)
		g.Near, _ = ball.FromFloat64(near, 53).Rat()
		g.Spread, _ = ball.FromFloat64(spread, 53).Rat()
	}
	return g, err
}

// mentions reports whether a parameter is written in terms of a name, as in capacity=servers.
func (r *request) mentions(name string) bool {
	for _, tree := range r.defined {
		for n := range tree.Names() {
			if n.IsName(name) {
				return true
			}
		}
	}
	return false
}

func (d *Definition) param(name string) (Param, bool) {
	i := slices.IndexFunc(d.Params, func(p Param) bool { return p.Name == name })
	if i < 0 {
		return Param{}, false
	}
	return d.Params[i], true
}

func invalid(format string, args ...any) error {
	return rational.Errorf(rational.ErrDomain, format, args...)
}

// Calculator returns the model without parameters or measures, which evaluates
// plain expressions.
func Calculator() Model {
	return &Definition{
		Description: Description{Name: "the calculator"},
		Build:       func(*Env) (Measures, error) { return nil, nil },
	}
}

// Usage returns how the measure is written, as in "state(q,x,t,j)".
func (m Measure) Usage() string {
	text := m.Name
	for i, arg := range m.Args {
		text += fmt.Sprintf("%c%s", "(,"[min(i, 1)], arg)
	}
	if len(m.Args) > 0 {
		text += ")"
	}
	return text
}
