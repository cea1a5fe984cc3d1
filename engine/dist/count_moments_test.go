package dist_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

// Laws with few values lie on the border of the moments, where the tests are sharp.
func TestMomentsOfAnyCountAreTakenAndGiveItsSeries(t *testing.T) {
	r := testkit.Rand(t)
	for range testkit.Rounds(300) {
		weights := rational.Zeros(9)
		weights[1+r.IntN(8)] = rational.One
		for range r.IntN(5) {
			weights[r.IntN(9)] = rational.Int(1 + r.IntN(9))
		}
		pmf := rational.Scale(rational.One.Div(rational.Sum(weights)), weights)
		var moments []string
		for k := range 1 + r.IntN(8) {
			var sum rational.Number = rational.Zero
			for x, p := range pmf {
				sum = sum.Add(p.Mul(rational.PowInt(rational.Int(x), k+1)))
			}
			moments = append(moments, sum.String())
		}
		text, order := "moments("+strings.Join(moments, ",")+")", len(moments)
		count, err := read(text, dist.ReadCount)
		if err != nil {
			t.Fatalf("%v has %s: %v", pmf, text, err)
		}
		got, err := series.Taylor(count.PGF, rational.One, order+1)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := series.Taylor(dist.Finite(pmf).PGF, rational.One, order+1)
		for k := range got {
			testkit.Equal(t, text, got[k], want[k])
		}
		if _, err := series.Taylor(count.PGF, rational.One, order+2); !errors.Is(err, rational.ErrDomain) {
			t.Errorf("%s gives a further term: %v", text, err)
		}
	}
}

func TestMomentsThatNoCountHas(t *testing.T) {
	for text, complaint := range map[string]string{
		"moments(-1)":             "above 0",
		"moments(0.5,0.4)":        "order 2", // below the mean
		"moments(3,8)":            "order 2", // below its square
		"moments(1.5,2.4)":        "order 2", // a variance below that of 1 or 2
		"moments(0.5,1,1.9)":      "order 3", // E[X(X − 1)(X − 2)] < 0
		"moments(0.4,1,2.55)":     "order 3", // E[X(X − 2)(X − 3)] < 0
		"moments(0.5,0.5,0.6)":    "order 3", // only 0 or 1 has the first two
		"moments(1.5,2.5,4.6)":    "order 3", // only 1 or 2 has them
		"moments(1,2,4,9)":        "order 4", // only 0 or 2 has the first three
		"moments(10,200,5000,11)": "order 4",
	} {
		_, err := read(text, dist.ReadCount)
		if !errors.Is(err, rational.ErrDomain) || !strings.Contains(err.Error(), complaint) {
			t.Errorf("%s: got %v, want %q", text, err, complaint)
		}
	}
}

func TestMomentsOfACountCannotBePlayed(t *testing.T) {
	n, err := expr.Parse("", "moments(1,2)")
	if err != nil {
		t.Fatal(err)
	}
	_, err = dist.ReadCount(&expr.Scope{Context: track.ForSimulation(t.Context()), Field: rational.Exact}, n)
	if err == nil || !strings.Contains(err.Error(), "simulation needs a whole law") {
		t.Errorf("got %v", err)
	}
}
