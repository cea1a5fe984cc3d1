package tokenbucket_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
)

// The mean wait for a token at load 0.8.
func Example() {
	answer, err := tokenbucket.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"period": "1", "pool": "3", "arrivals": "poisson(0.8)"},
		Measures: []string{"wait.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// wait.mean 0.6901994403
}
