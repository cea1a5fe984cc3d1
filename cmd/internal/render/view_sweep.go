package render

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
)

// A SweepView gathers the points of a sweep into a table.
type SweepView struct {
	plan     sweepfile.Plan
	rows     [][]string
	count    int
	measures map[string]bool
}

// Begin takes the plan, before any point.
func (s *SweepView) Begin(plan sweepfile.Plan) { s.plan, s.measures = plan, map[string]bool{} }

// Point takes the next point, and gives each of its results a row.
func (s *SweepView) Point(p *app.Point) {
	keys := keysOf(s.plan, p)
	for _, r := range slices.Concat(p.Results, p.Partial) {
		_, value, guarantee := cellOf(r, s.plan.Exact)
		if r.Approximation {
			guarantee += " approximation"
		}
		s.measures[r.Measure] = true
		s.add(slices.Concat(keys, []string{r.Measure, value, string(guarantee)}))
	}
	if p.Error != "" {
		s.add(append(keys, "failed: "+p.Error))
	}
}

func (s *SweepView) add(row []string) {
	s.count++
	if s.count <= mostRows {
		s.rows = append(s.rows, row)
	}
}

// View returns the table, with the notes of the sweep.
func (s *SweepView) View(notes []string) View {
	heading := slices.Concat(keyNames(s.plan), []string{"measure", "value", "guarantee"})
	if s.count > mostRows {
		notes = append(slices.Clip(notes), noteOfRows(s.count))
	}
	rows := slices.Insert(s.rows, 0, heading)
	if len(s.measures) == 1 { // its name can head the values
		column := len(heading) - 3
		heading[column+1] = slices.Collect(maps.Keys(s.measures))[0]
		for i, row := range rows {
			if len(row) == column+3 {
				rows[i] = slices.Delete(row, column, column+1)
			}
		}
	}
	caption := fmt.Sprintf("%d points", s.plan.Size())
	if s.plan.Size() == 1 {
		caption = "1 point"
	}
	return View{Tables: []Grid{{Caption: caption, Rows: rows}}, Notes: notes}
}
