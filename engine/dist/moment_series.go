package dist

import (
	"errors"
	"math/big"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

// compose returns Σ coef[k]·hᵏ for an h without a constant term, with the remainder O(hⁿ) for n coefficients.
func compose(coef []number, h *series.Series) number {
	degree, _ := h.Degree()
	if _, truncated := h.Order(); truncated || degree != 1 {
		return h.New(0, coef).(*series.Series).Compose(h)
	}
	scaled, power := make([]number, len(coef)), number(rational.One)
	for k, c := range coef {
		scaled[k], power = c.Mul(power), power.Mul(h.At(1))
	}
	return h.New(0, scaled)
}

// A momentSeries is a transform around 0, as far as the moments go.
type momentSeries struct {
	moment func(k int) number
	// born is above the rank of every variable that was there when the law was read.
	born rational.Rank
}

func newMomentSeries(moment func(k int) number) momentSeries {
	return momentSeries{moment, rational.NewRank()}
}

// at takes 0, or a series that is 0 where all its variables are. After the last moment that exists, the remainder is
// smaller than that term, but need not be of the next order. That is enough to find other moments. But the user's own
// variable, which is older than the law, is printed with its remainder, and so gets one term less.
func (m momentSeries) at(s number) number {
	h, isSeries := s.(*series.Series)
	switch {
	case !isSeries || assume.Vanishes(s):
		return rational.One
	case !assume.Vanishes(h.At(0)):
		return m.taylorAt(s, 0)
	}
	coef := []number{rational.One}
	for k := 1; k <= h.Terms(); k++ {
		x := m.coefficient(k)
		if doubt.Absent(rational.Err(x)) {
			if h.Rank() < m.born {
				coef = coef[:k-1]
			}
			if _, unlisted := errors.AsType[doubt.MissingMoment](rational.Err(x)); unlisted {
				coef = append(coef, x) // which ends the series, and tells why
			}
			break
		}
		if rational.Err(x) != nil && k < h.Terms() {
			return x
		}
		coef = append(coef, x)
	}
	return compose(coef[:min(len(coef), h.Terms())], h)
}

// coefficient returns that of sᵏ.
func (m momentSeries) coefficient(k int) number {
	factorial := rational.FromInt(new(big.Int).MulRange(1, int64(k)))
	return m.moment(k).Mul(rational.PowInt(rational.Int(-1), k)).Div(factorial)
}

// taylorAt returns the transform's Taylor coefficient of some order at such an s, one variable after another. It needs
// every moment that it meets.
func (m momentSeries) taylorAt(s number, order int) number {
	h, isSeries := s.(*series.Series)
	if !isSeries || assume.Vanishes(s) {
		if x := m.coefficient(order); !doubt.Absent(rational.Err(x)) {
			return x
		}
		return rational.Failf(rational.ErrInexact,
			"that series takes the moment of order %d, which the law lacks", order)
	}
	coef := make([]number, h.Terms())
	for k := range coef {
		ways := rational.FromInt(new(big.Int).Binomial(int64(order+k), int64(k)))
		if coef[k] = m.taylorAt(h.At(0), order+k).Mul(ways); rational.Err(coef[k]) != nil {
			return coef[k]
		}
	}
	return compose(coef, h.From(1))
}
