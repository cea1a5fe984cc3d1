package largebuffer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/largebuffer"
)

// The rate at which the chance of overflow falls with the buffer.
func Example() {
	answer, err := largebuffer.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"sources": "[fluid_onoff(1,1,3)]", "counts": "[10]", "capacity": "5", "buffer": "20"},
		Measures: []string{"exponent"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// exponent 1.333333333
}
