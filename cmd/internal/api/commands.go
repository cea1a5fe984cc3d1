package api

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/engine"
)

// commands has, for each command, the function that reads its fields and returns its work.
var commands = map[string]func(*request) work{
	"models":   models,
	"describe": describe,
	"solve":    func(r *request) work { return r.report(app.Solve{Question: r.question(), Plot: r.plot()}.Run) },
	"size":     func(r *request) work { return r.report(app.Size{Question: r.question(), Search: r.search()}.Run) },
	"simulate": simulate,
	"derive":   func(r *request) work { return r.report(app.Derive{Question: r.plainQuestion()}.Run) },
	"expand":   func(r *request) work { return r.expansion(r.question()) },
	"eval":     func(r *request) work { return r.report(app.Solve{Question: r.calculation()}.Run) },
	"series":   func(r *request) work { return r.expansion(r.calculation()) },
	"verify":   verify,
	"sweep":    sweep,
	"limiter":  limit,
	"fit":      fit,
}

// params returns the parameters. A chain's files become their texts.
func (r *request) params(model string) engine.Params {
	params := engine.Params{}
	all, ok := r.find("params")
	if !ok {
		return params
	}
	for _, m := range r.object("params", all.value) {
		if model == app.ChainModel && slices.Contains(app.ChainFiles, m.name) {
			params[m.name] = r.chainFile(m)
		} else {
			params[m.name] = r.expression(m, 0)
		}
		r.paramNames = append(r.paramNames, m.name)
	}
	return params
}

func (r *request) optionalModel() string {
	model := r.text("model")
	if app.IsChainFile(model) {
		r.fail(`the API opens no path, so send the text of %.60q as "model": "chain", "params": {"file": TEXT}`, model)
	}
	return model
}

func (r *request) model() string {
	model := r.optionalModel()
	if model == "" {
		r.fail(`%s needs a model, as in "model": "station"`, r.command)
	}
	return model
}

func (r *request) digits() int {
	digits := r.whole("digits", engine.DefaultDigits)
	if digits < 1 {
		r.fail("digits must be at least 1, not %d", digits)
	}
	return digits
}

func (r *request) plainQuery(model string) engine.Query {
	params := r.params(model)
	return engine.Query{Params: params, Measures: r.texts("measures", "measure"), Digits: engine.DefaultDigits}
}

func (r *request) withPrecision(q engine.Query) engine.Query {
	q.Digits = r.digits()
	if r.flag("exact") {
		q.Form = engine.Fractions
	}
	return q
}

// plainQuestion reads a question that has no use for digits.
func (r *request) plainQuestion() app.Question {
	model := r.model()
	return app.Question{Model: model, Query: r.plainQuery(model)}
}

func (r *request) question() app.Question {
	q := r.plainQuestion()
	q.Query = r.withPrecision(q.Query)
	return q
}

func (r *request) calculation() app.Question {
	params := r.params("")
	q := engine.Query{Params: params, Measures: r.texts("expression", "expr", "measures")}
	if len(q.Measures) == 0 {
		r.fail(`%s needs an expression, as in "expression": "exp(z)"`, r.command)
	}
	return app.Question{Calculator: true, Query: r.withPrecision(q)}
}

func (r *request) search() app.Search {
	return app.Search{Find: r.text("find"), Target: r.text("target"), Step: r.text("step")}
}

func (r *request) expansion(q app.Question) work {
	around := engine.Expansion{
		Variable: r.text("in"), At: cmp.Or(r.text("at"), "0"), Order: r.whole("order", app.DefaultOrder),
	}
	return r.report(app.Expand{Question: q, Around: around}.Run)
}

// plot returns a plot that stays in memory, if the reply has a place for one.
func (r *request) plot() app.Plot {
	p := app.Plot{Title: r.text("title"), Scale: r.text("scale")}
	switch {
	case r.forPage || r.format == svg:
		p.Keep = func(c *chart.Chart, err error) { r.chart, r.noChart = c, err }
	case p.Title != "" || p.Scale != "" || r.has("plot-x"):
		r.fail(`title, scale and plot-x need "format": "svg"`)
	}
	return p
}

func (r *request) report(run func(context.Context) (*app.Report, error)) work {
	fractions := r.has("exact") && r.flag("exact")
	return func(ctx context.Context) (result, error) {
		report, err := run(ctx)
		return resultOf(render.Report(report, fractions)), err
	}
}

func models(*request) work {
	return func(ctx context.Context) (result, error) {
		list, err := app.ListModels(ctx)
		if err != nil {
			return nil, err
		}
		return resultOf(render.Models(list)), nil
	}
}

func describe(r *request) work {
	model := r.model()
	params := r.params(model)
	return func(ctx context.Context) (result, error) {
		d, err := app.Description(ctx, model, params)
		if err != nil {
			return nil, err
		}
		return resultOf(render.Manual(app.NewManual(model, d))), nil
	}
}

func simulate(r *request) work {
	parseSeed := func(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) }
	play := engine.Run{
		Seed:  parsed(r.fields, "seed", "a whole number from 0 on", app.DefaultSeed, parseSeed),
		Steps: r.whole("steps", engine.DefaultSteps),
	}
	return r.report(app.Simulate{Question: r.plainQuestion(), Play: play}.Run)
}

func verify(r *request) work {
	v := app.Verify{
		Model: r.optionalModel(), Claims: r.texts("claim", "claims"), For: r.texts("for"), Digits: r.digits(),
	}
	v.Params = r.params(v.Model)
	if len(v.Claims) == 0 {
		r.fail("verify needs a claim, as in loss <= 1e-8")
	}
	return func(ctx context.Context) (result, error) {
		verdicts, err := v.Run(ctx)
		return resultOf(render.Verification(verdicts)), err
	}
}

func limit(r *request) work {
	l := app.Limit{
		Kind: r.text("kind", "model", "limiter"), Query: r.withPrecision(r.plainQuery("")), OwnDigits: r.has("digits"),
		And: r.texts("and"), Cost: r.text("cost"), Trace: r.trace(), Send: r.text("send"),
		Target: r.text("target"), Find: r.text("find"),
	}
	if !r.forPage || r.flag("curve") { // it costs many replays
		l.Plot = r.plot()
	}
	if l.Kind == "" {
		r.fail("limiter needs a kind: %s", strings.Join(limiter.Kinds(), ", "))
	}
	return func(ctx context.Context) (result, error) {
		report, err := l.Run(ctx)
		return resultOf(render.Limiter(report, l.Form == engine.Fractions)), err
	}
}

func fit(r *request) work {
	f := app.Fit{
		Trace: r.trace(), Rate: r.text("rate"), Window: r.text("window"), EveryBurst: r.flag("every-burst"),
		Plot: r.plot(),
	}
	if f.Trace.Content == nil {
		r.fail("fit needs a trace")
	}
	return func(ctx context.Context) (result, error) {
		report, err := f.Run(ctx)
		return resultOf(render.Fit(report)), err
	}
}
