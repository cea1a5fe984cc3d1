package fixedwindow

import (
	"errors"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/special"
)

// longTable is the limit from which a table of all counts is the slower way, where there is another.
const longTable = 64

// excessIn returns the excess of the requests in a time, over any number up to the limit.
func (w *window) excessIn(time number) excess {
	f := w.env.Field()
	table := engine.Once(w.env, func() (*traffic.Table, error) {
		w.env.Method("the law of a window's count")
		return w.table(time, w.limit)
	})
	rank := max(w.source.Rate().Mul(time).Rank(), w.source.Generator.Rank())
	isLong := w.limit >= longTable && f.Goal() > 0 && rank <= rational.RankReal
	return func(start []number, k int) number {
		switch {
		case k == 0 || rational.IsZero(time):
			return w.mean(start, time)
		case isLong && w.source.IsPoisson():
			w.env.Method("incomplete gamma function")
			return start[0].Mul(poissonExcess(f, w.source.Rate().Mul(time), k))
		case isLong && w.source.Phases() > 1:
			x, err := w.excessByDoubling(start, time, k)
			if err == nil {
				w.env.Method("doubling of time")
				return x
			}
			if !errors.Is(err, errTooWide) {
				return rational.Fail(err)
			}
		}
		t, err := table()
		if err != nil {
			return rational.Fail(err)
		}
		return rational.Dot(start, t.Excess[k])
	}
}

// mean returns that of the requests in a time, from some weights of the first phase.
func (w *window) mean(start []number, time number) number {
	if w.source.Phases() > 1 {
		start = w.source.Generator.Scale(time).MeanExp(w.env.Field()).Left(start)
	}
	return rational.Dot(start, w.source.Rates).Mul(dist.Mean(w.source.Batch)).Mul(time)
}

func (w *window) table(time number, n int) (*traffic.Table, error) {
	f := w.env.Field()
	return traffic.Tabulate(w.env.Context(), f, w.source.During(f, dist.Fixed{Length: time}), n)
}

// poissonExcess uses j·P(X = j) = mean·P(X = j − 1), and that P(X ≥ k) is the regularised γ(k, mean).
func poissonExcess(f rational.Field, mean number, k int) number {
	atLeast := func(k int) number { return special.GammaP(f, rational.Int(k), mean) }
	return mean.Mul(atLeast(k)).Sub(rational.Int(k).Mul(atLeast(k + 1)))
}
