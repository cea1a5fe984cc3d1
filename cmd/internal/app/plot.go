package app

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/suggest"
)

// A Plot asks for a picture of the results, if it has a path or a keeper.
type Plot struct {
	// Path ends in .svg, .png or .pdf.
	Path, Title string
	// Scale is auto, linear, log or loglog. By default it is auto.
	Scale string
	// X is the swept name, or the measure, to plot along. By default it is the longest range.
	X string
	// Keep, if set, takes the chart in place of a file, or else the reason why there is none. That is then no
	// failure of the request.
	Keep func(*chart.Chart, error)
}

func (p Plot) wanted() bool { return p.Path != "" || p.Keep != nil }

// refuse returns the reason why there is no chart, unless that goes to Keep.
func (p Plot) refuse(reason error) error {
	if p.Keep == nil {
		return reason
	}
	p.Keep(nil, reason)
	return nil
}

// scales gives the scales of x and y by their name.
var scales = map[string][2]chart.Scale{
	"auto":   {chart.Auto, chart.Auto},
	"linear": {chart.Linear, chart.Linear},
	"log":    {chart.Linear, chart.Log},
	"loglog": {chart.Log, chart.Log},
}

func (p Plot) scale() string { return cmp.Or(p.Scale, "auto") }

func (p Plot) check() error {
	if _, ok := scales[p.scale()]; !ok {
		return Invalid("--scale cannot be %.40s%s", p.Scale, suggest.Hint(p.Scale, slices.Sorted(maps.Keys(scales))))
	}
	if p.Path != "" {
		return chart.CheckPath(p.Path)
	}
	if p.Keep == nil && (p.Title != "" || p.X != "" || p.scale() != "auto") {
		return Invalid("--title, --scale and --plot-x need --plot FILE")
	}
	return nil
}

// save draws c, with the title and the scale that the user chose.
func (p Plot) save(c *chart.Chart) error {
	c.Title = cmp.Or(p.Title, c.Title)
	if p.scale() != "auto" {
		c.X.Scale, c.Y.Scale = scales[p.Scale][0], scales[p.Scale][1]
	}
	if p.Keep != nil {
		p.Keep(c, nil)
		return nil
	}
	return c.Save(p.Path)
}

// caption names a model and its parameters, but for those that are swept.
func caption(model string, params engine.Params, swept []string) string {
	params = maps.Clone(params)
	maps.DeleteFunc(params, func(_, value string) bool { return IsText(value) })
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if !slices.Contains(swept, name) {
			model += "  " + name + "=" + params[name]
		}
	}
	return model
}
