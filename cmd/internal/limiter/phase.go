package limiter

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// The phase of a fixed window is where its starts lie, as a time from 0 to its length.

// A phaseRange has the fewest and the most refusals over the phases.
type phaseRange struct {
	fewest, most int
	// tried, if not 0, is the number of phases that stand in for all.
	tried int
}

func (r *phaseRange) include(refusals int) {
	r.fewest, r.most = min(r.fewest, refusals), max(r.most, refusals)
}

// phased returns the longest fixed window that starts by the clock, or false if the policy has none.
func (p policy) phased() (longest fixedWindow, found bool) {
	for _, l := range p {
		if w, ok := l.rule.(fixedWindow); ok && !w.fromRequest && w.length > longest.length {
			longest, found = w, true
		}
	}
	return longest, found
}

// lossOverPhases returns the loss at the worst phase, or at the best.
func (r *replay) lossOverPhases(env *engine.Env, worst bool) number {
	if r.phases == nil {
		found, err := r.overPhases(env.Context())
		if err != nil {
			return rational.Fail(err)
		}
		r.phases = &found
	}
	count, method := r.phases.fewest, "replay at every phase"
	if worst {
		count = r.phases.most
	}
	if r.phases.tried > 0 {
		method = fmt.Sprintf("replay at %d phases", r.phases.tried)
		env.Approximate()
	}
	env.Method(method)
	return rational.New(int64(count), int64(r.trace.Len))
}

// phaseWork limits the decisions that are made in order to try phases one by one, unless that leaves fewer than
// fewestPhases. If every phase can be tried within everyPhaseWork, it is.
const phaseWork, everyPhaseWork, fewestPhases = 30_000_000, 100_000_000, 16

// hasArcs reports whether the policy is one fixed window by the clock, which charges 1 and holds nobody back.
func (p policy) hasArcs() bool {
	w, found := p.phased()
	return found && len(p) == 1 && w.isAligned() && p[0].cost == free
}

// affordsPhases reports whether the range over the phases takes little time, for so many requests.
func (p policy) affordsPhases(requests int) bool {
	return p.hasArcs() || fewestPhases*requests*len(p) <= phaseWork
}

func (r *replay) overPhases(ctx context.Context) (phaseRange, error) {
	w, found := r.phased()
	result := phaseRange{fewest: r.refusals, most: r.refusals}
	switch {
	case !found:
		return result, invalid("only a fixed window that starts by the clock has a phase")
	case r.hasArcs() && w.limit == 0:
		return result, nil
	case r.hasArcs():
		err := (&arcs{w.window, r.trace, r.policy[0].replicas, mostSteps}).extremes(ctx, &result)
		return result, err
	}
	var phases []int64
	if len(r.policy) == 1 && w.isAligned() && r.trace.Len*r.trace.Len <= everyPhaseWork {
		// Nothing changes until a start passes a request.
		for batch := range r.trace.Batches() {
			for _, request := range batch {
				phases = append(phases, request.Time-onClock(request.Time, w.length))
			}
		}
	} else {
		result.tried = min(max(fewestPhases, phaseWork/r.trace.Len/len(r.policy)), 1000)
		for k := range result.tried {
			phase, _ := mulDiv(int64(k), w.length, int64(result.tried))
			phases = append(phases, phase)
		}
	}
	slices.Sort(phases)
	for _, phase := range slices.Compact(phases) {
		shifted := r.trace
		shifted.shift = -phase
		t, err := r.replay(ctx, shifted, nil)
		if err != nil {
			return result, err
		}
		result.include(t.refusals)
	}
	return result, nil
}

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

// steps visits the steps, in no order, and returns the refusals at the phase 0. A step holds for the phases above its own.
func (a *arcs) steps(ctx context.Context, visit func(phase, step int64)) (atZero int, _ error) {
	turns := turnstile{replicas: a.replicas}
	states, err := turns.states(len(a.trace.Keys))
	if err != nil {
		return 0, err
	}
	// An entry has the amount 1 if an arc ends at it. Another may begin there, and then there is no step.
	recent := make([]history, states)
	emit := func(time, step int64) {
		if step != 0 {
			visit(time-onClock(time, a.length), step)
		}
	}
	done, start := 0, onClock(a.trace.First, a.length)
	for batch := range a.trace.Batches() {
		for _, r := range batch {
			if r.Time-start >= a.length {
				start = onClock(r.Time, a.length)
			}
			h, ends := &recent[turns.next(r.Key)], int64(0)
			for h.len > 0 && r.Time-h.oldest().time >= a.length {
				e := h.pop()
				emit(e.time, e.amount)
			}
			if int64(h.len) == a.limit {
				e := h.pop()
				emit(e.time, e.amount-1)
				ends = 1
				if e.time >= start {
					atZero++
				}
			}
			h.push(entry{r.Time, ends})
		}
		done += len(batch)
		if err := engine.Progress(ctx, "trying the phases", done, a.trace.Len); err != nil {
			return 0, err
		}
	}
	for _, h := range recent {
		for h.len > 0 {
			e := h.pop()
			emit(e.time, e.amount)
		}
	}
	return atZero, nil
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
		if s := &sectors[phase>>shift]; step > 0 {
			s.up++
		} else {
			s.down++
		}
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
