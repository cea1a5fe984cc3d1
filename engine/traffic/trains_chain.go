package traffic

import (
	"context"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// maxTrainPhases limits the phases of a chain of trains.
const maxTrainPhases = 150

// An activeLaw is the law of the messages that are still active after a slot. A key lists
// their phases in order, one byte each.
type activeLaw map[string]number

// with adds a message that goes on in phase j with probability next[j], or else ends.
func (c activeLaw) with(next []number, ends number) activeLaw {
	more := activeLaw{}
	add := func(key string, p number) {
		if more[key] != nil {
			p = p.Add(more[key])
		}
		if !rational.IsZero(p) {
			more[key] = p
		}
	}
	for _, key := range slices.Sorted(maps.Keys(c)) {
		add(key, c[key].Mul(ends))
		for j, p := range next {
			at, _ := slices.BinarySearch([]byte(key), byte(j))
			add(string(slices.Insert([]byte(key), at, byte(j))), c[key].Mul(p))
		}
	}
	return more
}

// A transition leads from one state to another with the probability p, and brings count packets.
type transition struct {
	from, to, count int
	p               number
}

// Chain returns the trains as a slotted source, whose phase holds the messages under
// way. It leaves out the messages that would make more than most packets in a slot, and
// reports whether there are none.
func (t *Trains) Chain(ctx context.Context, f rational.Field, most int) (source *Slotted, complete bool, err error) {
	tooMany := rational.Errorf(rational.ErrLimit,
		"the messages under way need too many phases: the limit is %d", maxTrainPhases)
	length, err := dist.PhasesOf(t.Length, maxTrainPhases)
	if err != nil {
		return nil, false, tooMany
	}
	if t.Length.Max() == dist.Unbounded && f.Goal() > 0 {
		length.Move = length.Move.Map(func(p number) number { return withoutFraction(f.Lift(p)) })
	}
	sends := rational.Sum(length.Start)
	if rational.IsZero(sends) {
		return Independent(dist.Constant(0)), true, nil
	}
	messages := t.Messages
	first := rational.Scale(rational.One.Div(sends), length.Start)
	if !rational.IsZero(length.AtOnce) {
		messages = messages.Compound(f, dist.Finite([]number{length.AtOnce, sends}))
	}
	type state struct {
		phase  int
		active string
	}
	var transitions []transition
	states := []state{{}}
	index := map[state]int{{}: 0}
	starts := messages.Tabulate(most)
	next, ends := length.Move.Left(first), rational.Dot(first, length.Exit)
	complete = true
	for from := 0; from < len(states); from++ {
		if err := track.Step(ctx, "listing the messages under way", from, len(states)); err != nil {
			return nil, false, err
		}
		at := states[from]
		going := activeLaw{"": rational.One}
		for _, i := range []byte(at.active) {
			going = going.with(length.Move[i], length.Exit[i])
			if len(going) > maxTrainPhases {
				return nil, false, tooMany
			}
		}
		for n, room := 0, most-len(at.active); n <= min(room, messages.Max()); n++ {
			if n > 0 {
				going = going.with(next, ends)
			}
			for _, m := range messages.Moves {
				p := starts[m.Law].PMF[n]
				if n == room {
					p = starts[m.Law].AtLeast(n)
					complete = complete && rational.IsZero(m.From[at.phase].Mul(starts[m.Law].Tail[n]))
				}
				p = p.Mul(m.From[at.phase])
				if rational.IsZero(p) {
					continue
				}
				for _, key := range slices.Sorted(maps.Keys(going)) {
					to := state{m.To, key}
					if _, seen := index[to]; !seen {
						index[to] = len(states)
						states = append(states, to)
					}
					packets := len(at.active) + n
					transitions = append(transitions, transition{from, index[to], packets, p.Mul(going[key])})
				}
			}
			if max(len(states), len(going)) > maxTrainPhases {
				return nil, false, tooMany
			}
		}
	}
	source, err = recurrentSource(ctx, f, len(states), transitions)
	if err != nil {
		return nil, false, err
	}
	return source, complete, nil
}

// withoutFraction returns a ball that no longer carries its fraction through long products.
func withoutFraction(x number) number {
	if r, ok := x.(*ball.Real); ok && r.Sign() != rational.Null {
		return r.Lower().Add(r.Sub(r.Lower()))
	}
	return x
}

// recurrentSource returns the source whose phases are the recurrent states of a chain.
// The state without messages, from which the chain was explored, may be transient.
func recurrentSource(ctx context.Context, f rational.Field, states int, transitions []transition) (*Slotted, error) {
	p := matrix.Zero(states)
	for _, s := range transitions {
		p[s.from][s.to] = p[s.from][s.to].Add(s.p)
	}
	law, err := markov.StationaryVector(ctx, f, p, nil)
	if err != nil {
		return nil, err
	}
	source := &Slotted{}
	kept := make([]int, states) // the phase of each recurrent state
	moves := map[[2]int]int{}
	for i, share := range law {
		kept[i] = len(source.Stationary)
		if !rational.IsZero(share) {
			source.Stationary = append(source.Stationary, share)
		}
	}
	for _, s := range transitions {
		if rational.IsZero(law[s.from]) {
			continue
		}
		for len(source.Laws) <= s.count {
			source.Laws = append(source.Laws, dist.Constant(len(source.Laws)))
		}
		key := [2]int{s.to, s.count}
		if _, seen := moves[key]; !seen {
			moves[key] = len(source.Moves)
			source.Moves = append(source.Moves, Move{rational.Zeros(source.Phases()), kept[s.to], s.count})
		}
		from := source.Moves[moves[key]].From
		from[kept[s.from]] = from[kept[s.from]].Add(s.p)
	}
	if _, _, split := source.Transitions().Unreachable(); split {
		const reason = "the trains settle into one of several cycles, which is not solved"
		return nil, rational.Errorf(rational.ErrLimit, reason)
	}
	return source, nil
}

// readFiniteTrains reads trains of which only so many can be under way.
func readFiniteTrains(s *expr.Scope, call *expr.Node) (*Slotted, error) {
	t, err := readTrains(s, call)
	if err != nil {
		return nil, err
	}
	if err := t.Messages.Compound(s.Field, t.Length).PGF(s.Field.Lift(rational.Zero)).Err(); doubt.Absent(err) {
		return nil, call.Errorf("here, trains need whole laws, not their moments; the model multiplexer takes those")
	}
	most := t.Max()
	if most > maxTrainPhases {
		return nil, rational.Errorf(rational.ErrLimit, "here, trains may bring at most %d packets in a slot, "+
			"so both their laws must be bounded; the model multiplexer takes others too", maxTrainPhases)
	}
	source, _, err := t.Chain(s.Context, s.Field, most)
	return source, err
}

// Max bounds the packets in a slot, or is [dist.Unbounded].
func (t *Trains) Max() int { return t.Messages.Compound(rational.Exact, t.Length).Max() }
