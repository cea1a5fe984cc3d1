package render

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

type fitReport struct{ *app.FitReport }

func (r fitReport) records() [][]string {
	records := [][]string{{r.Size(), "refused", "replay"}}
	for _, c := range r.Checks {
		records = append(records, []string{c.Size(), c.Refused, c.Loss})
	}
	for _, m := range r.Models {
		for i, cell := range append([]string{m.Name}, m.Losses...) {
			records[i] = append(records[i], cell)
		}
	}
	return records
}

// comparison has the records, and below them how far each model misses.
func (r fitReport) comparison() [][]string {
	misses := []string{"worst factor", "", ""}
	for _, m := range r.Models {
		misses = append(misses, cmp.Or(m.Miss, "-"))
	}
	return append(r.records(), misses)
}

func (r fitReport) scales() [][]string {
	rows := [][]string{{"window (s)", "mean count", "variance/mean", "peak count"}}
	for _, s := range r.Scales {
		rows = append(rows, []string{s.Window, s.Mean, s.Dispersion, s.Peak})
	}
	return rows
}

func (r fitReport) models() (rows [][]string) {
	for _, m := range r.Models {
		rows = append(rows, []string{m.Name, m.Arrivals})
	}
	return rows
}

func (r fitReport) summary() string {
	return fmt.Sprintf("%s requests in %s s: %s a second. Poisson arrivals have a variance/mean of 1.",
		r.Requests, r.Seconds, r.Rate)
}

func (r fitReport) checked() string { return "The share refused by " + r.Checked() }

func (r fitReport) text() string {
	return strings.Join([]string{
		r.summary() + "\n",
		table(r.scales()),
		table(r.models()),
		r.checked() + ":\n",
		table(r.comparison()),
		wrap(r.Verdict),
		"arrivals=" + app.ShellWord(r.Arrivals) + "\n",
	}, "\n")
}

func (r fitReport) notes() []string { return r.Notes }
