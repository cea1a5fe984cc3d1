package app

import (
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/engine/expr"
)

// A curveSet has a curve for each measure in each group.
type curveSet struct {
	chart            *chart.Chart
	curves           map[[2]string]*chart.Curve
	groups, measures []string
}

func (b *curveSet) add(group, measure string, x chart.Value, v plottedValue) {
	key := [2]string{group, measure}
	if b.curves[key] == nil {
		if len(b.curves) > chart.MaxCurves {
			return
		}
		b.curves[key] = &chart.Curve{Dashed: v.dashed}
		if !slices.Contains(b.groups, group) {
			b.groups = append(b.groups, group)
		}
		if !slices.Contains(b.measures, measure) {
			b.measures = append(b.measures, measure)
		}
	}
	b.curves[key].Add(x, v.value.ReadAs(v.measure+" = "+v.value.String()))
}

// finish names and styles the curves. A group shares a colour.
func (b *curveSet) finish() *chart.Chart {
	b.chart.Y.Label = strings.Join(b.measures, ", ")
	for g, group := range b.groups {
		marks := map[bool]int{}
		for m, measure := range b.measures {
			c := b.curves[[2]string{group, measure}]
			switch {
			case c == nil:
				continue
			case group == "":
				c.Name, c.Colour = measure, m
			case len(b.measures) == 1:
				c.Name, c.Colour = group, g
			default:
				c.Name, c.Colour, c.Mark = measure+", "+group, g, marks[c.Dashed]
				marks[c.Dashed]++
			}
			b.chart.Curves = append(b.chart.Curves, c)
		}
	}
	return b.chart
}

// A member is a measure of a family such as queue.tail(x).
type member struct {
	family, variable string
	x                chart.Value
}

// families finds the measures that differ only in one number, and returns them
// with the size of the largest family.
func families(values []plottedValue) (members map[string]member, largest int) {
	sizes, options := map[string]int{}, map[string][]member{}
	for _, v := range values {
		if _, seen := options[v.measure]; seen {
			continue
		}
		options[v.measure] = memberships(v.measure)
		for _, m := range options[v.measure] {
			sizes[m.family]++
		}
	}
	members = map[string]member{}
	for measure, all := range options {
		if len(all) > 0 {
			best := slices.MaxFunc(all, func(a, b member) int { return sizes[a.family] - sizes[b.family] })
			if sizes[best.family] > 1 {
				members[measure], largest = best, max(largest, sizes[best.family])
			}
		}
	}
	return members, largest
}

// memberships returns a family for each number in a measure. The number is a whole branch of the measure's
// tree, so the family at x is the measure: the 2/3 of a^2/3 is none.
func memberships(measure string) (all []member) {
	tree, err := expr.Parse("", measure)
	if err != nil {
		return nil
	}
	variable := "x"
	if slices.ContainsFunc(slices.Collect(tree.Names()), func(n *expr.Node) bool { return n.IsName(variable) }) {
		variable = "x′"
	}
	for n := range tree.All() {
		if number, ok := numberOf(n); ok {
			family := tree.Rewrite(func(other *expr.Node) (string, bool) { return variable, other == n })
			all = append(all, member{family, variable, chart.Parse(number)})
		}
	}
	return all
}

// numberOf returns a decimal or a fraction, with its sign, as plain text.
func numberOf(n *expr.Node) (text string, ok bool) {
	switch {
	case n.Kind == expr.Negation:
		text, ok = numberOf(n.Args[0])
		return "-" + text, ok && text[0] != '-'
	case n.Kind == expr.Binary && n.Word == "/" && n.Args[1].Kind == expr.Literal:
		text, ok = numberOf(n.Args[0])
		return text + "/" + n.Args[1].Word, ok && !strings.Contains(text, "/")
	}
	return n.Word, n.Kind == expr.Literal
}
