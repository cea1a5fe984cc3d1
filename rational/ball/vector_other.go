//go:build !amd64 || purego

package ball

// Without the instructions no vector is packed, and Real.Dot does the work.
var hasIFMA = false

func topExponent(_, _ *uint64, _, _ int) int64 { panic("unreachable") }

func dotBlocks(_, _ *uint64, _, _ int, _ int64, _ *int64) { panic("unreachable") }
