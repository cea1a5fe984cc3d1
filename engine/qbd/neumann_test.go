package qbd_test

import (
	"errors"
	"testing"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/qbd"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func TestTheNeumannSumOfManyPhasesIsTheExactOne(t *testing.T) {
	const n = 15
	r := testkit.Rand(t)
	exact := matrix.New(n, n, func(i, j int) rational.Number {
		return rational.New(r.Int64N(2)*r.Int64N(9), 7*n).Mul(rational.PowInt(rational.Int(3), i-j))
	})
	rounded := exact.Map(func(x rational.Number) rational.Number {
		return ball.Widen(ball.Precision(60).Lift(x), x.Div(testkit.Q("1e35")))
	})
	got, err := qbd.NeumannSum(rounded)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range matrix.Identity(n).Sub(exact).Inverse() {
		for j, want := range row {
			testkit.Encloses(t, "an entry", got[i][j], want, 80)
		}
	}
	if _, err := qbd.NeumannSum(rounded.Scale(rational.Int(9))); !errors.Is(err, qbd.ErrUnstable) {
		t.Errorf("a sum that diverges gives %v", err)
	}
}
