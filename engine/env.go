package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

// An Env gives a model its parameters, already checked against their
// description, in the arithmetic that the engine has chosen.
type Env struct {
	request *request
	scope   *expr.Scope
	*record
	// replaced holds the parameters that [Env.With] has given other values.
	replaced map[string]*expr.Node
	// reals keeps the parameters, which a rule reads in every state.
	reals map[string]number
}

// A record is shared by the Envs of one pass.
type record struct{ provenance provenance }

// A provenance is what the value of one measure rests on: its methods, its conditions, and whether it is proved.
type provenance struct {
	methods, conditions     []string
	approximation, estimate bool
	// capped tells that more bits would not narrow the value.
	capped bool
}

func (m *provenance) merge(other provenance) {
	union := func(a, b []string) []string {
		for _, s := range b {
			if !slices.Contains(a, s) {
				a = append(a, s)
			}
		}
		return a
	}
	m.methods, m.conditions = union(m.methods, other.methods), union(m.conditions, other.conditions)
	m.approximation = m.approximation || other.approximation
	m.estimate = m.estimate || other.estimate
	m.capped = m.capped || other.capped
}

// Context ends when the user no longer waits.
func (e *Env) Context() context.Context { return e.scope.Context }

// Field is the arithmetic of this pass. Parameters are in it already.
func (e *Env) Field() rational.Field { return e.scope.Field }

func (e *Env) node(name string) *expr.Node {
	n := cmp.Or(e.replaced[name], e.scope.Defined[name])
	if n == nil {
		panic("the parameter " + name + " is not declared or, being optional, not given")
	}
	return n
}

// With returns an Env in which one numeric parameter has another value, for a model that solves itself at several. It
// refuses a value outside the parameter's bounds. The parameters that are written in terms of that one keep their
// values, and notes about that other model are dropped.
func (e *Env) With(name string, value rational.Rat) (*Env, error) {
	other := &Env{request: e.request, scope: e.scope, record: e.record, reals: map[string]number{}}
	other.replaced = map[string]*expr.Node{}
	maps.Copy(other.replaced, e.replaced)
	n, err := expr.Parse(name+"=", value.String())
	if err != nil {
		return nil, err
	}
	other.replaced[name] = n
	p, _ := e.request.param(name)
	return other, p.Bounds.Check(value, name)
}

// Has reports whether a parameter has a value other than inf.
func (e *Env) Has(name string) bool {
	return e.scope.Defined[name] != nil && !e.scope.Resolve(e.node(name)).IsName("inf")
}

// Real returns a numeric parameter.
func (e *Env) Real(name string) rational.Number {
	if e.reals[name] == nil {
		e.reals[name] = e.scope.Number(e.node(name))
	}
	return e.reals[name]
}

// Int returns an Integer parameter.
func (e *Env) Int(name string) int {
	n, _ := e.scope.Int(e.node(name), name, -expr.MaxInt)
	return n
}

// Whole returns an Integer parameter that is declared Symbolic, or an error if
// it is left as a symbol.
func (e *Env) Whole(name string) (int, error) { return e.scope.Int(e.node(name), name, -expr.MaxInt) }

// Rat returns a numeric parameter that shapes the model and so must be a
// fraction.
func (e *Env) Rat(name string) (rational.Rat, error) { return e.scope.Rat(e.node(name), name) }

// Word returns a Word parameter, or "" if it is not given.
func (e *Env) Word(name string) string {
	if !e.Has(name) {
		return ""
	}
	return e.node(name).Word
}

// Read returns a Structure parameter, read by a function such as
// traffic.ReadSlotted.
func Read[T any](e *Env, name string, read func(*expr.Scope, *expr.Node) (T, error)) (T, error) {
	return read(e.scope, e.node(name))
}

// ReadIn is [Read] in another arithmetic, such as [rational.Exact].
func ReadIn[T any](e *Env, f rational.Field, name string, read func(*expr.Scope, *expr.Node) (T, error)) (T, error) {
	return read(e.scope.With(f), e.node(name))
}

// Refuse returns an error for bad input that points at a parameter.
func (e *Env) Refuse(name, format string, args ...any) error {
	return e.node(name).Errorf(format, args...)
}

// Stable returns nil if the load is below 1, and else an error that gives the
// load, how it is made up, and a remedy. For a load in symbols, being below 1
// becomes a condition of the result.
func (e *Env) Stable(load rational.Number, madeOf, remedy string) error {
	switch assume.That(rational.One.Sub(load), assume.Positive) {
	case rational.Negative, rational.Null:
		text := load.String()
		if q, ok := load.Rat(); ok {
			text = expr.Decimal(q)
		}
		return invalid("the queue is unstable: its load, %s, is %.60s and must be below 1; %s", madeOf, text, remedy)
	case rational.Unknown:
		_, err := rational.Order(load, rational.One)
		return fmt.Errorf("the load may be 1, where the queue is unstable: %w", err)
	}
	return nil
}

// Method names a method that the measure now being evaluated rests on. Called
// from Build, it holds for every measure.
func (e *Env) Method(name string) {
	if name != "" && !slices.Contains(e.provenance.methods, name) {
		e.provenance.methods = append(slices.Clip(e.provenance.methods), name)
	}
}

// Unproved marks the measure now being evaluated as an [Estimate]: the width of
// its ball is then a guess at the error.
func (e *Env) Unproved() { e.provenance.estimate = true }

// Approximate marks the measure now being evaluated as an approximation of the real quantity, for a
// model in which that depends on the parameters. Called from Build, it holds for every measure.
func (e *Env) Approximate() { e.provenance.approximation = true }

// Simulating reports whether the model is built in order to be played. It may then accept what it cannot solve.
func (e *Env) Simulating() bool { return track.Simulating(e.Context()) }

// Capped tells that the measure now being evaluated is as narrow as its method can afford. If that is too
// wide for the digits that are wanted, the result has fewer, but at least four, and a note says so.
func (e *Env) Capped() { e.provenance.capped = true }

// Note adds a remark for the user to the answer.
func (e *Env) Note(format string, args ...any) {
	if e.replaced == nil {
		e.request.note(fmt.Sprintf(format, args...))
	}
}

func (r *request) note(text string) {
	if !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

// Once returns a function that calls f the first time, and from then on repeats
// its results and the methods that it named.
func Once[T any](e *Env, f func() (T, error)) func() (T, error) {
	var (
		value T
		err   error
		own   *provenance
	)
	return func() (T, error) {
		if own == nil {
			own = new(e.provenanceOf(func() { value, err = f() }))
		}
		e.provenance.merge(*own)
		return value, err
	}
}

// provenanceOf runs f and returns what its work rests on, for a cache to repeat with the value.
func (e *Env) provenanceOf(f func()) provenance {
	outer := e.provenance
	e.provenance = provenance{}
	f()
	own := e.provenance
	e.provenance = outer
	return own
}

// check tests each parameter that is given against its description.
func (e *Env) check() error {
	for _, p := range e.request.Params {
		n := e.scope.Defined[p.Name]
		if n == nil || p.Infinite && !e.Has(p.Name) {
			continue
		}
		var err error
		switch p.Type {
		case Integer:
			if x, ok := e.Real(p.Name).(*symbolic.Formula); !p.Symbolic || !ok || !x.HasSymbols() {
				_, err = e.scope.Int(n, p.Name, -expr.MaxInt)
			}
			if err == nil {
				_, err = e.scope.Within(n, p.Name, p.Bounds)
			}
		case Real:
			_, err = e.scope.Within(n, p.Name, p.Bounds)
		case Word:
			if n.Kind != expr.Name || !slices.Contains(p.Choices, n.Word) {
				err = n.Errorf("%s cannot be %.40s%s", p.Name, n, suggest.Hint(n.String(), p.Choices))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
