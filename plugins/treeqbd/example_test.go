package treeqbd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/treeqbd"
)

// With one branch and one phase, the depth is geometric, here with ratio 1/2.
func Example() {
	answer, err := treeqbd.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"down": "[[[0.5]]]", "across": "[[[[0.25]]]]", "up": "[[[0.25]]]", "root": "[[0.75]]"},
		Measures: []string{"depth.mean"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range answer.Results {
		fmt.Println(r.Measure, r.Decimal)
	}
	// Output:
	// depth.mean 1
}
