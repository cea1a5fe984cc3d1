package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tailor-engine/tailor/cmd/internal/app"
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
		return t.show(ctx, func(ctx context.Context) (output, error) {
			r, err := fit.Run(ctx)
			return fitReport{r}, err
		})
	})
}

type fitReport struct{ *app.FitReport }

func (r fitReport) records() [][]string {
	records := [][]string{{r.Size(), "refused", "replay"}}
	for _, c := range r.Checks {
		records = append(records, []string{c.Size(), c.Refused, c.Loss})
	}
	for _, m := range r.Models {
		for i, cell := range append([]string{m.Name}, m.Losses...) {
			records[i] = append(records[i], cell)
		}
	}
	return records
}

func (r fitReport) text() string {
	scales := [][]string{{"window (s)", "mean count", "variance/mean", "peak count"}}
	for _, s := range r.Scales {
		scales = append(scales, []string{s.Window, s.Mean, s.Dispersion, s.Peak})
	}
	misses, models := []string{"worst factor", "", ""}, [][]string{}
	for _, m := range r.Models {
		misses = append(misses, cmp.Or(m.Miss, "-"))
		models = append(models, []string{m.Name, m.Arrivals})
	}
	return strings.Join([]string{
		fmt.Sprintf("%s requests in %s s: %s a second. Poisson arrivals have a variance/mean of 1.\n",
			r.Requests, r.Seconds, r.Rate),
		table(scales),
		table(models),
		"The share refused by " + r.Checked() + ":\n",
		table(append(r.records(), misses)),
		wrap(r.Verdict),
		"arrivals=" + app.ShellWord(r.Arrivals) + "\n",
	}, "\n")
}

func (r fitReport) notes() []string { return r.Notes }
