package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/names"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

// findSymbols lists the undefined names in the parameters, in the arguments of measures, and in the ranges of sums.
// Elsewhere in a model's measure, such a name is taken for a misspelling.
func (r *request) findSymbols(measures []*expr.Node) {
	free := map[string]bool{}
	add := func(n *expr.Node) {
		definition := r.defined[n.Word]
		_, _, isMeasure := r.resolve(n.Word)
		undefined := definition == nil && !isMeasure
		leftFree := definition != nil && definition.IsName(n.Word) // as in x=x
		if (undefined || leftFree) && !expr.IsBuiltin(n.Word) {
			free[n.Word] = true
		}
	}
	scan := func(tree *expr.Node, local string) {
		for n := range tree.Names() {
			if n.Word != local {
				add(n)
			}
		}
	}
	for name, tree := range r.defined {
		if p, _ := r.param(name); p.Type != Word {
			scan(tree, p.Variable)
		}
	}
	for _, tree := range measures {
		for n := range names.MayBeFree(tree, len(r.Measures) == 0) {
			add(n)
		}
	}
	for _, tree := range r.domain {
		scan(tree, "")
	}
	r.symbols = slices.Sorted(maps.Keys(free))
}

// symbolEnv returns the Env in which the symbols are those of the field,
// and the variable of an expansion has a value.
func (r *request) symbolEnv(ctx context.Context, field rational.Field, variable number) *Env {
	env := r.env(ctx, field)
	values := map[string]number{}
	if f, ok := field.(*symbolic.Field); ok {
		for _, name := range r.symbols {
			values[name] = f.Symbol(name)
		}
	}
	if variable != nil {
		values[r.query.Expansion.Variable] = variable
	}
	env.scope.Known = slices.Sorted(maps.Keys(values))
	env.scope.Lookup = func(n *expr.Node) number {
		if n.Kind != expr.Name {
			return nil
		}
		return values[n.Word]
	}
	return env
}

// An evaluator returns the value of a measure and its provenance.
type evaluator func(*expr.Node) (number, provenance)

func (r *request) evaluator(ctx context.Context, field rational.Field) (evaluator, error) {
	if r.query.Expansion != nil {
		return func(n *expr.Node) (number, provenance) { return r.expansion(ctx, field, n) }, nil
	}
	p, err := r.symbolEnv(ctx, field, nil).build()
	if err != nil {
		return nil, err
	}
	return p.evaluate, nil
}

// derive runs the model over formulas.
func (s *solver) derive(ctx context.Context) error {
	err := s.inFormulas(ctx)
	const instead = "`tailor solve` gives digits, and `tailor expand` a series"
	switch {
	case errors.Is(err, rational.ErrInexact):
		return fmt.Errorf("no closed form was found; %s: %w", instead, err)
	case errors.Is(err, rational.ErrLimit):
		return fmt.Errorf("no closed form was found within the limits; %s: %w", instead, err)
	}
	return err
}

// expand runs the model over series: of fractions if it can, else of formulas,
// and else of balls.
func (s *solver) expand(ctx context.Context) error {
	e := s.query.Expansion
	others := slices.DeleteFunc(slices.Clone(s.symbols), func(name string) bool { return name == e.Variable })
	switch {
	case !expr.IsIdentifier(e.Variable) || expr.IsBuiltin(e.Variable):
		return invalid("%.40q cannot be the variable of a series", e.Variable)
	case len(s.measures) == 0:
		return invalid("an expansion needs a measure, as in -m decay")
	case max(e.Order, -e.Order) > MaxOrder:
		return rational.Errorf(rational.ErrLimit, "the order %d is too high: the limit is %d", e.Order, MaxOrder)
	case len(others) == len(s.symbols) && len(others) > 0:
		return invalid("the variable %s appears nowhere; the free names are %v", e.Variable, others)
	}
	s.symbols = others
	if len(others) == 0 {
		if err := s.once(ctx, rational.Exact); !errors.Is(err, rational.ErrInexact) {
			return err
		}
	}
	err := s.inFormulas(ctx)
	ballsServe := len(others) == 0 && s.query.Form == Decimals
	if err == nil || errors.Is(err, rational.ErrDomain) || ctx.Err() != nil || !ballsServe {
		return err
	}
	return s.certify(ctx, uint(16*s.digits+8*max(e.Order, 0)+2048))
}

// expansion returns a measure as a series around the point, from above. If the
// model refuses the values there, as at the edge of stability, it looks from below.
// Where the side matters, it becomes a condition.
func (r *request) expansion(ctx context.Context, field rational.Field, n *expr.Node) (x number, basis provenance) {
	e := r.query.Expansion
	at, err := expr.Parse("--at ", cmp.Or(e.At, "0"))
	if err != nil {
		return rational.Fail(err), basis
	}
	refused, name := false, e.Variable // the name is for messages
	if at.IsName("inf") {
		name = "(1/" + name + ")"
	}
	from := func(side rational.Rat) (*series.Series, error) {
		return series.Expand(func(z number) number {
			value := rational.One.Div(z)
			if !at.IsName("inf") {
				value = z.Mul(side).Add(r.symbolEnv(ctx, field, nil).scope.Number(at))
			}
			p, err := r.symbolEnv(ctx, field, value).build()
			refused = errors.Is(err, rational.ErrDomain)
			if err != nil {
				return rational.Fail(err)
			}
			x, basis = p.evaluate(n)
			return x
		}, name, rational.Zero, e.Order)
	}
	s, err := from(rational.One)
	if refused && !at.IsName("inf") {
		if mirrored, otherErr := from(rational.Int(-1)); otherErr == nil {
			first, _ := mirrored.Valuation()
			var coef []number
			for k := min(first, e.Order+1); k <= e.Order; k++ {
				coef = append(coef, mirrored.At(k).Mul(rational.PowInt(rational.Int(-1), k)))
			}
			basis.merge(provenance{conditions: []string{e.Variable + " < " + at.String()}})
			return mirrored.New(e.Order+1-len(coef), coef), basis
		} else if !refused {
			err = otherErr
		}
	}
	if err != nil {
		return rational.Fail(err), basis
	}
	if s.OneSided() && !at.IsName("inf") {
		basis.merge(provenance{conditions: []string{e.Variable + " > " + at.String()}})
	}
	return s, basis
}
