package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/tailor-engine/tailor/plugins"
)

// version is set by the linker for an archive. Other builds take the module's.
var version string

type buildInfo struct {
	Version  string `json:"version"`
	Protocol int    `json:"protocol"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func currentBuild() buildInfo {
	b := buildInfo{version, plugins.ProtocolVersion, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		b.Version = cmp.Or(b.Version, info.Main.Version)
	}
	b.Version = cmp.Or(b.Version, "(devel)")
	return b
}

func (a *app) versionCommand() *cobra.Command {
	c := &cobra.Command{Use: "version", Short: "Show the version of tailor and of its plugin protocol", Args: cobra.NoArgs}
	return a.command(c, func(context.Context, []string) error { return a.print(currentBuild()) })
}

func (b buildInfo) text(bool) string {
	return fmt.Sprintf("tailor %s, plugin protocol %d, %s, %s\n", b.Version, b.Protocol, b.Go, b.Platform)
}

func (b buildInfo) records() [][]string {
	return [][]string{{"version", "protocol", "go", "platform"}, {b.Version, fmt.Sprint(b.Protocol), b.Go, b.Platform}}
}

func (buildInfo) notes() []string { return nil }
