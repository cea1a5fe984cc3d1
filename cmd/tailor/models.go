package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
)

func (t *terminal) modelsCommand() *cobra.Command {
	c := &cobra.Command{Use: "models", Short: "List the installed models", Args: cobra.NoArgs}
	return t.command(c, func(ctx context.Context, _ []string) error {
		list, err := app.ListModels(ctx)
		if err != nil {
			return err
		}
		return t.print(render.Models(list))
	})
}

// completeModel completes the name of a model, and then its parameters.
func completeModel(c *cobra.Command, args []string, partial string) (words []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, name := range app.ModelNames() {
			if strings.HasPrefix(name, partial) {
				words = append(words, name)
			}
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
	ctx := cmp.Or(c.Context(), context.Background())
	d, _ := describe(ctx, args[0]) // an unknown model has no parameters
	given := " " + strings.Join(args[1:], " ")
	for _, p := range d.Params {
		options := []string{""}
		if strings.Contains(partial, "=") {
			options = p.Choices
		}
		for _, option := range options {
			word := p.Name + "=" + option
			if strings.HasPrefix(word, partial) && !strings.Contains(given, " "+p.Name+"=") {
				words = append(words, word+"\t"+p.Summary)
			}
		}
	}
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
