package series

import (
	"math"
	"strings"
	"sync/atomic"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/internal/sumtext"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// exact is the order of a series that has no remainder. It is small enough that
// adding a valid power to it does not overflow.
const exact = math.MaxInt / 2

// maxPower limits the powers in a series.
const maxPower = 1 << 28

type variable struct {
	name  string
	rank  rational.Rank
	terms int
	// sided is set once a result rests on the variable being positive.
	sided atomic.Bool
	// missing is set once a list of moments has ended a series.
	missing atomic.Pointer[doubt.MissingMoment]
}

// A Series is an immutable Laurent series Σ cₖ·zᵏ + O(z^order) in one variable.
// It is a [rational.Number], and its coefficients are Numbers of lower rank.
type Series struct {
	v     *variable
	low   int      // the power of coef[0]
	coef  []number // neither end is certainly zero
	order int
}

// Var returns a new variable, as the series z. Results in it keep up to that
// many terms, counted from their first.
func Var(name string, terms int) *Series {
	v := &variable{name: name, rank: rational.NewRank(), terms: max(terms, 1)}
	return v.series(1, []number{rational.One}, exact)
}

// series returns a Series that owns coef, after restoring the invariants of that type.
func (v *variable) series(low int, coef []number, order int) *Series {
	if order > exact/2 {
		order = exact
	}
	coef = coef[:max(0, min(len(coef), order-low))]
	for len(coef) > 0 && assume.Vanishes(coef[0]) {
		coef, low = coef[1:], low+1
	}
	trim := func() {
		for len(coef) > 0 && assume.Vanishes(coef[len(coef)-1]) {
			coef = coef[:len(coef)-1]
		}
	}
	trim()
	if len(coef) > v.terms {
		coef, order = coef[:v.terms], low+v.terms
		trim()
	}
	if len(coef) == 0 {
		low = order
	}
	return &Series{v, low, coef, order}
}

// result is series, but undefined if a coefficient is or a power is too large.
func (v *variable) result(low int, coef []number, order int) number {
	if err := rational.Err(coef...); err != nil {
		return rational.Fail(err)
	}
	s := v.series(low, coef, order)
	if s.low != exact && max(s.low, -s.low) > maxPower {
		return powerTooLarge()
	}
	return s
}

func powerTooLarge() number {
	return rational.Failf(rational.ErrLimit, "a power in a series is too large: the limit is %d", maxPower)
}

// New returns Σ coef[i]·z^(low+i) + O(z^(low+len(coef))) in the variable of s.
// The remainder starts sooner if a coefficient needs a moment that moments(…) does not list.
func (s *Series) New(low int, coef []rational.Number) rational.Number {
	coef = s.v.untilMissing(coef)
	return s.v.result(low, append([]number(nil), coef...), low+len(coef))
}

// Polynomial returns Σ coef[i]·zⁱ in the variable of s, with no remainder
// unless it has more terms than the variable keeps.
func (s *Series) Polynomial(coef []rational.Number) rational.Number {
	return s.v.result(0, append([]number(nil), coef...), exact)
}

// Of returns x as a series in the variable of s.
func (s *Series) Of(x rational.Number) (*Series, error) {
	if err := rational.Err(x); err != nil {
		return nil, err
	}
	if x.Rank() > s.v.rank {
		return nil, rational.Errorf(rational.ErrDomain, "%.60s holds a variable that is newer than %s", x, s.v.name)
	}
	return s.Lift(x).(*Series), nil
}

// Coeff returns the coefficient of zᵏ in x, where z is the variable of s. It is
// undecided if x is not known that far.
func (s *Series) Coeff(x rational.Number, k int) rational.Number {
	t, err := s.Of(x)
	if err != nil {
		return rational.Fail(err)
	}
	return t.At(k)
}

// At returns the coefficient of zᵏ. It is undecided from the order on.
func (s *Series) At(k int) rational.Number {
	switch {
	case k >= s.order:
		return rational.Fail(doubt.Lastingf("the series is known only below %s^%d", s.v.name, s.order))
	case k < s.low || k-s.low >= len(s.coef):
		return rational.Zero
	}
	return s.coef[k-s.low]
}

// Terms returns the most terms that a result in the variable keeps.
func (s *Series) Terms() int { return s.v.terms }

// Order returns the power in the remainder O(z^order), and false if there is
// no remainder.
func (s *Series) Order() (order int, truncated bool) { return s.order, s.order != exact }

// Valuation returns the first power whose coefficient is not certainly zero,
// and false if no known coefficient is such.
func (s *Series) Valuation() (power int, ok bool) { return s.low, len(s.coef) > 0 }

// Degree returns the last power whose coefficient is not certainly zero, and
// false if no known coefficient is such.
func (s *Series) Degree() (power int, ok bool) { return s.low + len(s.coef) - 1, len(s.coef) > 0 }

// Truncate forgets the terms from z^order on.
func (s *Series) Truncate(order int) *Series {
	return s.v.series(s.low, s.coef, min(order, s.order))
}

// From drops the terms below zᵏ. Use it where theory says that they vanish but
// balls cannot show it, so that a removable singularity can be divided out.
func (s *Series) From(k int) *Series {
	if k <= s.low {
		return s
	}
	return s.v.series(k, s.coef[min(k-s.low, len(s.coef)):], max(k, s.order))
}

// Rank is that of the variable.
func (s *Series) Rank() rational.Rank { return s.v.rank }

// Lift returns x as a constant series.
func (s *Series) Lift(x rational.Number) rational.Number {
	if x.Rank() >= s.v.rank {
		return x
	}
	return s.v.series(0, []number{x}, exact)
}

// Rat returns the value of a constant series without a remainder.
func (s *Series) Rat() (rational.Rat, bool) {
	if c, ok := s.constant(); ok {
		return c.Rat()
	}
	return rational.Rat{}, false
}

func (s *Series) constant() (number, bool) {
	if s.order != exact || len(s.coef) > 1 || len(s.coef) == 1 && s.low != 0 {
		return nil, false
	}
	return s.At(0), true
}

// String writes s as in "1/z - 1/2 + 1/12*z + O(z^2)".
func (s *Series) String() string {
	text := sumtext.Series(s.coef, s.v.name, s.low)
	if s.order == exact {
		return text
	}
	return strings.TrimPrefix(text+" + ", "0 + ") + "O(" + sumtext.Term("1", s.v.name, s.order) + ")"
}
