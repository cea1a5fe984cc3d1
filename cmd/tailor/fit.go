package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
)

func (t *terminal) fitCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "fit TRACE",
		Short: "Describe a trace, and find a model of arrivals that predicts its replay",
		Long: `Fit a Poisson, a batch Poisson and a Markov-modulated model, and compare what each
predicts for a token bucket, or with --window for a fixed window, with a replay. The
best is printed for tailor limiter.`,
		Example: "  tailor fit access.log --rate 50 --plot fit.svg",
		Args:    cobra.MatchAll(needs("a file of timestamps, or - for standard input"), cobra.MaximumNArgs(1)),
	}
	var (
		fit app.Fit
		log traceFlags
	)
	c.Flags().StringVar(&fit.Rate, "rate", "",
		"the limit to check at, in requests a second; by default twice the mean rate")
	c.Flags().StringVar(&fit.Window, "window", "", "check at a fixed window of this `LENGTH`, in place of a bucket")
	c.Flags().BoolVar(&fit.EveryBurst, "every-burst", false, "check the fits at every burst, not only at some")
	log.register(c)
	plotFlags(c, &fit.Plot)
	return t.command(c, func(ctx context.Context, args []string) error {
		log.Path = args[0]
		fit.Trace = log.file()
		return t.show(ctx, func(ctx context.Context) (render.Output, error) {
			r, err := fit.Run(ctx)
			return render.Fit(r), err
		})
	})
}
