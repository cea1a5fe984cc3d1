package markovservers

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
)

// Chain describes the queue for a formula in its capacity. Its level is the number of free places.
func (r Renewal) Chain(env *engine.Env) (sizes.Chain, error) {
	c, err := sizes.Walk(env, r.services(env), 1, 1)
	c.Boundary = r.Servers
	return c, err
}
