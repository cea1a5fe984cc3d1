package stackaccess_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/stackaccess"
)

// The mean delay of the binary stack algorithm.
func Example() {
	answer, err := stackaccess.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"branches": "2", "arrivals": "poisson(0.25)"},
		Measures: []string{"delay.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// delay.mean 4.791800636
}
