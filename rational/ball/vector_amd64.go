//go:build !purego

package ball

import "golang.org/x/sys/cpu"

var hasIFMA = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA

// topExponent returns the greatest sum of two exponents. stride is in bytes.
//
//go:noescape
func topExponent(x, y *uint64, blocks, stride int) int64

// dotBlocks adds the products, shifted down to the exponent top, to the sums in
// the first rows of work, and their radii to its last row.
//
//go:noescape
func dotBlocks(x, y *uint64, blocks, limbs int, top int64, work *int64)
