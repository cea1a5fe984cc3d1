package render

import (
	"slices"
	"unicode/utf8"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine"
)

const (
	// mostColumns is the most results that a table puts side by side.
	mostColumns = 8
	// mostHeld is how many failed rows a table holds back for want of a heading.
	mostHeld = 1000
)

func (w *Rows) writeTable(p *app.Point) {
	if p.Error != "" {
		w.held = append(w.held, p)
		if w.heading != nil || len(w.held) > mostHeld {
			w.release()
		}
		return
	}
	var heading, cells []string
	var lines [][]string
	guarantee := engine.Exact
	for _, r := range p.Results {
		name, value, kind := cellOf(r, w.plan.Exact)
		if guarantee == engine.Exact || kind == engine.Estimate {
			guarantee = kind
		}
		heading, cells = append(heading, name), append(cells, value)
		lines = append(lines, []string{name, value, string(kind)})
	}
	if len(p.Results) <= mostColumns {
		lines = [][]string{append(cells, string(guarantee))}
	} else {
		heading = []string{"measure", "value"}
	}
	w.head(slices.Concat(keyNames(w.plan), heading, []string{"guarantee"}), lines)
	w.release()
	for _, line := range lines {
		w.line(append(keysOf(w.plan, p), line...))
	}
}

// cellOf returns a result as a table shows it.
func cellOf(r app.Result, fractions bool) (name, value string, kind engine.Guarantee) {
	name, value, kind = r.Measure, r.Value, r.Guarantee
	switch {
	case kind == engine.Estimate:
		value += " [" + r.Lower + ", " + r.Upper + "]"
	case fractions:
		value = r.Exact
	default:
		kind = r.GuaranteeOfDigits()
	}
	if r.Approximation {
		name += " (approximation)"
	}
	return name, value, kind
}

// head writes a heading, unless it is the one in force. The rows to come are
// not known, so the widths are those that they will likely need.
func (w *Rows) head(heading []string, sample [][]string) {
	if w.widths != nil && slices.Equal(heading, w.heading) {
		return
	}
	if w.widths != nil {
		w.pending.WriteByte('\n')
	}
	w.heading, w.widths = heading, make([]int, len(heading)+1)
	widen := func(column int, cell string) {
		w.widths[column] = max(w.widths[column], min(utf8.RuneCountInString(cell), widestColumn))
	}
	axes := w.plan.Sweep.Axes()
	for column, name := range heading {
		if column >= len(axes) && column < len(heading)-1 {
			w.widths[column] = min(w.plan.Digits+len("0.0000"), widestColumn)
		}
		widen(column, name)
	}
	for column, axis := range axes {
		for i := range min(axis.Len, 100) {
			widen(column, axis.At(i))
			widen(column, axis.At(axis.Len-1-i))
		}
	}
	for _, line := range sample {
		for i, cell := range line {
			widen(len(keyNames(w.plan))+i, cell)
		}
	}
	w.line(heading)
}

func (w *Rows) line(cells []string) { w.pending.WriteString(Printable(tableRow(cells, w.widths))) }

// release writes the failed rows that were held back.
func (w *Rows) release() {
	for _, p := range w.held {
		if w.widths == nil {
			w.head(slices.Concat(w.plan.Query.Axes, []string{"result"}), nil)
		}
		w.line(append(keysOf(w.plan, p), "failed: "+p.Error))
		for _, r := range p.Partial {
			name, value, kind := cellOf(r, w.plan.Exact)
			w.line(append(keysOf(w.plan, p), "but "+name+" = "+value+" ("+string(kind)+")"))
		}
	}
	w.held = w.held[:0]
}
