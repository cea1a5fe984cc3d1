package mg1_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/mg1"
)

// The mean wait of M/D/1 is ρ/(2(1 − ρ)) services.
func Example() {
	answer, err := mg1.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"arrivals": "poisson(0.7)", "service": "const(1)"},
		Measures: []string{"wait.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// wait.mean 1.166666667
}
