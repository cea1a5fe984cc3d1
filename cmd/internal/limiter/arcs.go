package limiter

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine"
)

// arcs finds the refusals at every phase at once, where each request counts 1.
//
// A request is refused just if it shares a window with the limit-th request before it. So it is refused at all phases
// but an arc of them: those that put a start after the one request, and not after the other. The refusals are then a
// step function of the phase, which falls where an arc begins and rises where one ends.
type arcs struct {
	window
	trace    recording
	replicas int
	// room is about the most steps that are kept at once.
	room int64
}

// steps visits the steps, in no order, and returns the refusals at the phase 0.
// A step holds for the phases above its own.
func (a *arcs) steps(ctx context.Context, visit func(phase, step int64)) (atZero int, _ error) {
	turns := turnstile{replicas: a.replicas}
	states, err := turns.states(len(a.trace.Keys))
	if err != nil {
		return 0, err
	}
	// Each history has the latest requests: all of the last window, up to the limit. An entry has the amount 1
	// if an arc ends at it. Another may begin there, and then there is no step.
	recent := make([]history, states)
	var due []entry // the steps of a batch, among them some of 0
	flush := func() {
		kept := 0
		for _, e := range due { // without a branch, which no processor could predict
			due[kept] = e
			kept += int(e.amount & 1)
		}
		for _, e := range due[:kept] {
			visit(e.time-onClock(e.time, a.length), e.amount)
		}
		due = due[:0]
	}
	done, start := 0, onClock(a.trace.First, a.length)
	for batch := range a.trace.Batches() {
		for _, r := range batch {
			if r.Time-start >= a.length {
				start = onClock(r.Time, a.length)
			}
			h, ends := &recent[turns.next(r.Key)], int64(0)
			if int64(h.len) == a.limit || h.isFull() && r.Time-h.oldest().time >= a.length {
				e := h.pop()
				ends = oneIf(r.Time-e.time < a.length)
				atZero += int(oneIf(e.time >= start))
				due = append(due, entry{e.time, e.amount - ends})
			}
			h.push(entry{r.Time, ends})
		}
		flush()
		done += len(batch)
		if err := engine.Progress(ctx, "trying the phases", done, a.trace.Len); err != nil {
			return 0, err
		}
	}
	for _, h := range recent {
		for h.len > 0 {
			due = append(due, h.pop())
		}
		flush()
	}
	return atZero, nil
}

func oneIf(holds bool) int64 {
	if holds {
		return 1
	}
	return 0
}

// A sector is a stretch of phases, with the number of its steps up and down, and the refusals before them.
type sector struct{ before, up, down int32 }

// The limits on the memory that the steps take: the sectors, and the steps that are kept one by one.
const mostSectors, mostSteps = 1 << 17, 1 << 19

// extremes widens a range to all phases. It counts the steps in sectors, and then goes through those of the sectors
// that could hold a new extreme, in as many passes as memory needs.
func (a *arcs) extremes(ctx context.Context, r *phaseRange) error {
	shift := 0
	for a.length>>shift >= int64(min(mostSectors, a.trace.Len)) {
		shift++
	}
	sectors := make([]sector, a.length>>shift+1)
	count, err := a.steps(ctx, func(phase, step int64) {
		s := &sectors[phase>>shift]
		s.up, s.down = s.up+int32(oneIf(step > 0)), s.down+int32(oneIf(step < 0))
	})
	for i, s := range sectors {
		sectors[i].before = int32(count)
		r.include(count)
		count += int(s.up - s.down)
	}
	for next := 0; err == nil && next < len(sectors); {
		open, room := make([]bool, len(sectors)), a.room
		for ; next < len(sectors) && room > 0; next++ {
			if s := sectors[next]; int(s.before-s.down) < r.fewest || int(s.before)+int(s.up) > r.most {
				open[next], room = true, room-min(int64(s.up)+int64(s.down), 1<<shift)
			}
		}
		if room == a.room {
			break
		}
		steps := map[int64]int{}
		_, err = a.steps(ctx, func(phase, step int64) {
			if open[phase>>shift] {
				steps[phase] += int(step)
			}
		})
		last := int64(math.MinInt64)
		for _, phase := range slices.Sorted(maps.Keys(steps)) {
			if phase>>shift != last {
				last = phase >> shift
				count = int(sectors[last].before)
			}
			count += steps[phase]
			r.include(count)
		}
	}
	return err
}
