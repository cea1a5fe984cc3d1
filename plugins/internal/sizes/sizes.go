package sizes

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Model is one whose chain grows with a parameter.
type Model struct {
	// Param is the size, and Build takes a number for it.
	Param string
	Build func(env *engine.Env) (engine.Measures, error)
	// Chain describes the chain, or fails if that does not repeat. Its env has a large size.
	Chain func(env *engine.Env) (Chain, error)
	// Constants names the measures that do not depend on the size.
	Constants []string
	// Means names those that are quotients of two means over the chain, of functions that are at most linear in the
	// level. The divisor's must not grow with it.
	Means []string
	// Levels names the random quantities that are the level plus a bounded part, or are bounded. Times names those
	// whose moment of the order k is such a quotient with a function of the degree k, as the chance of 0 is.
	Levels, Times []string
	// Moments names those of which only the moments are such quotients.
	Moments []string
}

// IsSymbol reports whether a parameter is a formula in free names.
func IsSymbol(env *engine.Env, param string) bool {
	return env.Has(param) && algebra.OfSymbolic(env.Real(param)) != nil
}

// BuildAny is Build for a size that may be a symbol too.
func (m Model) BuildAny(env *engine.Env) (engine.Measures, error) {
	if IsSymbol(env, m.Param) {
		return m.Measures(env)
	}
	return m.Build(env)
}

// A family is a model at all sizes.
type family struct {
	Model
	env *engine.Env
	algebra.Formulas
	shape func() (*shape, error)
	meter *effort.Meter
	// built holds the model at some numbers of levels.
	built map[int]func() (engine.Measures, error)
}

// sampleSize stands for the size where only the rest of the model is read.
const sampleSize = 1000

// Measures returns the model's measures, for a size that is a symbol.
func (m Model) Measures(env *engine.Env) (engine.Measures, error) {
	sample, err := env.With(m.Param, rational.Int(sampleSize))
	if err != nil {
		return nil, err
	}
	measures, err := m.Build(sample)
	if err != nil {
		return nil, err
	}
	f := &family{Model: m, env: env, Formulas: algebra.Of(env.Real(m.Param))}
	_, f.meter = effort.Start(env.Context()) // within the meter of the query, so it need not be stopped
	f.built = map[int]func() (engine.Measures, error){}
	f.shape = engine.Once(env, func() (*shape, error) {
		chain, err := m.Chain(sample)
		if err != nil {
			return nil, err
		}
		return f.newShape(chain)
	})
	for name, q := range measures {
		switch {
		case q == nil || slices.Contains(m.Constants, name):
		case slices.Contains(m.Means, name):
			measures[name] = engine.Scalar(func() number { return f.mean(weight{degree: 1}, f.statistic(name, "")) })
		case slices.Contains(m.Levels, name):
			measures[name] = f.level(name)
		case slices.Contains(m.Times, name):
			measures[name] = f.time(name)
		case slices.Contains(m.Moments, name):
			none := f.lacking(name)
			measures[name] = &engine.General{
				Moment: f.moment(name), Tail: none, CDF: none, PMF: none, PGF: none, Quantile: none,
			}
		default:
			measures[name] = engine.Lazy(env, func() (engine.Quantity, error) { return nil, f.noFormula(name) })
		}
	}
	return measures, nil
}

func (f *family) noFormula(what string) error {
	return rational.Errorf(rational.ErrInexact, "%s has no formula for every %s; give that a value", what, f.Param)
}

// A value gives a number from the model with so many levels.
type value func(levels int) number

func (f *family) statistic(name, statistic string, args ...number) value {
	return func(levels int) number { return f.statisticAt(levels, name, statistic, args...) }
}

func (f *family) statisticAt(levels int, name, statistic string, args ...number) number {
	if f.built[levels] == nil {
		f.built[levels] = engine.Once(f.env, func() (engine.Measures, error) {
			s, _ := f.shape()
			size, _ := s.Unit.Mul(rational.Int(levels)).Rat()
			env, err := f.env.With(f.Param, size)
			if err != nil {
				return nil, err
			}
			return f.Build(env)
		})
	}
	return engine.From(f.built[levels], func(m engine.Measures) number {
		if m[name] == nil {
			return rational.Fail(f.noFormula(name))
		}
		return engine.Statistic(f.env, m[name], statistic, args...)
	})()
}

func (f *family) moment(name string) func(k int) number {
	return func(k int) number { return f.mean(weight{degree: k}, f.statistic(name, "moment", rational.Int(k))) }
}

// lacking returns a statistic that has no formula.
func (f *family) lacking(name string) func(number) number {
	return func(number) number { return rational.Fail(f.noFormula("the law of " + name)) }
}

func (f *family) time(name string) engine.Quantity {
	none := f.lacking(name)
	return &engine.Continuous{
		PDF: none, PMF: none, LST: none,
		Moment: func(k int) number {
			if s, err := f.shape(); err == nil && s.UnevenTimes {
				return rational.Fail(f.noFormula(name))
			}
			return f.moment(name)(k)
		},
		Tail: func(t number) number {
			if !assume.Vanishes(t) {
				return none(t)
			}
			return f.mean(weight{}, f.statistic(name, "tail", t))
		},
	}
}

func (f *family) level(name string) engine.Quantity {
	probability := func(statistic string) func(number) number {
		return func(x number) number {
			return engine.From(f.shape, func(s *shape) number { return f.probability(s, name, statistic, x) })()
		}
	}
	return &engine.General{
		PMF: probability("pmf"), Tail: probability("tail"), Moment: f.moment(name),
		CDF:      func(x number) number { return rational.One.Sub(probability("tail")(x)) },
		Quantile: func(number) number { return rational.Fail(f.noFormula("a quantile")) },
		PGF: func(z number) number {
			if rational.IsZero(z) {
				return probability("pmf")(z)
			}
			return engine.From(f.shape, func(s *shape) number {
				return f.mean(weight{growth: z.Pow(s.Unit)}, f.statistic(name, "pgf", z))
			})()
		},
	}
}

// probability returns the pmf or the tail at a value that is fixed, or at a fixed distance from the size, or neither.
func (f *family) probability(s *shape, name, statistic string, x number) number {
	at := func(levels int, level number) number {
		return f.statisticAt(levels, name, statistic, level.Mul(s.Unit))
	}
	level := x.Div(s.Unit)
	if q, ok := level.Rat(); ok {
		return f.mean(weight{reach: reachOf(q)}, func(levels int) number { return at(levels, q) })
	}
	if q, ok := level.Sub(s.levels).Rat(); ok {
		fromTheTop := func(levels int) number { return at(levels, q.Add(rational.Int(levels))) }
		return f.mean(weight{reach: reachOf(q)}, fromTheTop)
	}
	if !f.Whole(level) {
		return level.Add(rational.Failf(rational.ErrInexact, "the index %.60s need not be whole", level))
	}
	negative, err := f.IsNegative(level)
	beyond := false
	if err == nil && !negative {
		beyond, err = f.IsNegative(s.levels.Sub(level))
	}
	switch {
	case err != nil:
		return rational.Fail(err)
	case !negative && !beyond:
		return f.onGrid(s, level, func(n, m int) number { return at(n+m, rational.Int(n)) })
	case negative && statistic == "tail":
		return f.outside(s, name, rational.One)
	}
	for over := 1; over <= s.Excess && beyond; over++ {
		edgeAt(level.Sub(s.levels), over)
	}
	return f.outside(s, name, rational.Zero)
}

// outside returns the probability at a level that a quantity does not reach. That it does not is checked at the sizes
// which are too small for the chain to repeat.
func (f *family) outside(s *shape, name string, probability number) number {
	for levels := range 2*s.start + 1 {
		tail := func(level int) number { return f.statisticAt(levels, name, "tail", s.Unit.Mul(rational.Int(level))) }
		if !mayBe(s.levels, levels) {
			continue
		}
		if !assume.Vanishes(tail(levels+s.Excess)) || !assume.Vanishes(tail(-1).Sub(rational.One)) {
			edgeAt(s.levels, levels)
		}
	}
	return probability
}

// reachOf returns the whole levels that cover a distance from an end.
func reachOf(q rational.Rat) int {
	distance := q.Float64()
	if q.IsInt() {
		return int(min(max(distance, -distance), maxLevels))
	}
	return int(min(max(distance, -distance), maxLevels)) + 1
}
