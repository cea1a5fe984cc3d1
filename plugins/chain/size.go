package chain

import (
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

// A sizing is a chain in which the range of one variable, the level, ends at a symbol plus a constant.
type sizing struct {
	level int
	// param names the constant that is the size. offsets holds that of each int constant which is the size plus one.
	param   string
	offsets map[int]int
}

// findSizing returns nil if no range depends on a symbol.
func (q *query) findSizing(env *engine.Env) *sizing {
	m := (&binding{query: q, env: env}).newMachine()
	for index, c := range q.Constants {
		z := &sizing{param: q.given[index], offsets: map[int]int{}}
		if c.Type != prism.Int || !sizes.IsSymbol(env, z.param) {
			continue
		}
		for other, name := range q.given {
			if q.Constants[other].Type == prism.Int && env.Has(name) {
				if offset, ok := rational.ToInt(env.Real(name).Sub(env.Real(z.param))); ok {
					z.offsets[other] = offset
				}
			}
		}
		z.level = slices.IndexFunc(q.Variables, func(v *prism.Variable) bool { return z.hasSize(m, v.High) })
		if z.level >= 0 {
			return z
		}
	}
	return nil
}

func (z *sizing) isSize(constant int) bool {
	_, is := z.offsets[constant]
	return is
}

// hasSize reports whether an expression, which may be nil, holds the size.
func (z *sizing) hasSize(m *machine, e *prism.Expr) bool {
	switch {
	case e == nil:
		return false
	case e.Op == prism.OfConstant:
		return z.isSize(e.Index) || !m.env.Has(m.given[e.Index]) && z.hasSize(m, m.Constants[e.Index].Value)
	}
	return slices.ContainsFunc(e.Args, func(arg *prism.Expr) bool { return z.hasSize(m, arg) })
}

// sized returns the query and the parameters for the size that env has as a number.
func (z *sizing) sized(q *query, env *engine.Env) (*query, *engine.Env) {
	size := env.Int(z.param)
	for index, offset := range z.offsets {
		env = must(env.With(q.given[index], rational.Int(size+offset)))
	}
	own := *q
	own.explored = nil
	return &own, env
}

// measures returns those in the long run as formulas in the size. Each has its own boundary.
func (z *sizing) measures(q *query, env *engine.Env) engine.Measures {
	measures := engine.Measures{}
	for _, of := range q.measures {
		measures[of.Name] = engine.Lazy(env, func() (engine.Quantity, error) { return z.quantity(q, env, of) })
		if of.isPassage() && q.isPlain {
			delete(measures, of.Name)
		}
	}
	return measures
}

func (z *sizing) quantity(q *query, env *engine.Env, of measure) (engine.Quantity, error) {
	r, err := z.findRepetition(q, env, of)
	if err != nil {
		return nil, err
	}
	m := sizes.Model{
		Param: z.param,
		Chain: func(*engine.Env) (sizes.Chain, error) { return r.chain, nil },
		Build: func(env *engine.Env) (engine.Measures, error) {
			return attempt(func() engine.Measures {
				q, env := z.sized(q, env)
				return must(q.buildSized(env))
			})
		},
	}
	switch name := []string{of.Name}; {
	case !of.Random:
		m.Means = name
	case r.followsLevel:
		m.Levels = name
	default:
		m.Moments = name
	}
	measures, err := m.Measures(env)
	return measures[of.Name], err
}

// The limits of the levels at each end in which the rules may be irregular, and of those that must repeat between.
const maxNear, maxStretch = 48, 24

// findRepetition tries ever wider ends, and ever more levels between them.
func (z *sizing) findRepetition(q *query, env *engine.Env, of measure) (r *repetition, err error) {
	if env.Has(q.at) || q.Init != nil {
		return nil, rational.Errorf(rational.ErrInexact,
			"a formula for every %s is found only in the long run, and without init … endinit", z.param)
	}
	for far, stretch := 1, 3; far <= maxNear && stretch <= maxStretch && env.Context().Err() == nil; {
		r, err = attempt(func() *repetition { return z.survey(q, env, of, far, stretch) })
		switch {
		case errors.Is(err, errTooNear):
			far++
		case errors.Is(err, errTooShort) || errors.Is(err, rational.ErrDomain):
			stretch++
		default:
			return r, err
		}
	}
	return nil, errors.Join(err, env.Context().Err())
}

// survey reads the repetition from the chain at one size, which has a stretch of levels that are far from both ends.
func (z *sizing) survey(q *query, env *engine.Env, of measure, far, stretch int) *repetition {
	at := func(size int) *surveyor {
		q, env := z.sized(q, must(env.With(z.param, rational.Int(size))))
		return &surveyor{machine: must(q.bind(env)), sizing: z, far: far}
	}
	const large = 1000
	own := at(large).fields[z.level]
	v := at(large - (own.high - own.low) + 2*far + stretch - 1)
	v.checkRanges()
	observed := v.observed(of)
	if observed == nil {
		refuse(rational.ErrInexact, "a formula for every %s is found only in the long run", z.param)
	}
	r := &repetition{surveyor: v, space: v.explore(search{level: -1})}
	r.readMoves()
	r.readValues(observed)
	return r
}

// checkRanges refuses a size that is anywhere but in the level's highest value, and perhaps in its first.
func (v *surveyor) checkRanges() {
	middle := slices.Clone(v.start)
	middle[v.level] = (v.fields[v.level].low + v.fields[v.level].high) / 2
	for i, variable := range v.Variables {
		for _, e := range []*prism.Expr{variable.Low, variable.High, variable.Init} {
			if e == nil {
				continue
			}
			x := v.at(e, middle)
			if i == v.level && (e == variable.High || e == variable.Init && !x.isFlat()) {
				x = x.minus(v.grown(rational.Zero, middle, 2))
			}
			if !x.isFlat() || len(v.unbounded) > 0 {
				check(e.Start(), rational.Errorf(rational.ErrInexact,
					"for a formula in %s, one variable must end at %[1]s plus a constant, and all others at numbers",
					v.param))
			}
		}
	}
}
