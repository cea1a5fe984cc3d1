package modeltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// Brute returns the stationary law of the chain that next spans from a start. It
// finds the states by search and censors them one by one in float64. The chain
// must have one closed class.
func Brute[S comparable](start S, next func(from S, emit func(to S, p float64))) map[S]float64 {
	states, index := []S{start}, map[S]int{start: 0}
	var out []map[int]float64
	in := []map[int]bool{{}}
	for i := 0; i < len(states); i++ {
		out = append(out, map[int]float64{})
		next(states[i], func(to S, p float64) {
			if p == 0 {
				return
			}
			j, seen := index[to]
			if !seen {
				j, index[to] = len(states), len(states)
				states, in = append(states, to), append(in, map[int]bool{})
			}
			if i != j {
				out[i][j] += p
				in[j][i] = true
			}
		})
	}
	// The state that is left with no way out is recurrent, and anchors the rest.
	anchor, shares := -1, make([]map[int]float64, len(states))
	for k := len(states) - 1; k >= 0; k-- {
		total := 0.0
		for _, p := range out[k] {
			total += p
		}
		if total == 0 {
			anchor = k
			break
		}
		shares[k] = map[int]float64{}
		for i := range in[k] {
			if i > k {
				continue
			}
			share := out[i][k] / total
			shares[k][i] = share
			delete(out[i], k)
			for j, p := range out[k] {
				if j != i {
					out[i][j] += share * p
					in[j][i] = true
				}
			}
		}
	}
	weights, total := make([]float64, len(states)), 1.0
	weights[anchor] = 1
	for k := anchor + 1; k < len(states); k++ {
		for i, share := range shares[k] {
			weights[k] += weights[i] * share
		}
		total += weights[k]
	}
	law := map[S]float64{}
	for i, w := range weights {
		if w > 0 {
			law[states[i]] = w / total
		}
	}
	return law
}

// A Histogram holds weights by value.
type Histogram map[float64]float64

// Mean returns the mean of f.
func (h Histogram) Mean(f func(float64) float64) float64 {
	var sum, total float64
	for x, w := range h {
		sum, total = sum+w*f(x), total+w
	}
	return sum / total
}

// Expect adds the statistics of h to want, as those of a quantity with that name:
// two moments, the transform at a point, and the pmf and tail at each place.
func (h Histogram) Expect(want map[string]float64, name string, places ...float64) {
	want[name+".mean"] = h.Mean(func(x float64) float64 { return x })
	want[name+".moment(2)"] = h.Mean(func(x float64) float64 { return x * x })
	want[name+".lst(0.3)"] = h.Mean(func(x float64) float64 { return math.Exp(-0.3 * x) })
	for _, at := range places {
		var on, above, total float64
		for x, w := range h {
			if total += w; math.Abs(x-at) < 1e-9 {
				on += w
			} else if x > at {
				above += w
			}
		}
		want[fmt.Sprintf("%s.pmf(%g)", name, at)], want[fmt.Sprintf("%s.tail(%g)", name, at)] = on/total, above/total
	}
}

// A Source is a slotted source: D[n][i][j] is the probability of n arrivals and a
// move from phase i to j.
type Source struct {
	Text string
	D    [][][]float64
}

// Each calls f on every count and next phase that can follow a phase.
func (s Source) Each(phase int, f func(count, to int, p float64)) {
	for n, d := range s.D {
		for j, p := range d[phase] {
			if p > 0 {
				f(n, j, p)
			}
		}
	}
}

// Rate returns the mean count in a slot.
func (s Source) Rate() float64 {
	rate := 0.0
	for phase, w := range Brute(0, func(i int, emit func(int, float64)) { s.Each(i, func(_, j int, p float64) { emit(j, p) }) }) {
		s.Each(phase, func(n, _ int, p float64) { rate += w * p * float64(n) })
	}
	return rate
}

// DrawSource returns an irreducible, aperiodic dbmap with many zero entries and
// counts through most. A greater calm makes empty slots likelier.
func DrawSource(r *rand.Rand, phases, most, calm int) Source {
	weights := make([][][]int, most+1)
	totals := make([]int, phases)
	for n := range weights {
		weights[n] = make([][]int, phases)
		for i := range phases {
			for j := range phases {
				w := r.IntN(2) * r.IntN(4)
				if n == 0 && (j == (i+1)%phases || i+j == 0) || n == most && i+j == 0 {
					w++
				}
				if n == 0 {
					w *= calm
				}
				weights[n][i], totals[i] = append(weights[n][i], w), totals[i]+w
			}
		}
	}
	var s Source
	var texts []string
	for _, m := range weights {
		var rows []string
		d := make([][]float64, phases)
		for i, row := range m {
			var entries []string
			for _, w := range row {
				d[i], entries = append(d[i], float64(w)/float64(totals[i])), append(entries, fmt.Sprintf("%d/%d", w, totals[i]))
			}
			rows = append(rows, "["+strings.Join(entries, ",")+"]")
		}
		s.D, texts = append(s.D, d), append(texts, "["+strings.Join(rows, ",")+"]")
	}
	s.Text = "dbmap(" + strings.Join(texts, ",") + ")"
	return s
}

// Independent returns the source with that text, whose counts below n have the
// probabilities pmf.
func Independent(text string, n int, pmf func(k int) float64) Source {
	s := Source{Text: text}
	for k := range n {
		s.D = append(s.D, [][]float64{{pmf(k)}})
	}
	return s
}

// PoissonPMF returns P(X = k) for a Poisson count.
func PoissonPMF(mean float64, k int) float64 {
	logFactorial, _ := math.Lgamma(float64(k + 1))
	return math.Exp(float64(k)*math.Log(mean) - mean - logFactorial)
}
