package traffic

import (
	"context"
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/root"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// Growth is [DominantPole].
//
// Deprecated: Use DominantPole.
func Growth(ctx context.Context, f rational.Field, c Counts, p, q rational.Number) rational.Number {
	return DominantPole(ctx, f, c, p, q)
}

// DominantPole returns the dominant pole z* of a stable queue that serves p arrivals in
// q steps: the z > 1 at which the PGF has the spectral radius z^(p/q). Its tail
// falls by 1/z* with each arrival. It is nil if the queue is bounded.
//
// If the parameters are series or formulas, so is z*, where it can be.
func DominantPole(ctx context.Context, f rational.Field, c Counts, p, q rational.Number) rational.Number {
	if r, ok := c.(repeated); ok {
		c, q = r.Slotted, q.Mul(rational.Int(r.slots))
	}
	// A root of z* is irrational where z* need not be, so exact arithmetic keeps the whole source.
	if s, ok := c.(*Slotted); ok && s.single != nil && f.Goal() > 0 {
		c, q = s.single, q.Mul(rational.Int(s.copies))
	}
	if peak, bounded := c.Peak(); bounded {
		if side := rational.Compare(peak.Mul(q), p); side == rational.Negative || side == rational.Null {
			return nil
		}
	}
	// With z = λ^q the equation is a polynomial in λ for most sources.
	e := characteristic{ctx, f, c, p, q}
	// The number of the highest rank tells whether the root is a series, a formula or a real.
	top := p
	for _, x := range append(slices.Concat(sample(f, c)...), q) {
		if _, known := x.Rat(); x.Rank() > top.Rank() && (!known || x.Rank() == f.Lift(rational.One).Rank()) {
			top = x
		}
	}
	if t, ok := top.(*series.Series); ok {
		return e.expanded(t).Pow(q)
	}
	switch {
	case rational.Err(top) != nil:
		return top
	case top.Rank() > rational.RankReal:
		return e.formula().Pow(q)
	}
	return e.numeric(func(x number) number { return x }).Pow(q)
}

// sample returns the PGF at a point at which its formula has a value.
func sample(f rational.Field, c Counts) (pgf matrix.Matrix) {
	points := []number{rational.New(1, 2), rational.New(617, 1009), rational.New(7919, 10007), rational.Int(2)}
	for _, z := range points {
		if pgf = c.PGF(f.Lift(z)); !errors.Is(pgf.Err(), rational.ErrDomain) {
			break
		}
	}
	return pgf
}

// characteristic is the equation det(λᵖ·I − A(λ^q)) = 0.
type characteristic struct {
	ctx    context.Context
	field  rational.Field
	counts Counts
	p, q   number
}

// numeric finds λ = 1 + w/q as the point where [Margin] turns negative. part takes the
// real number from a margin that may be a series.
func (e characteristic) numeric(part func(number) number) number {
	lambda := func(w number) number { return w.Div(e.q).Add(rational.One) }
	// A PGF that cannot be found has most likely overflowed. That guides the search, but must not end its bracket.
	var unseen, failure number
	w := root.Positive(e.ctx, e.field, func(w number) number {
		x := lambda(w).Pow(e.p)
		margin := part(Margin(e.counts, lambda(w).Pow(e.q), x))
		if errors.Is(rational.Err(margin), rational.ErrLimit) && rational.Err(x) == nil {
			if unseen == nil || rational.Compare(w, unseen) == rational.Negative {
				unseen, failure = w, margin
			}
			return rational.One
		}
		return margin.Div(x.Mul(w)).Neg()
	})
	if unseen != nil && rational.Err(w) == nil && rational.Compare(w, unseen) != rational.Negative {
		return failure
	}
	return lambda(w)
}

func (e characteristic) determinant(lambda number) number {
	return poly.Poly(e.counts.PGF(lambda.Pow(e.q)).CharPoly()).Eval(lambda.Pow(e.p))
}

// polynomial returns the determinant's numerator in w = λ − 1, less the roots at
// λ = 0. Its constant is 0.
func (e characteristic) polynomial() (poly.Poly, error) {
	lambda := poly.Var()
	num, _, err := lambda.Parts(e.determinant(lambda))
	if err != nil {
		return nil, err
	}
	for len(num) > 0 && assume.Vanishes(num[0]) {
		num = num[1:]
	}
	return append(poly.Poly{rational.Zero}, num.Taylor(rational.One, len(num))[1:]...), nil
}

// formula finds λ where the parameters are symbols.
func (e characteristic) formula() number {
	const isRoot = "the rate of decay is a root of "
	p, err := e.polynomial()
	switch {
	case errors.Is(err, rational.ErrInexact):
		return rational.Failf(rational.ErrInexact, isRoot+"an equation that is no polynomial")
	case err != nil:
		return rational.Fail(err)
	case p.Degree() == 2:
		return rational.One.Sub(p[1].Div(p[2]))
	}
	if formulas := algebra.Of(e.field.Lift(rational.One)); formulas != nil {
		if w := leastPositiveRoot(formulas, p[1:]); w != nil {
			return w.Add(rational.One)
		}
	}
	roots, err := poly.RealRoots(p, 64)
	first := slices.IndexFunc(roots, func(r poly.Root) bool { return r.Value.Sign() == rational.Positive })
	if err != nil || first < 0 {
		return rational.Failf(rational.ErrInexact, isRoot+"a polynomial of degree %d", p.Degree()-1)
	}
	return e.field.Lift(roots[first].Value).Add(rational.One)
}

// leastPositiveRoot returns it for a product of linear and quadratic factors, and else nil.
func leastPositiveRoot(formulas algebra.Formulas, p poly.Poly) (least number) {
	roots, err := formulas.RealRoots(p)
	if err != nil {
		return nil
	}
	for _, r := range roots {
		sign, err := rational.Order(r.Value, rational.Zero)
		if err == nil && sign > 0 && least != nil {
			sign, err = rational.Order(least, r.Value)
		}
		if err != nil {
			return rational.Fail(err)
		}
		if sign > 0 {
			least = r.Value
		}
	}
	if least != nil {
		formulas.Defined(least)
	}
	return least
}

// expanded finds λ as a series in t. It looks first for a λ that tends to 1, as in heavy
// traffic and for slow sources, where it meets the root that is always at 1.
func (e characteristic) expanded(t *series.Series) number {
	var prec uint
	if goal := e.field.Goal(); goal > 0 {
		prec = ball.Precision(goal).Working()
	}
	deflated := func(lambda number) number { return series.Removable(e.determinant(lambda), lambda.Sub(rational.One)) }
	near, err := series.Solve(deflated, t, rational.One, prec)
	if err != nil {
		return rational.Fail(err)
	}
	for _, lambda := range near {
		excess, err := t.Of(lambda.Sub(rational.One))
		if err != nil {
			return lambda
		}
		switch excess.Sign() {
		case rational.Unknown:
			return rational.Failf(rational.ErrUndecided, "cannot tell on which side of 1 the root %.60s lies", lambda)
		case rational.Positive:
			return lambda
		}
	}
	if p, err := e.polynomial(); err == nil {
		roots, err := series.Roots(p, t, prec)
		if i := slices.IndexFunc(roots, rational.IsZero); err == nil && i >= 0 && i+1 < len(roots) {
			return roots[i+1].Add(rational.One)
		}
		if err != nil {
			return rational.Fail(err)
		}
	}
	start := e.numeric(func(x number) number { return t.Coeff(x, 0) })
	if rational.Err(start) != nil {
		return start
	}
	near, err = series.Solve(e.determinant, t, start, prec)
	if err != nil {
		return rational.Fail(err)
	}
	if len(near) == 0 {
		return rational.Failf(rational.ErrUndecided, "cannot follow the root near %s", start)
	}
	return near[0]
}
