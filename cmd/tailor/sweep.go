package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
)

func (t *terminal) sweepCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "sweep MODEL NAME=VALUE...",
		Short: "Solve or size at every combination of ranges and sets of values",
		Long: `A VALUE may be a range, as in 1..20 or 0.1..0.9:0.05, or a set, as in '{2,6,12}'.
The last one given runs fastest. A point that fails becomes a row with its reason.`,
		Example: `  tailor sweep station arrivals=10 service='exponential(1)' servers=11..20 -m delayed
  tailor sweep gcra T=3 tau=0..60 arrivals='onoff(0.2,b)' b='{2,6,12}' -m loss --plot loss.svg
  tailor sweep gcra T=2..9 arrivals='bernoulli(0.1)' --find tau --target 'loss<=1e-8' --out tau.jsonl`,
	}
	var (
		s      app.Sweep
		search app.Search
		shard  string
	)
	searchFlags(c, &search)
	t.modelFlags(c)
	t.precisionFlags(c)
	sweepPlotFlags(c, &s.Plot)
	c.Flags().StringVar(&s.Out, "out", "", "keep each finished point in this `FILE`, and go on from what it holds")
	c.Flags().StringVar(&s.Resume, "resume", "", "as --out, but take the query from the `FILE` too")
	c.Flags().StringVar(&shard, "shard", "1/1", "compute only part `i/n`, counted from 1")
	c.Flags().IntVarP(&s.Jobs, "jobs", "j", 0, "the points to compute at once; by default one for each core")
	c.Flags().DurationVar(&s.PointTimeout, "point-timeout", 0, "give up a point after this long, and go on")
	c.Flags().IntVar(&s.Slurm.Tasks, "slurm", 0, "run as a Slurm job array of `N` tasks, wait, and merge")
	c.Flags().StringArrayVar(&s.Slurm.Options, "sbatch", nil,
		"an `OPTION` for sbatch, as in --sbatch=--time=60; may be repeated")
	needsModel := c.Args
	c.Args = cobra.ArbitraryArgs
	return t.command(c, func(ctx context.Context, args []string) (err error) {
		if s.Resume == "" && len(args) == 0 {
			return needsModel(c, args)
		}
		if err := checkSweepFlags(c, s, search, args); err != nil {
			return err
		}
		if s.Resume == "" {
			if s.Shard, err = sweepfile.ParseShard(shard); err != nil {
				return err
			}
			if s.Query, err = t.sweepQuery(search, args); err != nil {
				return err
			}
		}
		s.Slurm.Watch = isTerminal(t.stderr)
		return t.showRows(ctx, s.Run)
	})
}

// checkSweepFlags refuses flags that do not go together, and values that would pass for no flag at all.
func checkSweepFlags(c *cobra.Command, s app.Sweep, search app.Search, args []string) error {
	given := c.Flags().Changed
	ofQuery := strings.Fields("out shard file measure digits exact find target step")
	switch {
	case s.Resume != "" && (len(args) > 0 || slices.ContainsFunc(ofQuery, given)):
		return app.Invalid("--resume takes the whole query from its file; " +
			"give no model, parameters, measures, digits, shard or --out with it")
	case given("jobs") && s.Jobs == 0:
		return app.Invalid("--jobs must be from 1 to %d, not 0", app.MaxJobs)
	case given("slurm") && s.Slurm.Tasks < 1:
		return app.Invalid("--slurm must be at least 1, not %d", s.Slurm.Tasks)
	case given("sbatch") && !given("slurm"):
		return app.Invalid("--sbatch needs --slurm")
	case given("find") || given("target") || given("step"):
		return search.Check()
	}
	return nil
}

// sweepQuery builds the query of the flags and the arguments MODEL NAME=VALUE....
func (t *terminal) sweepQuery(search app.Search, args []string) (sweepfile.Query, error) {
	params, err := app.ReadParams(t.files, t.lists, args[1:])
	if err != nil {
		return sweepfile.Query{}, err
	}
	model, params, err := app.ReadChain(args[0], params, "")
	q := sweepfile.Query{
		Model: model, Params: params, Measures: t.measures, Digits: t.digits, Exact: t.exact,
		Find: search.Find, Target: search.Target, Step: search.Step,
	}
	for _, arg := range args[1:] {
		name, _, _ := strings.Cut(arg, "=")
		q.Axes = append(q.Axes, strings.TrimSpace(name))
	}
	return q, err
}

func (t *terminal) mergeCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "merge FILE...",
		Short:   "Join the parts of a sweep, and show or plot it",
		Example: "  tailor merge part-*.jsonl --out whole.jsonl --format csv",
		Args:    needs("the files that `tailor sweep --out` wrote"),
	}
	var m app.Merge
	c.Flags().StringVar(&m.Out, "out", "", "keep the joined points in this `FILE`")
	sweepPlotFlags(c, &m.Plot)
	return t.command(c, func(ctx context.Context, paths []string) error {
		m.Files = paths
		return t.showRows(ctx, m.Run)
	})
}
