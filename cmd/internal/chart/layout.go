package chart

import "gonum.org/v1/plot"

// A Layout is a chart for a page to draw. Its places are shares of an axis, from 0 to 1.
type Layout struct {
	Title  string        `json:"title"`
	X      PlacedAxis    `json:"x"`
	Y      PlacedAxis    `json:"y"`
	Curves []PlacedCurve `json:"curves"`
	// Unplaced counts the known points that a logarithmic axis has no place for.
	Unplaced int `json:"unplaced"`
}

// A PlacedAxis has the ticks that carry a label.
type PlacedAxis struct {
	Label string `json:"label"`
	Ticks []Tick `json:"ticks"`
}

// A Tick is a label at a place.
type Tick struct {
	At    float64 `json:"at"`
	Label string  `json:"label"`
}

// A PlacedCurve has the stretches of a curve that the axes can show.
type PlacedCurve struct {
	Name   string    `json:"name"`
	Colour int       `json:"colour"`
	Mark   int       `json:"mark"`
	Dashed bool      `json:"dashed"`
	Runs   [][]Point `json:"runs"`
}

// A Point is a place, with its two values as they read.
type Point struct {
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	ReadX string  `json:"readX"`
	ReadY string  `json:"readY"`
}

// Layout places the chart as [Chart.Draw] does.
func (c *Chart) Layout() (*Layout, error) {
	p, _, _, err := c.layOut()
	if err != nil {
		return nil, err
	}
	l := &Layout{Title: c.Title, X: placeAxis(p.X), Y: placeAxis(p.Y)}
	for _, curve := range c.Curves {
		placed := PlacedCurve{Name: curve.Name, Dashed: curve.Dashed, Runs: [][]Point{}}
		placed.Colour, placed.Mark = curve.style()
		for i, x := range curve.X {
			if x.Known() && curve.Y[i].Known() {
				l.Unplaced++
			}
		}
		for _, run := range curve.runs(c.X, c.Y) {
			l.Unplaced -= run.Len()
			var points []Point
			for i, at := range run.XYs {
				x, y := curve.X[run.first+i], curve.Y[run.first+i]
				points = append(points, Point{p.X.Norm(at.X), p.Y.Norm(at.Y), x.String(), y.String()})
			}
			placed.Runs = append(placed.Runs, points)
		}
		l.Curves = append(l.Curves, placed)
	}
	return l, nil
}

func placeAxis(a plot.Axis) PlacedAxis {
	placed := PlacedAxis{Label: a.Label.Text, Ticks: []Tick{}}
	for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
		if at := a.Norm(tick.Value); tick.Label != "" && at >= 0 && at <= 1 {
			placed.Ticks = append(placed.Ticks, Tick{at, tick.Label})
		}
	}
	return placed
}
