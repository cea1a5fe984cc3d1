//go:build unix

package plugins_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins"
)

// A program starts an installed plugin, and asks it as it would any model.
func ExampleHost_Start() {
	ctx := context.Background()
	found, err := plugins.Find(plugins.SearchPath(), "square")
	if err != nil {
		log.Fatal(err)
	}
	model, err := plugins.Host{}.Start(ctx, found.Path)
	if err != nil {
		log.Fatal(err)
	}
	defer model.Close()
	answer, err := model.Solve(ctx, engine.Query{Params: engine.Params{"x": "2/3"}, Form: engine.Fractions})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Results[0].Fraction)
	// Output: 4/9
}
