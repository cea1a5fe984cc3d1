package coupledqueues_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/coupledqueues"
)

// Hajjar's approximation of the mean queue, beside the true one.
func Example() {
	answer, err := coupledqueues.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"load": "2/3", "pool": "4"},
		Measures: []string{"queue.mean", "true_queue.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// queue.mean 0.08736964614
	// true_queue.mean 0.04817167060
}
