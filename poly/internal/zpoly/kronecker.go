package zpoly

import "math/big"

// A Kronecker substitution puts a power of two in place of each variable. It keeps sums and products, and can be
// undone for the polynomials that it was made for. A calculation on those can thus run in whole numbers.
type Kronecker struct {
	// shifts holds the exponent for each variable, and last the length of a value.
	shifts []uint
}

// NewKronecker returns the substitution for polynomials of at most these degrees, whose coefficients have at most
// so many bits. It reports false if a value could have more than limit bits.
func NewKronecker(degrees []int, bits, limit int) (Kronecker, bool) {
	size := bits + 1 // with the sign
	shifts := []uint{uint(size)}
	for _, d := range degrees {
		if size > limit/(d+1) {
			return Kronecker{}, false
		}
		size *= d + 1
		shifts = append(shifts, uint(size))
	}
	return Kronecker{shifts}, true
}

// Pack returns the value of p.
func (k Kronecker) Pack(p *Poly) *big.Int {
	for p.v >= 0 {
		p = p.atPowerOfTwo(k.shifts[p.v])
	}
	return p.c
}

// Unpack returns the polynomial with the value x.
func (k Kronecker) Unpack(x *big.Int) *Poly { return k.unpack(Int(x), len(k.shifts)-2) }

func (k Kronecker) unpack(x *Poly, v int) *Poly {
	if v < 0 {
		return x
	}
	coef := x.digits(v, k.shifts[v]).Coefficients(v)
	for i, c := range coef {
		coef[i] = k.unpack(c, v-1)
	}
	return New(v, coef)
}

// Norm returns the sum of the sizes of the coefficients. That of a product is at most the product of the norms.
func (p *Poly) Norm() *big.Int {
	sum := new(big.Int)
	p.Terms(func(c *big.Int, _ []int) { sum.Add(sum, new(big.Int).Abs(c)) })
	return sum
}
