package render

import (
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine"
)

type modelManual struct{ *app.Manual }

func usage(q app.DescribedMeasure) string {
	if q.Random {
		return q.Name + ".*"
	}
	return engine.Measure{Name: q.Name, Args: q.Args}.Usage()
}

func (m modelManual) text() string {
	text := m.Model + ": " + m.Summary + "\n\n" + wrap(m.Detail) + "\nParameters\n"
	var rows [][]string
	for _, p := range m.Params {
		switch {
		case p.Default != "":
			p.Summary += " (default " + p.Default + ")"
		case !p.Required:
			p.Summary += " (optional)"
		}
		rows = append(rows, []string{"", p.Name, p.Type, p.Summary})
	}
	text, rows = text+table(rows)+"\nMeasures\n", nil
	for _, q := range m.Measures {
		if q.Approximation {
			q.Summary += " (an approximation)"
		}
		rows = append(rows, []string{"", usage(q), q.Summary})
	}
	text += table(rows)
	if slices.ContainsFunc(m.Measures, func(q app.DescribedMeasure) bool { return q.Random }) {
		text += "\n  * is mean, var, sd, scv, moment(k), " +
			"pmf(n), pdf(x), cdf(x), tail(x), quantile(q), pgf(z) or lst(s)\n"
	}
	if m.Source != "" {
		text += "\nSource\n  " + m.Source + "\n"
	}
	if m.Examples == nil {
		return text
	}
	return text + "\nExamples\n  " + strings.Join(m.Examples, "\n  ") + "\n"
}

func (m modelManual) records() [][]string {
	records := [][]string{{"kind", "name", "type", "default", "summary"}}
	for _, p := range m.Params {
		records = append(records, []string{"parameter", p.Name, p.Type, p.Default, p.Summary})
	}
	for _, q := range m.Measures {
		records = append(records, []string{"measure", usage(q), "", "", q.Summary})
	}
	return records
}

func (modelManual) notes() []string { return nil }
