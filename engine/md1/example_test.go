package md1_test

import (
	"context"
	"fmt"

	"github.com/tailor-engine/tailor/engine/md1"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// At load 1/2, a wait is longer than one service with probability 1 − √e/2.
func ExampleQueue_At() {
	queue := md1.New(context.Background(), ball.Precision(64), rational.New(1, 2))
	digits, _ := ball.Decimal(queue.At(rational.One).Tail, 10)
	fmt.Println(digits.Value)
	// Output: 0.1756393646
}
