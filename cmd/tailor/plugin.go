package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/plugins"
)

func (t *terminal) pluginCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "plugin", Short: "Start a model of your own, or check one",
		Args: cobra.NoArgs, RunE: func(c *cobra.Command, _ []string) error { return c.Help() },
	}
	c.AddCommand(t.pluginNewCommand(), t.pluginCheckCommand())
	return c
}

func (t *terminal) pluginNewCommand() *cobra.Command {
	var sdk string
	c := &cobra.Command{
		Use:               "new NAME",
		Short:             "Write a Go module with a small working model, in the folder " + plugins.Prefix + "NAME",
		Example:           "  tailor plugin new mmc --sdk ~/src/tailor",
		Args:              cobra.MatchAll(needs("a name for the model"), cobra.MaximumNArgs(1)),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(_ *cobra.Command, args []string) error {
			made, err := app.NewPlugin{Name: args[0], SDK: sdk, Version: app.ThisBuild(version).Version}.Run()
			if err != nil {
				return err
			}
			steps := []string{"cd " + made.Dir, "go mod tidy", "go build", "tailor plugin check ./" + made.Dir}
			if !made.Published {
				steps = slices.Delete(steps, 1, 2)
			}
			source := filepath.Join(made.Dir, "main.go")
			_, err = fmt.Fprintf(t.stdout, "The model is in %s. Next:\n  %s\n", source, strings.Join(steps, "\n  "))
			return app.Unwritable("the output", err)
		},
	}
	c.Flags().StringVar(&sdk, "sdk", "",
		"build on the checkout of Tailor at `PATH`; by default the one that tailor is in, or else a published version")
	_ = c.MarkFlagDirname("sdk")
	return c
}

func (t *terminal) pluginCheckCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "check PATH",
		Short:   "Run the conformance suite on a plugin: its program, its folder or an installed model",
		Example: "  tailor plugin check ./tailor-model-mmc\n  tailor plugin check gcra",
		Args:    cobra.MatchAll(needs("the path of a plugin"), cobra.MaximumNArgs(1)),
		ValidArgsFunction: func(c *cobra.Command, _ []string, partial string) ([]string, cobra.ShellCompDirective) {
			models, _ := completeModel(c, nil, partial)
			return models, cobra.ShellCompDirectiveDefault // or else files
		},
	}
	return t.command(c, func(ctx context.Context, args []string) error {
		list, err := app.CheckPlugin(ctx, args[0])
		if err != nil {
			return err
		}
		return cmp.Or(t.print(render.Checks(list)), list.Err())
	})
}
