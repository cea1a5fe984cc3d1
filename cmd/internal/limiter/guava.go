package limiter

import (
	"fmt"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

var guava = kind{
	name: "guava", rate: "rate", takesCost: true,
	settings: []setting{
		setting{name: "rate", read: readRate}.needs("Guava needs a positive rate, from 1e-9 to 1e12 a second"),
		{name: "timeout", read: readPatience, defaultValue: "0"},
	},
	rules:  only(guavaBucket),
	config: guavaConfig,
	remarks: func(values, scope) []string {
		return []string{"Guava starts without permits, and saves up those of 1 s. " +
			"A caller may take more than there are, and the next one waits for them."}
	},
}

var microsecond = rational.New(1, 1e6)

// guavaBucket accepts a request whatever it costs, if those before it are paid for within the timeout.
func guavaBucket(v values) (Bucket, error) {
	b := Plain(exact(rational.One.Div(v["rate"].rat)), 1)
	b.Prompt, b.Deadline = rational.One, exact(rational.One.Add(cutTo(microsecond, v["timeout"].rat)))
	b.dialect, b.patient = ofGuava, v["timeout"].word == endless
	return b, nil
}

func guavaConfig(v values, s scope) snippet {
	c := snippet{marker: "//"}
	c.comments.add("For Guava's RateLimiter, without a warm-up.")
	c.comments.add("%s", s.sharing("Make one limiter"))
	rate := javaDouble(v["rate"].rat)
	c.code.add("RateLimiter limiter = RateLimiter.create(%s);", rate)
	if v["timeout"].word == endless {
		c.comments.add("Run the last line for each request.")
		c.code.add("limiter.acquire(%s);", s.charge(&c))
		return c
	}
	c.comments.add("Run the last line for each request, and refuse it unless it has passed.")
	c.code.add("boolean passed = limiter.tryAcquire(%s, %s);", s.charge(&c), javaDuration(v["timeout"].rat))
	return c
}

func javaDouble(x rat) string {
	switch text := expr.Decimal(x); {
	case x.IsInt():
		return x.String() + ".0"
	case text != x.String():
		return text
	}
	return fmt.Sprintf("%s.0/%s", x.Num(), x.Den())
}

// A guavaMeter follows Guava's own arithmetic: permits in doubles, and time in whole microseconds.
type guavaMeter struct {
	// interval is the microseconds for a permit.
	interval, mostStored float64
	timeout, born        int64
	patient              bool
	clients              []guavaState
}

type guavaState struct {
	// paid is when the permits that were taken have all been earned.
	paid   int64
	stored float64
}

// latestPaid, in microseconds, lies beyond any trace and any timeout.
const latestPaid = math.MaxInt64 / 1000

func newGuavaMeter(b Bucket, clients int, born int64) meter {
	rate := b.rate().Float64()
	return &guavaMeter{
		interval: 1e6 / rate, mostStored: rate, timeout: nanoseconds(b.Deadline)/1000 - 1e6, born: born,
		patient: b.patient, clients: slices.Repeat([]guavaState{{paid: unseen}}, clients),
	}
}

// at returns the state of a client, with the permits that it has earned by now.
func (m *guavaMeter) at(client int, now int64) guavaState {
	c := m.clients[client]
	if now = floorDiv(now, 1000); now > c.paid {
		return guavaState{now, min(m.mostStored, c.stored+float64(now-c.paid)/m.interval)}
	}
	return c
}

func (m *guavaMeter) judge(client int, now, _ int64) int64 {
	c := &m.clients[client]
	if c.paid == unseen {
		c.paid = floorDiv(bornAt(m.born, now), 1000)
	}
	switch wait := max(0, c.paid-floorDiv(now, 1000)); {
	case m.patient && wait >= 1<<62/1000:
		return tooLate
	case m.patient || wait <= m.timeout:
		return wait * 1000
	}
	return refused
}

func (m *guavaMeter) reason(client int, now, _, delay int64) string {
	c := m.at(client, now)
	owed := fmt.Sprintf("the permits before it are paid for in %s", Span(float64(c.paid-floorDiv(now, 1000))/1e6))
	switch {
	case delay == 0:
		return fmt.Sprintf("no permit is owed, and %s are stored", Rough(c.stored))
	case delay == refused && m.timeout > 0:
		return fmt.Sprintf("%s, but it may wait %s", owed, Span(float64(m.timeout)/1e6))
	}
	return owed
}

func (m *guavaMeter) settle(client int, now, cost int64, passed bool) {
	if !passed {
		return
	}
	c := m.at(client, now)
	spent := min(float64(cost), c.stored)
	fresh := int64(min((float64(cost)-spent)*m.interval, 2*latestPaid))
	m.clients[client] = guavaState{min(c.paid+fresh, latestPaid), c.stored - spent}
}
