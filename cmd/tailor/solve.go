package main

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/tailor-engine/tailor/engine"
)

func solve(ctx context.Context, m engine.Model, q engine.Query) (*report, error) {
	answer, err := m.Solve(ctx, q)
	return newReport(answer), err
}

func (a *app) solveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "solve MODEL NAME=VALUE...",
		Short: "Evaluate a model's measures; without -m, its main ones",
		Example: `  tailor solve gcra T=13/4 tau=22 arrivals='bernoulli(0.1)'
  tailor solve gcra T=1 tau=5 arrivals='poisson(0.8)' -m loss -m 'backlog.tail(0..5)' --digits 30`,
	}
	a.modelFlags(c)
	a.precisionFlags(c)
	return a.command(c, a.ask(plotted(c, solve)))
}

func (a *app) simulateCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "simulate MODEL NAME=VALUE...",
		Short:   "Play a model's definition, and estimate its measures with 99% confidence",
		Example: `  tailor simulate gcra T=3 tau=6 arrivals='onoff(0.2,4)' --seed 7`,
	}
	var run engine.Run
	c.Flags().Uint64Var(&run.Seed, "seed", 1, "the same seed gives the same results")
	c.Flags().IntVar(&run.Steps, "steps", engine.DefaultSteps, "the slots or events to play")
	a.modelFlags(c)
	return a.command(c, a.ask(func(ctx context.Context, m engine.Model, q engine.Query) (*report, error) {
		answer, err := m.Simulate(ctx, q, run)
		return newReport(answer), err
	}))
}

// calculate returns the action for arguments EXPR NAME=VALUE....
func (a *app) calculate(do question) action {
	return func(ctx context.Context, args []string) error {
		q, err := a.query(args[1:])
		if err != nil {
			return err
		}
		q.Measures = args[:1]
		return a.answer(ctx, "", engine.Calculator(), q, do)
	}
}

func (a *app) evalCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "eval EXPR [NAME=VALUE...]",
		Short: "Evaluate an expression",
		Example: `  tailor eval 'sqrt(1e50+1)-1e25' --digits 40
  tailor eval '(1-p)^10' p=0.1 --exact`,
		Args:        needs("an expression"),
		Annotations: map[string]string{"takes": "expression"},
	}
	a.fileFlag(c)
	a.precisionFlags(c)
	return a.command(c, a.calculate(solve))
}
