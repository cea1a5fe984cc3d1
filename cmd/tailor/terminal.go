package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/internal/suggest"
)

// A terminal holds the flags that commands share, and where they write.
type terminal struct {
	stdout, stderr io.Writer

	format   string
	timeout  time.Duration
	digits   int
	exact    bool
	files    []string
	lists    []string
	measures []string
}

// An action is the work of a command. Its output is written only if it succeeds.
type action func(ctx context.Context, args []string) error

// command finishes c with the flags that every command has. formats lists those
// beyond table, json and csv.
func (t *terminal) command(c *cobra.Command, do action, formats ...string) *cobra.Command {
	formats = append([]string{"table", "json", "csv"}, formats...)
	c.Flags().StringVar(&t.format, "format", "table", "the output: "+strings.Join(formats, ", "))
	c.Flags().DurationVar(&t.timeout, "timeout", 0, "give up after this long, as in 30s")
	_ = c.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	c.RunE = func(c *cobra.Command, args []string) error {
		switch {
		case !slices.Contains(formats, t.format):
			return app.Invalid("--format cannot be %.40s%s", t.format, suggest.Hint(t.format, formats))
		case t.timeout < 0:
			return app.Invalid("--timeout cannot be negative")
		case c.Flags().Changed("digits") && t.digits < 1:
			return app.Invalid("--digits must be at least 1, not %d", t.digits)
		}
		ctx := c.Context()
		if t.timeout > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, t.timeout)
			defer cancel()
		}
		for i, arg := range args {
			args[i] = strings.TrimPrefix(arg, shield)
		}
		return do(ctx, args)
	}
	return c
}

func needs(what string) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) == 0 {
			return app.Invalid("%s needs %s\n  usage: %s", c.Name(), what, c.UseLine())
		}
		return nil
	}
}

// shield is put before an argument that starts with a minus but is no flag.
const shield = " "

// shieldNegatives lets an expression such as -1/3 or -log(2) stand as an argument.
func shieldNegatives(root *cobra.Command, args []string) []string {
	c, _, err := root.Find(args)
	if err != nil || c.Annotations["takes"] != "expression" {
		return args
	}
	takesValue := func(arg string) bool {
		name, isLong := strings.CutPrefix(arg, "--")
		return isLong && c.Flags().Lookup(name) != nil && name != "exact"
	}
	args = slices.Clone(args)
	for i, arg := range args {
		isNegative := len(arg) > 1 && arg[0] == '-' && arg[1] != '-' && arg != "-h" && arg != "-f"
		if isNegative && (i == 0 || !takesValue(args[i-1])) {
			args[i] = shield + arg
		}
	}
	return args
}

func flagError(c *cobra.Command, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "unknown flag: ")
	if !unknown {
		return err
	}
	var names []string
	c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return fmt.Errorf("%s has no flag %.40s%s", c.Name(), name, suggest.Hint(name, names))
}
