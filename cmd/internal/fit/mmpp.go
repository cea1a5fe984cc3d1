package fit

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
	"gonum.org/v1/gonum/floats"
)

const (
	// A long trace is sampled in so many stretches, with at most mostBins bins.
	stretches, mostBins = 16, 1 << 15
	mostRounds          = 200
)

// counts returns the requests in bins of a width.
func counts(t *trace.Trace, width time.Duration) []int {
	all := max(1, int64(t.Span()/width))
	stride, kept := all, all
	if all > mostBins {
		stride, kept = all/stretches, mostBins/stretches
	}
	bins := make([]int, all/stride*kept)
	for batch := range t.Batches() {
		for _, r := range batch {
			bin := (r.Time - t.First) / int64(width)
			if i := bin/stride*kept + bin%stride; bin%stride < kept && i < int64(len(bins)) {
				bins[i]++
			}
		}
	}
	return bins
}

// A hiddenChain is a hidden Markov model. Its phase moves once a bin, and the count
// in a bin is Poisson given the phase.
type hiddenChain struct {
	move  [][]float64
	mean  []float64
	share []float64 // of the time in each phase
}

// MMPP fits a Markov-modulated Poisson process to the counts in bins that hold
// perBin requests on average. It maximises their likelihood by the algorithm of
// Baum and Welch, and then scales the rates to the trace's mean.
func MMPP(ctx context.Context, t *trace.Trace, phases int, perBin float64) (string, error) {
	width := time.Duration(math.Ceil(perBin/Rate(t)/t.Resolution.Seconds())) * t.Resolution
	bins := counts(t, width)
	h := firstGuess(bins, phases)
	last := math.Inf(-1)
	for round := range mostRounds {
		if err := engine.Progress(ctx, "fitting", round, mostRounds); err != nil {
			return "", err
		}
		likelihood := h.improve(bins)
		if likelihood-last < 1e-6*float64(len(bins)) {
			break
		}
		last = likelihood
	}
	return h.write(width.Seconds(), Rate(t)), nil
}

// firstGuess spreads the phases from the quiet bins to the busiest.
func firstGuess(bins []int, phases int) *hiddenChain {
	sorted := slices.Sorted(slices.Values(bins))
	h := &hiddenChain{}
	for i := range phases {
		level := 1 - 0.8*math.Pow(0.02, float64(i)/float64(phases-1))
		h.mean = append(h.mean, float64(sorted[int(level*float64(len(bins)))])+0.1*float64(i+1))
		h.move = append(h.move, slices.Repeat([]float64{0.05 / float64(phases)}, phases))
		h.share = append(h.share, 1/float64(phases))
		h.move[i][i] += 0.95
	}
	return h
}

// improve takes one step of the Baum–Welch algorithm. It returns the log-likelihood
// before the step, up to a constant.
func (h *hiddenChain) improve(bins []int) (likelihood float64) {
	n := len(h.mean)
	emissions := map[int][]float64{} // by count, scaled so that the likeliest phase has 1
	emit := func(count int) []float64 {
		if emissions[count] == nil {
			e := make([]float64, n+1) // the last is the logarithm of the scale
			for i, mean := range h.mean {
				e[i] = float64(count)*math.Log(mean) - mean
			}
			e[n] = floats.Max(e[:n])
			for i := range n {
				e[i] = math.Exp(e[i] - e[n])
			}
			emissions[count] = e
		}
		return emissions[count]
	}
	forward, before := make([]float64, n*len(bins)), h.share
	for k, count := range bins {
		now, e := forward[n*k:n*k+n], emit(count)
		for i, p := range before {
			for j, move := range h.move[i] {
				now[j] += p * move * e[j]
			}
		}
		sum := floats.Sum(now)
		floats.Scale(1/sum, now)
		likelihood, before = likelihood+math.Log(sum)+e[n], now
	}
	// A small weight on every transition keeps the chain irreducible. Counting a transition from the
	// last bin back to the first makes the shares the chain's stationary law.
	const little = 1e-3
	moves := slices.Repeat([]float64{little}, n*n)
	requests := slices.Repeat([]float64{little}, n)
	pair := make([]float64, n*n)
	backward := slices.Repeat([]float64{1}, n)
	ahead := make([]float64, n)
	for k := len(bins) - 1; k >= 0; k-- {
		now := forward[n*k : n*k+n]
		floats.MulTo(ahead, now, backward)
		floats.Scale(1/floats.Sum(ahead), ahead)
		floats.AddScaled(requests, float64(bins[k]), ahead)
		if k == 0 {
			for i, p := range before {
				floats.AddScaled(moves[n*i:n*i+n], p, ahead)
			}
			break
		}
		floats.MulTo(ahead, backward, emit(bins[k])[:n])
		for i, p := range forward[n*k-n : n*k] {
			backward[i] = floats.Dot(h.move[i], ahead)
			floats.Scale(p, floats.MulTo(pair[n*i:n*i+n], h.move[i], ahead))
		}
		floats.AddScaled(moves, 1/floats.Sum(pair), pair)
		floats.Scale(1/floats.Sum(backward), backward)
	}
	for i := range n {
		stays := floats.Sum(moves[n*i : n*i+n])
		floats.ScaleTo(h.move[i], 1/stays, moves[n*i:n*i+n])
		h.mean[i], h.share[i] = requests[i]/stays, stays/floats.Sum(moves)
	}
	return likelihood
}

// write returns the text of the chain in continuous time, with the same mean time in each phase.
func (h *hiddenChain) write(width, rate float64) string {
	var rows, rates []string
	scale := rate / floats.Dot(h.share, h.mean)
	for i, moves := range h.move {
		row := make([]string, len(moves))
		var out rational.Number = rational.Zero
		for j, p := range moves {
			if q := Round(p/width, 3); j != i {
				row[j], out = expr.Decimal(q), out.Sub(q)
			}
		}
		diagonal, _ := out.Rat()
		row[i] = expr.Decimal(diagonal)
		rows = append(rows, "["+strings.Join(row, ",")+"]")
		rates = append(rates, write(scale*h.mean[i]))
	}
	return "mmpp([" + strings.Join(rows, ",") + "],[" + strings.Join(rates, ",") + "])"
}
