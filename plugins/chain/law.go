package chain

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/rational"
)

// A law gives the means of observables, in the long run or at a time.
type law interface {
	mean(o observable) number
	quantity(o observable) engine.Quantity
}

// A finiteLaw holds a weight for each state of a space.
type finiteLaw struct {
	*machine
	space *space
	chains.Law
}

func (l finiteLaw) mean(o observable) number {
	return l.histogram(l.space, l.Law, o).Mean(chains.Identity)
}

func (l finiteLaw) quantity(o observable) engine.Quantity {
	return l.histogram(l.space, l.Law, o).Quantity(l.field)
}

// A term is a function of an observable's value: near at one state, and far at all high levels.
type term struct {
	near func(x number) number
	far  func(f *far, x ratio) tail
}

// A tail is a ratio times base to the power of the level. Tails of one term with the same slope have the same base.
type tail struct {
	ratio
	base, slope number
}

func plainTail(r ratio) tail { return tail{r, rational.One, rational.Zero} }

func power(k int) term {
	return term{
		func(x number) number { return rational.PowInt(x, k) },
		func(_ *far, x ratio) tail { return plainTail(x.pow(k)) },
	}
}

// indicator is 1 where the value lies on one of some sides of x.
func indicator(x number, sides ...int) term {
	return term{chains.Indicator(x, sides...), func(f *far, value ratio) tail {
		gap := value.sub(constantRatio(x))
		side := 0
		if !gap.isZero() {
			f.from = settles(gap.den, settles(gap.num, f.from))
			side = must(rational.Order(gap.num[len(gap.num)-1].Div(gap.den[len(gap.den)-1]), rational.Zero))
		}
		return plainTail(constantRatio(rational.Int(asInt(slices.Contains(sides, side)))).trimmed())
	}}
}

func exponential(z number) term {
	of := chains.PowerOf(z)
	return term{of, func(f *far, x ratio) tail {
		if len(x.num) > 2 || len(x.den) > 1 {
			refuse(rational.ErrLimit,
				"a transform is found only for a quantity that is linear in the unbounded variable")
		}
		return tail{constantRatio(of(x.num.At(0))).trimmed(), of(x.num.At(1)), x.num.At(1)}
	}}
}

// An expectation is the mean of a term over infinitely many states.
type expectation struct {
	o observable
	term
	// tails holds the term in each phase, from the level from on.
	tails []tail
	from  int
}

// An endlessLaw is that of a tower.
type endlessLaw struct {
	*machine
	tower *tower
	sum   func(e expectation) number
}

func (l endlessLaw) expect(o observable, g term) number {
	f, e := &far{machine: l.machine, level: l.tower.level, from: l.tower.base}, expectation{o: o, term: g}
	for _, phase := range l.tower.phases {
		within(func() { e.tails = append(e.tails, g.far(f, o.far(f, phase))) }, f.inPhase(phase))
	}
	e.from = f.from
	return l.sum(e)
}

func (l endlessLaw) mean(o observable) number { return l.expect(o, power(1)) }

func (l endlessLaw) quantity(o observable) engine.Quantity {
	share := func(sides ...int) func(number) number {
		return guarded(func(x number) number { return l.expect(o, indicator(x, sides...)) })
	}
	g := &engine.General{
		Tail: share(1), CDF: share(-1, 0), PMF: share(0),
		Moment: guarded(func(k int) number { return l.expect(o, power(k)) }),
	}
	g.PGF = guarded(func(z number) number {
		if rational.IsZero(z) && rational.IsZero(share(-1)(z)) {
			return g.PMF(z)
		}
		return l.expect(o, exponential(z))
	})
	byTransform := &engine.Discrete{PGF: g.PGF}
	for name, own := range map[string]*func(number) number{"tail": &g.Tail, "cdf": &g.CDF, "pmf": &g.PMF} {
		atNumber := *own
		*own = func(x number) number {
			if algebra.OfSymbolic(x) != nil {
				return engine.Statistic(l.env, byTransform, name, x)
			}
			return atNumber(x)
		}
	}
	g.Quantile = guarded(func(q number) number { return l.quantile(o, g, q) })
	return g
}

// quantile searches the whole numbers, from one that the quantile is surely not below.
func (l endlessLaw) quantile(o observable, g *engine.General, q number) number {
	isFraction := func(x number) number {
		_, whole := rational.ToInt(x)
		return rational.Int(asInt(!whole))
	}
	hasFractions := term{isFraction, func(_ *far, x ratio) tail {
		if len(x.num) > len(x.den) && rational.IsZero(q.Sub(rational.One)) {
			refuse(rational.ErrLimit, "the quantity grows with the unbounded variable, so take a quantile below 1")
		}
		whole := len(x.den) == 1 && !slices.ContainsFunc(x.num, func(c number) bool {
			return !rational.IsZero(isFraction(c))
		})
		return plainTail(constantRatio(rational.Int(asInt(!whole))).trimmed())
	}}
	if !rational.IsZero(l.expect(o, hasFractions)) {
		refuse(rational.ErrLimit,
			"with an unbounded variable, a quantile is found only for whole numbers; scale the quantity")
	}
	least := 0
	for must(rational.Order(g.CDF(rational.Int(least-1)), q)) >= 0 {
		least = 2*least - 1
	}
	counted := &engine.Discrete{Tail: func(n int) number { return g.Tail(rational.Int(n + least)) }}
	return engine.Statistic(l.env, counted, "quantile", q).Add(rational.Int(least))
}

// longRun returns the law of a survey.
func (m *machine) longRun(s *survey) law {
	if s.tower == nil {
		return finiteLaw{m, s.space, must(s.LongRun(m.env, 0))}
	}
	cuts := &cuts{machine: m, tower: s.tower}
	if !s.tower.repeats() {
		return endlessLaw{m, s.tower, cuts.longRun}
	}
	g := m.newGeometric(s.tower)
	return endlessLaw{m, s.tower, func(e expectation) number {
		if slices.ContainsFunc(e.tails, func(t tail) bool { return len(t.den) > 1 }) {
			return cuts.longRun(e)
		}
		return g.sum(e)
	}}
}

// atTime returns the law of a survey at a time, or with cumulative the mean time in each state until then.
func (m *machine) atTime(s *survey, t number, cumulative bool) law {
	if s.tower == nil {
		return finiteLaw{m, s.space, must(s.After(m.env, m.field, s.From(0), nil, t, cumulative))}
	}
	return endlessLaw{m, s.tower, (&cuts{machine: m, tower: s.tower}).atTime(t, cumulative)}
}
