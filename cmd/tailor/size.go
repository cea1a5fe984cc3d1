package main

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
)

func sizingFlags(c *cobra.Command, z *study.Sizing) {
	c.Flags().StringVar(&z.Find, "find", "", "the `NAME` to search for: a parameter, a name inside one, or an entry such as counts[2]")
	c.Flags().StringVar(&z.Target, "target", "", "the inequality to meet, as in 'loss<=1e-8'")
	c.Flags().StringVar(&z.Step, "step", "", "try only the multiples of this")
}

func checkSizing(z study.Sizing) error {
	if z.Find == "" || z.Target == "" {
		return invalid("a search needs both --find and --target, as in --find tau --target 'loss<=1e-8'")
	}
	return nil
}

func (a *app) sizeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "size MODEL NAME=VALUE... --find NAME --target INEQUALITY",
		Short: "Find the value of a parameter at which a target is just met",
		Long: `Find the least value of a parameter that provably meets a target, and show that
the next smaller one does not. If raising the parameter leads away from the
target, find the greatest value instead.`,
		Example: `  tailor size gcra T=13/4 arrivals='bernoulli(0.1)' --find tau --target 'loss<=1e-8'
  tailor size gcra T=1 tau=10 arrivals='poisson(r)' --find r --target 'loss<=1e-6' --digits 4`,
	}
	var z study.Sizing
	sizingFlags(c, &z)
	a.modelFlags(c)
	a.precisionFlags(c)
	return a.command(c, a.ask(func(ctx context.Context, m engine.Model, q engine.Query) (*report, error) {
		if err := checkSizing(z); err != nil {
			return nil, err
		}
		z.Query = q
		sized, err := study.Size(ctx, m, z)
		return sizedReport(z, sized), err
	}))
}

// A setting is a value that a search tried.
type setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Of the value found:
	Extreme string `json:"extreme,omitempty"`
	Target  string `json:"target,omitempty"`
	// Of its neighbour:
	Results []result `json:"results,omitempty"`
	Refusal string   `json:"refusal,omitempty"`
}

func sizedReport(z study.Sizing, sized study.Sized) *report {
	r := newReport(sized.Found.Answer)
	r.Found = &setting{Name: z.Find, Value: sized.Found.Value, Extreme: "least", Target: z.Target}
	if sized.Greatest {
		r.Found.Extreme = "greatest"
	}
	if n := sized.Neighbour; n != nil {
		r.Neighbour = &setting{Name: z.Find, Value: n.Value, Results: newReport(n.Answer).Results, Refusal: n.Refusal}
	}
	return r
}
