package fixedwindow_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins/fixedwindow"
)

// The share refused by 300 a minute, of 210 a minute.
func Example() {
	answer, err := fixedwindow.Model.Solve(context.Background(), engine.Query{
		Params:   engine.Params{"limit": "300", "window": "60", "arrivals": "poisson(3.5)"},
		Measures: []string{"loss"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Results[0].Decimal)
	// Output: 3.247382335e-11
}
