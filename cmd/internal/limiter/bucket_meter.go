package limiter

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/rational"
)

func (b Bucket) meter(clients int, born int64) (meter, error) {
	switch {
	case b.Size == 0:
		return shut{}, nil
	case b.thousandths > 0:
		return newNginxMeter(b, clients), nil
	case b.dialect == ofResty:
		return newRestyMeter(b, clients)
	case b.dialect == ofGuava:
		return newGuavaMeter(b, clients, born), nil
	case b.Refill > 0:
		return newPeriodicMeter(b, clients, born), nil
	}
	return newEvenMeter(b, clients)
}

// shut is the meter of a bucket that holds nothing.
type shut struct{}

func (shut) judge(_ int, _, cost int64) int64 {
	if cost == 0 {
		return 0
	}
	return refused
}
func (shut) reason(int, int64, int64, int64) string { return "the bucket holds nothing" }
func (shut) settle(int, int64, int64, bool)         {}

// explain gives the reason for a request that found so many tokens, which may be owed.
func (b Bucket) explain(tokens float64, cost, delay int64) string {
	found := fmt.Sprintf("the bucket has %s of %s", Rough(tokens), counted(int64(b.Size), "token"))
	if tokens < 0 {
		found = fmt.Sprintf("the bucket owes %s", Span(-tokens*b.T.Float64())) + " of tokens"
	}
	lack := (float64(cost) - tokens) * b.T.Float64()
	switch {
	case cost > b.dearest():
		return fmt.Sprintf("it costs more than the bucket's %s", counted(int64(b.Size), "token"))
	case delay == refused && rational.IsZero(b.Deadline):
		return fmt.Sprintf("%s, and enough in %s", found, Span(lack))
	case delay == refused:
		return fmt.Sprintf("%s; it would wait %s, but may wait %s", found, Span(lack), Span(b.Deadline.Float64()))
	case delay > 0 && lack <= 0:
		return fmt.Sprintf("%s, and lets one go every %s", found, Span(b.T.Float64()))
	}
	return found
}

// A fineTime is ns + part/parts nanoseconds, where parts is the denominator of a bucket's T in nanoseconds.
type fineTime struct{ ns, part int64 }

func (f fineTime) above(g fineTime) bool { return f.ns > g.ns || f.ns == g.ns && f.part > g.part }

// An evenMeter is that of a bucket whose tokens come evenly. Its level is the time until the bucket is full.
type evenMeter struct {
	Bucket
	parts, tick int64
	// A request raises the level by a step for each token. It may raise it to top, and waits for what is above prompt.
	step, top, prompt fineTime
	clients           []evenState
	// found is the level that the last request found, and raised the one that it would leave.
	found, raised fineTime
}

type evenState struct {
	last  int64
	level fineTime
}

func newEvenMeter(b Bucket, clients int) (meter, error) {
	parts, fits := times(second, b.T).Den(), true
	split := func(t number) fineTime {
		scaled := exact(times(second, exact(t)).Mul(rational.FromInt(parts))).Floor()
		ns, part := new(big.Int).DivMod(scaled, parts, new(big.Int))
		fits = fits && ns.BitLen() <= 62 && parts.BitLen() <= 62
		return fineTime{ns.Int64(), part.Int64()}
	}
	top := b.tau().Add(b.T)
	if b.lenient { // to just under a nanosecond more
		top = top.Add(rational.One.Sub(rational.One.Div(rational.FromInt(parts))).Mul(nanosecond))
	}
	m := &evenMeter{Bucket: b, parts: parts.Int64(), tick: nanoseconds(b.Clock)}
	m.step, m.top, m.prompt = split(b.T), split(top), split(b.Prompt.Add(b.T))
	if b.patient {
		m.top = fineTime{ns: 1<<62 - 1}
	}
	if !fits {
		return nil, errReplayRange
	}
	m.clients = slices.Repeat([]evenState{{last: unseen}}, clients)
	return m, nil
}

func (m *evenMeter) judge(client int, now, cost int64) int64 {
	c := &m.clients[client]
	now = onClock(now, m.tick)
	if c.last == unseen || now-c.last > c.level.ns || m.forgets > 0 && m.hasForgotten(c.last, now) {
		c.level = fineTime{}
	} else {
		c.level.ns -= now - c.last
	}
	c.last, m.found = now, c.level
	step := m.step
	if cost != 1 {
		if cost > int64(m.Size) {
			return refused
		}
		step.ns, step.part = mulDiv(cost, step.part, m.parts)
		step.ns += cost * m.step.ns
	}
	m.raised = fineTime{c.level.ns + step.ns, c.level.part + step.part}
	if m.raised.part >= m.parts {
		m.raised = fineTime{m.raised.ns + 1, m.raised.part - m.parts}
	}
	switch {
	case m.raised.above(m.top) && m.patient:
		return tooLate
	case m.raised.above(m.top):
		return refused
	case m.raised.part < m.prompt.part:
		return max(0, m.raised.ns-m.prompt.ns-1)
	}
	return max(0, m.raised.ns-m.prompt.ns)
}

func (m *evenMeter) hasForgotten(last, now int64) bool {
	return floorDiv(now, second)-floorDiv(last, second) >= m.forgets
}

func (m *evenMeter) reason(_ int, _, cost, delay int64) string {
	level := rational.Int(m.found.ns).Add(rational.New(m.found.part, m.parts)).Mul(nanosecond)
	return m.explain(exact(rational.Int(m.Size).Sub(level.Div(m.T))).Float64(), cost, delay)
}

func (m *evenMeter) settle(client int, _, _ int64, passed bool) {
	if passed {
		m.clients[client].level = m.raised
	}
}

// A periodicMeter is that of a bucket whose tokens come together. Its timer starts when it is made.
type periodicMeter struct {
	size, refill, period, tick, born int64
	clients                          []periodicState
}

type periodicState struct{ refilled, tokens int64 }

func newPeriodicMeter(b Bucket, clients int, born int64) meter {
	return &periodicMeter{
		size: int64(b.Size), refill: int64(b.Refill), period: nanoseconds(b.period()), tick: nanoseconds(b.Clock),
		born: born, clients: slices.Repeat([]periodicState{{unseen, int64(b.Size)}}, clients),
	}
}

// bornAt returns when a client was made that has its first request now.
func bornAt(born, now int64) int64 {
	if born == unseen {
		return now
	}
	return born
}

func (m *periodicMeter) judge(client int, now, cost int64) int64 {
	c := &m.clients[client]
	if c.refilled == unseen {
		c.refilled = onClock(bornAt(m.born, now), m.tick)
	}
	if elapsed := onClock(now, m.tick) - c.refilled; elapsed >= m.period {
		fills := elapsed / m.period
		c.refilled += fills * m.period
		c.tokens = min(m.size, c.tokens+min(fills, m.size)*m.refill)
	}
	if c.tokens < cost {
		return refused
	}
	return 0
}

func (m *periodicMeter) reason(client int, _, _, _ int64) string {
	c := m.clients[client]
	return fmt.Sprintf("the bucket has %d of %s, and gets %d at %s",
		c.tokens, counted(m.size, "token"), m.refill, moment(c.refilled+m.period))
}

func (m *periodicMeter) settle(client int, _, cost int64, passed bool) {
	if passed {
		m.clients[client].tokens -= cost
	}
}
