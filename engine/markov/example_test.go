package markov_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/rational"
)

// M/M/1 with room for two customers, at load 1/2.
func ExampleStationary() {
	var chain markov.Chain
	arrival, service := chain.Rate(rational.One), chain.Rate(rational.Int(2))
	chain.Add(0, 1, arrival)
	chain.Add(1, 0, service)
	chain.Add(1, 2, arrival)
	chain.Add(2, 1, service)
	law, err := markov.Stationary(context.Background(), rational.Exact, &chain, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(law.Vector(3))
	// Output: [4/7 2/7 1/7]
}
