package sizes

import (
	"cmp"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/recurrence"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// The limits of the nonzero roots of a kernel, and of the levels of a chain that is solved for a formula.
const maxRoots, maxLevels = 5, 200

// A Chain has one closed class at every size, and the same moves at each level but those near its ends.
type Chain struct {
	// Kernels are rational functions. The roots of their numerators are the z for which the balance equations
	// of the levels that repeat have a solution that is a power of z, or the inverses of all those.
	Kernels []func(z rational.Number) rational.Number
	// Span is the longest move up plus the longest move down. For moves without a bound, the degree of the kernels
	// takes its place. Phases counts the states of a level; with 0 there is one.
	Span, Phases int
	// Boundary counts the levels at each end, beyond a span, in which the chain or its measures are irregular.
	Boundary int
	// Excess is the most levels by which a quantity that is not bounded can exceed the size. The bounded ones are
	// at most that.
	Excess int
	// Unit is what a level adds to the size and to the quantities. It is 1 if it is zero.
	Unit rational.Rat
	// UnevenTimes tells that the moments of the times are no polynomials in the level, and so have no formula.
	UnevenTimes bool
}

// Walk returns the chain that falls by some levels in each step, and rises by some for each arrival.
func Walk(env *engine.Env, counts traffic.Counts, fall, rise int) (Chain, error) {
	c := Chain{Phases: len(counts.PhaseLaw())}
	c.Kernels = append(c.Kernels, func(z number) number {
		return matrix.Identity(c.Phases).Scale(rational.PowInt(z, fall)).Sub(counts.PGF(rational.PowInt(z, rise))).Det()
	})
	switch most := counts.Max(); {
	case most != dist.Unbounded:
		c.Span = max(fall, min(most, maxLevels)*rise)
	case c.Phases > 1:
		return c, rational.Errorf(rational.ErrInexact,
			"with several phases, a formula for every size needs bounded counts")
	}
	// A phase that can bring nothing for ever empties the chain from every state, so that has one closed class.
	none, err := counts.Terms(env.Context(), 1)
	for phase := 0; phase < c.Phases && err == nil; phase++ {
		if !rational.IsZero(none[0][phase][phase]) {
			return c, nil
		}
	}
	if err == nil {
		err = rational.Errorf(rational.ErrInexact, "a formula for every size needs a source that can fall silent")
	}
	return c, err
}

// A shape is what a chain says of the sequences in its size.
type shape struct {
	Chain
	// levels is the size, in levels.
	levels number
	roots  recurrence.Bases
	// products holds for each d from 0 on the products of d roots.
	products []recurrence.Bases
	// start is the distance from an end at which the determinants follow their recurrence.
	start int
}

func (f *family) newShape(c Chain) (*shape, error) {
	if c.Unit.Sign() == rational.Null {
		c.Unit = rational.One
	}
	s := &shape{Chain: c, levels: f.env.Real(f.Param).Div(c.Unit)}
	if c.Span*c.Phases > maxLevels || c.Boundary > maxLevels {
		return nil, rational.Errorf(rational.ErrLimit,
			"the chain's moves or its boundary are too long for a formula in %s", f.Param)
	}
	kernel := poly.Poly{rational.One}
	for _, one := range c.Kernels {
		num, _, err := f.Parts(one)
		if err != nil {
			return nil, rational.Errorf(rational.ErrInexact,
				"a formula for every %s needs laws whose transforms are rational, such as exponential or erlang",
				f.Param)
		}
		kernel = kernel.Mul(num)
	}
	if s.Span == 0 {
		s.Span = kernel.Degree()
	}
	zeros := slices.IndexFunc(kernel, func(c number) bool { return !assume.Vanishes(c) })
	if zeros < 0 {
		return nil, rational.Errorf(rational.ErrInexact, "the chain does not move from level to level")
	}
	kernel = kernel[zeros:]
	roots, err := recurrence.Roots(f.Formulas, kernel)
	switch {
	case err != nil:
		return nil, err
	case kernel.Degree() > maxRoots:
		return nil, rational.Errorf(rational.ErrLimit,
			"the chain has %d roots, and a formula for every %s may have %d", kernel.Degree(), f.Param, maxRoots)
	case !f.Whole(s.levels):
		return nil, rational.Errorf(rational.ErrInexact, "%s is %.60s, which need not be whole", f.Param, s.levels)
	}
	if negative, err := f.IsNegative(s.levels); negative || err != nil {
		return nil, cmp.Or(err, rational.Errorf(rational.ErrInexact, "%s may be below 0", f.Param))
	}
	s.roots, s.products = roots, []recurrence.Bases{recurrence.Bases(nil).With(rational.One, 1)}
	for _, root := range roots {
		for range root.Multiplicity {
			s.products = withFactor(s.products, root.Value)
		}
	}
	// The roots at 0 and at infinity give solutions that last for at most so many levels.
	fleeting := max(0, s.Span*max(c.Phases, 1)-kernel.Degree())
	s.start = c.Boundary + s.Span + fleeting
	return s, nil
}

// withFactor returns the products of each number of roots, once there is one more root.
func withFactor(products []recurrence.Bases, root number) []recurrence.Bases {
	more := append(slices.Clone(products), nil)
	for d, bases := range products {
		for _, base := range bases {
			more[d+1] = more[d+1].Plus(base.Value.Mul(root), base.Multiplicity)
		}
	}
	return more
}

// A weight is the function of the level whose mean is taken: a polynomial of some degree, or a power of growth, or
// neither within some reach of the ends.
type weight struct {
	degree, reach int
	growth        number
}

// raised returns the bases with their multiplicities times one number, plus another.
func raised(b recurrence.Bases, times, plus int) (more recurrence.Bases) {
	for _, base := range b {
		more = more.With(base.Value, times*base.Multiplicity+plus)
	}
	return more
}

// numerator returns the bases of a sum over the levels with this weight, for those of the two stretches.
func (w weight) numerator(b recurrence.Bases) recurrence.Bases {
	sum := raised(b, 1, w.degree)
	for _, base := range b {
		if w.growth != nil {
			base.Value = base.Value.Mul(w.growth)
		}
		sum = sum.Plus(base.Value, base.Multiplicity)
	}
	return sum
}

// proofLength returns at how many sizes in a row a guess with some bases above and below must be right.
func (s *shape) proofLength(w weight, above, below recurrence.Bases) (length int) {
	for _, b := range s.products {
		all := raised(b, 2, 0).Times(above)
		numerator := w.numerator(b)
		for _, base := range b { // a part of the quantity may be bounded
			numerator = numerator.With(base.Value, 2*base.Multiplicity)
		}
		for _, base := range numerator.Times(below) {
			all = all.With(base.Value, base.Multiplicity)
		}
		length = max(length, all.Order())
	}
	return length
}
