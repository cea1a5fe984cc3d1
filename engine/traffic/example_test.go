package traffic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

// A source that is on a fifth of the time, for 10 slots on average.
func ExampleReadSlotted() {
	node, err := expr.Parse("arrivals=", "onoff(0.2,10)")
	if err != nil {
		log.Fatal(err)
	}
	source, err := traffic.ReadSlotted(&expr.Scope{Context: context.Background(), Field: rational.Exact}, node)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(source.Rate(), source.PhaseLaw())
	// Output: 1/5 [4/5 1/5]
}
