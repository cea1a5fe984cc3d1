package limiter

import (
	"context"
	"fmt"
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
	if err := r.findPhases(env.Context()); err != nil {
		return rational.Fail(err)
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

func (r *replay) findPhases(ctx context.Context) error {
	if r.phases != nil {
		return nil
	}
	found, err := r.overPhases(ctx)
	if err == nil {
		r.phases = &found
	}
	return err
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
	result := phaseRange{fewest: math.MaxInt}
	switch {
	case !found:
		return result, invalid("only a fixed window that starts by the clock has a phase")
	case r.hasArcs() && w.limit == 0:
		return phaseRange{fewest: r.trace.Len, most: r.trace.Len}, nil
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
