package series

import (
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
)

// untilMissing returns the coefficients before one that needs a missing moment. The variable keeps the end of the
// shortest such list of moments, to explain a result that has too few terms.
func (v *variable) untilMissing(coef []number) []number {
	i := slices.IndexFunc(coef, func(c number) bool { return rational.Err(c) != nil })
	if i < 0 {
		return coef
	}
	missing, ok := errors.AsType[doubt.MissingMoment](rational.Err(coef[i]))
	if !ok {
		return coef
	}
	if shortest := v.missing.Load(); shortest == nil || missing.Last < shortest.Last {
		v.missing.Store(&missing)
	}
	return coef[:i]
}

// shortage returns the moment that the term of some power in s needs, or nil if no list of moments has ended a
// series in its variable. Each further term takes one more moment.
func (s *Series) shortage(power int) error {
	shortest := s.v.missing.Load()
	if shortest == nil {
		return nil
	}
	return doubt.MissingMoment{Order: shortest.Last + 1 + power - s.order, Last: shortest.Last}
}
