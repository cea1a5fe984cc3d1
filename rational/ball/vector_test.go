package ball_test

import (
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func TestACompactVectorStillHoldsItsEntries(t *testing.T) {
	r, exact, rounded := testkit.Rand(t), rational.Zeros(1100), rational.Zeros(1100)
	for i := range 1000 {
		exact[i] = rational.New(r.Int64N(2001)-1000, 7).Mul(rational.PowInt(rational.Int(3), r.IntN(400)-200))
		rounded[i] = ball.Precision(40).Lift(exact[i])
	}
	v := ball.NewVector(rounded, 104).Compact()
	for i := range 30 {
		unit := append(rational.Zeros(i), rational.One)
		got := v.Dot(ball.NewVector(unit, 0))
		if !ball.Overlap(got, ball.Precision(500).Lift(exact[i])) || ball.Accuracy(got) < 100 {
			t.Errorf("entry %d is %s, want %s", i, got, exact[i])
		}
	}
}
