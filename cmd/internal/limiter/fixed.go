package limiter

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A window holds what all rules that count in windows have. Times are in nanoseconds.
type window struct {
	limit, length int64
	// fromRequest tells that a request starts the windows. Otherwise they start at multiples of the length.
	fromRequest bool
	// tick, if not 0, is that of its clock. It divides the length.
	tick int64
	// countsRefusals tells that a refused request is charged too.
	countsRefusals bool
}

func (w window) rate() rat       { return exact(rational.Int(w.limit).Div(seconds(w.length))) }
func (w window) memory() float64 { return float64(w.length) / second }
func (w window) dearest() int64  { return w.limit }
func (w window) Waits() bool     { return false }

func (w window) params() engine.Params {
	params := engine.Params{"limit": strconv.FormatInt(w.limit, 10), "window": seconds(w.length).String()}
	if w.fromRequest {
		params["start"] = "request"
	}
	if w.tick > 0 {
		params["clock"] = seconds(w.tick).String()
	}
	return params
}

// A fixedWindow accepts up to its limit in each window.
type fixedWindow struct {
	window
	// timeout is how long a request may wait for a later window.
	timeout int64
}

func (w fixedWindow) Waits() bool     { return w.timeout > 0 }
func (w fixedWindow) memory() float64 { return float64(w.length+w.timeout) / second }

func (w fixedWindow) form() (string, engine.Params) {
	params := w.params()
	if w.Waits() {
		params["timeout"] = seconds(w.timeout).String()
	}
	return "fixed-window", params
}

func (w fixedWindow) dearest() int64 {
	most, _ := mulDiv(w.limit, 1+(w.timeout+w.length-1)/w.length, 1)
	return most
}

// isAligned reports whether the windows start at multiples of their length, and nobody waits.
func (w fixedWindow) isAligned() bool { return !w.fromRequest && !w.Waits() }

func (w fixedWindow) meter(clients int, _ int64) (meter, error) {
	return &fixedMeter{w, slices.Repeat([]fixedState{{start: unseen}}, clients)}, nil
}

type fixedMeter struct {
	fixedWindow
	clients []fixedState
}

// A fixedState has what the window that starts at a time has used. What is above the limit belongs to later ones.
type fixedState struct{ start, used int64 }

func (m *fixedMeter) judge(client int, now, cost int64) int64 {
	c := &m.clients[client]
	now = onClock(now, m.tick)
	if c.start == unseen || now-c.start >= m.length {
		*c = m.next(*c, now)
	}
	over := c.used + cost - m.limit
	if over <= 0 {
		return 0
	}
	if m.timeout == 0 || (over-1)/m.limit > m.timeout/m.length {
		return refused
	}
	if wait := c.start + m.length - now + (over-1)/m.limit*m.length; wait <= m.timeout {
		return wait
	}
	return refused
}

// next returns the state of the window of a time, which is after that of c.
func (m *fixedMeter) next(c fixedState, now int64) fixedState {
	if m.fromRequest {
		return fixedState{start: now}
	}
	next := fixedState{start: onClock(now, m.length)}
	if m.timeout > 0 && c.start != unseen {
		freed, _ := mulDiv((now-c.start)/m.length, m.limit, 1)
		next.used = max(0, c.used-freed)
	}
	return next
}

func (m *fixedMeter) reason(client int, _, cost, delay int64) string {
	c := m.clients[client]
	text := fmt.Sprintf("the window from %s to %s has counted %d of %d",
		moment(c.start), moment(c.start+m.length), c.used, m.limit)
	if m.timeout > 0 && c.used > m.limit {
		text = fmt.Sprintf("the window from %s to %s is full, with %d more waiting",
			moment(c.start), moment(c.start+m.length), c.used-m.limit)
	}
	switch {
	case delay == refused && m.timeout > 0:
		return fmt.Sprintf("%s, and none within %s has room", text, Span(float64(m.timeout)/second))
	case delay > 0:
		return text + ", so a later one takes it"
	}
	return text + dearer(cost, m.limit)
}

// dearer remarks on a cost that is above a limit.
func dearer(cost, limit int64) string {
	if cost > max(limit, 1) {
		return ", and it costs more than the limit"
	}
	return ""
}

func (m *fixedMeter) settle(client int, _, cost int64, passed bool) {
	if passed || m.countsRefusals {
		m.clients[client].used += cost
	}
}
