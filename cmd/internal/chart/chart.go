// Package chart draws curves whose values may lie far outside the range of a
// double.
package chart

import (
	"bytes"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/tailor-engine/tailor/cmd/internal/wholefile"
	"github.com/tailor-engine/tailor/rational"
)

// MaxCurves limits the curves of a chart.
const MaxCurves = 40

// A Chart is curves over two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Curves []*Curve
}

// A Curve is a line through points. An unknown coordinate breaks it.
type Curve struct {
	Name   string
	Dashed bool
	// Colour and Mark number the styles, from 0.
	Colour, Mark int
	X, Y         []Value
}

// Add appends a point.
func (c *Curve) Add(x, y Value) {
	c.X = append(c.X, x)
	c.Y = append(c.Y, y)
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckPath refuses a file that Save would, before the work is done.
func CheckPath(path string) error {
	if !slices.Contains([]string{"svg", "png", "pdf"}, formatOf(path)) {
		return rational.Errorf(rational.ErrDomain,
			"cannot plot to %.200s: the name must end in .svg, .png or .pdf", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return rational.Errorf(rational.ErrDomain, "cannot plot to %.200s: there is no such folder", path)
	}
	return nil
}

// colours holds those of Okabe and Ito, which colour-blind readers can tell apart, and two more.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255},
	{86, 180, 233, 255}, {0, 0, 0, 255}, {120, 70, 30, 255}, {130, 130, 130, 255},
}

var marks = []draw.GlyphDrawer{
	draw.CircleGlyph{},
	draw.SquareGlyph{},
	draw.TriangleGlyph{},
	draw.CrossGlyph{},
	draw.PlusGlyph{},
}

const (
	width, height = 460, 320 // of the plot without its legend, in points
	margin        = 10
	// mostMarks is the most points that a curve marks one by one.
	mostMarks = 25
)

func typeface(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// label makes a user's text one line of at most so many characters.
func label(text string, most int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return string(runes)
}

// Save draws the chart in the format that the file's name ends in.
func (c *Chart) Save(path string) error {
	picture, err := c.Draw(formatOf(path))
	if err != nil {
		return err
	}
	if err := wholefile.Write(path, picture); err != nil {
		return rational.Errorf(rational.ErrLimit, "cannot write %s: %v", path, err)
	}
	return nil
}

// Draw returns the chart as svg, png or pdf.
func (c *Chart) Draw(format string) ([]byte, error) {
	if len(c.Curves) > MaxCurves {
		return nil, rational.Errorf(rational.ErrLimit, "the plot has too many curves: the limit is %d", MaxCurves)
	}
	p, legend, legendWidth, err := c.layOut()
	if err != nil {
		return nil, err
	}
	w, h := width+legendWidth, max(height, vg.Length(len(c.Curves))*14+50)
	var canvas vg.CanvasWriterTo
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(144))}
	} else {
		canvas, err = draw.NewFormattedCanvas(w, h, format)
		if err != nil {
			return nil, err
		}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(page, width, 0, 0, -3*margin))
	var picture bytes.Buffer
	_, err = canvas.WriteTo(&picture)
	return picture.Bytes(), err
}

func (c *Chart) layOut() (p *plot.Plot, legend plot.Legend, legendWidth vg.Length, err error) {
	p, legend = plot.New(), plot.NewLegend()
	p.Title.Text = label(c.Title, 84)
	p.Title.TextStyle.Font = typeface(11)
	p.Title.Padding = 8
	legend.TextStyle.Font = typeface(10)
	legend.Top, legend.Left = true, true
	legend.Padding = 3
	legend.ThumbnailWidth = 24
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	var xs, ys []Value
	for _, curve := range c.Curves {
		xs, ys = append(xs, curve.X...), append(ys, curve.Y...)
	}
	c.X.apply(&p.X, xs)
	c.Y.apply(&p.Y, ys)
	drawn := 0
	for _, curve := range c.Curves {
		hue, mark := curve.style()
		colour := colours[hue]
		line := &plotter.Line{LineStyle: draw.LineStyle{Color: colour, Width: 1.4}}
		if curve.Dashed {
			line.Dashes = []vg.Length{5, 3}
		}
		dots := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2, Shape: marks[mark]}}
		every := 0 // long curves have marks only where colour and dashes do not tell them apart
		if len(curve.X) <= mostMarks && !curve.Dashed || mark > 0 {
			every = 1 + len(curve.X)/(mostMarks+1)
		}
		for _, run := range curve.runs(c.X, c.Y) {
			p.Add(&plotter.Line{XYs: run.XYs, LineStyle: line.LineStyle})
			for i, point := range run.XYs {
				if run.Len() == 1 || every > 0 && i%every == 0 {
					dots.XYs = append(dots.XYs, point)
				}
			}
			drawn++
		}
		name, sample := label(curve.Name, 60), []plot.Thumbnailer{line}
		if len(dots.XYs) > 0 {
			p.Add(dots)
			sample = append(sample, dots)
		}
		legend.Add(name, sample...)
		legendWidth = max(legendWidth, legend.TextStyle.Width(name)+legend.ThumbnailWidth+2*margin)
	}
	if drawn == 0 {
		err = rational.Errorf(rational.ErrDomain, "there is nothing to plot: no value fits the axes")
	}
	c.X.frame(&p.X)
	c.Y.frame(&p.Y)
	return p, legend, legendWidth, err
}

// style numbers a curve's colour and mark. The marks go on where the colours run out.
func (c *Curve) style() (colour, mark int) {
	return c.Colour % len(colours), (c.Mark + c.Colour/len(colours)) % len(marks)
}

// A run is a stretch of a curve, from the point of the index first.
type run struct {
	plotter.XYs
	first int
}

// runs returns the stretches of a curve that the axes can show.
func (c *Curve) runs(across, up Axis) (runs []run) {
	broken := true
	for i := range c.X {
		x, y := across.place(c.X[i]), up.place(c.Y[i])
		if math.IsNaN(x+y) || math.IsInf(x+y, 0) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, run{first: i}), false
		}
		last := &runs[len(runs)-1]
		last.XYs = append(last.XYs, plotter.XY{X: x, Y: y})
	}
	return runs
}

// Clip drops the points that lie so far below another curve that a scale for
// both would flatten that one.
func (c *Curve) Clip(above *Curve) {
	const decades = 6
	floor := 0.0
	for _, y := range above.Y {
		if y.Known() && !math.IsInf(y.log10, 0) {
			floor = min(floor, y.log10)
		}
	}
	for i, y := range c.Y {
		if y.log10 < floor-decades {
			c.Y[i] = Unknown
		}
	}
}
