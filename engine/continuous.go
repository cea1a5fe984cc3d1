package engine

import (
	"errors"

	"github.com/tailor-engine/tailor/engine/internal/laplace"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
)

// A Continuous is a random quantity X ≥ 0 that is not confined to a lattice. It
// may have atoms.
type Continuous struct {
	// Tail returns P(X > x) for x ≥ 0. If it is not set, or returns nil, the LST is inverted.
	Tail func(x rational.Number) rational.Number
	// CDF, if set, returns P(X ≤ x) where 1 − Tail would cancel.
	CDF func(x rational.Number) rational.Number
	// PDF, if set, returns the density just above x ≥ 0, or nil to leave it to the LST or the Tail.
	PDF func(x rational.Number) rational.Number
	// LST returns E[e^(−sX)], which is 1 at 0. s may be a series, which is how moments are found, or a variable
	// that records the formula, which is how it is inverted.
	LST func(s rational.Number) rational.Number
	// Margin, if set, is positive just where the LST converges at a real s < 0. It makes the
	// inversion of a far tail cheap.
	Margin func(s rational.Number) rational.Number
	// Moment, if set, returns E[Xᵏ] for k ≥ 1, or nil to leave it to the LST.
	Moment func(k int) rational.Number
	// Atoms lists the values above 0 that have a positive probability.
	Atoms []Atom
	// PMF, if set, returns P(X = x) for x > 0, where the atoms are too many to list.
	PMF func(x rational.Number) rational.Number
	// Max, if set, is the end of the support.
	Max rational.Number
	// Defective tells that the quantity may be infinite. LST(0) is then the chance that it is not.
	Defective bool

	atZero              taylorCache
	ofTail, ofTransform inverse
}

// An inverse keeps the two ways to the measure with some transform.
type inverse struct {
	closed  func() (func(t number) number, error)
	numeric func() (*laplace.Inverse, error)
}

// An Atom is a value that the quantity takes with a positive probability.
type Atom struct {
	At   rational.Number
	Mass Scalar
}

func (c *Continuous) statistic(env *Env, name string, args []number) number {
	if x := momentStatistic(env, name, args, c.moment); x != nil {
		return x
	}
	x := args[0]
	switch name {
	case "lst":
		return c.transform(x)
	case "pgf":
		if rational.IsZero(x) {
			return c.statistic(env, "cdf", args)
		}
		return c.transform(x.Log().Neg())
	}
	if c.Tail == nil && c.LST == nil {
		return rational.Fail(invalid("this model gives only the moments of that quantity"))
	}
	if name == "quantile" {
		if c.Defective && rational.Compare(c.transform(rational.Zero), x) == rational.Negative {
			return rational.Fail(doubt.Absentf("it is infinite, as the quantity is finite with a smaller chance"))
		}
		return c.quantile(env, x)
	}
	if x.Sign() == rational.Unknown {
		return rational.Failf(rational.ErrUndecided, "cannot tell whether %s is negative", x)
	}
	switch {
	case name == "tail":
		return c.tail(env, x)
	case name == "pdf":
		return c.density(env, x)
	case name == "pmf" && !rational.IsZero(x):
		return c.atom(env, x)
	case c.CDF != nil && x.Sign() != rational.Negative:
		return c.CDF(x)
	}
	return rational.One.Sub(c.tail(env, x))
}

// isPast reports whether x is known to be at or beyond the end of the support.
func (c *Continuous) isPast(x number) bool {
	if c.Max == nil {
		return false
	}
	side := rational.Compare(c.Max, x)
	return side == rational.Negative || side == rational.Null
}

// ownOr returns the model's own value at x, or else the other.
func ownOr(own, other func(number) number, x number) number {
	if own != nil {
		if y := own(x); y != nil {
			return y
		}
	}
	return other(x)
}

func (c *Continuous) tail(env *Env, x number) number {
	switch {
	case x.Sign() == rational.Negative:
		return rational.One
	case c.isPast(x):
		return rational.Zero
	}
	inverted := c.inverted(env, &c.ofTail, c.tailTransform, (*laplace.Inverse).Tail, false)
	return c.ofTail.unlessInexact(ownOr(c.Tail, inverted, x), x)
}

func (c *Continuous) density(env *Env, x number) number {
	if x.Sign() == rational.Negative || c.isPast(x) {
		return rational.Zero
	}
	inverted := c.inverted(env, &c.ofTransform, c.LST, (*laplace.Inverse).Density, false)
	density := ownOr(c.PDF, func(x number) number {
		y := inverted(x)
		if rational.Err(y) != nil && !doubt.Liftable(rational.Err(y)) && c.Tail != nil {
			if slope := c.slopeOfTail(x); slope != nil {
				return slope.Neg()
			}
		}
		return y
	}, x)
	return c.ofTransform.unlessInexact(density, x)
}

// unlessInexact returns y, or the closed form at x where the model's own method takes no formulas.
func (v *inverse) unlessInexact(y, x number) number {
	if errors.Is(rational.Err(y), rational.ErrInexact) && v.closed != nil {
		if closed, err := v.closed(); err == nil {
			return closed(x)
		}
	}
	return y
}

// slopeOfTail returns the derivative from the right, or nil if the tail takes no series.
func (c *Continuous) slopeOfTail(x number) number {
	_, slope := derivative.Of(func(t number) number {
		return ownOr(c.Tail, func(number) number { return rational.Fail(rational.ErrInexact) }, t)
	}, x)
	if rational.Err(slope) != nil {
		return nil
	}
	return slope
}

// tailTransform is the Laplace transform of the tail.
func (c *Continuous) tailTransform(s number) number { return rational.One.Sub(c.LST(s)).Div(s) }

// inverted returns a function of the measure that has the transform g. It keeps that measure in cache. Over formulas,
// a rational transform has a density in closed form, and no atom above 0.
func (c *Continuous) inverted(
	env *Env, cache *inverse, g func(number) number, f func(*laplace.Inverse, number) number, isAtom bool,
) func(number) number {
	if c.LST == nil {
		return func(number) number {
			return rational.Fail(
				invalid("this model gives neither that statistic nor a transform that it would follow from"))
		}
	}
	if cache.numeric == nil {
		cache.closed = Once(env, func() (func(number) number, error) { return closedInverse(env, g) })
		cache.numeric = Once(env, func() (*laplace.Inverse, error) {
			return laplace.New(env.Context(), env.Field(), g, c.Margin)
		})
	}
	return func(x number) number {
		density, noFormula := cache.closed()
		switch {
		case noFormula == nil && isAtom:
			return rational.Zero
		case noFormula == nil:
			return density(x)
		}
		y := From(cache.numeric, func(v *laplace.Inverse) number { return f(v, x) })()
		if errors.Is(rational.Err(y), rational.ErrInexact) && !errors.Is(noFormula, errNoFormulas) {
			return rational.Fail(noFormula)
		}
		return y
	}
}

func (c *Continuous) atom(env *Env, x number) number {
	if x.Sign() == rational.Negative || c.Max != nil && rational.Compare(c.Max, x) == rational.Negative {
		return rational.Zero
	}
	if c.PMF != nil || c.Tail == nil && c.Atoms == nil {
		return ownOr(c.PMF, c.inverted(env, &c.ofTransform, c.LST, (*laplace.Inverse).Atom, true), x)
	}
	for _, a := range c.Atoms {
		switch assume.That(x.Sub(a.At), assume.Generic) {
		case rational.Null:
			return a.Mass()
		case rational.Unknown:
			return rational.Failf(rational.ErrUndecided, "cannot tell %s from %s", x, a.At)
		}
	}
	return rational.Zero
}

func (c *Continuous) transform(s number) number {
	if c.LST == nil {
		return rational.Fail(invalid("this model gives no transform of that quantity"))
	}
	switch {
	case rational.IsZero(s) && c.Defective:
		return c.LST(s)
	case rational.IsZero(s):
		return rational.One
	}
	if c.Margin != nil && s.Sign() != rational.Positive {
		if err := checkConvergence(c.Margin, s, "transform"); err != nil {
			return rational.Fail(err)
		}
	}
	return limit(c.LST, s)
}

func (c *Continuous) moment(env *Env, k int) number {
	if c.Moment != nil {
		if x := c.Moment(k); x != nil {
			return x
		}
	}
	if c.LST == nil {
		return rational.Fail(invalid("this model gives no moments of that quantity"))
	}
	coef, err := c.atZero.upTo(env, c.LST, rational.Zero, k)
	if err != nil {
		return rational.Fail(err)
	}
	return coef[k].Mul(factorial(k)).Mul(rational.PowInt(rational.Int(-1), k))
}
