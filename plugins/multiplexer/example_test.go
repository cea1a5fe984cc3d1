package multiplexer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
)

// Four channels carry Poisson traffic at load 0.8.
func Example() {
	answer, err := multiplexer.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"servers": "4", "arrivals": "poisson(3.2)"},
		Measures: []string{"queue.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// queue.mean 4.435503779
}
