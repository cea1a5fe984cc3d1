package toeplitz

import (
	"math"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// isWide reports whether the radii have grown so much that it is time to round.
func (s *Stretch) isWide() bool {
	const mostLostBits = 24
	r, isReal := timeOf(s.rows[0]).(*ball.Real)
	return !isReal || ball.Accuracy(r) < int(r.Prec())-mostLostBits
}

// round replaces each row by its midpoints, and adds that change to the drift. It then scales the row so that its
// chances sum to 1 again, which changes no state's share of the time.
func (s *Stretch) round(f rational.Field) error {
	if err := s.rows.Err(); err != nil {
		return err
	}
	accuracy := math.MaxInt32
	for i, row := range s.rows {
		midpoints := make([]number, len(row))
		for j, x := range row {
			r, isReal := f.Lift(x).(*ball.Real)
			if !isReal {
				return rational.Errorf(rational.ErrInexact, "doubling needs real balls, not %.60s", x)
			}
			midpoints[j] = r.Mid()
			accuracy = min(accuracy, accuracyOf(r))
		}
		s.rows[i] = rational.Scale(rational.One.Div(rational.Sum(chancesOf(midpoints))), midpoints)
	}
	if accuracy < 1 {
		return rational.Errorf(rational.ErrUndecided, "a chance of crossing the levels has no certain bits")
	}
	// A factor within 1 ± 2^−a is within e^±δ, for δ = 2^(1−a).
	changed := ball.New(rational.Int(len(s.rows)), driftPrec).Ldexp(int64(1 - accuracy))
	s.drift = s.drift.Add(changed)
	return nil
}

// driftPrec is enough bits for a bound.
const driftPrec = 64

// accuracyOf returns an a such that x is within a factor 1 ± 2^−a of its midpoint. That of a known fraction is only
// as near as its precision.
func accuracyOf(x *ball.Real) int {
	if x.Sign() == rational.Null {
		return math.MaxInt32
	}
	return min(ball.Accuracy(x), int(x.Prec())-2)
}

// Certify takes a sum of stationary probabilities of other states than those of the stretch, each times a number that
// is not negative. It widens that by the factor e^(±2·drift), so that it holds for the long chain.
func (s *Stretch) Certify(x number) number {
	twice := s.drift.Add(s.drift)
	// e^t − 1 ≤ t·e^t
	return ball.Widen(x, x.Mul(twice).Mul(twice.Exp()))
}
