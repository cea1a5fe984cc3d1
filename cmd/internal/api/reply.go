package api

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// A result is what a command has found.
type result interface {
	write(w io.Writer, f render.Format) error
	notes(f render.Format) []string
	view() render.View
}

type output struct{ render.Output }

func resultOf(o render.Output) result {
	if o == nil {
		return nil
	}
	return output{o}
}

func (o output) write(w io.Writer, f render.Format) error { return render.Write(w, o.Output, f) }
func (o output) notes(f render.Format) []string           { return render.Notes(o.Output, f) }
func (o output) view() render.View                        { return render.ViewOf(o.Output) }

// svg is the format of a plot.
const svg render.Format = "svg"

var mediaTypes = map[render.Format]string{
	render.JSON:  "application/json",
	render.CSV:   "text/csv; charset=utf-8",
	render.Table: "text/plain; charset=utf-8",
	render.LaTeX: "text/plain; charset=utf-8",
	svg:          "image/svg+xml",
}

func (r *request) checkFormat() error {
	formats := []string{string(render.JSON), string(render.CSV), string(render.Table)}
	switch r.command {
	case "derive", "expand", "series":
		formats = append(formats, string(render.LaTeX))
	case "solve", "sweep", "limiter", "fit":
		formats = append(formats, string(svg))
	}
	if format := string(r.format); !slices.Contains(formats, format) {
		return app.Invalid("format cannot be %.40s%s", format, suggest.Hint(format, formats))
	}
	return nil
}

// mostBytes limits a reply.
const mostBytes = 64 << 20

// bounded holds what is written, up to the limit of a reply.
type bounded struct{ content []byte }

func (b *bounded) Write(p []byte) (int, error) {
	if len(b.content)+len(p) > mostBytes {
		return 0, rational.Errorf(rational.ErrLimit,
			"the limit of a reply is %d MB, and the command has none", mostBytes>>20)
	}
	b.content = append(b.content, p...)
	return len(p), nil
}

// A failure is what the JSON of a reply says of an error.
type failure struct {
	Error string     `json:"error,omitempty"`
	Code  app.Status `json:"code,omitempty"`
}

func failureOf(err error) failure {
	if err == nil {
		return failure{}
	}
	return failure{err.Error(), app.StatusOf(err)}
}

// Failure returns the reply that has only an error.
func Failure(err error) Reply {
	var body bytes.Buffer
	_ = app.NewEncoder(&body).Encode(failureOf(err)) // text and numbers cannot fail
	return Reply{Status: app.StatusOf(err), MediaType: mediaTypes[render.JSON], Body: body.Bytes()}
}

// reply writes a result. Beside an error, that holds the measures that did not fail.
func (r *request) reply(done result, partly error) Reply {
	format := r.format
	if r.forPage || partly != nil {
		format = render.JSON
	}
	var body bounded
	var err error
	switch {
	case r.forPage:
		err = r.writeShown(&body, done, partly)
	case format == svg:
		err = r.writePlot(&body)
	default:
		err = done.write(&body, format)
	}
	if err != nil {
		return Failure(err)
	}
	reply := Reply{Status: failureOf(partly).Code, MediaType: mediaTypes[format], Body: body.content}
	if r.forPage {
		return reply
	}
	if partly != nil { // join the two objects
		reply.Body = slices.Concat(bytes.TrimSuffix(Failure(partly).Body, []byte("}\n")), []byte(","), body.content[1:])
	}
	reply.Notes = done.notes(format)
	return reply
}

func (r *request) writePlot(w io.Writer) error {
	if r.chart == nil {
		return cmp.Or(r.noChart, app.Invalid("there is nothing to plot"))
	}
	picture, err := r.chart.Draw(string(svg))
	if err == nil {
		_, err = w.Write(picture)
	}
	return err
}

// shown is the reply to the page.
type shown struct {
	failure
	View render.View   `json:"view"`
	CSV  string        `json:"csv"`
	Plot *chart.Layout `json:"plot,omitempty"`
	SVG  string        `json:"svg,omitempty"`
}

func (r *request) writeShown(w io.Writer, done result, partly error) error {
	var csv bounded
	if err := done.write(&csv, render.CSV); err != nil {
		return err
	}
	s := shown{failure: failureOf(partly), View: done.view(), CSV: string(csv.content)}
	if err := r.showPlot(&s); err != nil {
		s.View.Notes = append(s.View.Notes, err.Error())
	}
	return app.NewEncoder(w).Encode(s)
}

// mostShown limits the points of a plot in the page.
const mostShown = 50_000

// showPlot adds the plot, unless it has only lone points.
func (r *request) showPlot(s *shown) (err error) {
	if r.chart == nil {
		return r.noChart
	}
	points := 0
	for _, c := range r.chart.Curves {
		points += len(c.X)
	}
	switch {
	case points <= len(r.chart.Curves):
		return nil
	case points > mostShown:
		return app.Invalid("the page plots at most %d points, and the command more", mostShown)
	}
	var picture bounded
	if err := r.writePlot(&picture); err != nil {
		return err
	}
	s.SVG = string(picture.content)
	s.Plot, err = r.chart.Layout()
	return err
}
