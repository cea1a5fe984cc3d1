package series

import (
	"errors"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// spareTerms lists how many terms Expand adds, in turn, for those that
// removable singularities and poles use up.
var spareTerms = []int{1, 4, 16, 64, 256}

// Expand returns f(at + z) through z^order, as a series in a new variable z of
// the given name. It calls f again with more terms while cancellation leaves
// too few.
func Expand(f func(rational.Number) rational.Number, name string, at rational.Number, order int) (*Series, error) {
	var err error
	lost, reached := 0, math.MinInt
	for _, spare := range spareTerms {
		terms := max(order, 0) + 1 + lost + spare
		z := Var(name, terms)
		var s *Series
		s, err = z.Of(f(z.Add(at)))
		if err == nil {
			if s.order > order {
				return s.Truncate(order + 1), nil
			}
			if err := s.shortage(order); err != nil && s.order == reached { // more terms have not helped
				return nil, err
			}
			lost, reached = terms-s.order, s.order
			if lost > 1<<16 {
				return nil, rational.Errorf(rational.ErrLimit,
					"a pole of order %d is too deep to expand: the limit is %d", -s.low, 1<<16)
			}
			err = rational.Err(s.At(order))
		} else if !errors.Is(err, rational.ErrUndecided) || spare >= 16+order {
			break
		}
	}
	return nil, err
}

// Taylor returns the first n coefficients of f(at + z), for f without a pole
// there. A removable singularity is resolved.
func Taylor(f func(rational.Number) rational.Number, at rational.Number, n int) ([]rational.Number, error) {
	s, err := Expand(f, "z", at, n-1)
	if err != nil {
		return nil, err
	}
	if s.low < 0 && len(s.coef) > 0 {
		if s.Assume(assume.Generic) == rational.Unknown {
			return nil, rational.Errorf(rational.ErrUndecided, "cannot tell whether there is a pole at %s", at)
		}
		return nil, rational.Errorf(rational.ErrDomain, "there is a pole of order %d at %s", -s.low, at)
	}
	coef := make([]number, n)
	for k := range coef {
		coef[k] = s.At(k)
	}
	return coef, nil
}

// Removable returns num/den for a num that, by theory, vanishes at least as fast
// as den does, such as 1 − B(z) over 1 − z. Where den is a series without a
// constant term, the terms of num that must be zero are dropped, which balls
// around zero could not show. If one of them is not zero, or den has a constant
// term, it is plain division.
func Removable(num, den rational.Number) rational.Number {
	num, den = rational.Raise(num, den)
	if d, ok := den.(*Series); ok && d.low >= 0 && assume.Vanishes(d.At(0)) {
		if n := num.(*Series); !slices.ContainsFunc(n.coef[:max(0, min(d.low-n.low, len(n.coef)))], isSignificant) {
			return n.From(d.low).Div(d)
		}
	}
	if kernel, ok := den.(cancellingKernel); ok {
		if quotient := kernel.Cancelling(num); quotient != nil {
			return quotient
		}
	}
	return num.Div(den)
}

// A cancellingKernel is a kind of Number that has its own way to [Removable]. It returns nil to decline.
type cancellingKernel interface {
	Cancelling(num rational.Number) rational.Number
}

// isSignificant reports whether x, or a coefficient of it, is neither zero nor a ball around zero.
func isSignificant(x number) bool {
	if s, ok := x.(*Series); ok {
		return slices.ContainsFunc(s.coef, isSignificant)
	}
	if x.Rank() > rational.RankComplex {
		return !assume.Vanishes(x)
	}
	re, im := ball.Parts(x)
	return re.Sign().NonZero() || im.Sign().NonZero()
}
