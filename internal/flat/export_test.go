package flat

import "testing"

// EachKernel runs a test with the portable kernel, and with that of the processor if it has one.
func EachKernel(t *testing.T, test func(t *testing.T)) {
	if !isAvailable {
		t.Skip("this processor fuses no product and sum")
	}
	own := hasKernel
	defer func() { hasKernel = own }()
	if own {
		t.Run("AVX2", test)
	}
	hasKernel = false
	t.Run("portable", test)
}
