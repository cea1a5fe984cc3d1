package oneserver

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

// Chain describes the queue for a formula in its capacity. With rational transforms it is a chain of phases in
// continuous time. Its roots are those of z = A(z) for the arrivals in a service, and the poles of those in a first
// service. It empties from every state, as nobody may come for long.
func (p Poisson) Chain(env *engine.Env) sizes.Chain {
	q := p.server(env)
	arrivals := func(d dist.Duration, z number) number { return q.during(d).PGF(z)[0][0] }
	c := sizes.Chain{Boundary: 1, Kernels: []func(number) number{
		func(z number) number { return z.Sub(arrivals(q.service, z)) },
	}}
	if q.exceptional {
		c.Kernels = append(c.Kernels, func(z number) number { return rational.One.Div(arrivals(q.first, z)) })
	}
	return c
}
