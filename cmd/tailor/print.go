package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/engine"
)

// show does work with a progress bar, and prints its output. Beside an error, that may hold the measures that did
// not fail.
func (t *terminal) show(ctx context.Context, work func(context.Context) (render.Output, error)) error {
	bar := newProgress(t.stderr)
	out, err := work(engine.WithProgress(ctx, bar.show))
	bar.close()
	if out == nil {
		return err
	}
	return cmp.Or(t.print(out), err)
}

func (t *terminal) print(o render.Output) error {
	for _, note := range render.Notes(o, render.Format(t.format)) {
		t.note(note)
	}
	return render.Write(t.stdout, o, render.Format(t.format))
}

func (t *terminal) note(text string) { _, _ = fmt.Fprintln(t.stderr, "note:", render.Printable(text)) }

// showRows prints the points of a sweep as they come.
func (t *terminal) showRows(ctx context.Context, run func(context.Context, app.SweepWriter) error) error {
	w := &rowWriter{terminal: t, bar: newProgress(t.stderr)}
	w.Rows = render.NewRows(w, render.Format(t.format))
	defer w.bar.close()
	return run(ctx, w)
}

// A rowWriter keeps the rows of a sweep, its notes and its bar out of each other's way.
type rowWriter struct {
	*render.Rows
	terminal *terminal
	bar      *progress
}

func (w *rowWriter) Write(rows []byte) (int, error) {
	if isTerminal(w.terminal.stdout) {
		w.bar.clear()
	}
	return w.terminal.stdout.Write(rows)
}

func (w *rowWriter) Note(note string) {
	w.bar.clear()
	w.terminal.note(note)
}

func (w *rowWriter) Progress(finished int) error {
	err := w.Flush()
	w.bar.show(w.Stage(finished))
	return err
}

func (w *rowWriter) End(complete bool) error {
	w.bar.close()
	return w.Rows.End(complete)
}
