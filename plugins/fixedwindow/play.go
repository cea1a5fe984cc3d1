package fixedwindow

import (
	"math"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/sim"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// play offers one batch in each step.
func play(env *engine.Env, run *sim.Run) error {
	w, err := read(env)
	if err != nil {
		return err
	}
	if rational.IsZero(w.source.Rate()) {
		return env.Refuse("arrivals", "a simulation needs some arrivals")
	}
	// Time counts in ticks, if there are any, from the start of the last window.
	unit := 1.0
	length := ball.Float64(w.length)
	if w.tick != nil {
		unit = ball.Float64(w.tick)
		length = math.Round(length / unit)
	}
	loss, throughput := run.Probe("loss"), run.Probe("throughput")
	next, now, used := w.source.Sampler(run.Rand), length, 0
	for run.Next() {
		gap, size := next()
		now += gap / unit
		if now >= length && size > 0 {
			now, used = w.intoNext(now, length), 0
		}
		accepted := min(size, w.limit-used)
		used += accepted
		if size > 0 {
			loss.Weigh(float64(size-accepted)/float64(size), float64(size))
		}
		if gap > 0 {
			throughput.Weigh(float64(accepted)/gap, gap)
		}
	}
	return nil
}

// intoNext returns the time since the start of its window, for a request that comes after the end of the last.
func (w *window) intoNext(now, length float64) float64 {
	switch {
	case !w.fromRequest:
		return math.Mod(now, length)
	case w.tick != nil:
		return math.Mod(now, 1)
	}
	return 0
}
