package slottedbucket

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

var anyBuffer = sizes.Model{
	Param: "buffer", Build: build, Chain: chainOf,
	Constants: []string{"load"},
	Means:     []string{"loss", "throughput"},
	Levels:    []string{"queue", "tokens", "deficit"},
	Times:     []string{"wait"},
}

// chainOf describes the bucket, seen once a period, for a formula in the buffer. While cells wait, the pool loses a
// token in at least every second slot, or else it never changes. So a queue beside several tokens is short.
func chainOf(env *engine.Env) (c sizes.Chain, err error) {
	s := &params{env: env}
	if s.source, err = engine.Read(env, "arrivals", traffic.ReadSlotted); err != nil {
		return c, err
	}
	if s.period, err = env.Whole("period"); err == nil {
		err = s.readPool()
	}
	if err != nil || s.source.Max() == dist.Unbounded {
		return c, rational.Errorf(rational.ErrInexact,
			"a formula for every buffer needs numbers for period and pool, and a source with bounded counts")
	}
	if _, err := sizes.Walk(env, s.source, 1, 1); err != nil {
		return c, err
	}
	c, err = sizes.Walk(env, s.source.Repeat(s.period), 1, 1)
	c.Boundary = c.Span + s.pool + 2*s.pool*max(0, s.source.Max()-1)
	c.Excess = s.pool
	return c, err
}
