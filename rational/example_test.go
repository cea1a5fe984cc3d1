package rational_test

import (
	"errors"
	"fmt"

	"github.com/tailor-engine/tailor/rational"
)

// One formula serves every kind of number, and a failure travels through it.
func Example() {
	odds := func(p rational.Number) rational.Number { return p.Div(rational.One.Sub(p)) }
	fmt.Println(odds(rational.New(1, 10)))
	fmt.Println(errors.Is(rational.Err(odds(rational.One).Add(rational.One)), rational.ErrDomain))
	// Output:
	// 1/9
	// true
}
