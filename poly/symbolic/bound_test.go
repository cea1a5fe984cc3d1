package symbolic_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

// Each claim is true on the first ranges, and false at a few values of the second. Either may be left out.
func TestBoundOnTheRangeOfAFormulaInWholeNumbers(t *testing.T) {
	for _, c := range []struct{ claim, proved, open string }{
		{"sum(k=1..n, k) == n*(n+1)/2", "n=-1..inf:1", "n=-2..inf:1"},
		{"sum(k=0..n, max(k, 2)) == n*(n+1)/2 + 3", "n=1..inf:1", "n=0..inf:1"},
		{"sum(k=0..n, choose(0, k) + choose(0, k-1)) == 2", "n=1..inf:1", "n=0..inf:1"},
		{"sum(k=0..n, r^k)*(1-r) == 1 - r^(n+1)", "r=0..2 n=-1..inf:1", "r=0..2 n=-2..inf:1"},
		{"sum(k=0..n, k*(-1)^k) == (-1)^n*(2*n+1)/4 - 1/4", "n=-1..inf:1", "n=-3..inf:1"},
		{"product(k=1..n, k+2) == factorial(n+2)/2", "n=0..inf:1", "n=-1..inf:1"},
		{"choose(n, k) == choose(n, n-k)", "n=0..inf:1 k=0..n", "n=-1..inf:1 k=0..inf:1"},
		{"choose(n, k) == choose(n-1, k) + choose(n-1, k-1)", "n=1..inf:1 k=0..n", ""},
		{"abs(n-1000) + abs(n-1001) == abs(2*n-2001)", "n=0..inf:1", "n=0..inf"},
		{"sum(k=11..n, 1/(0^abs(k-11)*0^abs(n-k-1) + 0^abs(k-12)*0^abs(n-k))) == 0", "", "n=0..inf:1"},
		{"sum(k=401..n, 1/(0^abs(k-401)*0^abs(n-k-1) + 0^abs(k-402)*0^abs(n-k))) == 0", "", "n=0..inf:1"},
		{"k*choose(n, k) == n*choose(n-1, k-1)", "n=0..inf:1 k=0..inf:1", ""},
		{"2*sum(k=1..n, k) == n^2 + n", "K=1..inf:1 n=0..K", "K=2..3:1 n=-K..K"},
		{"(-1)^(n^2+n) == 1", "n=-inf..inf:1", ""},
		{"(-1)^(n*m) == (-1)^n", "", "n=0..inf:1 m=1..inf:1"},
		{"sum(k=0..n, choose(n, k)) == 2^n + choose(0, n-5000)", "", "n=0..inf:1"},
	} {
		for i, domain := range []string{c.proved, c.open} {
			if domain == "" {
				continue
			}
			claim := study.Claim{Text: c.claim, For: strings.Fields(domain)}
			f, err := study.Verify(t.Context(), engine.Calculator(), claim)
			if err != nil || (f.Verdict == study.Proved) != (i == 0) || strings.Contains(f.Detail, "fault in Tailor") {
				t.Errorf("%s for %s: %+v (%v)", c.claim, domain, f, err)
			}
		}
	}
}

// Each number is negative only where x is whole or just beside that. With 1 more, its sign is known.
func TestBoundsOfAFloorAndACeiling(t *testing.T) {
	for _, y := range []string{
		"x-floor(x)-1e-9", "floor(x)-x+1-1e-9", "ceil(x)-x-1e-9", "x+1-ceil(x)-1e-9", "floor(x)-1e-9", "ceil(x)-1-1e-9",
	} {
		q := engine.Query{
			Measures: []string{"abs(" + y + ")"}, Form: engine.Formulas, Domain: []string{"x > 0"},
		}
		a, err := engine.Calculator().Solve(t.Context(), q)
		if err != nil || len(a.Results[0].Cases) == 0 {
			t.Fatalf("the sign of %s is taken as known: %+v (%v)", y, a.Results, err)
		}
		q.Measures = []string{"abs(" + y + "+1)"}
		if a, err = engine.Calculator().Solve(t.Context(), q); err != nil || len(a.Results[0].Cases) > 0 {
			t.Errorf("the sign of %s + 1 is not known: %+v (%v)", y, a.Results, err)
		}
	}
}

// Each row sums to 5·π·e², so the greatest sum that may be unpacked has one term, whose coefficient is the whole norm.
func TestBoundOnThePolynomialsThatArePacked(t *testing.T) {
	err := symbolic.Compute(t.Context(), func(f *symbolic.Field) error {
		e := f.Lift(rational.One).Exp()
		term := f.Pi().Mul(e).Mul(e)
		xs := []rational.Number{term.Mul(rational.Int(2)), term.Mul(rational.Int(3))}
		rows := [][]int{{0, 1}, {0, 1}, {0, 1}, {0, 1}, {0, 1}}
		packed := algebra.Of(term).Pack(xs, rows, 1<<20)
		sum, want := big.NewInt(int64(len(rows))), rational.Number(rational.Int(len(rows)))
		for range rows {
			sum.Mul(sum, new(big.Int).Add(packed.Values[0], packed.Values[1]))
			want = want.Mul(rational.Sum(xs))
		}
		if got := packed.Unpack(sum); !rational.IsZero(got.Sub(want)) {
			t.Errorf("got %s, want %s", got, want)
		}
		if algebra.Of(term).Pack([]rational.Number{term, f.Symbol("x")}, rows, 1<<20) != nil {
			t.Error("a formula of unknown sign is packed")
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
