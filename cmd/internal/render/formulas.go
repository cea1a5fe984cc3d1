package render

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/sumtext"
)

func (r report) symbolic() bool {
	return r.Expansion != nil || len(r.Results) > 0 && r.Results[0].Formula != ""
}

// baseOf writes what the powers are of.
func baseOf(e *app.Expansion) string {
	switch {
	case e.At == "inf":
		return "(1/" + e.In + ")"
	case e.At == "0" || e.At == "":
		return e.In
	case strings.ContainsAny(e.At, "+-"):
		return "(" + e.In + " - (" + e.At + "))"
	}
	return "(" + e.In + " - " + e.At + ")"
}

// sumOf writes the terms as one expression, with its remainder.
func sumOf(e *app.Expansion, terms []app.Term, latex bool) string {
	var parts []string
	for _, t := range terms {
		if t.Coefficient != "0" {
			parts = append(parts, sumtext.Term(t.Coefficient, baseOf(e), t.Power))
		}
	}
	known := sumtext.Join(parts)
	rest := sumtext.Term("1", baseOf(e), e.Order+1)
	if latex {
		return latexOf(known) + ` + O\left(` + latexOf(rest) + `\right)`
	}
	return strings.TrimPrefix(known+" + O("+rest+")", "0 + ")
}

func latexOf(text string) string {
	n, err := expr.Parse("", text)
	if err != nil {
		return text
	}
	return n.LaTeX()
}

func allOf(conditions []string) string { return strings.Join(conditions, " and ") }

// clause writes an indented line such as "where 0 < p < 1", or nothing.
func clause(word string, conditions []string) string {
	if len(conditions) == 0 {
		return ""
	}
	return "  " + word + " " + allOf(joined(conditions)) + "\n"
}

// allCases returns the result's own case, and then the others.
func allCases(r app.Result) []app.Case {
	own := app.Case{Conditions: r.Conditions, Formula: r.Formula, LaTeX: r.LaTeX, Terms: r.Terms}
	return append([]app.Case{own}, r.Cases...)
}

// latex writes one formula a line, with nothing around it.
func (r report) latex() string {
	var b strings.Builder
	for _, one := range r.Results {
		if r.Expansion != nil {
			b.WriteString(sumOf(r.Expansion, one.Terms, true) + "\n")
		} else {
			b.WriteString(cmp.Or(one.LaTeX, latexOf(one.Formula)) + "\n")
		}
	}
	return b.String()
}

// latexNotes gives the conditions and the other cases, for which the LaTeX has no place.
func (r report) latexNotes() (notes []string) {
	for _, one := range r.Results {
		if len(one.Conditions) > 0 {
			notes = append(notes, one.Measure+" has this form where "+allOf(joined(one.Conditions)))
		}
		for _, c := range one.Cases {
			if c.Formula != "" {
				notes = append(notes, one.Measure+" is "+latexOf(c.Formula)+" where "+allOf(joined(c.Conditions)))
			}
		}
	}
	return notes
}

func (r report) symbolicText() string {
	var b strings.Builder
	for _, one := range r.Results {
		for _, c := range allCases(one) {
			b.WriteString(r.caseText(one.Measure, c) + clause("where", c.Conditions))
		}
		if one.Guarantee != engine.Exact {
			fmt.Fprintf(&b, "  decimals: %s\n", one.Guarantee)
		}
		if one.Approximation {
			b.WriteString("  the measure is an approximation\n")
		}
	}
	return b.String()
}

func (r report) caseText(measure string, c app.Case) string {
	const longestLine = 120
	switch {
	case c.Reason != "":
		return "no form of " + measure + " was found: " + c.Reason + "\n"
	case r.Expansion == nil:
		return measure + " = " + c.Formula + "\n"
	}
	if text := sumOf(r.Expansion, c.Terms, false); len(text) <= longestLine {
		return measure + " = " + text + "\n"
	}
	rows := [][]string{{"power of " + baseOf(r.Expansion), "coefficient in " + measure}}
	for _, t := range c.Terms {
		rows = append(rows, []string{strconv.Itoa(t.Power), t.Coefficient})
	}
	return table(rows)
}

// symbolicRecords has a row for each case that has a formula, or for each of its terms.
func (r report) symbolicRecords() [][]string {
	records := [][]string{{"measure", "formula", "conditions", "guarantee", "approximation"}}
	if r.Expansion != nil {
		records[0] = []string{"measure", "power", "coefficient", "lower", "upper", "formula", "guarantee", "conditions"}
	}
	for _, one := range r.Results {
		guarantee, approximation := string(one.Guarantee), strconv.FormatBool(one.Approximation)
		for _, c := range allCases(one) {
			where := allOf(c.Conditions)
			if r.Expansion == nil && c.Reason == "" {
				records = append(records, []string{one.Measure, c.Formula, where, guarantee, approximation})
			}
			for _, t := range c.Terms {
				term := []string{one.Measure, strconv.Itoa(t.Power), t.Coefficient, t.Lower, t.Upper, t.Formula}
				records = append(records, append(term, guarantee, where))
			}
		}
	}
	return records
}
