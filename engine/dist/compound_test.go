package dist

import (
	"testing"

	"github.com/tailor-engine/tailor/rational"
)

// Over fractions, the tails that are summed must equal those that are subtracted.
func TestSumsOfCountsAgreeWithTheirProbabilities(t *testing.T) {
	third, two := rational.New(1, 3), rational.Int(2)
	laws := []Count{Constant(2), Binomial(3, third), Geometric(two, 0), Geometric(two, 1)}
	for i, x := range laws {
		for j, y := range laws {
			for _, c := range []struct {
				law  Count
				mean number
			}{{Plus(x, y), Mean(x).Add(Mean(y))}, {Compound(rational.Exact, x, y), Mean(x).Mul(Mean(y))}} {
				for _, n := range []int{0, 1, 7} {
					tail, excess := c.law.Beyond(n)
					wantTail, wantExcess := Subtracted(c.law.PMF(n+1), c.mean)
					if rational.Compare(tail, wantTail) != rational.Null || rational.Compare(excess, wantExcess) != rational.Null {
						t.Errorf("%T of laws %d and %d beyond %d: got %s and %s, want %s and %s", c.law, i, j, n, tail, excess, wantTail, wantExcess)
					}
				}
			}
		}
	}
}
