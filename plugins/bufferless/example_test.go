package bufferless_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/bufferless"
)

// Ten sources, each on a quarter of the time, share a link that carries five.
func Example() {
	answer, err := bufferless.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"sources": "[fluid_onoff(1,1,3)]", "counts": "[10]", "capacity": "5"},
		Measures: []string{"overflow"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// overflow 0.01972770691
}
