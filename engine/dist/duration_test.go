package dist_test

import (
	"math"
	"testing"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

func TestDurations(t *testing.T) {
	for text, moments := range map[string]string{
		"const(3/2)": "3/2 9/4", "exponential(2)": "2 8", "erlang(4,2)": "2 5", "uniform(1,2)": "3/2 7/3", "uniform(1,1)": "1 1",
		"mix([1/2,1/2],[const(0),exponential(1)])": "1/2 1", "ph([1,0],[[-1,1],[0,-2]])": "3/2 7/2",
	} {
		d, err := read(text, dist.ReadDuration)
		if err != nil {
			t.Fatal(err)
		}
		want := testkit.Qs(moments)
		coef, err := series.Taylor(d.LST, rational.Zero, 3)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Equal(t, text+" mean", d.Mean(), want[0])
		testkit.Equal(t, text+" slope", coef[1].Neg(), want[0])
		testkit.Equal(t, text+" second moment", coef[2].Add(coef[2]), want[1])
		r, sample, squares := testkit.Rand(t), d.Sampler(), 0.0
		for range 50_000 {
			squares += math.Pow(sample(r), 2) / 50_000
		}
		if math.Abs(squares/want[1].(rational.Rat).Float64()-1) > 0.05 {
			t.Errorf("samples of %s have the second moment %g", text, squares)
		}
	}
}
