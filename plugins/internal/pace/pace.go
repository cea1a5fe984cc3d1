// Package pace tunes the garbage collector for a solver.
package pace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// garbageAllowance is how many bytes of garbage may build up beside a small live heap.
	garbageAllowance = 24 << 20
	// mostGarbage is how many may build up beside a heap of middle size, up to that size itself.
	mostGarbage = 64 << 20
	// leastPercent is the garbage that may build up beside a large live heap, as a percentage of it.
	leastPercent = 40
)

// Collector makes collections rarer than Go's default while little is live, which
// is faster, and more frequent when much is, which keeps the peak near the live
// size. It does nothing if the user has set GOGC.
func Collector() {
	if os.Getenv("GOGC") == "" {
		allowBeside(0)
	}
}

// allowBeside sets the pace for so many live bytes, until the next cycle.
func allowBeside(bytes uint64) {
	size := max(bytes, 4<<20)
	debug.SetGCPercent(int(max(leastPercent, 100*garbageAllowance/size, min(100, 100*mostGarbage/size))))
	runtime.AddCleanup(new([64]byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		allowBeside(live[0].Value.Uint64())
	}, struct{}{})
}
