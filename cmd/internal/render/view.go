package render

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/mathml"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
)

// A View is an output as the page shows it, in the order of its fields. It says what the table of the terminal
// says, and is no promise to scripts.
type View struct {
	Found    *app.Setting `json:"found,omitempty"`
	Results  []Figure     `json:"results,omitempty"`
	Formulas []Formula    `json:"formulas,omitempty"`
	Verdicts []Verdict    `json:"verdicts,omitempty"`
	Remarks  []string     `json:"remarks,omitempty"`
	// Paste is a configuration or a parameter to copy.
	Paste  string   `json:"paste,omitempty"`
	Tables []Grid   `json:"tables,omitempty"`
	Notes  []string `json:"notes,omitempty"`
}

// A Figure is a result as people read it.
type Figure struct {
	Measure string `json:"measure"`
	Value   string `json:"value"`
	// Aside is the fraction that the value is, or the interval of an estimate.
	Aside         string           `json:"aside,omitempty"`
	Guarantee     engine.Guarantee `json:"guarantee"`
	Approximation bool             `json:"approximation"`
	Method        string           `json:"method"`
}

// A Formula is one case of a closed form or a series. Without a text, its reason says why.
type Formula struct {
	Measure       string           `json:"measure"`
	Text          string           `json:"text,omitempty"`
	LaTeX         string           `json:"latex,omitempty"`
	Math          []mathml.Element `json:"math,omitempty"`
	Reason        string           `json:"reason,omitempty"`
	Where         string           `json:"where,omitempty"`
	Guarantee     engine.Guarantee `json:"guarantee"`
	Approximation bool             `json:"approximation"`
}

// A Verdict is a claim with what became of it.
type Verdict struct {
	Verdict study.Verdict    `json:"verdict"`
	Text    string           `json:"text"`
	Math    []mathml.Element `json:"math,omitempty"`
	Detail  string           `json:"detail"`
	For     string           `json:"for,omitempty"`
	Where   string           `json:"where,omitempty"`
}

// A Grid is a table whose first row is its heading. The last cell of a short row fills the rest.
type Grid struct {
	Caption string     `json:"caption"`
	Rows    [][]string `json:"rows"`
	// Guarantee, if set, is the weakest of a table that has no column for it.
	Guarantee engine.Guarantee `json:"guarantee,omitempty"`
}

// mostRows limits the rows of a table in a view, since a browser is slow with more.
const mostRows = 2000

func noteOfRows(all int) string {
	return fmt.Sprintf("the first %d of %d rows are shown; the CSV has all", mostRows, all)
}

// ViewOf returns the view of an output. What has no view of its own is a table of its records.
func ViewOf(o Output) View {
	v := View{Tables: []Grid{{Rows: o.records()}}}
	if viewer, ok := o.(interface{ view() View }); ok {
		v = viewer.view()
	}
	v.Notes = slices.Concat(o.notes(), v.Notes)
	return v
}

func (r report) view() (v View) {
	if r.symbolic() {
		return View{Formulas: r.formulas()}
	}
	v.Found = r.Found
	for _, one := range r.Results[:min(len(r.Results), mostRows)] {
		v.Results = append(v.Results, figureOf(one, r.fractions))
	}
	if len(r.Results) > mostRows {
		v.Notes = []string{noteOfRows(len(r.Results))}
	}
	if r.Neighbour != nil {
		v.Remarks = []string{r.neighbourText()}
	}
	return v
}

func (r report) formulas() (all []Formula) {
	for _, one := range r.Results {
		for _, c := range allCases(one) {
			f := Formula{
				Measure: one.Measure, Reason: c.Reason, Where: allOf(joined(c.Conditions)),
				Guarantee: one.Guarantee, Approximation: one.Approximation,
			}
			switch {
			case c.Reason != "":
			case r.Expansion != nil:
				f.Text, f.LaTeX = sumOf(r.Expansion, c.Terms, false), sumOf(r.Expansion, c.Terms, true)
			default:
				f.Text, f.LaTeX = c.Formula, cmp.Or(c.LaTeX, latexOf(c.Formula))
			}
			f.Math = mathml.Typeset(f.Measure + " == " + f.Text)
			all = append(all, f)
		}
	}
	return all
}

func (v verification) view() (view View) {
	for _, c := range v.Claims {
		view.Verdicts = append(view.Verdicts, Verdict{
			Verdict: c.Verdict, Text: c.Claim, Math: mathml.Typeset(c.Claim), Detail: c.Detail,
			For: allOf(joined(c.Domain)), Where: allOf(joined(c.Conditions)),
		})
	}
	return view
}

func (r limiterReport) view() View {
	v := r.numbers().view()
	v.Remarks = slices.Concat(v.Remarks, []string{r.assumption()}, r.Causes)
	v.Paste = r.Config
	if len(r.Decisions) > 0 {
		v.Tables = []Grid{{Caption: "The fate of each request", Rows: r.decisions()}}
	}
	return v
}

func (r fitReport) view() View {
	models := append([][]string{{"model", "arrivals"}}, r.models()...)
	return View{
		Remarks: []string{r.Verdict},
		Paste:   r.Arrivals,
		Tables: []Grid{
			{Caption: r.checked(), Rows: r.comparison(), Guarantee: engine.Estimate},
			{Caption: "The models", Rows: models, Guarantee: engine.Estimate},
			{Caption: r.summary(), Rows: r.scales()},
		},
	}
}
