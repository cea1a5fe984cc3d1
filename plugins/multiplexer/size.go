package multiplexer

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

var anyBuffer = sizes.Model{
	Param: "buffer", Build: build, Chain: chainOf,
	Constants: []string{"load"},
	Means:     []string{"loss", "throughput"},
	Levels:    []string{"queue"},
	Times:     []string{"delay"},
}

// chainOf describes the carry for a formula in the buffer. With several servers, the delay grows in stairs.
func chainOf(env *engine.Env) (sizes.Chain, error) {
	source, err := engine.Read(env, "arrivals", traffic.ReadPackets)
	slotted, isSlotted := source.(*traffic.Slotted)
	if err == nil && !isSlotted {
		err = rational.Errorf(rational.ErrInexact, "a formula for every buffer needs a slotted source, and not trains")
	}
	if err != nil {
		return sizes.Chain{}, err
	}
	servers := env.Int("servers")
	c, err := sizes.Walk(env, slotted, servers, 1)
	c.Boundary, c.UnevenTimes = max(c.Span, servers), servers > 1
	return c, err
}
