package render

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
)

// Rows streams the points of a sweep in one format. With notes and progress, it makes an [app.SweepWriter].
type Rows struct {
	out     io.Writer
	format  Format
	plan    sweepfile.Plan
	pending bytes.Buffer
	rows    int

	// Of a table:
	heading []string
	widths  []int
	held    []*app.Point
}

// NewRows returns rows that go to out.
func NewRows(out io.Writer, f Format) *Rows { return &Rows{out: out, format: f} }

// Begin takes the plan, before any point.
func (w *Rows) Begin(plan sweepfile.Plan) { w.plan = plan }

// Flush brings the output up to date.
func (w *Rows) Flush() error {
	_, err := w.pending.WriteTo(w.out)
	return app.Unwritable("the output", err)
}

// Stage names the work for a progress bar, and gives the share of it that so many points are.
func (w *Rows) Stage(finished int) (stage string, done float64) {
	return fmt.Sprintf("%d points", w.plan.Size()), float64(finished) / float64(w.plan.Size())
}

func (w *Rows) start() {
	switch w.format {
	case JSON:
		_ = app.NewEncoder(&w.pending).Encode(w.plan.Query)
		w.pending.Truncate(w.pending.Len() - len("}\n"))
		w.pending.WriteString(`,"points":[`)
	case CSV:
		_ = writeCSV(&w.pending, slices.Concat(keyNames(w.plan), resultColumns, []string{"error"}))
	}
}

// Point takes the next point.
func (w *Rows) Point(p *app.Point) error {
	w.rows++
	if w.rows == 1 {
		w.start()
	}
	switch w.format {
	case JSON:
		if w.rows > 1 {
			w.pending.WriteByte(',')
		}
		w.pending.WriteByte('\n')
		w.pending.Write(p.Line())
	case CSV:
		w.writeRecords(p)
	default:
		w.writeTable(p)
	}
	if w.pending.Len() > 1<<16 {
		return w.Flush()
	}
	return nil
}

// End leaves the JSON of a sweep that was cut short open, so that no script takes it for the whole.
func (w *Rows) End(complete bool) error {
	if complete && w.rows == 0 {
		w.start()
	}
	w.release()
	if complete && w.format == JSON {
		w.pending.WriteString("\n]}\n")
	}
	return w.Flush()
}

// keyNames names the columns before the results.
func keyNames(plan sweepfile.Plan) []string {
	if plan.Find == "" {
		return plan.Query.Axes
	}
	return slices.Concat(plan.Query.Axes, []string{plan.Find})
}

func keysOf(plan sweepfile.Plan, p *app.Point) (keys []string) {
	for _, name := range plan.Query.Axes {
		keys = append(keys, p.At[name])
	}
	if p.Found != nil {
		keys = append(keys, p.Found.Value)
	}
	return keys
}

func (w *Rows) writeRecords(p *app.Point) {
	var records [][]string
	for _, r := range slices.Concat(p.Results, p.Partial) {
		records = append(records, slices.Concat(keysOf(w.plan, p), resultRecord(r), []string{""}))
	}
	if p.Error != "" {
		record := make([]string, len(keyNames(w.plan))+len(resultColumns))
		copy(record, keysOf(w.plan, p))
		records = append(records, append(record, p.Error))
	}
	_ = writeCSV(&w.pending, records...) // memory takes every write
}
