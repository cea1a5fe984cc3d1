package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/engine"
)

// An asker makes the request of a command from its question, and runs it.
type asker func(context.Context, app.Question) (*app.Report, error)

// ask returns the action for arguments MODEL NAME=VALUE....
func (t *terminal) ask(do asker) action {
	return func(ctx context.Context, args []string) error {
		q, err := t.query(args[1:])
		if err != nil {
			return err
		}
		question := app.Question{Query: q}
		if question.Model, question.Params, err = app.ReadChain(args[0], q.Params, ""); err != nil {
			return err
		}
		return t.answer(ctx, question, do)
	}
}

// calculate returns the action for arguments EXPR NAME=VALUE....
func (t *terminal) calculate(do asker) action {
	return func(ctx context.Context, args []string) error {
		q, err := t.query(args[1:])
		if err != nil {
			return err
		}
		q.Measures = args[:1]
		return t.answer(ctx, app.Question{Calculator: true, Query: q}, do)
	}
}

func (t *terminal) answer(ctx context.Context, q app.Question, do asker) error {
	return t.show(ctx, func(ctx context.Context) (render.Output, error) {
		r, err := do(ctx, q)
		return render.Report(r, t.exact), err
	})
}

func (t *terminal) solveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "solve MODEL NAME=VALUE...",
		Short: "Evaluate a model's measures; without -m, its main ones",
		Example: `  tailor solve station arrivals=10 service='exponential(1)' servers=12
  tailor solve queue.prism a=0.5 -m 'n.tail(200)'
  tailor solve gcra T=1 tau=5 arrivals='poisson(0.8)' -m loss -m 'backlog.tail(0..5)' --digits 30`,
	}
	var plot app.Plot
	t.modelFlags(c)
	t.precisionFlags(c)
	plotFlags(c, &plot)
	return t.command(c, t.ask(func(ctx context.Context, q app.Question) (*app.Report, error) {
		return app.Solve{Question: q, Plot: plot}.Run(ctx)
	}))
}

func (t *terminal) sizeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "size MODEL NAME=VALUE... --find NAME --target INEQUALITY",
		Short: "Find the value of a parameter at which a target is just met",
		Long: `Find the least value of a parameter that provably meets a target, and show that
the next smaller one does not. If raising the parameter leads away from the
target, find the greatest value instead.`,
		Example: `  tailor size station arrivals=10 service='exponential(1)' --find servers --target 'delayed<=0.2'
  tailor size gcra T=13/4 arrivals='bernoulli(0.1)' --find tau --target 'loss<=1e-8'
  tailor size gcra T=1 tau=10 arrivals='poisson(r)' --find r --target 'loss<=1e-6' --digits 4`,
	}
	var search app.Search
	searchFlags(c, &search)
	t.modelFlags(c)
	t.precisionFlags(c)
	return t.command(c, t.ask(func(ctx context.Context, q app.Question) (*app.Report, error) {
		return app.Size{Question: q, Search: search}.Run(ctx)
	}))
}

func (t *terminal) simulateCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "simulate MODEL NAME=VALUE...",
		Short:   "Play a model's definition, and estimate its measures with 99% confidence",
		Example: `  tailor simulate station arrivals=2 service='lognormal(mean=1,sd=2)' servers=3 --seed 7`,
	}
	var run engine.Run
	c.Flags().Uint64Var(&run.Seed, "seed", app.DefaultSeed, "the same seed gives the same results")
	c.Flags().IntVar(&run.Steps, "steps", engine.DefaultSteps, "the slots or events to play")
	t.modelFlags(c)
	return t.command(c, t.ask(func(ctx context.Context, q app.Question) (*app.Report, error) {
		return app.Simulate{Question: q, Play: run}.Run(ctx)
	}))
}

func (t *terminal) evalCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "eval EXPR [NAME=VALUE...]",
		Short: "Evaluate an expression",
		Example: `  tailor eval 'sqrt(1e50+1)-1e25' --digits 40
  tailor eval '(1-p)^10' p=0.1 --exact`,
		Args:        needs("an expression"),
		Annotations: map[string]string{"takes": "expression"},
	}
	t.fileFlag(c)
	t.precisionFlags(c)
	return t.command(c, t.calculate(func(ctx context.Context, q app.Question) (*app.Report, error) {
		return app.Solve{Question: q}.Run(ctx)
	}))
}

func (t *terminal) deriveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "derive MODEL NAME=VALUE... -m EXPR",
		Short: "Find a closed form in the names that are left free",
		Example: `  tailor derive slotted-bucket period=2 pool=1 arrivals='bernoulli(p)' -m queue.mean
  tailor derive gcra T=1 tau=2 arrivals='poisson(rho)' -m loss --format latex`,
	}
	t.modelFlags(c)
	return t.command(c, t.ask(derive), "latex")
}

func derive(ctx context.Context, q app.Question) (*app.Report, error) {
	return app.Derive{Question: q}.Run(ctx)
}

// expanding adds the flags of an expansion to c, and returns its asker.
func (t *terminal) expanding(c *cobra.Command) asker {
	var e engine.Expansion
	c.Flags().StringVar(&e.Variable, "in", "", "the `NAME` of the variable")
	c.Flags().StringVar(&e.At, "at", "0", "the point to expand around, or inf")
	c.Flags().IntVar(&e.Order, "order", app.DefaultOrder, "the highest power shown")
	t.precisionFlags(c)
	return func(ctx context.Context, q app.Question) (*app.Report, error) {
		return app.Expand{Question: q, Around: e}.Run(ctx)
	}
}

func (t *terminal) expandCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "expand MODEL NAME=VALUE... -m EXPR --in NAME [--at POINT] --order N",
		Short:   "Expand a measure as a Laurent series; other free names stay in the coefficients",
		Example: `  tailor expand slotted-bucket period=K arrivals='onoff(rho,1/t)' -m decay --in t --order 2`,
	}
	t.modelFlags(c)
	return t.command(c, t.ask(t.expanding(c)), "latex")
}

func (t *terminal) seriesCommand() *cobra.Command {
	c := &cobra.Command{
		Use:         "series EXPR --in NAME [--at POINT] --order N",
		Short:       "Expand an expression as a Laurent series",
		Example:     `  tailor series '1/(exp(z)-1)' --in z --order 5`,
		Args:        needs("an expression"),
		Annotations: map[string]string{"takes": "expression"},
	}
	t.fileFlag(c)
	return t.command(c, t.calculate(t.expanding(c)), "latex")
}
