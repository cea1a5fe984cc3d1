package dist

import (
	"math"
	"math/rand/v2"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
)

// byMoments stands for any law with some first moments.
type byMoments struct {
	atomless
	momentList
	around momentSeries
}

var errOnlyMoments = doubt.Absentf(
	"the moments do not determine it; give the law itself, or fitted(mean=…, scv=…) for one law with two of them")

func (m *byMoments) Mean() number                        { return m.moment(1) }
func (*byMoments) Tail(rational.Field, number) number    { return rational.Fail(errOnlyMoments) }
func (*byMoments) Density(rational.Field, number) number { return rational.Fail(errOnlyMoments) }
func (*byMoments) PMF(number) number                     { return rational.Fail(errOnlyMoments) }

// Sampler has no law to follow. A simulation refuses the moments as it reads them.
func (*byMoments) Sampler() func(*rand.Rand) float64 {
	return func(*rand.Rand) float64 { return math.NaN() }
}

func (m *byMoments) LST(s number) number {
	if assume.StartsAtZero(s) {
		return m.around.at(s)
	}
	return rational.Fail(errOnlyMoments)
}

func (*byMoments) Margin(s number) number {
	if s.Sign() == rational.Negative {
		return rational.Fail(errOnlyMoments)
	}
	return fromZeroOn(s)
}

func readMoments(s *expr.Scope, call *expr.Node) (DurationLaw, error) {
	if s.Context != nil && track.Simulating(s.Context) {
		return nil, call.Errorf("a simulation needs a whole law, not its moments; fitted(mean=…, scv=…) gives one")
	}
	m, err := readMomentList(s, call, "duration", stieltjes())
	if err != nil {
		return nil, err
	}
	return &byMoments{momentList: m, around: newMomentSeries(m.moment)}, nil
}
