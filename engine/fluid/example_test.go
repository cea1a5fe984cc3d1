package fluid_test

import (
	"fmt"

	"github.com/tailor-engine/tailor/engine/fluid"
	"github.com/tailor-engine/tailor/rational"
)

// A source with peak 1 is on for 1 and off for 3, on average. Served at the rate
// 1/2, its queue's tail falls as e^(−θx), with θ = 1/(1 − 1/2) − (1/3)/(1/2).
func ExampleOnOff_Exponent() {
	source := fluid.OnOff{Base: rational.Zero, Step: rational.One, Up: rational.New(1, 3), Down: rational.One}
	fmt.Println(source.Exponent(rational.New(1, 2)))
	// Output: 4/3
}
