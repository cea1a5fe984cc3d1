package limiter

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// stepForm captures the time of a wait, or else a count, the time between the requests and their cost.
var stepForm = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:wait (.+)|(\S+)(?: requests?)?(?: at once| every (.+?))?(?: costing (\S+))?)$`)
})

// thousands matches a comma that may be inside a number.
var thousands = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\d+,\d+`) })

// readScenario reads steps such as "5 at once, wait 2s, 30 every 100ms costing 20", and reports whether any has a cost.
func readScenario(text string) (steps []trace.Step, costly bool, _ error) {
	if number := thousands().FindString(text); number != "" {
		return nil, false, invalid("--send has a comma in %.40s; write a number without one, "+
			"and put a space after the comma between two steps", number)
	}
	for i, step := range strings.Split(strings.TrimRight(text, ", "), ",") {
		step = strings.Join(strings.Fields(strings.ToLower(step)), " ")
		m := stepForm().FindStringSubmatch(strings.TrimPrefix(step, "then "))
		if m == nil || m[2] == "wait" {
			return nil, false, invalid("--send, step %d: %.60q is no step; those are as in "+
				"'5 at once', 'wait 2s', '30 every 100ms' and '5 at once costing 200'", i+1, step)
		}
		s, err := readStep(m[1], m[2], m[3], m[4])
		if err != nil {
			return nil, false, fmt.Errorf("--send, step %d: %w", i+1, expr.Unblamed(err))
		}
		steps, costly = append(steps, s), costly || m[4] != ""
	}
	return steps, costly, nil
}

func readStep(wait, count, every, cost string) (s trace.Step, err error) {
	if wait != "" {
		s.Wait, err = readDuration("the wait", wait)
		return s, err
	}
	readWhole := func(name, text string, most int) (int, error) {
		v, err := wholeUpTo(name, 0, most).read(name, text)
		n, _ := rational.ToInt(v.rat)
		return n, err
	}
	if s.Count, err = readWhole("the count", count, trace.MaxSent); err != nil {
		return s, err
	}
	if every != "" {
		if s.Every, err = readDuration("the time between requests", every); err != nil {
			return s, err
		}
	}
	each := 1
	if cost != "" {
		each, err = readWhole("the cost", cost, trace.MaxCost)
	}
	s.Cost = int64(each)
	return s, err
}

func readDuration(name, text string) (time.Duration, error) {
	v, err := readSpan(expr.NonNegative)(name, strings.ReplaceAll(text, " ", ""))
	if err != nil {
		return 0, invalid("%s must be a time such as 2s, 100ms or 1m30s, in whole nanoseconds, not %.40q", name, text)
	}
	return time.Duration(nanoseconds(v.rat)), nil
}

// A Decision is what became of one request of a scenario. Times are in seconds.
type Decision struct {
	Request string `json:"request"`
	Time    string `json:"time"`
	Cost    string `json:"cost,omitempty"`
	// Fate is passed, delayed or refused.
	Fate   string `json:"fate"`
	Delay  string `json:"delay,omitempty"`
	Reason string `json:"reason"`
}

// mostShown limits the requests of a scenario whose decisions are shown.
const mostShown = 100

// Decisions returns those on a short scenario, and none for other traffic.
func (l *Limiter) Decisions(ctx context.Context) (all []Decision, _ error) {
	if !l.sent || l.trace.Len > mostShown {
		return nil, nil
	}
	_, err := l.policy().replay(ctx, l.trace, func(j judge, now, delay int64) {
		d := Decision{Request: strconv.Itoa(len(all) + 1), Time: expr.Decimal(seconds(now)), Fate: "passed"}
		switch {
		case delay == refused:
			d.Fate = "refused"
		case delay > 0:
			d.Fate, d.Delay = "delayed", expr.Decimal(seconds(delay))
		}
		var reasons []string
		for i, g := range j {
			if g.column != free {
				d.Cost = strconv.FormatInt(g.cost, 10)
			}
			if g.delay == delay { // so this limit has decided
				reasons = append(reasons, g.label(i, len(j))+g.reason(g.place, now, g.cost, g.delay))
			}
		}
		d.Reason = strings.Join(reasons, "; ")
		all = append(all, d)
	})
	return all, err
}

// label names a gate among so many, and the replica that has the request.
func (g gate) label(index, among int) string {
	var names []string
	if among > 1 {
		names = append(names, fmt.Sprint("limit ", index+1))
	}
	if g.replicas > 1 {
		names = append(names, fmt.Sprint("replica ", g.place%g.replicas+1))
	}
	if len(names) == 0 {
		return ""
	}
	return strings.Join(names, ", ") + ": "
}
