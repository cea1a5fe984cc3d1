package limiter

import (
	"context"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// arrivals is a model of one client's traffic.
type arrivals struct {
	text string
	node *expr.Node
	// poisson tells that they are plain Poisson.
	poisson bool
	// rough is the source, in enough bits for a simulation.
	rough *traffic.Continuous
}

func readArrivals(text string) (*arrivals, error) {
	rate, notRate := readRate("arrivals", text)
	if notRate == nil {
		text = "poisson(" + expr.Decimal(rate.rat) + ")"
	}
	n, err := expr.Parse("arrivals=", text)
	if err != nil {
		return nil, err
	}
	if n.Kind == expr.Literal {
		return nil, notRate
	}
	if n.Kind != expr.Call || n.Word != "poisson" && n.Word != "mmpp" {
		return nil, n.Errorf("a limiter takes poisson(rate), poisson(rate, batch) or mmpp(generator, rates), " +
			"with rates a second")
	}
	a := &arrivals{text: text, node: n, poisson: n.Word == "poisson" && len(n.Args) == 1}
	a.rough, err = a.source(context.Background(), ball.Precision(256))
	return a, err
}

// poissonAt returns Poisson arrivals at a rate, which must be a decimal.
func poissonAt(rate string) *arrivals {
	a, _ := readArrivals("poisson(" + rate + ")")
	return a
}

func (a *arrivals) source(ctx context.Context, f rational.Field) (*traffic.Continuous, error) {
	return traffic.ReadContinuous(&expr.Scope{Context: ctx, Field: f}, a.node)
}

// rate returns the requests a second.
func (a *arrivals) rate(env *engine.Env) number {
	source, err := a.source(env.Context(), env.Field())
	if err != nil {
		return rational.Fail(err)
	}
	return source.Rate()
}

// quietest returns about the least rate of batches with a request, over the phases.
func (a *arrivals) quietest() float64 {
	least := ball.Float64(a.rough.Rates[0])
	for _, rate := range a.rough.Rates {
		least = min(least, ball.Float64(rate))
	}
	return least * ball.Float64(dist.Tabulate(a.rough.Batch, 0).Tail[0])
}

// memory returns about how many seconds the source takes to show all that it does: to reach each phase that
// matters, and to bring the large batches that do.
func (a *arrivals) memory() float64 {
	const negligible = 1e-7 // as a share of the time and of the requests
	s, longest := a.rough, 0.0
	rate := ball.Float64(rational.Dot(s.Stationary, s.Rates))
	// The mean time from the phase i to j is (Zⱼⱼ − Zᵢⱼ)/πⱼ, for the fundamental matrix Z.
	z := matrix.Matrix(slices.Repeat([][]number{s.Stationary}, s.Phases())).Sub(s.Generator).Inverse()
	for j, share := range s.Stationary {
		if ball.Float64(share)*max(1, ball.Float64(s.Rates[j])/rate) < negligible {
			continue
		}
		for _, row := range z {
			longest = max(longest, ball.Float64(z[j][j].Sub(row[j]).Div(share)))
		}
	}
	// If one batch in n is far larger than the others, the fourth moment over the square of the second is about n.
	c, err := series.Taylor(s.Batch.PGF, rational.One, 5)
	if err != nil {
		return longest
	}
	moment := func(weights ...int) (sum float64) {
		for k, w := range weights {
			sum += float64(w) * ball.Float64(c[k+1])
		}
		return sum
	}
	square := moment(1, 2)
	return max(longest, max(moment(1, 14, 36, 24)/square/square, square/moment(1)/moment(1))/rate)
}
