//go:build !purego

package ntt

import "golang.org/x/sys/cpu"

func fastest() *kernel {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA {
		return &ifma
	}
	return &portable
}

var ifma = kernel{residuesIFMA, splitIFMA, joinIFMA, multiplyIFMA, combineIFMA, scaleIFMA}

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
