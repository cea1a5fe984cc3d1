package pgf

import (
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// The checks must give one verdict whatever the query's arithmetic is. So they read the
// function again, at precisions of their own.
const (
	// checked is how many coefficients are tested for their sign, beyond the degree of a
	// numerator. Among symbols, checkedFormulas of them become conditions.
	checked         = 64
	checkedFormulas = 3
	// signBits is the precision of those tests, and totalBits that of the total.
	signBits  ball.Precision = 256
	totalBits ball.Precision = 4096
)

// in returns the function in another arithmetic.
func (f *function) in(field rational.Field) *function {
	at, _ := engine.ReadIn(f.env, field, "pgf", read) // it has been read before
	return newFunction(f.env, at)
}

// symbolic reports whether the function holds the user's symbols, or the variable of a series.
func (f *function) symbolic() bool {
	found, _ := engine.ReadIn(f.env, signBits, "pgf", func(s *expr.Scope, tree *expr.Node) (bool, error) {
		for n := range tree.Names() {
			if n.Word == "z" {
				continue
			}
			x := s.Number(n) // balls do not mix with formulas
			err := rational.Err(x)
			if errors.Is(err, rational.ErrInexact) || err == nil && x.Rank() > rational.RankReal {
				return true, nil
			}
		}
		return false, nil
	})
	return found
}

// check refuses what is certainly no generating function.
func (f *function) check() error {
	if f.symbolic() {
		return f.checkSymbols()
	}
	if err := f.in(totalBits).checkTotal(totalBits); err != nil {
		return err
	}
	plain := f.plain()
	coefficients := []number(plain.num)
	if plain.den == nil || plain.den.Degree() > 0 {
		var err error
		coefficients, err = series.Taylor(f.in(signBits).at, rational.Zero, checked+len(plain.num))
		if err != nil {
			return err
		}
	}
	if err := f.checkSigns(coefficients); err != nil {
		return err
	}
	if plain.den == nil {
		return f.in(signBits).checkRise()
	}
	_, _, err := plain.nearestPole(uint(signBits))
	if isRefusal(err) {
		return err
	}
	return nil
}

// plain returns the function over fractions if it is rational there, and else over balls.
func (f *function) plain() *function {
	if exact := f.in(rational.Exact); exact.den != nil {
		return exact
	}
	return f.in(max(signBits, ball.Precision(f.env.Field().Goal())))
}

// checkTotal refuses a function that is certainly not 1 at z = 1.
func (f *function) checkTotal(field rational.Field) error {
	total := []number{f.at(field.Lift(rational.One))}
	if err := rational.Err(total[0]); err != nil {
		if total, err = series.Taylor(f.at, rational.One, 1); err != nil {
			return err
		}
	}
	miss := total[0].Sub(rational.One)
	if !assume.That(miss, assume.Known).NonZero() {
		return nil
	}
	if _, isFraction := miss.Rat(); !isFraction && miss.Rank() == rational.RankReal {
		d, _ := ball.Decimal(miss, 6)
		return f.env.Refuse("pgf", "a generating function is 1 at z = 1, but this is off by %s", d.Value)
	}
	return f.env.Refuse("pgf", "a generating function is 1 at z = 1, but this is %.60s", total[0])
}

// checkRise looks for a singularity below 1, at some points. A generating function rises from 0 to 1.
func (f *function) checkRise() error {
	const points = 64
	var before number = rational.Zero
	for k := range int64(points) {
		z := rational.New(2*k+1, 2*points)
		y := f.at(signBits.Lift(z))
		if rational.Compare(y, before) == rational.Negative || rational.Compare(y, rational.One) == rational.Positive {
			return f.env.Refuse("pgf", "a generating function rises from z = 0 until it is 1 at z = 1, "+
				"but this is %.6g at z = %s", ball.Float64(y), z)
		}
		if rational.Err(y) == nil {
			before = y
		}
	}
	return nil
}

func (f *function) checkSigns(coefficients poly.Poly) error {
	for n, p := range coefficients {
		if err := f.negative(n, p); err != nil {
			return err
		}
	}
	return nil
}

// checkSymbols makes conditions of the first signs, and of the place of the poles.
func (f *function) checkSymbols() error {
	if err := f.checkTotal(f.env.Field()); err != nil {
		return err
	}
	if err := f.checkSymbolicPoles(); err != nil {
		return err
	}
	coefficients, err := series.Taylor(f.at, rational.Zero, checkedFormulas)
	if err != nil {
		return err
	}
	if f.den != nil && f.den.Degree() == 0 {
		coefficients = f.num
	}
	return f.checkSigns(coefficients)
}

// checkSymbolicPoles demands that a single pole is positive, and that all lie outside the unit
// circle. It uses the test of Schur and Cohn: the roots of p lie outside if |k| < 1 and those
// of p − k·(p reversed) do, where k is the last coefficient of p over its first.
func (f *function) checkSymbolicPoles() error {
	if f.den == nil || f.den.Degree() == 0 {
		return nil
	}
	parts, err := poly.SquareFree(f.den)
	if err != nil {
		return err
	}
	parts = slices.DeleteFunc(parts, func(p poly.Poly) bool { return p.Degree() < 1 })
	single := len(parts) == 1 && parts[0].Degree() == 1
	for _, p := range parts {
		for n := p.Degree(); n > 0; n-- {
			k := p[n].Div(p[0])
			if single && assume.That(k.Neg(), assume.NonNegative) == rational.Negative {
				return f.env.Refuse("pgf", "some coefficients are negative, because the pole is negative")
			}
			for _, room := range []number{rational.One.Add(k), rational.One.Sub(k)} {
				if side := assume.That(room, assume.Positive); side == rational.Negative || side == rational.Null {
					return f.env.Refuse("pgf", "the coefficients do not fall, because a pole is not beyond 1")
				}
			}
			lower := make(poly.Poly, n)
			for i := range lower {
				lower[i] = p[i].Sub(k.Mul(p[n-i]))
			}
			p = lower
		}
	}
	return nil
}

// negative refuses the function if p, its coefficient of zⁿ, is negative.
func (f *function) negative(n int, p number) error {
	if assume.That(p, assume.NonNegative) == rational.Negative {
		return f.env.Refuse("pgf", "the coefficient of z^%d is negative: %.30s", n, p)
	}
	return nil
}
