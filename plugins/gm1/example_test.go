package gm1_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/gm1"
)

// With exponential gaps this is M/M/1, which holds ρ/(1 − ρ) customers.
func Example() {
	answer, err := gm1.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"interarrival": "exponential(1)", "rate": "5/4"},
		Measures: []string{"system.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// system.mean 4.000000000
}
