package limiter

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/engine/expr"
)

// lines are those of a configuration, or the sentences of an explanation.
type lines []string

func (l *lines) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

// Rough writes a number to four digits, for a sentence.
func Rough(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 3, 64), 64)
	if size := math.Abs(x); size >= 1e-3 && size < 1e9 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(x, 'g', -1, 64))
}

// Span writes a number of seconds for a sentence.
func Span(seconds float64) string {
	if seconds < 1 && seconds > 0 {
		return Rough(seconds*1000) + " ms"
	}
	return Rough(seconds) + " s"
}

// moment writes a time of a scenario in full.
func moment(ns int64) string { return expr.Decimal(seconds(ns)) + " s" }

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// withUnit writes a time in the longest unit that it is a whole number of, as Go and HAProxy read it.
func withUnit(t rat) string {
	ns := nanoseconds(t)
	for _, u := range []struct {
		length time.Duration
		name   string
	}{{time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}, {time.Millisecond, "ms"}, {time.Microsecond, "us"}} {
		if ns != 0 && ns%int64(u.length) == 0 {
			return fmt.Sprint(ns/int64(u.length), u.name)
		}
	}
	return fmt.Sprint(ns, "ns")
}

// A unit is how many of it make a second, and its names in two languages.
type unit struct {
	perSecond    int
	inGo, inJava string
}

// inUnits returns a time as whole seconds, milliseconds or nanoseconds.
func inUnits(t rat) (count int64, of unit) {
	for _, of = range []unit{{1, "Second", "Seconds"}, {1e3, "Millisecond", "Millis"}, {1e9, "Nanosecond", "Nanos"}} {
		if times(of.perSecond, t).IsInt() {
			break
		}
	}
	return times(of.perSecond, t).Floor().Int64(), of
}
