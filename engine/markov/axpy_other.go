//go:build !amd64 || purego

package markov

func axpyDoubles(y []float64, a float64, x []float64) { axpyDoublesPortable(y, a, x) }

func axpyPairs(y []pair, hi, lo float64, x []pair) { axpyPairsPortable(y, hi, lo, x) }

func axpyTriples(y []triple, a triple, x []triple) { axpyTriplesPortable(y, a, x) }
