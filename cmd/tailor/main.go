// Command tailor solves queueing models, and prints only digits that are right.
// It links no model: each is a plugin that it starts when asked.
//
// This package turns flags into the requests of package app, and prints their reports.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/internal/jobcontrol"
)

func main() {
	jobcontrol.Relay()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

func run(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	t := &terminal{stdout: stdout, stderr: stderr}
	root := t.rootCommand()
	root.SetArgs(shieldNegatives(root, args))
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	message := err.Error()
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		message = app.TimedOut(t.timeout).Error()
	case errors.Is(err, context.Canceled):
		message = "interrupted"
	}
	_, _ = fmt.Fprintln(stderr, "tailor:", render.Printable(message))
	return int(app.StatusOf(err))
}

func (t *terminal) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "tailor",
		Short: "Solve queueing models, with every printed digit right",
		Example: `  tailor serve
  tailor models
  tailor solve station arrivals=90 service='const(0.1)' servers=10 -m 'wait.tail(0.9)'
  tailor size station arrivals=200/3600 service='exponential(180)' --find servers --target 'answered(20)>=0.8'
  tailor limiter nginx rate=100r/s nodelay --trace access.log --target 'loss<=0.001'
  tailor derive mg1 arrivals='poisson(rho)' service='exponential(1)' capacity=K -m loss`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(flagError)
	root.Version = app.ThisBuild(version).Version
	root.AddCommand(t.modelsCommand(), t.describeCommand(), t.pluginCommand(), t.versionCommand())
	root.AddCommand(t.solveCommand(), t.sizeCommand(), t.simulateCommand(), t.evalCommand())
	root.AddCommand(t.deriveCommand(), t.expandCommand(), t.seriesCommand(), t.verifyCommand())
	root.AddCommand(t.sweepCommand(), t.mergeCommand(), t.limiterCommand(), t.fitCommand())
	root.AddCommand(t.serveCommand())
	root.AddCommand(helpTopics()...)
	widenHelp(root)
	return root
}
