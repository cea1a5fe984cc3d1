// Package fit describes the burstiness of a trace, and fits models of arrivals
// to it. All of it is statistics in doubles: the check of a fit is a replay.
package fit

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// Rate returns the requests a second.
func Rate(t *trace.Trace) float64 { return float64(t.Len) / t.Span().Seconds() }

// Unrounded returns the trace to fit, for a family of limiters. Rounded timestamps make
// requests look clumped, and counts that were spread evenly make them look regular, although the
// traffic is neither. If the step is long enough for that to matter, each request is moved to a
// random time within its step, and a note says so.
func Unrounded(t *trace.Trace, family Family) *trace.Trace {
	if t.Interval == 0 && !family.blurs(t.Resolution) {
		return t
	}
	t = t.Scattered()
	t.Notes = append(slices.Clip(t.Notes),
		fmt.Sprintf("the trace is coarse: it steps by %s, so each request is put at random "+
			"within its step; the fit and the replay say nothing of clumps shorter than that", t.Resolution))
	return t
}

// A Scale describes the counts of requests in windows of one length.
type Scale struct {
	Window time.Duration
	Mean   float64
	// Dispersion is the variance over the mean, which is 1 for Poisson arrivals.
	Dispersion float64
	Peak       int
}

// Scales describes the counts in windows whose lengths are powers of ten, for each length that suits the trace.
func Scales(t *trace.Trace) (scales []Scale) {
	const fewestWindows, leastMean = 10, 0.01
	for window := time.Duration(1); window <= t.Span()/fewestWindows; window *= 10 {
		if window >= t.Resolution && Rate(t)*window.Seconds() >= leastMean {
			scales = append(scales, scaleOf(t, window))
		}
	}
	return scales
}

func scaleOf(t *trace.Trace, window time.Duration) Scale {
	s, windows := Scale{Window: window}, float64(t.Span()/window)
	var sum, squares float64
	count, end := 0, t.First+int64(window)
	for batch := range t.Batches() {
		for _, r := range batch {
			if r.Time >= end { // the last window, which is not whole, never ends
				sum = sum + float64(count)
				squares = squares + float64(count)*float64(count)
				s.Peak = max(s.Peak, count)
				count = 0
				end = r.Time - (r.Time-end)%int64(window) + int64(window)
			}
			count++
		}
	}
	s.Mean = sum / windows
	s.Dispersion = max(0, squares-sum*s.Mean) / (windows - 1) / s.Mean
	return s
}

// Round returns x to so many digits.
func Round(x float64, digits int) rational.Rat {
	q, _ := rational.Parse(strconv.FormatFloat(x, 'e', digits-1, 64)) // x is finite
	return q
}

func write(x float64) string { return expr.Decimal(Round(x, 4)) }

// Poisson returns the Poisson process of the trace's rate.
func Poisson(t *trace.Trace) string { return "poisson(" + write(Rate(t)) + ")" }

// Batches returns Poisson processes of batches, with the trace's rate. Each
// takes the batches' sizes from a window, and they differ in the window.
func Batches(t *trace.Trace, scales []Scale) (fits []string) {
	for _, s := range scales {
		// Geometric batches of mean m have the dispersion 2m − 1 in any window.
		if mean := (s.Dispersion + 1) / 2; mean > 1.02 {
			fits = append(fits, fmt.Sprintf("poisson(%s,geometric1(%s))", write(Rate(t)/mean), write(mean)))
		}
	}
	if len(fits) == 0 {
		return []string{"poisson(" + write(Rate(t)) + ",const(1))"}
	}
	return fits
}
