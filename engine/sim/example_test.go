package sim_test

import (
	"context"
	"fmt"

	"github.com/tailor-engine/tailor/engine/sim"
)

// A model feeds a probe at each step. The engine does the rest of what is shown here.
func Example() {
	run := sim.New(context.Background(), 1, 1_000_000)
	sum := run.Request("die", nil).Track(func(x float64) float64 { return x })

	for die := run.Probe("die"); run.Next(); {
		die.Add(float64(1 + run.Rand.IntN(6)))
	}

	fmt.Printf("%.1f\n", sum.Mean(-1))
	// Output: 3.5
}
