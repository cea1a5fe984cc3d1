package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/engine"
)

func (t *terminal) describeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:               "describe MODEL",
		Short:             "Show a model's parameters, measures, source and examples",
		Args:              cobra.MatchAll(needs("a model, as `tailor models` lists them"), cobra.MaximumNArgs(1)),
		ValidArgsFunction: completeModel,
	}
	return t.command(c, func(ctx context.Context, args []string) error {
		d, err := describe(ctx, args[0])
		if err != nil {
			return err
		}
		return t.print(render.Manual(app.NewManual(args[0], d)))
	})
}

// describe returns what a model, or the file of a chain, says of itself.
func describe(ctx context.Context, name string) (engine.Description, error) {
	model, params, err := app.ReadChain(name, nil, "")
	if err != nil {
		return engine.Description{}, err
	}
	return app.Description(ctx, model, params)
}
