package trace

import (
	"context"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// MaxSent limits the requests of a scenario.
const MaxSent = 100_000_000

// A Step of a scenario waits, and then sends so many requests of one cost. It ends with the last of them.
type Step struct {
	Wait  time.Duration
	Count int
	Every time.Duration
	Cost  int64
}

// Send returns the trace of a scenario that starts at time 0. It has one cost.
func Send(ctx context.Context, steps []Step) (*Trace, error) {
	all, length := 0, 0.0
	for _, s := range steps {
		all += s.Count
		length += float64(s.Wait) + float64(s.Every)*float64(max(s.Count-1, 0))
	}
	switch {
	case all == 0:
		return nil, invalid("the scenario sends no request")
	case all > MaxSent:
		return nil, rational.Errorf(rational.ErrLimit, "the scenario sends %d requests: the limit is %d", all, MaxSent)
	case length > maxTime:
		return nil, rational.Errorf(rational.ErrLimit, "the scenario is too long: the limit is 146 years")
	}
	t := &Trace{Anonymous: -1, Costs: []Cost{{noun: "step"}}}
	now := int64(0)
	for i, s := range steps {
		now += int64(s.Wait)
		if s.Count == 0 {
			continue
		}
		if err := t.Costs[0].note(i+1, s.Cost, s.Count); err != nil {
			return nil, err
		}
		costs := []int64{s.Cost}
		for k := range s.Count {
			if k > 0 {
				now += int64(s.Every)
			}
			t.push(Request{Time: now}, costs)
			if t.Len%blockLen == 0 {
				if err := engine.Progress(ctx, "sending", t.Len, all); err != nil {
					return nil, err
				}
			}
		}
	}
	t.close()
	return t, nil
}
