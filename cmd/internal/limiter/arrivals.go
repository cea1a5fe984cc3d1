package limiter

import (
	"context"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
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
	if rate, err := readRate("arrivals", text); err == nil {
		text = "poisson(" + expr.Decimal(rate.rat) + ")"
	}
	n, err := expr.Parse("arrivals=", text)
	if err != nil {
		return nil, err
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
