package limiter

import (
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A slidingLog accepts a request if that keeps the window that ends with it within the limit. That window includes
// both of its ends.
type slidingLog struct{ window }

func (w slidingLog) form() (string, engine.Params) { return "sliding-log", w.params() }

func (w slidingLog) meter(clients int, _ int64) (meter, error) {
	return &logMeter{w, make([]logState, clients)}, nil
}

type logMeter struct {
	slidingLog
	clients []logState
}

// A logState has the accepted requests of the last window, and their cost.
type logState struct {
	log  history
	used int64
}

func (m *logMeter) judge(client int, now, cost int64) int64 {
	c := &m.clients[client]
	for c.log.len > 0 && now-c.log.oldest().time > m.length {
		c.used -= c.log.pop().amount
	}
	if c.used+cost > m.limit {
		return refused
	}
	return 0
}

func (m *logMeter) reason(client int, _, cost, delay int64) string {
	c := &m.clients[client]
	text := fmt.Sprintf("the last %s have counted %d of %d", Span(m.memory()), c.used, m.limit)
	if delay == refused && cost <= m.limit {
		return fmt.Sprintf("%s; the oldest counts through %s", text, moment(c.log.oldest().time+m.length))
	}
	return text + dearer(cost, m.limit)
}

func (m *logMeter) settle(client int, now, cost int64, passed bool) {
	if c := &m.clients[client]; passed && cost > 0 {
		c.log.push(entry{now, cost})
		c.used += cost
	}
}

// A slidingCounter adds to a window's count that of the one before, weighed by the share of the window that is
// still to come. It rounds that sum, and accepts a request if the sum and the cost are within the limit.
//
// If a request starts the windows, they go on from there until one of them stays empty.
type slidingCounter struct {
	window
	round rounding
}

type rounding string

const roundUp, roundNearest, roundDown rounding = "up", "nearest", "down"

func (w slidingCounter) memory() float64 { return 2 * w.window.memory() }

func (w slidingCounter) form() (string, engine.Params) {
	params := w.params()
	params["round"] = string(w.round)
	return "sliding-counter", params
}

// weighed returns the rounded weight of the window before, with so long still to come.
func (w slidingCounter) weighed(count, left int64) int64 {
	whole, part := mulDiv(count, left, w.length)
	if w.round == roundUp && part > 0 || w.round == roundNearest && 2*part >= w.length {
		return whole + 1
	}
	return whole
}

func (w slidingCounter) meter(clients int, _ int64) (meter, error) {
	return &counterMeter{w, slices.Repeat([]counterState{{start: unseen}}, clients)}, nil
}

type counterMeter struct {
	slidingCounter
	clients []counterState
}

type counterState struct{ start, before, used int64 }

func (m *counterMeter) judge(client int, now, cost int64) int64 {
	c := &m.clients[client]
	now = onClock(now, m.tick)
	switch lapsed := c.start == unseen || now-c.start >= 2*m.length; {
	case lapsed && m.fromRequest:
		*c = counterState{start: now}
	case lapsed:
		*c = counterState{start: onClock(now, m.length)}
	case now-c.start >= m.length:
		*c = counterState{start: c.start + m.length, before: c.used}
	}
	room := m.limit - c.used - cost
	if room < c.before && room < m.weighed(c.before, c.start+m.length-now) {
		return refused
	}
	return 0
}

func (m *counterMeter) reason(client int, now, cost, _ int64) string {
	c := m.clients[client]
	left := c.start + m.length - onClock(now, m.tick)
	text := fmt.Sprintf("the window from %s has counted %d", moment(c.start), c.used)
	if c.before > 0 {
		text += fmt.Sprintf(", and %s of the %d before make that %d",
			Rough(rational.New(left, m.length).Float64()), c.before, c.used+m.weighed(c.before, left))
	}
	return fmt.Sprintf("%s of %d%s", text, m.limit, dearer(cost, m.limit))
}

func (m *counterMeter) settle(client int, _, cost int64, passed bool) {
	if passed || m.countsRefusals {
		m.clients[client].used += cost
	}
}
