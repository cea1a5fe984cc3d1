package limiter

import (
	"cmp"
	"slices"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A peak is the most requests that a limiter can accept in some time. docs/limiters.md has the arguments.
type peak struct {
	most number
	// bound tells that it is only an upper bound.
	bound bool
}

func floor(x number) rat   { return rational.FromInt(exact(x).Floor()) }
func ceiling(x number) rat { return exact(floor(x.Neg()).Neg()) }

// spanned returns the most by which a clock with that tick moves in t seconds.
func spanned(t, tick rat) rat {
	if rational.IsZero(tick) {
		return t
	}
	return exact(ceiling(t.Div(tick)).Mul(tick))
}

func (b Bucket) peak(t rat) peak {
	switch {
	case b.Size == 0:
		return peak{most: rational.Zero}
	case b.patient:
		return peak{most: rational.Fail(invalid("there is no peak: a limiter that lets requests wait without end " +
			"accepts them all; ask again without the wait, for those that it lets go"))}
	case b.Refill > 0:
		return b.periodicPeak(t)
	case b.mayForgetDebt() && t.Cmp(b.shortestIdle()) > 0:
		return b.forgetfulPeak(t)
	case b.dialect == ofGuava:
		return b.guavaPeak(t)
	case b.dialect == ofResty && b.Size > 1 && b.rounds() != "": // each request may be charged a thousandth less
		cheapest := b.T.Mul(rational.New(999, 1000))
		return peak{floor(b.tau().Add(spanned(t, b.Clock)).Div(cheapest)).Add(rational.One), true}
	}
	return peak{b.evenPeak(t), b.dropsDrain()}
}

// evenPeak is that of a sender who takes each token as it comes.
func (b Bucket) evenPeak(t rat) number {
	t = spanned(t, b.Clock)
	spare := exact(b.Clock.Sub(b.tau()))
	switch {
	case b.lenient:
		return ceiling(b.tau().Add(t).Add(nanosecond).Div(b.T))
	case spare.Sign() != rational.Positive:
		return floor(b.tau().Add(t).Div(b.T)).Add(rational.One)
	}
	// Each tick passes one less than the size, and earns the spare time beside.
	// When that makes a token, the bucket is full.
	ticks := t.Div(b.Clock).Add(rational.One)
	return ticks.Mul(rational.Int(b.Size - 1)).Add(ceiling(ticks.Div(ceiling(b.T.Div(spare)))))
}

// guavaPeak allows for what Guava cuts from each wait. That is up to 1 µs even if T is whole, as it works in doubles.
// The permits that it has stored cause no wait, but for a fraction.
func (b Bucket) guavaPeak(t rat) peak {
	t = spanned(t, microsecond)
	cheapest := spanned(b.T, microsecond).Sub(microsecond)
	if rational.IsZero(cheapest) {
		return peak{most: rational.Fail(invalid("Guava's clock is too coarse to limit at this rate"))}
	}
	uncut := floor(b.rate()).Mul(b.T.Sub(cheapest))
	most := exact(floor(b.tau().Add(t).Add(microsecond).Sub(uncut).Div(cheapest)).Add(rational.One))
	return peak{most, most.Cmp(exact(b.evenPeak(t))) > 0}
}

// dropsDrain reports whether nginx must lose some drain to rounding, when it is kept busy. It loses none over a gap
// whose drain is a whole number of thousandths, if the burst has room for that.
func (b Bucket) dropsDrain() bool {
	whole := rational.New(b.thousandths*b.tickMilliseconds(), 1000)
	return b.Size > 1 && !whole.IsInt() && whole.Num().Int64() > int64(b.Size-1)*1000
}

func (b Bucket) periodicPeak(t rat) peak {
	bound := false
	if same, ok := b.unclockedEquivalent(); ok {
		b = same
	} else {
		t, bound = spanned(t, b.Clock), b.period().Cmp(b.Clock) < 0
	}
	refills := ceiling(t.Div(b.period()))
	return peak{refills.Mul(rational.Int(min(b.Refill, b.Size))).Add(rational.Int(b.Size)), bound}
}

// forgetfulPeak bounds each busy spell by a full bucket and its time. The sum is linear in the number of pauses.
func (b Bucket) forgetfulPeak(t rat) peak {
	with := func(pauses number) number {
		busy := t.Sub(pauses.Mul(b.shortestIdle()))
		return floor(pauses.Add(rational.One).Mul(b.tau().Add(b.T).Add(nanosecond)).Add(busy).Div(b.T))
	}
	return peak{ball.Max(with(rational.Zero), with(floor(t.Div(b.shortestIdle())))), true}
}

func (w fixedWindow) peak(t rat) peak {
	limit, length := rational.Int(w.limit), seconds(w.length)
	t = spanned(t, seconds(w.tick))
	later := ceiling(t.Add(seconds(w.timeout)).Div(length))
	switch {
	case !w.fromRequest:
		return peak{most: later.Add(rational.One).Mul(limit)}
	case w.limit == 0:
		return peak{most: rational.Zero}
	}
	// Either a request before the time opens the first window, or one at its start does.
	opened := later.Add(rational.One).Mul(limit).Sub(rational.One)
	return peak{most: ball.Max(opened, floor(t.Div(length)).Add(rational.One).Mul(limit))}
}

func (w slidingLog) peak(t rat) peak {
	return peak{most: ball.Max(ceiling(t.Div(seconds(w.length))), rational.One).Mul(rational.Int(w.limit))}
}

// peak fills a window at its last tick, and then takes all that each later one allows.
func (w slidingCounter) peak(t rat) peak {
	tick := max(w.tick, 1)
	t = spanned(t, seconds(tick))
	full := floor(t.Div(seconds(w.length)))
	rest := nanoseconds(exact(t.Sub(full.Mul(seconds(w.length)))))
	next := func(count int64) int64 { return w.limit - w.weighed(count, tick) }
	var most number = rational.Int(w.limit)
	count := w.limit
	for full.Sign() == rational.Positive {
		if pairs := floor(full.Div(rational.Int(2))); next(next(count)) == count && !rational.IsZero(pairs) {
			most = most.Add(pairs.Mul(rational.Int(next(count) + count)))
			full = exact(full.Sub(pairs).Sub(pairs))
			continue
		}
		count, full = next(count), exact(full.Sub(rational.One))
		most = most.Add(rational.Int(count))
	}
	if rest > 0 {
		most = most.Add(rational.Int(w.limit - w.weighed(count, w.length-rest+tick)))
	}
	return peak{most: most}
}

// peak is the least of those of the limits, which is only a bound unless they are nested windows.
func (p policy) peak(t rat) peak {
	if nest, ok := p.nested(); ok && len(p) > 1 {
		return peak{most: nestedPeak(nest, t)}
	}
	var least peak
	for _, l := range p {
		own := l.peak(t)
		own.most = own.most.Mul(rational.Int(l.replicas))
		switch {
		case least.most == nil || rational.Err(least.most) != nil:
			least = own
		case rational.Err(own.most) == nil:
			least.most = ball.Min(least.most, own.most)
		}
	}
	return peak{least.most, least.bound || len(p) > 1}
}

// mostNested limits the shortest windows in the longest, of a nest whose peak is searched for.
const mostNested = 100_000

// nested returns the limits from the shortest, if all are fixed windows by the clock, each of which divides the next.
func (p policy) nested() (nest []window, ok bool) {
	for _, l := range p {
		w, ok := l.rule.(fixedWindow)
		if !ok || !w.isAligned() || w.countsRefusals || l.replicas != p[0].replicas || w.limit > mostWhole {
			return nil, false
		}
		w.limit *= int64(l.replicas)
		nest = append(nest, w.window)
	}
	slices.SortFunc(nest, func(a, b window) int { return cmp.Compare(a.length, b.length) })
	for i, w := range nest[1:] {
		if w.length%nest[i].length != 0 {
			return nil, false
		}
	}
	return nest, nest[len(nest)-1].length/nest[0].length <= mostNested
}

// nestedPeak tries each way to lay the time across a start of the longest window, where all windows start.
func nestedPeak(nest []window, t rat) number {
	// from returns the most in so many of the shortest windows, from a start of the window at a level and within it.
	var from func(level int, count int64) int64
	from = func(level int, count int64) int64 {
		if level == 0 || count == 0 {
			return count * nest[0].limit
		}
		each := nest[level-1].length / nest[0].length
		whole, _ := mulDiv(count/each, from(level-1, each), 1)
		return min(nest[level].limit, whole+from(level-1, count%each))
	}
	top := len(nest) - 1
	each := nest[top].length / nest[0].length
	full := from(top, each)
	// The time meets so many of the shortest windows. All but the last two of the longest are full in any case.
	count := ceiling(t.Div(seconds(nest[0].length))).Add(rational.One)
	inner := ball.Max(floor(count.Div(rational.Int(each))).Sub(rational.One), rational.Zero)
	left, best := exact(count.Sub(inner.Mul(rational.Int(each)))).Floor().Int64(), int64(0)
	for before := range min(left, each) + 1 {
		after := left - before
		best = max(best, from(top, before)+after/each*full+from(top, after%each))
	}
	return inner.Mul(rational.Int(full)).Add(rational.Int(best))
}
