//go:build !amd64 || purego

package ntt

func fastest() *kernel { return &portable }
