// Package whole holds arithmetic on machine integers.
package whole

// GCD returns the greatest common divisor of a, b ≥ 0. That of 0 and b is b.
func GCD(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
