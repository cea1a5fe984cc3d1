//go:build !purego

package markov

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func axpyDoublesAVX2(y []float64, a float64, x []float64)

//go:noescape
func axpyPairsAVX2(y []pair, hi, lo float64, x []pair)

//go:noescape
func axpyTriplesAVX2(y []triple, a *triple, x []triple)

func axpyTriples(y []triple, a triple, x []triple) {
	done := 0
	if useAVX2 {
		done = len(x) &^ 3
		axpyTriplesAVX2(y, &a, x[:done])
	}
	axpyTriplesPortable(y[done:], a, x[done:])
}

func axpyDoubles(y []float64, a float64, x []float64) {
	if useAVX2 {
		axpyDoublesAVX2(y, a, x)
	} else {
		axpyDoublesPortable(y, a, x)
	}
}

func axpyPairs(y []pair, hi, lo float64, x []pair) {
	if useAVX2 {
		axpyPairsAVX2(y, hi, lo, x)
	} else {
		axpyPairsPortable(y, hi, lo, x)
	}
}
