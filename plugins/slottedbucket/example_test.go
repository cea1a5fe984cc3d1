package slottedbucket_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
)

// A model is a library too: this call starts no plugin process.
func Example() {
	answer, err := slottedbucket.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"period": "10", "pool": "19", "arrivals": "onoff(0.02,10)"},
		Measures: []string{"queue.mean", "queue.tail(180)"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// queue.mean 0.3632024030
	// queue.tail(180) 1.053025576e-9
}
