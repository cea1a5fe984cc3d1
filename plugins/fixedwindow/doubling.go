package fixedwindow

import (
	"errors"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/stretch"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A modulated count X is that of a short time, doubled again and again. Far from a level k, most of its terms do not
// matter for the distance by which X passes k. Each doubling drops those, and one bound covers all afterwards.
//
// Let G be the generating function of X, and T that of the terms that are kept. No coefficient of G − T is negative.
// For θ = e^(±u) with u > 0, max(±(j − k), 0) is at most θ^(j − k)/u. So the mean distance by which X passes k in
// that direction exceeds that of T by at most (G(θ) − T(θ))/(u·θᵏ).

// A doubling finds that distance, on the side of k where the mean of X is not.
type doubling struct {
	*window
	// start weighs the phases.
	start []number
	time  number
	level int
	// side is 1 for the distance above the level, and −1 for that below. tilt is u.
	side, tilt float64
}

var errTooWide = errors.New("the count has many more terms that matter than the limit")

// excessByDoubling returns E[max(X − k, 0)] for the count in a time, or errTooWide.
func (w *window) excessByDoubling(start []number, time number, k int) (number, error) {
	d := &doubling{window: w, start: start, time: time, level: k, side: 1}
	// Below the mean, the excess is E[X] − k + E[max(k − X, 0)].
	var known number = rational.Zero
	surplus := w.mean(start, time).Sub(rational.Sum(start).Mul(rational.Int(k)))
	if surplus.Sign() == rational.Positive {
		d.side, known = -1, surplus
	}
	d.chooseTilt()
	if all := d.bound(d.whole()); ball.Log2(all) < ball.Log2(known)-d.bits() {
		return ball.Widen(known, all), nil
	}
	kept, err := d.kept()
	if err != nil {
		return nil, err
	}
	theta := d.theta()
	power := rational.PowInt(theta, kept.First)
	distances, powers := make([]number, len(kept.Terms)), make([]number, len(kept.Terms))
	for i := range kept.Terms {
		distances[i] = rational.Int(max(0, int(d.side)*(kept.First+i-k)))
		powers[i], power = power, power.Mul(theta)
	}
	dropped := d.whole().Sub(rational.Dot(kept.Terms, powers))
	return ball.Widen(known.Add(rational.Dot(kept.Terms, distances)), d.bound(dropped)), nil
}

func (d *doubling) bits() float64 { return float64(d.env.Field().Goal()) + 16 }

func (d *doubling) u() number {
	return ball.FromFloat64(d.tilt, ball.Precision(d.env.Field().Goal()).Working())
}
func (d *doubling) theta() number { return d.u().Mul(rational.Int(int(d.side))).Exp() }

func (d *doubling) counts(time number) traffic.Counts {
	return d.source.During(d.env.Field(), dist.Fixed{Length: time})
}

// whole returns G(θ).
func (d *doubling) whole() number {
	return rational.Dot(d.start, d.counts(d.time).PGF(d.theta()).RowSums())
}

// bound returns what some terms can add to the distance, given their generating function at θ.
func (d *doubling) bound(atTheta number) number {
	return atTheta.Div(rational.PowInt(d.theta(), d.level)).Div(d.u())
}

// chooseTilt takes the u at which the bound on all terms is about least. Its logarithm is convex in u.
func (d *doubling) chooseTilt() {
	at := func(logTilt float64) float64 {
		d.tilt = math.Exp(logTilt)
		return ball.Log2(d.bound(d.whole()))
	}
	// The rates may be beyond the range of a double, so only their logarithms become doubles.
	log := func(x number) float64 { return math.Ln2 * ball.Log2(x) }
	level := rational.Int(d.level)
	low := -log(d.mostEvents().Add(level).Mul(rational.Int(10)))
	high := math.Log(2 + math.Abs(log(level.Div(d.source.Rate().Mul(d.time)))))
	for high-low > 1.0/512 {
		left, right := low+0.45*(high-low), low+0.55*(high-low)
		if at(right) < at(left) {
			low = left
		} else {
			high = right
		}
	}
	d.tilt = math.Exp(low)
}

// mostEvents returns the mean count of the busiest phase, if that lasted for all of the time.
func (d *doubling) mostEvents() number {
	return ball.UpperBound(d.source.Rates...).Mul(d.time)
}

// kept returns the terms of T.
func (d *doubling) kept() (stretch.Poly, error) {
	const events = 4 // in the short time, under the tilt
	tilted := d.mostEvents().Mul(ball.Max(d.theta(), rational.One))
	doublings := max(2, int(math.Ceil(ball.Log2(tilted)-math.Log2(events))))
	bits := d.bits() + float64(doublings)
	n := 1
	for log := 0.0; log > -bits; n++ {
		log += math.Log2(events / float64(n))
	}
	ctx := d.env.Context()
	terms, err := d.counts(d.time.Mul(rational.PowInt(rational.New(1, 2), doublings))).Terms(ctx, n)
	if err != nil {
		return stretch.Poly{}, err
	}
	times := func(a, b stretch.Matrix) stretch.Matrix {
		return a.Times(b, math.MaxInt).Map(func(p stretch.Poly) stretch.Poly {
			return trimmed(p, d.side*d.tilt*math.Log2E, bits)
		})
	}
	step := stretch.Of(terms...)
	// The last two doublings need only one row and one column.
	for done := range doublings - 2 {
		if err := engine.Progress(ctx, "doubling the time", done, doublings); err != nil {
			return stretch.Poly{}, err
		}
		step = times(step, step)
		if step.Width() > 8*d.level+1000 {
			return stretch.Poly{}, errTooWide
		}
	}
	row := stretch.Of(matrix.Matrix{d.start})
	column := stretch.Of(matrix.Filled(len(d.start), 1, rational.One))
	for range 2 {
		row, column = times(row, step), times(step, column)
	}
	return times(row, column)[0][0], ctx.Err()
}

// trimmed drops the terms at the ends that are so many bits below the greatest, once each is tilted by
// 2^slope for each power.
func trimmed(p stretch.Poly, slope, bits float64) stretch.Poly {
	sizes := make([]float64, len(p.Terms))
	least := math.Inf(-1)
	for i, x := range p.Terms {
		sizes[i] = ball.Log2(x) + slope*float64(i)
		least = max(least, sizes[i]-bits)
	}
	matters := func(size float64) bool { return size > least }
	from, to := slices.IndexFunc(sizes, matters), len(sizes)
	if from < 0 {
		return stretch.Poly{}
	}
	for !matters(sizes[to-1]) {
		to--
	}
	return stretch.Poly{First: p.First + from, Terms: p.Terms[from:to]}
}
