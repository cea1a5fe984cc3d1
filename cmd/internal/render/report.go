package render

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine"
)

// A report prints the answer to a question.
type report struct {
	*app.Report
	fractions bool // whether a table shows them in place of digits
}

var resultColumns = []string{"measure", "value", "lower", "upper", "exact", "guarantee", "approximation", "method"}

func resultRecord(r app.Result) []string {
	approximation := strconv.FormatBool(r.Approximation)
	return []string{r.Measure, r.Value, r.Lower, r.Upper, r.Exact, string(r.Guarantee), approximation, r.Method}
}

// shortFraction is the longest fraction that a table shows unasked.
const shortFraction = 24

// figureOf returns a result for people to read.
func figureOf(r app.Result, fractions bool) Figure {
	f := Figure{
		Measure: r.Measure, Value: r.Value, Guarantee: r.Guarantee, Approximation: r.Approximation, Method: r.Method,
	}
	switch {
	case r.Guarantee == engine.Estimate:
		f.Aside = " [" + r.Lower + ", " + r.Upper + "]"
	case fractions:
		f.Value = r.Exact
	case r.Exact == "" || r.Lower == r.Value && r.Upper == r.Value:
	case len(r.Exact) <= shortFraction:
		f.Aside = "= " + r.Exact
	default: // the digits are rounded, and the fraction is not shown
		f.Guarantee = engine.Certified
	}
	return f
}

func resultRow(r app.Result, fractions bool) []string {
	f := figureOf(r, fractions)
	guarantee := string(f.Guarantee)
	if f.Approximation {
		guarantee += ", an approximation"
	}
	return []string{f.Measure, strings.TrimSuffix(f.Value+" "+f.Aside, " "), guarantee, f.Method}
}

func (r report) records() [][]string {
	if r.symbolic() {
		return r.symbolicRecords()
	}
	if r.Found == nil {
		records := [][]string{resultColumns}
		for _, one := range r.Results {
			records = append(records, resultRecord(one))
		}
		return records
	}
	records := [][]string{append([]string{r.Found.Name, "meets"}, resultColumns...)}
	add := func(value string, meets bool, results []app.Result) {
		for _, one := range results {
			records = append(records, append([]string{value, strconv.FormatBool(meets)}, resultRecord(one)...))
		}
	}
	add(r.Found.Value, true, r.Results)
	if r.Neighbour != nil {
		add(r.Neighbour.Value, false, r.Neighbour.Results)
	}
	return records
}

func resultTable(results []app.Result, fractions bool) string {
	rows := [][]string{{"measure", "value", "guarantee", "method"}}
	for _, one := range results {
		rows = append(rows, resultRow(one, fractions))
	}
	return table(rows)
}

func (r report) text() string {
	if r.symbolic() {
		return r.symbolicText()
	}
	var b strings.Builder
	if f := r.Found; f != nil {
		fmt.Fprintf(&b, "%s = %s is the %s value that meets %s\n\n", f.Name, f.Value, f.Extreme, f.Target)
	}
	b.WriteString(resultTable(r.Results, r.fractions))
	if r.Neighbour != nil {
		b.WriteString("\n" + r.neighbourText() + "\n")
	}
	return b.String()
}

func (r report) neighbourText() string {
	n := r.Neighbour
	if n.Refusal != "" {
		return fmt.Sprintf("The next value, %s = %s, is refused: %s", n.Name, n.Value, n.Refusal)
	}
	row := resultRow(n.Results[0], r.fractions)
	return fmt.Sprintf("The next value, %s = %s, fails: %s is %s (%s)", n.Name, n.Value, row[0], row[1], row[2])
}

func (r report) notes() []string { return r.Notes }
