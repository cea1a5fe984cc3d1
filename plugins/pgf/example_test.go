package pgf_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/pgf"
)

// A geometric count, from its generating function.
func Example() {
	answer, err := pgf.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"pgf": "1/(2-z)"},
		Measures: []string{"count.mean", "count.tail(9)"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// count.mean 1
	// count.tail(9) 0.0009765625
}
