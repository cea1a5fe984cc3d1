package multiplexer

import (
	"math"
	"sync"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const (
	// maxMemory limits the slots through which the functional equation is unrolled.
	maxMemory = 100_000
	// maxTabulated limits the probabilities of s that are listed. The work grows as their square.
	maxTabulated = 2000
	// maxFollowed is the same on several channels.
	maxFollowed = 100_000
)

const byLanes = "lanes for the longest messages"

func errTooFar(n, most int) number {
	return rational.Failf(rational.ErrLimit,
		"the value %d is too far out for trains: the limit is %d; queue.asymptote(n) serves beyond", n, most)
}

// trains solves one channel with an infinite buffer, for messages that send a packet a slot.
//
// One channel never idles while a message is under way. So the work W, which counts a
// message whole from its first slot, is a queue with batch arrivals. A message that
// started j slots ago has sent min(length, j) packets, so s is that same queue with the
// batches of those last slots capped. Unrolling the functional equation through a
// memory of K slots, and leaving older messages whole, gives an s⁺ with s ≤ s⁺ ≤ W.
type trains struct {
	*traffic.Trains
	env   *engine.Env
	carry *walk.Queue // max(W − 1, 0)
	work  *engine.Discrete
	// empty returns P(W = 0, phase), which capping does not change.
	empty      func() ([]number, error)
	pmf, tails []number
}

func ofTrains(env *engine.Env, source *traffic.Trains) (*contents, error) {
	ctx, f := env.Context(), env.Field()
	whole := source.Messages.Compound(f, source.Length)
	switch silent := whole.PGF(f.Lift(rational.Zero)); {
	case env.Int("servers") == 1 && !env.Has("buffer"):
	case doubt.Absent(silent.Err()): // a law is known only by its moments
		return nil, silent.Err()
	case rational.IsZero(source.Rate()):
		return ofSlots(env, traffic.Independent(dist.Constant(0)))
	case source.Length.Max() == dist.Unbounded:
		return ofCut(env, source)
	default:
		return ofLanes(env, source)
	}
	t := &trains{Trains: source, env: env, carry: walk.New(ctx, f, whole, 1)}
	work := t.carry.Plus(walk.Arrivals(ctx, f, whole))
	t.work = &engine.Discrete{PGF: work.PGF}
	t.empty = engine.Once(env, func() ([]number, error) {
		if whole.Phases() == 1 {
			return []number{rational.One.Sub(source.Rate())}, nil
		}
		return whole.PGF(rational.Zero).Left(t.carry.Level(0)), nil
	})
	law := &engine.Discrete{
		PMF:    t.statistic(&t.pmf, work.PMF),
		Tail:   t.statistic(&t.tails, work.Tail),
		PGF:    t.pgf,
		Moment: engine.WithMean(func() number { return meanHeld(env, source, t.work) }, t.moment),
		Margin: t.carry.Margin,
	}
	return &contents{law, 1, source.Rate(), t.carry.DominantPole, t.asymptote, rational.Zero, 0}, nil
}

// statistic returns the entries of a table. Where moments leave it open, that of the work still serves at 0, since
// s = 0 just when W = 0.
func (t *trains) statistic(table *[]number, ofWork func(n int) number) func(n int) number {
	return func(n int) number {
		p := t.lookUp(table, n)
		if n == 0 && doubt.Absent(rational.Err(p)) {
			return ofWork(0)
		}
		return p
	}
}

// ofLanes solves trains whose length has a bound.
func ofLanes(env *engine.Env, t *traffic.Trains) (*contents, error) {
	switch {
	case t.Length.Max() <= 1 || t.Messages.Max() == 0:
		return ofSlots(env, t.Messages.Compound(env.Field(), t.Length))
	case env.Has("buffer"):
		return ofClosedLanes(env, withoutEmpty(env.Field(), t))
	}
	return ofOpenLanes(env, withoutEmpty(env.Field(), t))
}

// meanHeld returns E[s]: the mean of the work, less the packets that have yet to come. With λ
// messages a slot, those are λ·E[L(L − 1)/2].
func meanHeld(env *engine.Env, t *traffic.Trains, work *engine.Discrete) number {
	env.Method("generating function")
	length := &engine.Discrete{PGF: t.Length.PGF}
	pairs := engine.Statistic(env, length, "moment", rational.Int(2)).Sub(dist.Mean(t.Length)).Div(rational.Int(2))
	return engine.Statistic(env, work, "mean").Sub(t.Messages.Rate().Mul(pairs))
}

// memory returns the slots K to unroll so that an error bound is below the goal, with
// that bound. If K covers the longest message, the bound is exactly zero.
func (t *trains) memory(bound func(k int) number) (int, number) {
	if most := t.Length.Max(); most <= maxMemory && (most <= 64 || t.env.Field().Goal() == 0) {
		return max(most, 1), rational.Zero
	}
	if _, excess := t.Length.Beyond(1); doubt.Absent(rational.Err(excess)) {
		return 0, rational.Fail(doubt.Absentf("for trains, it needs the whole law of the length, not its moments"))
	}
	if t.env.Field().Goal() == 0 || t.Rate().Rank() > rational.RankReal {
		return 0, rational.Failf(rational.ErrInexact,
			"it rests on an endless product, as the length of a message has no bound")
	}
	for k := 8; k <= maxMemory; k += k / 8 {
		if k >= t.Length.Max() {
			return t.Length.Max(), rational.Zero
		}
		if b := bound(k); rational.Err(b) != nil || ball.Log2(b) < -float64(t.env.Field().Goal()+16) {
			return k, b
		}
	}
	return 0, rational.Failf(rational.ErrLimit, "the messages last too long: the limit is %d slots", maxMemory)
}

// mismatchBound bounds P(s⁺ ≠ s) by the mean number of older messages still under way.
func (t *trains) mismatchBound(k int) number {
	_, excess := t.Length.Beyond(k)
	return t.Messages.Rate().Mul(excess)
}

// widen adds an error bound to a value, unless that is exactly zero.
func widen(x, bound number) number {
	if rational.IsZero(bound) {
		return x
	}
	return ball.Widen(x, bound)
}

// unroll takes the PGF of the carry through the last k slots. A slot's service adds
// a multiple of idle, which is nil for a residue.
func (t *trains) unroll(x, idle []number, z number, k int) number {
	t.env.Method("functional equation")
	length, capped := dist.Tabulate(t.Length, k), []number{rational.One}
	for j, step := 0, z.Sub(rational.One); j < k; j, step = j+1, step.Mul(z) {
		capped = append(capped, capped[j].Add(length.Tail[j].Mul(step))) // E[z^min(L, j+1)]
	}
	back := rational.One.Div(z)
	added := rational.Scale(z.Sub(rational.One), idle)
	for j := k; j > 0; j-- {
		if err := engine.Progress(t.env.Context(), "unrolling the functional equation", k-j, k); err != nil {
			return rational.Fail(err)
		}
		x = t.Messages.PGF(capped[j]).Left(x)
		if j > 1 {
			x = rational.Scale(back, rational.Plus(x, added))
		}
	}
	return rational.Sum(x)
}

// upperPGF returns the PGF of s⁺ for a memory of k slots.
func (t *trains) upperPGF(z number, k int) number {
	carry := t.carry.PGF(z)
	return engine.From(t.empty, func(empty []number) number { return t.unroll(carry, empty, z, k) })()
}

// moment returns E[sⁿ], with the error E[s⁺ⁿ − sⁿ] ≤ E[Wⁿ; s⁺ ≠ s] ≤ √(E[W²ⁿ]·P(s⁺ ≠ s)).
func (t *trains) moment(n int) number {
	k, bound := t.memory(func(k int) number {
		return rational.Sqrt(engine.Statistic(t.env, t.work, "moment", rational.Int(2*n)).Mul(t.mismatchBound(k)))
	})
	if rational.Err(bound) != nil {
		return bound
	}
	upper := &engine.Discrete{PGF: func(z number) number { return t.upperPGF(z, k) }}
	return widen(engine.Statistic(t.env, upper, "moment", rational.Int(n)), bound)
}

// relativeBound returns, by the memory K, a bound on the relative error of the PGF of s⁺ at
// 1 ≤ z ≤ z*. With y = E[z^L] and any θ > z, capping the older messages lowers y by at most
// E[θ^L]·qᴷ/(1 − q)² in all, where q = z/θ. The PGFs of the messages are convex, so their
// logarithmic slopes at y turn that into a relative error.
func (t *trains) relativeBound(z number) func(k int) number {
	bounds := sync.OnceValues(func() (traffic.Tilts, number) {
		var slope number = rational.Zero
		for _, move := range t.Messages.Moves {
			value, rise := derivative.Of(t.Messages.Laws[move.Law].PGF, t.Length.PGF(z))
			slope = slope.Add(rise.Div(value))
		}
		return traffic.Chernoff(t.env.Field(), traffic.Independent(t.Length), z), slope
	})
	return func(k int) number {
		tilts, slope := bounds()
		least := rational.Failf(rational.ErrUndecided, "the tail of a message's length cannot be bounded")
		for i, tilt := range tilts {
			q := z.Div(tilt.Theta)
			b := tilt.Mean.Mul(rational.PowInt(q, k)).Mul(rational.PowInt(rational.One.Sub(q), -2))
			if i == 0 || ball.Log2(b) < ball.Log2(least) {
				least = b
			}
		}
		return least.Mul(slope)
	}
}

func (t *trains) pgf(z number) number {
	if z.Rank() == rational.RankReal && rational.Compare(ball.Abs(z), rational.One) != rational.Negative {
		k, share := t.memory(t.relativeBound(ball.Abs(z)))
		if rational.Err(share) != nil {
			return share
		}
		// At a negative z the terms differ in sign, so a relative bound does not hold.
		if z.Sign() != rational.Positive && !rational.IsZero(share) {
			return rational.Failf(rational.ErrLimit, "for trains, the generating function is given only above -1")
		}
		x := t.upperPGF(z, k)
		return widen(x, x.Mul(share))
	}
	k, bound := t.memory(t.mismatchBound)
	switch bits := float64(t.env.Field().Goal() + 16); {
	case rational.Err(bound) != nil:
		return bound
	case rational.IsZero(bound):
		return t.upperPGF(z, k)
	case z.Rank() > rational.RankReal:
		return rational.Failf(rational.ErrInexact, "for trains, the generating function is known only at real numbers")
	case -ball.Log2(z)*float64(k) < bits/2:
		return widen(t.upperPGF(z, k), bound.Add(bound))
	default: // at so small a z, unrolling would cancel, so the probabilities are summed
		n := int(math.Ceil(-bits / ball.Log2(z)))
		rest := t.lookUp(&t.tails, n).Mul(rational.PowInt(z, n))
		if rational.Err(rest) != nil {
			return rest
		}
		return widen(engine.Finite(t.pmf[:n+1]).PGF(z), rest)
	}
}

func (t *trains) asymptote(n number) number {
	z := t.carry.DominantPole()
	if z == nil {
		return rational.Zero
	}
	if rational.Err(z) != nil {
		return z
	}
	k, share := t.memory(t.relativeBound(z))
	if rational.Err(share) != nil {
		return share
	}
	residue := t.unroll(t.carry.Residue(), nil, z, k)
	return widen(residue, residue.Mul(share)).Div(z.Pow(n).Mul(z.Sub(rational.One)))
}
