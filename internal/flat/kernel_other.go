//go:build !amd64 || purego

package flat

var hasKernel = false

func rowKernel(*sums, int, *float64, *float64, int, int) {}

func blockKernel(*sums, int, *float64, *float64, int) {}
