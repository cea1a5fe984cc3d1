package chain

import (
	"cmp"
	"context"
	"strconv"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// Model is the chain of a file. Its parameter file is the text in double quotes, or text("name", "text").
var Model engine.Model = model{}

type model struct{}

const example = `ctmc
const double a;
module queue
  n : int init 0;
  up : bool init true;
  [arrive] true -> a : (n'=n+1);
  [] up & n>0 -> 1 : (n'=n-1);
  [] true -> (up ? 0.1 : 0.5) : (up'=!up);
endmodule
label "empty" = n=0;
`

var (
	fileParam = engine.Param{
		Name: "file", Type: engine.Structure,
		Summary: "the chain; a path that ends in .prism, .sm or .pm may stand for the model's name instead",
	}
	propsParam = engine.Param{
		Name: "props", Type: engine.Structure, Optional: true,
		Summary: "a file of properties, each of which is a measure",
	}
)

func (model) Describe(context.Context) (engine.Description, error) {
	until := chains.Until(nil)
	until.Type = engine.Structure
	return engine.Description{
		Name:    "chain",
		Summary: "your own Markov chain, from its rules in the PRISM language",
		Detail: "The file is a ctmc or a dtmc, in which one variable may be an int without bounds. Its constants are " +
			"parameters. Its variables, formulas, labels, rewards and actions are measures, " +
			"so the description depends on the file.",
		Source:   "The language is that of Kwiatkowska, Norman and Parker (2011)",
		Params:   []engine.Param{fileParam, propsParam, chains.At, until},
		Measures: []engine.Measure{chains.PassageMeasure},
		Examples: []engine.Params{{"file": strconv.Quote(example), "a": "0.5"}},
	}, nil
}

func (m model) DescribeFor(ctx context.Context, params engine.Params) (engine.Description, error) {
	if params["file"] == "" {
		return m.Describe(ctx)
	}
	d, err := m.define(ctx, engine.Query{Params: params})
	if err != nil {
		return engine.Description{}, err
	}
	return d.Description, nil
}

func (m model) Solve(ctx context.Context, q engine.Query) (engine.Answer, error) {
	d, err := m.define(ctx, q)
	if err != nil {
		return engine.Answer{}, err
	}
	return d.Solve(ctx, q)
}

func (m model) Simulate(ctx context.Context, q engine.Query, run engine.Run) (engine.Answer, error) {
	d, err := m.define(ctx, q)
	if err != nil {
		return engine.Answer{}, err
	}
	return d.Simulate(ctx, q, run)
}

func (m model) Grid(ctx context.Context, params engine.Params, name string) (engine.Grid, error) {
	d, err := m.define(ctx, engine.Query{Params: params})
	if err != nil {
		return engine.Grid{}, err
	}
	return d.Grid(ctx, params, name)
}

// define returns the model of one file.
func (m model) define(ctx context.Context, asked engine.Query) (*engine.Definition, error) {
	params := asked.Params
	if params["file"] == "" {
		return nil, rational.Errorf(rational.ErrDomain, "chain needs file, as in `tailor solve queue.prism`")
	}
	file, errFile := sourceOf(params, "file")
	props, errProps := sourceOf(params, "props")
	if err := cmp.Or(errFile, errProps); err != nil {
		return nil, err
	}
	program, err := prism.Read(file, props)
	if err != nil {
		return nil, err
	}
	general, _ := m.Describe(ctx)
	q := newQuery(program)
	q.isPlain = len(asked.Measures) == 0
	d := &engine.Definition{Description: general, Main: q.main(), Build: q.build, Play: q.play}
	d.Params, d.Measures, d.Examples = q.params, q.declared(), nil
	return d, nil
}

// sourceOf returns the text of a parameter, which may be missing.
func sourceOf(params engine.Params, name string) (prism.Source, error) {
	if params[name] == "" {
		return prism.Source{}, nil
	}
	n, err := expr.Parse(name+"=", params[name])
	switch {
	case err != nil:
		return prism.Source{}, err
	case n.Kind == expr.Text:
		return prism.Source{Name: name, Text: n.Word}, nil
	case n.Kind == expr.Call && n.Word == "text" && len(n.Args) == 2 && n.Args[0].Kind == expr.Text &&
		n.Args[1].Kind == expr.Text:
		return prism.Source{Name: n.Args[0].Word, Text: n.Args[1].Word}, nil
	}
	return prism.Source{}, n.Errorf(`%s must be a text in double quotes, or text("name", "text")`, name)
}
