package ball

import (
	"math"
	"math/big"
)

// A mag is the nonnegative number m·2^e with m in [1/2, 1), or 0 with m = 0.
// It holds radii: its operations return upper bounds.
type mag struct {
	m float64
	e int64
}

// inflate exceeds the relative error of two float64 roundings, the second
// being that of the product with inflate itself. Fusing can only lower it.
const inflate = 1 + 0x1p-51

// newMag returns m·2^e exactly, for m zero or a positive normal float64.
func newMag(m float64, e int64) mag {
	if m == 0 {
		return mag{}
	}
	b := math.Float64bits(m)
	return mag{math.Float64frombits(b&(1<<52-1) | 1022<<52), e + int64(b>>52) - 1022}
}

func powerOfTwo(e int64) mag { return mag{0.5, e + 1} }

// scaleUp returns at least 2^d for d ≤ 64, and never underflows in a product
// of mantissas.
func scaleUp(d int64) float64 {
	return math.Float64frombits(uint64(max(d, -900)+1023) << 52)
}

func (a mag) add(b mag) mag {
	switch {
	case a.m == 0:
		return b
	case b.m == 0:
		return a
	case a.e < b.e:
		a, b = b, a
	}
	return newMag((a.m+b.m*scaleUp(b.e-a.e))*inflate, a.e)
}

// minus returns a lower bound of a − b, or 0.
func (a mag) minus(b mag) mag {
	switch {
	case b.m == 0:
		return a
	case !b.less(a):
		return mag{}
	}
	return newMag((a.m-b.m*scaleUp(b.e-a.e))*(1-0x1p-51), a.e)
}

func (a mag) mul(b mag) mag { return newMag(a.m*b.m*inflate, a.e+b.e) }

// div needs b to be a positive lower bound of the divisor.
func (a mag) div(b mag) mag { return newMag(a.m/b.m*inflate, a.e-b.e) }

func (a mag) less(b mag) bool {
	if a.m == 0 || b.m == 0 || a.e == b.e {
		return a.m < b.m
	}
	return a.e < b.e
}

// dyadic returns a as man·2^exp.
func (a mag) dyadic() (man *big.Int, exp int64) {
	return big.NewInt(int64(a.m * 0x1p53)), a.e - 53
}

// magnitude returns a lower and an upper bound of |man|·2^exp.
func magnitude(man *big.Int, exp int64) (lower, upper mag) {
	words := man.Bits()
	drop := uint(max(0, man.BitLen()-52))
	at, down := int(drop/wordBits), drop%wordBits
	lead := uint64(word(words, at))>>down | uint64(word(words, at+1))<<1<<(^down%wordBits)
	if wordBits == 32 {
		lead |= uint64(word(words, at+2)) << (64 - down)
	}
	exp += int64(drop)
	lower = newMag(float64(int64(lead)), exp)
	if drop == 0 {
		return lower, lower
	}
	return lower, newMag(float64(int64(lead+1)), exp)
}
