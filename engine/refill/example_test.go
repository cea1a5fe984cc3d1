package refill_test

import (
	"fmt"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/refill"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

// Three packets arrive in unit time, and four tokens come every two units.
func ExampleBucket_Load() {
	bucket := refill.Bucket{
		Source: traffic.Poisson(rational.Int(3), dist.Constant(1)),
		Period: rational.Int(2), Refill: 4, Pool: 8, Buffer: 10,
	}
	fmt.Println(bucket.Load())
	// Output: 3/2
}
