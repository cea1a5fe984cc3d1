package render

import (
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

type limiterReport struct {
	*app.LimiterReport
	fractions bool
}

func (r limiterReport) numbers() report { return report{&r.Report, r.fractions} }

func (r limiterReport) text() string {
	text := r.numbers().text() + "\n" + r.assumption() + "\n"
	if len(r.Decisions) > 0 {
		text = table(r.decisions()) + "\n" + text
	}
	for _, cause := range r.Causes {
		text += "\n" + wrap(cause)
	}
	if r.Found != nil {
		text += "\n" + r.Config + "\n"
	}
	return text
}

func (r limiterReport) assumption() string { return "Model: " + r.Assumes + "." }

// decisions returns the table of a scenario's requests.
func (r limiterReport) decisions() [][]string {
	rows := [][]string{{"request", "time (s)", "cost", "fate", "reason"}}
	for _, d := range r.Decisions {
		if d.Delay != "" {
			d.Fate += " " + d.Delay + " s"
		}
		rows = append(rows, []string{d.Request, d.Time, d.Cost, d.Fate, d.Reason})
	}
	for i := 0; r.Decisions[0].Cost == "" && i < len(rows); i++ {
		rows[i] = slices.Delete(rows[i], 2, 3)
	}
	return rows
}

func (r limiterReport) records() [][]string { return r.numbers().records() }
func (r limiterReport) notes() []string     { return r.Notes }
