package traffic

import (
	"math/rand/v2"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// Trains is a source of messages, each of which sends one packet a slot, from the
// slot in which it starts.
type Trains struct {
	Messages *Slotted
	// Length is the law of a message's packets.
	Length dist.Count
}

// ReadPackets reads a slotted source as a *[Slotted], or trains(messages, length) as
// a *[Trains].
func ReadPackets(s *expr.Scope, n *expr.Node) (Source, error) {
	table := convert(SlottedSources(), func(s *Slotted) Source { return s })
	for i := range table {
		if table[i].Name() == "trains" {
			table[i].Build = func(s *expr.Scope, call *expr.Node) (Source, error) { return readTrains(s, call) }
		}
	}
	return expr.Construct(s, n, "a slotted source", table)
}

func readTrains(s *expr.Scope, call *expr.Node) (*Trains, error) {
	messages, err := ReadSlotted(s, call.Args[0])
	if err != nil {
		return nil, err
	}
	length, err := dist.ReadCount(s, call.Args[1])
	return &Trains{messages, length}, err
}

// Rate returns the mean number of packets in a slot.
func (t *Trains) Rate() rational.Number { return t.Messages.Rate().Mul(dist.Mean(t.Length)) }

// Sampler returns a function that plays the next slot, and returns its packets. No
// message is under way at first.
func (t *Trains) Sampler(r *rand.Rand) func() int {
	messages, length := t.Messages.Sampler(r), t.Length.Sampler()
	now, active, ending := 0, 0, map[int]int{}
	return func() int {
		now++
		for starts, _ := messages(); starts > 0; starts-- {
			ending[now+length(r)]++
			active++
		}
		active -= ending[now]
		delete(ending, now)
		return active
	}
}

// Compound returns the source in which each arrival of s is a batch of that size.
func (s *Slotted) Compound(f rational.Field, size dist.Count) *Slotted {
	batches := &Slotted{Moves: s.Moves, Stationary: s.Stationary}
	for _, law := range s.Laws {
		batches.Laws = append(batches.Laws, dist.Compound(f, law, size))
	}
	return batches
}
