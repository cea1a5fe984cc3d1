package manysources_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/manysources"
)

// The approximate chance of overflow with 200 sources.
func Example() {
	answer, err := manysources.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"sources": "[fluid_onoff(1,1,3)]", "counts": "[200]", "capacity": "70", "buffer": "5"},
		Measures: []string{"overflow"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// overflow 1.431744920e-5
}
