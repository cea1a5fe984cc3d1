package chart

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A Value is a number, with its logarithm for where a double cannot hold it.
type Value struct {
	plain float64
	log10 float64 // NaN for a negative number
	text  string  // how it reads, if not as its double
}

// Unknown is the value that breaks a curve.
var Unknown = Value{plain: math.NaN(), log10: math.NaN()}

// Float returns x as a value.
func Float(x float64) Value { return Value{plain: x, log10: math.Log10(x)} }

// ReadAs returns v with the text that a reader of the point gets.
func (v Value) ReadAs(text string) Value {
	v.text = text
	return v
}

// Parse reads a decimal or a fraction of any size, or else returns Unknown.
func Parse(text string) Value {
	top, bottom, isFraction := strings.Cut(text, "/")
	x := ball.Parse(top, 64)
	if isFraction {
		x = x.Div(ball.Parse(bottom, 64))
	}
	if rational.Err(x) != nil {
		return Unknown
	}
	v := Float(ball.Float64(x)).ReadAs(text)
	if x.Sign() == rational.Positive && (v.plain < 1e-300 || v.plain > 1e300) {
		v.log10 = ball.Log2(x) * math.Ln2 / math.Ln10
	}
	return v
}

func (v Value) String() string { return cmp.Or(v.text, plainName(v.plain)) }

// Known reports whether v is a number.
func (v Value) Known() bool { return !math.IsNaN(v.plain) }

// A Scale spaces the values on an axis.
type Scale int

// The scales.
const (
	// Auto is Log for values that are not negative and span over three decades.
	Auto Scale = iota
	Linear
	Log
)

// An Axis is a label and a scale.
type Axis struct {
	Label string
	Scale Scale
	// Names, if set, stand at 0, 1, … in place of numbers.
	Names []string
}

func choose(values []Value) Scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v.plain < 0 {
			return Linear
		}
		if v.Known() && !math.IsInf(v.log10, 0) {
			low, high = min(low, v.log10), max(high, v.log10)
		}
	}
	if high-low > 3 || high >= low && (high > 300 || low < -300) {
		return Log
	}
	return Linear
}

// apply styles an axis, and settles its scale.
func (a *Axis) apply(axis *plot.Axis, values []Value) {
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = label(a.Label, 56), typeface(11), 4
	axis.Tick.Label.Font, axis.Padding, axis.Tick.Marker = typeface(10), 0, plot.TickerFunc(linearTicks)
	if a.Scale == Auto {
		a.Scale = choose(values)
	}
	if a.Names != nil {
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(name, max(4, 80/len(a.Names)))})
		}
		a.Scale, axis.Tick.Marker = Linear, ticks
	}
	if a.Scale == Log {
		axis.Tick.Marker = plot.TickerFunc(logTicks)
	}
}

// place returns where the axis puts a value. A logarithmic axis is a linear one of exponents, so it has no limit.
func (a *Axis) place(v Value) float64 {
	if a.Scale == Log {
		return v.log10
	}
	return v.plain
}

// frame leaves some room around the data.
func (a *Axis) frame(axis *plot.Axis) {
	room := axis.Max/40 - axis.Min/40
	if size := math.Abs(axis.Max); room <= size*1e-13 {
		room = max(size/10, 1e-300)
		if size == 0 || a.Scale == Log {
			room = max(1, size*1e-12)
		}
	}
	axis.Min, axis.Max = axis.Min-room, axis.Max+room
}

// roundStep returns 1, 2 or 5 times a power of ten that cuts a span in at most 8.
func roundStep(span float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(span/8)))
	for _, factor := range []float64{1, 2, 5} {
		if span/(factor*unit) <= 8 {
			return factor * unit
		}
	}
	return 10 * unit
}

func multiples(low, high, step float64, name func(float64) string) (ticks []plot.Tick) {
	first := math.Ceil(low / step)
	for k := 0.0; k < 20 && (first+k)*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: (first + k) * step, Label: name((first + k) * step)})
	}
	return ticks
}

var tidyExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

func plainName(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64)
	return tidyExponent.Replace(strconv.FormatFloat(x, 'g', -1, 64))
}

func linearTicks(low, high float64) []plot.Tick {
	return multiples(low, high, roundStep(high-low), plainName)
}

// powerName writes digit·10^exponent.
func powerName(digit, exponent float64) string {
	if exponent >= -3 && exponent <= 4 {
		return plainName(digit * math.Pow(10, exponent))
	}
	return plainName(digit) + "e" + strconv.FormatFloat(exponent, 'f', 0, 64)
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	if high-low > 8 {
		return multiples(low, high, roundStep(high-low), func(e float64) string { return powerName(1, e) })
	}
	if e := math.Floor(low); high-low < 1 {
		for _, tick := range linearTicks(math.Pow(10, low-e), math.Pow(10, high-e)) {
			ticks = append(ticks, plot.Tick{Value: e + math.Log10(tick.Value), Label: powerName(tick.Value, e)})
		}
		return ticks
	}
	for e := math.Floor(low); e <= high && e < e+1; e++ {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: e + math.Log10(digit)}
			if digit == 1 || high-low < 2.5 && (digit == 2 || digit == 5) {
				tick.Label = powerName(digit, e)
			}
			if tick.Value >= low && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
