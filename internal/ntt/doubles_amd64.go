//go:build !purego

package ntt

import (
	"math"
	"sync"
)

// The kernel for AVX2 keeps each residue in a float64, as a whole number of size at most 1.2p, and multiplies
// by fused operations (van der Hoeven, Lecerf and Quintin, 2016). Nothing that counts is rounded.
//
// Lemma. Let a and b be whole, with s = |ab/p| ≤ 2^51 − 1. Let h be ab rounded, and q the whole number nearest to
// h times the rounded 1/p. Then q is within 1/2 + s·2^−52 of ab/p, to first order. So h − qp and ab − h are whole
// and below 2^53, a fused operation finds each exactly, and their sum ab − qp is at most (1/2 + s·2^−52)·p. ∎
//
// Here p < 2^50, and constants are at most p/2 in size. In units of p:
//
//	reducing anything below 8, with b = 1     gives 0.501
//	a constant times a residue                      0.651, so that a split gives 1.152
//	a constant times a difference                   0.801
//	a constant times a piece of a digit             1.001
//	a residue times a residue                       0.861, so that 8 of them and a reduced sum stay below 8
var doubles = kernel{
	field:    doublesField,
	residues: residuesAVX2,
	split:    splitAVX2,
	join:     joinAVX2,
	multiply: multiplyAVX2,
	digits:   digitsAVX2,
	combine:  combineAVX2,
	scale:    scaleAVX2,
}

// doublesField holds its constants as doubles, and without Montgomery's factors.
var doublesField = sync.OnceValue(func() *field {
	f := newField()
	f.encode = func(x, p uint64) uint64 {
		if x > p/2 {
			x -= p
		}
		return math.Float64bits(float64(int64(x)))
	}
	f.decode = func(x, p uint64) uint64 { return uint64(int64(math.Float64frombits(x))) + p }
	for i, p := range f.p {
		overR := func(x uint64) uint64 { return f.mul(i, x, 1) % p }
		f.primes[i] = float64(p)
		f.twiddles[0][i] = f.encode(1, p)
		for j := range f.places {
			f.places[j][i] = f.encode(overR(f.places[j][i]), p)
		}
		for log := range f.scales {
			f.scales[log][i] = f.encode(overR(overR(f.scales[log][i])), p)
		}
		for j := range f.cofactors {
			f.cofactors[j][i] = math.Float64bits(float64(f.cofactors[j][i]))
		}
	}
	return f
})

//go:noescape
func residuesAVX2(f *field, a []lanes)

//go:noescape
func splitAVX2(f *field, a []lanes, half int, w []lanes)

//go:noescape
func joinAVX2(f *field, a []lanes, half int, w []lanes)

//go:noescape
func multiplyAVX2(f *field, a, b []lanes)

//go:noescape
func digitsAVX2(f *field, c, a, b []lanes)

//go:noescape
func combineAVX2(f *field, t *[width + 1]uint64, lo, hi *lanes)

//go:noescape
func scaleAVX2(f *field, a []lanes, by *lanes)
