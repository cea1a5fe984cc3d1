package limiter

import (
	"math"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/rational"
)

// An excessMeter keeps the excess in thousandths of a request and time in milliseconds, as nginx does.
type excessMeter struct {
	Bucket
	burst, tick int64
	clients     []excessState
	// drain returns the thousandths that go in so many milliseconds, and in parts of one what is left over.
	drain func(ms int64) (whole, part int64)
	// delay returns that of an excess, less those parts.
	delay func(excess, part int64) int64
	// next is the state that the last request would leave.
	next excessState
}

type excessState struct{ last, excess int64 }

func newExcessMeter(b Bucket, clients int) *excessMeter {
	return &excessMeter{
		Bucket: b, burst: int64(b.Size-1) * 1000, tick: nanoseconds(b.Clock),
		clients: slices.Repeat([]excessState{{last: unseen}}, clients),
	}
}

// newNginxMeter rounds each drain and each delay down.
func newNginxMeter(b Bucket, clients int) meter {
	m, rate := newExcessMeter(b, clients), b.thousandths
	prompt := exact(b.Prompt.Div(b.T)).Floor().Int64() * 1000
	longest := (m.burst+1000)*1000/rate + 1 // a longer gap drains no more
	m.drain = func(ms int64) (int64, int64) { return rate * min(ms, longest) / 1000, 0 }
	m.delay = func(excess, _ int64) int64 {
		if excess <= prompt {
			return 0
		}
		return min((excess-prompt)*1000/rate, math.MaxInt64/1_000_000) * 1e6
	}
	return m
}

// newRestyMeter judges an excess as it is, and rounds it down only to store it.
func newRestyMeter(b Bucket, clients int) (meter, error) {
	m, parts, rate := newExcessMeter(b, clients), b.T.Num(), b.T.Den()
	if max(parts.BitLen(), rate.BitLen(), times(second, b.tau()).Floor().BitLen()) > 62 {
		return nil, errReplayRange
	}
	m.drain = func(ms int64) (int64, int64) { return mulDiv(ms, rate.Int64(), parts.Int64()) }
	waits := b.Waits()
	var x, y big.Int
	m.delay = func(excess, part int64) int64 {
		if !waits || excess == 0 {
			return 0
		}
		x.Sub(x.Mul(y.SetInt64(excess), parts), y.SetInt64(part))
		return x.Quo(x.Mul(&x, y.SetInt64(1e6)), rate).Int64()
	}
	return m, nil
}

func (m *excessMeter) judge(client int, now, _ int64) int64 {
	c := m.clients[client]
	m.next = excessState{last: floorDiv(onClock(now, m.tick), 1e6)}
	if c.last == unseen {
		return 0
	}
	whole, part := m.drain(m.next.last - c.last)
	excess := max(0, c.excess+1000-whole)
	m.next.excess = max(0, excess-min(part, 1))
	if excess > m.burst {
		return refused
	}
	return m.delay(excess, part)
}

func (m *excessMeter) reason(_ int, _, cost, delay int64) string {
	return m.explain(rational.New(int64(m.Size)*1000-m.next.excess, 1000).Float64(), cost, delay)
}

func (m *excessMeter) settle(client int, _, _ int64, passed bool) {
	if passed {
		m.clients[client] = m.next
	}
}
