//go:build !amd64 || purego

package ball

import "github.com/tailor-engine/tailor/rational"

// addRun leaves every term to add.
func (*accumulator) addRun(_, _ []rational.Number) int { return 0 }
