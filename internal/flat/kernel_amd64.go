//go:build !purego

package flat

import "golang.org/x/sys/cpu"

var hasKernel = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func rowKernel(out *sums, limbs int, row, blocks *float64, terms, shift int)

//go:noescape
func blockKernel(out *sums, limbs int, x, y *float64, terms int)
