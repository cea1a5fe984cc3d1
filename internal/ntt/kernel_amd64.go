//go:build !purego

package ntt

import "golang.org/x/sys/cpu"

// kernels holds those that this processor runs, from the fastest.
var kernels = func() (ks []*kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA {
		ks = append(ks, &ifma)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		ks = append(ks, &doubles)
	}
	return append(ks, &portable)
}()

var ifma = kernel{
	field:    montgomeryField,
	residues: residuesIFMA,
	split:    splitIFMA,
	join:     joinIFMA,
	multiply: multiplyIFMA,
	combine:  combineIFMA,
	scale:    scaleIFMA,
}

//go:noescape
func residuesIFMA(f *field, a []lanes)

//go:noescape
func splitIFMA(f *field, a []lanes, half int, w []lanes)

//go:noescape
func joinIFMA(f *field, a []lanes, half int, w []lanes)

//go:noescape
func multiplyIFMA(f *field, a, b []lanes)

//go:noescape
func combineIFMA(f *field, t *[width + 1]uint64, lo, hi *lanes)

//go:noescape
func scaleIFMA(f *field, a []lanes, by *lanes)
