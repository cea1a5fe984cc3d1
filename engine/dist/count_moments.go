package dist

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// countByMoments stands for any count with some first moments.
type countByMoments struct {
	moments momentList
	// around is the PGF at 1 − s. It has the series of an LST, with the factorial moments in place of the plain ones.
	around momentSeries
	// fromOne tells that the count is never 0.
	fromOne bool
}

var errOnlyCountMoments = doubt.Absentf(
	"the moments of a count do not determine it; give the law itself, such as pmf(p0, p1, …)")

func (*countByMoments) Max() int { return Unbounded }

func (c *countByMoments) PMF(n int) []number {
	pmf := slices.Repeat([]number{rational.Fail(errOnlyCountMoments)}, n)
	if c.fromOne && n > 0 {
		pmf[0] = rational.Zero
	}
	return pmf
}

func (c *countByMoments) Beyond(n int) (tail, excess number) {
	if n == 0 {
		return rational.One.Sub(c.PMF(1)[0]), c.moments[1]
	}
	open := rational.Fail(errOnlyCountMoments)
	return open, open
}

func (c *countByMoments) PGF(z number) number {
	s := rational.One.Sub(z)
	switch err := rational.Err(s); {
	case err == nil && assume.StartsAtZero(s):
		return c.around.at(s)
	case err != nil && (doubt.Absent(err) || !errors.Is(err, rational.ErrDomain)): // else z is a pole, and so not 1
		return s
	}
	return rational.Fail(errOnlyCountMoments)
}

func (*countByMoments) Margin(z number) number {
	if rational.Compare(z, rational.One) == rational.Positive {
		return rational.Fail(errOnlyCountMoments)
	}
	return fromZeroOn(rational.One.Sub(z))
}

// Sampler is nil, as a simulation refuses the moments as it reads them.
func (*countByMoments) Sampler() func(*rand.Rand) int { return nil }

// FromOne returns the law that stands for only those of the counts that are never 0.
func (c *countByMoments) FromOne() (Count, error) {
	less, power := momentList{rational.One}, poly.Poly{rational.One} // the moments of X − 1
	tests := []momentTest{wholeValues(), stieltjes()}
	for range c.moments.last() {
		power = power.Mul(rootAt(rational.One))
		less = append(less, c.moments.expect(power))
		if err := less.check("count from 1 on", statedOrders-1, tests...); err != nil {
			return nil, err
		}
	}
	return &countByMoments{moments: c.moments, around: c.around, fromOne: true}, nil
}

func readCountMoments(s *expr.Scope, call *expr.Node) (Count, error) {
	if s.Context != nil && track.Simulating(s.Context) {
		return nil, call.Errorf("a simulation needs a whole law, not its moments; give one such as pmf(p0, p1, …)")
	}
	m, err := readMomentList(s, call, "count", wholeValues(), stieltjes())
	if err != nil {
		return nil, err
	}
	factorial := make(momentList, len(m))
	for k := range factorial {
		factorial[k] = m.expect(falling(k))
	}
	return &countByMoments{moments: m, around: newMomentSeries(factorial.moment)}, nil
}
