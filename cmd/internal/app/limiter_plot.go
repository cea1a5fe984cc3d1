package app

import (
	"context"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// plotBursts draws the loss up to twice the burst or the limit, and that itself as a dot.
func plotBursts(ctx context.Context, plot Plot, l *limiter.Limiter, title string) error {
	const steps = 24
	name, size, least := l.Size()
	sizes, top := []rational.Rat{size}, max(2*int(size.Floor().Int64()), 10)
	for i := range steps + 1 {
		sizes = append(sizes, rational.Int(least+i*(top-least)/steps))
	}
	slices.SortFunc(sizes, rational.Rat.Cmp)
	sizes = slices.CompactFunc(sizes, func(a, b rational.Rat) bool { return a.Cmp(b) == 0 })
	loss := &chart.Curve{Name: "loss"}
	poisson := &chart.Curve{Name: "if Poisson", Colour: 1, Dashed: true}
	here := &chart.Curve{Name: name + "=" + expr.Decimal(size), Colour: 6, Mark: 1}
	c := &chart.Chart{
		Title:  title,
		X:      chart.Axis{Label: name, Scale: chart.Linear},
		Y:      chart.Axis{Label: "share refused"},
		Curves: []*chart.Curve{loss, poisson, here},
	}
	if !l.HasPoissonLoss() {
		c.Curves = []*chart.Curve{loss, here}
	}
	for _, b := range sizes {
		at := func(measure string) chart.Value {
			answer, err := l.WithSize(b).Solve(ctx, engine.Query{Measures: []string{measure}, Digits: 4})
			if err != nil {
				return chart.Unknown // a gap in the curve
			}
			return newResult(answer.Results[0]).plotted()
		}
		x, y := chart.Float(b.Float64()).ReadAs(expr.Decimal(b)), at("loss")
		loss.Add(x, y)
		if b.Cmp(size) == 0 {
			here.Add(x, y)
		}
		if l.HasPoissonLoss() {
			poisson.Add(x, at(limiter.PoissonLoss))
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	poisson.Clip(loss)
	return plot.save(c)
}
