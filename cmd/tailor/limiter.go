package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/render"
)

func (t *terminal) limiterCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "limiter KIND SETTING=VALUE... (arrivals=... | --trace FILE | --send STEPS)",
		Short: "Judge or find the settings of a real rate limiter",
		Long: `Report the share of requests that a limiter refuses, and how long the others wait.
With --target, find the burst, the rate or the limit, whichever is left out.

Buckets:
  go-rate             rate  burst  [deadline]
  nginx               rate  [burst]  [nodelay | delay]  [version]
  redis-cell          max_burst  count  period
  envoy               max_tokens  [tokens_per_fill]  fill_interval  [version]
  bucket4j            capacity  tokens  period  [refill=greedy|intervally]
  traefik             average  [period]  [burst]
  guava               rate  [timeout]
  resty, apisix       rate  burst  [nodelay]
Windows:
  fixed-window        limit  window  [start=clock|request]
  sliding-log         limit  window
  sliding-counter     limit  window  [round=up|nearest|down]
  express-rate-limit  [limit]  [windowMs]
  kong                [second]  [minute]  [hour]  [day]
  envoy-global        requests_per_unit  unit
  httprate, haproxy   limit  window
  resilience4j        limitForPeriod  limitRefreshPeriod  [timeoutDuration]
Each takes replicas=N too, and cost=COLUMN if the product can charge one.

The measures are loss, throughput, load, delay.quantile(q), delay.tail(x),
poisson_loss, loss.by(k) and peak(t), which needs no traffic. A trace or a scenario
has refused, refused.by(k) and requests too, and through a fixed window
loss.best_phase and loss.worst_phase. Times are in seconds.`,
		Example: `  tailor limiter nginx rate=100r/s arrivals='poisson(80)' nodelay --target 'loss<=1e-6'
  tailor limiter go-rate rate=5 burst=10 --trace access.log --key client
  tailor limiter traefik average=6 period=1m --send '5 at once, wait 10s, 2 every 1s'
  tailor limiter fixed-window limit=100 window=1m -m 'peak(1)'
  tailor limiter sliding-log limit=500 window=1m --trace calls.csv \
      --and 'sliding-log window=1m cost=tokens' --target 'loss<=0.01'`,
	}
	var (
		limit app.Limit
		log   traceFlags
	)
	c.Flags().StringVar(&log.Path, "trace", "", "replay the timestamps in this `FILE`; - is standard input")
	c.Flags().StringVar(&limit.Target, "target", "", "the inequality to meet, as in 'loss<=1e-6'")
	c.Flags().StringVar(&limit.Find, "find", "", "the `SETTING` to find for the target, if several are left out")
	c.Flags().StringVar(&limit.Send, "send", "", "replay these `STEPS`, as in '5 at once, wait 2s, 30 every 100ms'")
	c.Flags().StringVar(&limit.Cost, "cost", "", "charge each request the number in this `COLUMN`, or the sum of a+b")
	c.Flags().StringArrayVar(&limit.And, "and", nil,
		"apply another `LIMITER` at once, as in 'sliding-log limit=90000 window=1m cost=tokens'; may be repeated")
	log.register(c)
	plotFlags(c, &limit.Plot)
	t.modelFlags(c)
	t.precisionFlags(c)
	c.Args = needs("a kind of limiter: " + strings.Join(limiter.Kinds(), ", "))
	c.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return limiter.Kinds(), cobra.ShellCompDirectiveNoFileComp
	}
	return t.command(c, func(ctx context.Context, args []string) error {
		if i := slices.IndexFunc(limit.And, func(text string) bool { return !strings.Contains(text, "=") }); i >= 0 {
			return app.Invalid("--and takes a kind and its settings in one pair of quotes, "+
				"as in --and 'sliding-log limit=90000 window=1m', not %.40q", limit.And[i])
		}
		q, err := t.query(app.LimiterSettings(args[1:]))
		if err != nil {
			return err
		}
		if name := log.given(); name != "" && log.Path == "" && (q.Params["arrivals"] != "" || limit.Send != "") {
			return app.Invalid("--%s needs --trace", name)
		}
		if c.Flags().Changed("send") && strings.TrimSpace(limit.Send) == "" {
			return app.Invalid("--send needs steps, as in '5 at once, wait 2s, 30 every 100ms'")
		}
		if c.Flags().Changed("cost") && limit.Cost == "" {
			return app.Invalid("--cost needs the name or the number of a column")
		}
		limit.Kind, limit.Query, limit.Trace = args[0], q, log.file()
		limit.OwnDigits = c.Flags().Changed("digits")
		return t.show(ctx, func(ctx context.Context) (render.Output, error) {
			r, err := limit.Run(ctx)
			return render.Limiter(r, t.exact), err
		})
	})
}
