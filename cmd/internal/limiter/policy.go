package limiter

import (
	"context"
	"slices"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A limit is a rule as it is applied.
type limit struct {
	rule
	// cost is the index of the trace's cost that a request is charged, or free if each is charged 1.
	cost int
	// replicas count alone, and take the requests in turn.
	replicas int
}

const free = -1

// A policy is limits that apply at once. A request passes if all accept it, and then waits for the longest of
// their delays.
type policy []limit

func (p policy) waits() bool { return slices.ContainsFunc(p, limit.Waits) }

// sole returns the rule of a policy that is just that rule, if it is of that type.
func sole[R rule](p policy) (r R, ok bool) {
	r, ok = p[0].rule.(R)
	return r, ok && len(p) == 1 && p[0].cost == free && p[0].replicas == 1
}

// exempts reports whether a trace has requests that the limit does not count.
func (l limit) exempts(t *trace.Trace) bool {
	b, _ := l.rule.(Bucket)
	return b.skipsEmpty && t.KeyName != "" && t.KeyName != "client" && t.Anonymous >= 0 // an address is never empty
}

// counted returns the number of requests of each client that the limit counts.
func (l limit) counted(t *trace.Trace) []int {
	if l.exempts(t) {
		return slices.Concat(t.Keys[:t.Anonymous], t.Keys[t.Anonymous+1:])
	}
	return t.Keys
}

// busiest returns the most that one client is charged.
func (l limit) busiest(t *trace.Trace) int64 {
	if l.cost != free {
		return slices.Max(t.Costs[l.cost].Totals)
	}
	return int64(slices.Max(append([]int{0}, l.counted(t)...)))
}

// A turnstile gives each request the place of its state: that of its client, at the replica whose turn it is.
type turnstile struct{ replicas, turn int }

// mostStates limits the clients times the replicas.
const mostStates = 50_000_000

// states returns the number of places for so many clients.
func (t turnstile) states(clients int) (int, error) {
	if clients*t.replicas > mostStates {
		return 0, rational.Errorf(rational.ErrLimit,
			"%d clients on %d replicas are too many: the limit is %d for their product",
			clients, t.replicas, mostStates)
	}
	return clients * t.replicas, nil
}

func (t *turnstile) next(key int) int {
	place := key*t.replicas + t.turn
	t.turn++
	if t.turn == t.replicas {
		t.turn = 0
	}
	return place
}

// A gate is a limit at work.
type gate struct {
	meter
	turnstile
	column int
	// exempt is the client that passes without being counted, or −1.
	exempt   int
	refusals int

	// These are of the last request. Its place is −1 if it is exempt.
	place       int
	cost, delay int64
}

// A judge is a policy at work.
type judge []gate

func (p policy) judge(clients int, born int64) (judge, error) {
	j := make(judge, len(p))
	for i, l := range p {
		j[i] = gate{turnstile: turnstile{replicas: l.replicas}, column: l.cost, exempt: -1, cost: 1}
		states, err := j[i].states(clients)
		if err != nil {
			return nil, err
		}
		if j[i].meter, err = l.meter(states, born); err != nil {
			return nil, err
		}
	}
	return j, nil
}

// offer returns the delay of a request, refused or tooLate. It must be settled before the next.
func (j judge) offer(key int, now int64, costs []int64) int64 {
	longest, worst := int64(0), int64(0)
	for i := range j {
		g := &j[i]
		g.place, g.delay = g.next(key), 0
		if key == g.exempt {
			g.place = -1
			continue
		}
		if g.column != free {
			g.cost = costs[g.column]
		}
		g.delay = g.judge(g.place, now, g.cost)
		if g.delay == refused {
			g.refusals++
		}
		longest, worst = max(longest, g.delay), min(worst, g.delay)
	}
	if worst < 0 {
		return worst
	}
	return longest
}

func (j judge) settle(now int64, passed bool) {
	for i := range j {
		if g := &j[i]; g.place >= 0 {
			g.settle(g.place, now, g.cost, passed)
		}
	}
}

var errTooLate = rational.Errorf(rational.ErrLimit, "a request would wait for over 146 years, which is the limit")

// A recording is a trace to replay.
type recording struct {
	*trace.Trace
	// born is when the limiters are made, or unseen if each is at its client's first request.
	born int64
	// shift is added to every time.
	shift int64
}

func recorded(t *trace.Trace) recording {
	if t.KeyName != "" || len(t.Keys) > 1 {
		return recording{Trace: t, born: unseen}
	}
	return recording{Trace: t, born: t.First}
}

// A tally counts the refused requests, and those that each limit refused.
type tally struct {
	refusals int
	by       []int
}

// replay offers each request to the limits of its client. It shows each to watch, if that is set, before it is settled.
func (p policy) replay(ctx context.Context, t recording, watch func(j judge, now, delay int64)) (tally, error) {
	born := t.born
	if born != unseen {
		born += t.shift
	}
	j, err := p.judge(len(t.Keys), born)
	if err != nil {
		return tally{}, err
	}
	for i, l := range p {
		if l.exempts(t.Trace) {
			j[i].exempt = t.Anonymous
		}
	}
	var result tally
	done, each := 0, len(t.Costs)
	for batch, costs := range t.Batches() {
		for i, r := range batch {
			now := r.Time + t.shift
			delay := j.offer(r.Key, now, costs[i*each:])
			switch delay {
			case tooLate:
				return tally{}, errTooLate
			case refused:
				result.refusals++
			}
			if watch != nil {
				watch(j, now, delay)
			}
			j.settle(now, delay != refused)
		}
		done += len(batch)
		if err := engine.Progress(ctx, "replaying", done, t.Len); err != nil {
			return tally{}, err
		}
	}
	for _, g := range j {
		result.by = append(result.by, g.refusals)
	}
	return result, nil
}

// refusals returns the number of requests in a trace that a rule refuses.
func refusals(ctx context.Context, r rule, t *trace.Trace) (int, error) {
	result, err := policy{{r, free, 1}}.replay(ctx, recorded(t), nil)
	return result.refusals, err
}

// FixedRefusals returns the number of requests in a trace that a fixed window by the clock refuses.
func FixedRefusals(ctx context.Context, t *trace.Trace, limit int, length time.Duration) (int, error) {
	return refusals(ctx, fixedWindow{window: window{limit: int64(limit), length: int64(length)}}, t)
}

// Refusals returns the number of requests in a trace that the bucket refuses.
func (b Bucket) Refusals(ctx context.Context, t *trace.Trace) (int, error) {
	return refusals(ctx, b, t)
}
