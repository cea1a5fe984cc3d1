// Package render writes the reports of package app: as text, JSON, CSV or LaTeX for a stream, and as a [View] for
// the page.
package render

import (
	"io"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

// An Output can be written in each format. It embeds a report of package app, which is its JSON.
type Output interface {
	text() string
	records() [][]string
	notes() []string
}

// A Format is a way to write an output.
type Format string

// The formats. LaTeX is for formulas and series alone.
const (
	Table Format = "table"
	JSON  Format = "json"
	CSV   Format = "csv"
	LaTeX Format = "latex"
)

// Report returns the output of a question, or nil if there is no report. A table may show fractions in place of digits.
func Report(r *app.Report, fractions bool) Output { return unlessNil(r, report{r, fractions}) }

// Limiter is as [Report], for a limiter.
func Limiter(r *app.LimiterReport, fractions bool) Output {
	return unlessNil(r, limiterReport{r, fractions})
}

// Fit returns the output of a fit, or nil if there is none.
func Fit(r *app.FitReport) Output { return unlessNil(r, fitReport{r}) }

// Verification returns the output of verdicts, or nil if there are none.
func Verification(r *app.Verification) Output { return unlessNil(r, verification{r}) }

// Manual returns the output of a model's manual.
func Manual(r *app.Manual) Output { return modelManual{r} }

// Models returns the output of the list of models.
func Models(r *app.ModelList) Output { return modelList{r} }

// Build returns the output of a version.
func Build(r app.Build) Output { return build{r} }

// Checks returns the output of the conformance suite.
func Checks(r *app.CheckList) Output { return checkList{r} }

func unlessNil[T any](r *T, o Output) Output {
	if r == nil {
		return nil
	}
	return o
}

// Notes returns the remarks that go beside an output in a format.
func Notes(o Output, f Format) []string {
	if r, ok := o.(report); ok && f == LaTeX {
		return slices.Concat(r.notes(), r.latexNotes())
	}
	return o.notes()
}

// Write writes an output without its notes.
func Write(w io.Writer, o Output, f Format) (err error) {
	switch f {
	case JSON:
		encoder := app.NewEncoder(w)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(o)
	case CSV:
		err = writeCSV(w, o.records()...)
	case LaTeX: // offered only by the commands whose output is a report
		_, err = io.WriteString(w, Printable(o.(report).latex()))
	default:
		_, err = io.WriteString(w, Printable(o.text()))
	}
	return app.Unwritable("the output", err)
}
