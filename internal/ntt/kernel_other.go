//go:build !amd64 || purego

package ntt

var kernels = []*kernel{&portable}
