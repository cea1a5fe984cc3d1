package fluid_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/fluid"
)

// The chance that the buffer of 25 on/off sources holds more than 10.
func Example() {
	answer, err := fluid.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"sources": "[fluid_onoff(1,1,5/2)]", "counts": "[25]", "capacity": "35/3"},
		Measures: []string{"queue.tail(10)"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// queue.tail(10) 1.970897371e-7
}
