package api

import (
	"context"
	"io"
	"runtime"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// mostPoints limits a sweep, whose reply is held in memory.
const mostPoints = 100_000

func sweep(r *request) work {
	q, search := r.question(), r.search()
	s := app.Sweep{
		Query: sweepfile.Query{
			Model: q.Model, Params: q.Params, Axes: r.paramNames, Measures: q.Measures, Digits: q.Digits,
			Exact: q.Form == engine.Fractions, Find: search.Find, Target: search.Target, Step: search.Step,
		},
		Shard:        parsed(r.fields, "shard", `i/n, as in "2/4"`, sweepfile.Whole, sweepfile.ParseShard),
		Jobs:         min(r.whole("jobs", 0), runtime.GOMAXPROCS(0)),
		PointTimeout: r.duration("point-timeout"),
		Plot:         r.plot(),
	}
	s.Plot.X = r.text("plot-x")
	return func(ctx context.Context) (result, error) {
		if plan, err := sweepfile.NewPlan(s.Query, s.Shard); err == nil && plan.Size() > mostPoints {
			return nil, rational.Errorf(rational.ErrLimit,
				"%d points are too many: the limit of the API is %d, and `tailor sweep` takes more",
				plan.Size(), mostPoints)
		}
		format := r.format
		if r.forPage || format == svg {
			format = render.CSV
		}
		points := &swept{progress: func(stage string, done float64) error {
			const scale = 1000
			return engine.Progress(ctx, stage, int(done*scale), scale)
		}}
		points.Rows = render.NewRows(&points.written, format)
		// The progress is that of the whole, not of each point.
		if err := s.Run(engine.WithProgress(ctx, func(string, float64) {}), points); err != nil {
			return nil, err
		}
		return points, nil
	}
}

// swept takes the points of a sweep, and is then its result in the one format that the reply needs.
type swept struct {
	*render.Rows
	written  bounded
	table    render.SweepView
	remarks  []string
	progress func(stage string, done float64) error
}

func (s *swept) Begin(plan sweepfile.Plan) {
	s.Rows.Begin(plan)
	s.table.Begin(plan)
}

func (s *swept) Point(p *app.Point) error {
	s.table.Point(p)
	return s.Rows.Point(p)
}

func (s *swept) Note(text string)            { s.remarks = append(s.remarks, text) }
func (s *swept) Progress(finished int) error { return s.progress(s.Stage(finished)) }

func (s *swept) write(w io.Writer, _ render.Format) error {
	_, err := w.Write(s.written.content)
	return err
}

func (s *swept) notes(render.Format) []string { return s.remarks }
func (s *swept) view() render.View            { return s.table.View(s.remarks) }
