package app

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// mostPlotted limits the values in a plot.
const mostPlotted = 1_000_000

// A picture collects points, and arranges them as curves.
type picture struct {
	plot    Plot
	title   string
	axes    []study.Axis
	along   int      // the axis that curves follow, or −1
	asked   []string // the measures of -m
	samples []sample
	values  int
}

// A sample is what a plot needs of a point. One without values failed.
type sample struct {
	at     []string
	values []plottedValue
}

type plottedValue struct {
	measure string
	value   chart.Value
	dashed  bool
}

// sweepPicture returns nil if the plot is refused.
func sweepPicture(plot Plot, plan sweepfile.Plan) (*picture, error) {
	p := &picture{
		plot:  plot,
		title: caption(plan.Model, plan.Params, plan.Query.Axes),
		axes:  plan.Sweep.Axes(),
		along: -1,
		asked: plan.Measures,
	}
	if plan.Target != "" {
		p.title += "  " + plan.Target
	}
	for k, axis := range p.axes {
		if p.along < 0 || axis.Len >= p.axes[p.along].Len {
			p.along = k
		}
	}
	known := slices.Concat(plan.Query.Axes, plan.Measures)
	if k := slices.Index(plan.Query.Axes, plot.X); k >= 0 {
		p.along = k
	} else if plot.X != "" && !slices.Contains(known, plot.X) {
		return nil, Invalid("--plot-x must be a swept name or a measure given with -m, not %.40s%s",
			plot.X, suggest.Hint(plot.X, known))
	}
	if p.along >= 0 && plan.Len()/p.axes[p.along].Len > chart.MaxCurves || plan.Size() > mostPlotted {
		return nil, plot.refuse(errCrowded)
	}
	return p, nil
}

var errCrowded = rational.Errorf(rational.ErrLimit,
	"the plot is too crowded: the limits are %d curves and %d values", chart.MaxCurves, mostPlotted)

func (p *picture) add(row *Point) {
	var s sample
	for _, axis := range p.axes {
		s.at = append(s.at, row.At[axis.Name])
	}
	results := row.Results
	showsSetting := row.Found != nil && len(p.asked) == 0
	if showsSetting {
		results = results[:1]
	} else if row.Found != nil && len(results) > 1 && !slices.Contains(p.asked, results[0].Measure) {
		results = results[1:] // the first is the target's
	}
	p.values += max(1, len(results))
	if p.values > mostPlotted {
		return
	}
	for _, r := range results {
		v := plottedValue{r.Measure, r.plotted(), r.Approximation}
		if showsSetting { // the guarantee is that of the target's measure there, and says nothing of the search
			reading := row.Found.Value + ", where " + r.Measure + " = " + v.value.String()
			v.measure, v.value = row.Found.Name, chart.Parse(row.Found.Value).ReadAs(reading)
		}
		s.values = append(s.values, v)
	}
	p.samples = append(p.samples, s)
}

// plotted returns the value of a result, which reads as its digits with their guarantee.
func (r Result) plotted() chart.Value {
	guarantee := string(r.GuaranteeOfDigits())
	if r.Approximation {
		guarantee += ", an approximation"
	}
	return chart.Parse(r.Value).ReadAs(r.Value + " (" + guarantee + ")")
}

func (p *picture) save() error {
	if p.values > mostPlotted {
		return p.plot.refuse(errCrowded)
	}
	var all []plottedValue
	for _, s := range p.samples {
		all = append(all, s.values...)
	}
	b := &curveSet{chart: &chart.Chart{Title: p.title}, curves: map[[2]string]*chart.Curve{}}
	members, largest := families(all)
	switch {
	case p.plot.X == "" && largest > 0 && (p.along < 0 || largest > p.axes[p.along].Len):
		p.along = -1
		p.alongArgument(b, members)
	case p.along < 0:
		for i, v := range all {
			b.chart.X.Names = append(b.chart.X.Names, v.measure)
			b.add("", v.measure, chart.Float(float64(i)), v)
		}
		b.chart.X.Label = "measure"
	default:
		if err := p.alongAxis(b); err != nil {
			return p.plot.refuse(err)
		}
	}
	if len(b.curves) > chart.MaxCurves {
		return p.plot.refuse(errCrowded)
	}
	return p.plot.save(b.finish())
}

// group names the values of the axes that a curve does not follow.
func (p *picture) group(s sample) string {
	var parts []string
	for k, axis := range p.axes {
		if k != p.along {
			parts = append(parts, axis.Name+"="+s.at[k])
		}
	}
	return strings.Join(parts, ", ")
}

// alongArgument draws each family over its argument, and other measures level.
func (p *picture) alongArgument(b *curveSet, members map[string]member) {
	for _, s := range p.samples {
		var xs []chart.Value
		for _, v := range s.values {
			if m, ok := members[v.measure]; ok {
				b.add(p.group(s), m.family, m.x, v)
				b.chart.X.Label = max(b.chart.X.Label, m.variable) // x′, if any family needs it
				xs = append(xs, m.x)
			}
		}
		for _, v := range s.values {
			if _, ok := members[v.measure]; !ok && len(xs) > 0 {
				b.add(p.group(s), v.measure, xs[0], v)
				b.add(p.group(s), v.measure, xs[len(xs)-1], v)
			}
		}
	}
}

func (p *picture) alongAxis(b *curveSet) error {
	axis, x := p.axes[p.along], &b.chart.X
	x.Label = cmp.Or(p.plot.X, axis.Name)
	named := x.Label == axis.Name && slices.ContainsFunc(p.samples, func(s sample) bool {
		return !chart.Parse(s.at[p.along]).Known()
	})
	places := map[string]int{}
	for _, s := range p.samples {
		text, group := s.at[p.along], p.group(s)
		at := chart.Parse(text)
		if _, seen := places[text]; named && !seen {
			places[text], x.Names = len(x.Names), append(x.Names, text)
		}
		if named {
			at = chart.Float(float64(places[text])).ReadAs(text)
		}
		across := slices.IndexFunc(s.values, func(v plottedValue) bool {
			return x.Label != axis.Name && v.measure == x.Label
		})
		if across >= 0 {
			at = s.values[across].value
		} else if x.Label != axis.Name && len(s.values) > 0 {
			return Invalid("--plot-x must have one value at each point, and %.60s has not", x.Label)
		}
		for i, v := range s.values {
			if i != across {
				b.add(group, v.measure, at, v)
			}
		}
		for _, measure := range b.measures {
			if c := b.curves[[2]string{group, measure}]; c != nil && len(s.values) == 0 {
				c.Add(chart.Unknown, chart.Unknown)
			}
		}
	}
	return nil
}
