package modeltest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// A Fluid is a Markov fluid source in float64.
type Fluid struct {
	Text      string
	Generator *mat.Dense
	Rates     []float64
}

// DrawFluid returns an irreducible source of at least two states, which is seldom
// reversible. Its rates are whole numbers, and not all the same.
func DrawFluid(r *rand.Rand, states int) Fluid {
	f := Fluid{Generator: mat.NewDense(states, states, nil), Rates: make([]float64, states)}
	var rows [][]float64
	for i := range states {
		row := f.Generator.RawRowView(i)
		for j := range row {
			if j == (i+1)%states || j != i && r.IntN(2) == 0 {
				row[j] = float64(1+r.IntN(8)) / 4
				row[i] -= row[j]
			}
		}
		rows, f.Rates[i] = append(rows, row), float64(r.IntN(4))
	}
	f.Rates[1] = f.Rates[0] + float64(1+r.IntN(3))
	f.Text = strings.ReplaceAll(fmt.Sprintf("markov_fluid(%v %v)", rows, f.Rates), " ", ",")
	return f
}

// Stationary returns the long-run law of the state.
func (f Fluid) Stationary() []float64 {
	law := make([]float64, len(f.Rates))
	for i, p := range Brute(0, func(from int, emit func(int, float64)) {
		const slow = 1.0 / 1024
		emit(from, 1+slow*f.Generator.At(from, from))
		for to, rate := range f.Generator.RawRowView(from) {
			if rate > 0 {
				emit(to, slow*rate)
			}
		}
	}) {
		law[i] = p
	}
	return law
}
