package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
)

// version is set by the linker for an archive. Other builds take the module's.
var version string

func (t *terminal) versionCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "version",
		Short: "Show the version of tailor and of its plugin protocol",
		Args:  cobra.NoArgs,
	}
	return t.command(c, func(context.Context, []string) error {
		return t.print(render.Build(app.ThisBuild(version)))
	})
}
