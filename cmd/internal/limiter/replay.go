package limiter

import (
	"context"
	"math"
	"sync"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

const replayed = "replay"

// A replay is a policy run on a trace. It stores no delays. To find a quantile it
// runs the trace again, each time with finer bins.
type replay struct {
	policy
	trace recording
	tally
	looks map[bin][]bin
	// phases is set once the range of the refusals over the phase has been asked for.
	phases *phaseRange
}

// A bin counts the delays in a range, and knows the least and the greatest.
type bin struct {
	count     int
	low, high int64
}

// newReplay may find the range over the phases too, on another core.
func (p policy) newReplay(ctx context.Context, t recording, withPhases bool) (r *replay, err error) {
	r = &replay{policy: p, trace: t, looks: map[bin][]bin{}}
	var beside sync.WaitGroup
	defer beside.Wait()
	if withPhases && p.hasArcs() {
		silent := engine.WithProgress(ctx, func(string, float64) {})
		beside.Go(func() { _ = r.findPhases(silent) }) // an error comes again when they are asked for
	}
	if p.waits() {
		_, err = r.refineBin(ctx, r.everyDelay())
	} else {
		r.tally, err = p.replay(ctx, t, nil)
	}
	return r, err
}

func (r *replay) accepted() int { return r.trace.Len - r.refusals }

func (r *replay) everyDelay() bin {
	longest := 0.0
	for _, l := range r.policy {
		longest = max(longest, l.memory())
		if b, _ := l.rule.(Bucket); b.patient {
			return bin{high: math.MaxInt64}
		}
	}
	return bin{high: int64(min(2*second*longest, 1<<63-1024)) + 1}
}

// delays shows visit the delay of each accepted request.
func (r *replay) delays(ctx context.Context, visit func(delay int64)) (err error) {
	result, err := r.replay(ctx, r.trace, func(_ judge, _, delay int64) {
		if delay != refused {
			visit(delay)
		}
	})
	if err == nil {
		r.tally = result
	}
	return err
}

// refineBin cuts a bin into finer ones.
func (r *replay) refineBin(ctx context.Context, whole bin) (bins []bin, err error) {
	if r.looks[whole] != nil {
		return r.looks[whole], nil
	}
	shift := 0
	for (whole.high-whole.low)>>shift >= 1<<14 {
		shift++
	}
	bins = make([]bin, (whole.high-whole.low)>>shift+1)
	err = r.delays(ctx, func(delay int64) {
		if delay < whole.low || delay > whole.high {
			return
		}
		b := &bins[(delay-whole.low)>>shift]
		b.count++
		if b.count == 1 {
			b.low = delay
		}
		b.low, b.high = min(b.low, delay), max(b.high, delay)
	})
	if err == nil {
		r.looks[whole] = bins
	}
	return bins, err
}

// ranked returns the k-th least delay, from 1.
func (r *replay) ranked(ctx context.Context, k int) (int64, error) {
	for within := r.everyDelay(); ; {
		bins, err := r.refineBin(ctx, within)
		if err != nil {
			return 0, err
		}
		for _, within = range bins {
			if k <= within.count {
				break
			}
			k -= within.count
		}
		if within.low == within.high {
			return within.low, nil
		}
	}
}

// share returns that of the requests which so many are.
func (r *replay) share(env *engine.Env, count int) number {
	env.Method(replayed)
	return rational.New(int64(count), int64(r.trace.Len))
}

func (r *replay) loss(env *engine.Env) number { return r.share(env, r.refusals) }

func (r *replay) delayTail(env *engine.Env, x rat) number {
	env.Method(replayed)
	longer, ns := 0, times(second, x).Floor()
	if !ns.IsInt64() {
		return rational.Zero
	}
	countLonger := func(delay int64) {
		if delay > ns.Int64() {
			longer++
		}
	}
	if err := r.delays(env.Context(), countLonger); err != nil {
		return rational.Fail(err)
	}
	return rational.New(int64(longer), int64(max(r.accepted(), 1)))
}

func (r *replay) delayQuantile(env *engine.Env, q rat) number {
	env.Method(replayed)
	k := -times(-r.accepted(), q).Floor().Int64()
	ns, err := r.ranked(env.Context(), max(1, int(k)))
	if err != nil {
		return rational.Fail(err)
	}
	return seconds(ns)
}
