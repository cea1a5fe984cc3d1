package app

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
)

// rateDigits is the digits of a rate that is found, unless others are asked for.
const rateDigits = 4

// Limit asks how a real rate limiter treats some traffic or, given a target, for the
// setting that is left out.
type Limit struct {
	Kind string
	// Query has the settings as its parameters, with the arrivals unless there is a trace.
	engine.Query
	// And has further limiters that apply at once, each as a kind and its settings, set apart by spaces.
	And []string
	// Cost is the column that the first limiter charges.
	Cost  string
	Trace TraceFile
	// Send is a scenario, in place of a trace.
	Send string
	// Find may name the setting that is left out for the Target.
	Target, Find string
	// OwnDigits applies the query's digits to a rate that is found too.
	OwnDigits bool
	Plot      Plot
}

// A LimiterReport is a report with what an operator needs beside the numbers.
type LimiterReport struct {
	Limiter string `json:"limiter"`
	Report
	Assumes string         `json:"assumes"`
	Causes  []string       `json:"causes,omitempty"`
	Config  string         `json:"config"`
	Trace   *trace.Summary `json:"trace,omitempty"`
	// Decisions are those on a short scenario.
	Decisions []limiter.Decision `json:"decisions,omitempty"`
}

// Run judges the limiter, and draws the plot if there is one. Beside an error, a report holds the
// measures that did not fail.
func (q Limit) Run(ctx context.Context) (*LimiterReport, error) {
	if err := cmp.Or(q.check(), q.Plot.check()); err != nil {
		return nil, err
	}
	return withModels(ctx, func(models *running) (*LimiterReport, error) { return q.judge(ctx, models) })
}

func (q Limit) check() error {
	_, modelled := q.Params["arrivals"]
	traced, sent := q.Trace.Path != "", q.Send != ""
	switch {
	case modelled && traced:
		return Invalid("give arrivals or --trace, not both")
	case sent && (modelled || traced):
		return Invalid("--send is the traffic, so leave out arrivals and --trace")
	case q.Find != "" && q.Target == "":
		return Invalid("--find needs --target")
	case modelled || traced || sent:
	case len(q.Measures) == 0 && q.Target == "":
		return limiter.ErrNoTraffic
	case q.Plot.wanted():
		return Invalid("--plot draws the loss, which needs traffic: give --trace, --send or arrivals")
	}
	for _, text := range append(slices.Clip(q.Measures), q.Target) {
		if call := timeWithUnit().FindString(text); call != "" {
			return Invalid("a measure takes its time in seconds, so write %.40s without a unit", call)
		}
	}
	return nil
}

var timeWithUnit = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(peak|delay\.tail)\([\d.]+ ?(ms|s|m|min|h|d)\)`)
})

// LimiterSettings returns the arguments with nginx's bare nodelay as an assignment.
func LimiterSettings(args []string) []string {
	args = slices.Clone(args)
	if i := slices.Index(args, "nodelay"); i >= 0 {
		args[i] += "=true"
	}
	return args
}

// andWord is a word of --and, in which a value may be quoted.
var andWord = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:[^\s"]|"[^"]*"|")+`) })

func (q Limit) specs() ([]limiter.Spec, error) {
	first := limiter.Spec{Kind: q.Kind, Settings: engine.Params{}}
	maps.Copy(first.Settings, q.Params)
	if _, given := first.Settings["cost"]; given && q.Cost != "" {
		return nil, Invalid("give cost or --cost, not both")
	}
	if q.Cost != "" {
		first.Settings["cost"] = q.Cost
	}
	specs := []limiter.Spec{first}
	for _, text := range q.And {
		words := andWord().FindAllString(text, -1)
		if len(words) == 0 || strings.Contains(words[0], "=") {
			return nil, Invalid("--and takes a kind and its settings, "+
				"as in 'fixed-window limit=30000 window=1m cost=tokens', not %.60q", text)
		}
		settings, err := ReadParams(nil, nil, LimiterSettings(words[1:]))
		if err != nil {
			return nil, fmt.Errorf("--and: %w", err)
		}
		for name, value := range settings {
			if len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"' {
				settings[name] = value[1 : len(value)-1]
			}
		}
		specs = append(specs, limiter.Spec{Kind: words[0], Settings: settings})
	}
	return specs, nil
}

// prepare returns the limiter with its traffic, and the start of its report.
func (q Limit) prepare(ctx context.Context, models *running) (*limiter.Limiter, *LimiterReport, error) {
	specs, err := q.specs()
	if err != nil {
		return nil, nil, err
	}
	l, err := limiter.New(specs, limiter.Search{Wanted: q.Target != "", Find: q.Find}, models.model)
	r := &LimiterReport{Limiter: q.Kind}
	switch {
	case err != nil:
	case q.Send != "":
		err = l.Send(ctx, q.Send)
	case q.Trace.Path != "":
		q.Trace.Costs = l.Costs()
		t, err := q.Trace.read(ctx)
		if err != nil {
			return nil, nil, err
		}
		l.Replay(t)
		r.Trace = &t.Summary
	}
	return l, r, err
}

func (q Limit) judge(ctx context.Context, models *running) (*LimiterReport, error) {
	l, r, err := q.prepare(ctx, models)
	if err != nil {
		return nil, err
	}
	if q.Target != "" {
		found, err := q.search(ctx, l)
		if err != nil {
			return nil, err
		}
		r.Report = *found
	}
	measures := q.Measures
	if len(measures) == 0 {
		measures = l.Main()
	}
	if q.Target != "" {
		measures = withFirst(r.Results[0].Measure, measures)
	}
	answer, err := l.Solve(ctx, engine.Query{Measures: measures, Digits: q.Digits, Form: q.Form})
	if err != nil && len(answer.Results) == 0 {
		return nil, err
	}
	r.Params, r.Results = q.Params, newReport(answer).Results
	if q.Target != "" && len(q.Measures) == 0 { // the target's measure may be one of a set
		first := r.Results[0]
		others := slices.DeleteFunc(r.Results, func(one Result) bool { return one.Measure == first.Measure })
		r.Results = slices.Insert(others, 0, first)
	}
	r.Notes = slices.Concat(l.Warnings(), r.Notes, answer.Notes)
	r.Model, r.Assumes = l.Assumes()
	r.Config = l.Config()
	if err != nil {
		return r, err
	}
	if len(q.Measures) == 0 && l.HasPoissonLoss() && q.Form != engine.Fractions {
		r.addPoisson(ctx, l)
	}
	r.Causes = l.Causes(ctx)
	r.Decisions, err = l.Decisions(ctx)
	if err == nil && q.Plot.wanted() {
		err = plotBursts(ctx, q.Plot, l, caption(q.Kind, q.Params, nil))
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return r, nil
}

// search finds the setting that is left out, and gives it to the limiter.
func (q Limit) search(ctx context.Context, l *limiter.Limiter) (*Report, error) {
	digits := rateDigits
	if l.FindsWhole() || q.OwnDigits {
		digits = q.Digits
	}
	name, sized, err := l.Search(ctx, q.Target, digits)
	return sizedReport(Search{Find: name, Target: q.Target}, sized), err
}

// withFirst returns the measures with one moved, or added, to the front.
func withFirst(first string, measures []string) []string {
	others := slices.DeleteFunc(slices.Clone(measures), func(m string) bool { return m == first })
	return append([]string{first}, others...)
}

// addPoisson puts the Poisson prediction beside the loss, or says why not.
func (r *LimiterReport) addPoisson(ctx context.Context, l *limiter.Limiter) {
	answer, err := l.Solve(ctx, engine.Query{Measures: []string{limiter.PoissonLoss}, Digits: 2})
	if err != nil {
		reason, _, _ := strings.Cut(err.Error(), "\n")
		r.Notes = append(r.Notes, "there is no Poisson prediction: "+reason)
		return
	}
	at := 1 + slices.IndexFunc(r.Results, func(one Result) bool { return one.Measure == "loss" })
	for at < len(r.Results) && strings.HasSuffix(r.Results[at].Measure, "_phase") {
		at++
	}
	r.Results = slices.Insert(r.Results, at, newResult(answer.Results[0]))
}
