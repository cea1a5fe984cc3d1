package rational

import (
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/internal/ntt"
)

// fastLength is the length from which a transform beats dot products.
const fastLength = 24

// Convolve returns the first n coefficients of the product of the polynomials
// with coefficients x and y.
func Convolve(x, y []Number, n int) []Number { return ConvolveRange(x, y, 0, n) }

// ConvolveRange returns the coefficients of the product whose indices are in [from, to).
// Long products of fractions or real balls take about n·log n steps.
func ConvolveRange(x, y []Number, from, to int) []Number {
	x, y = x[:min(to, len(x))], y[:min(to, len(y))]
	end := max(from, min(to, len(x)+len(y)-1))
	var z []Number
	if min(len(x), len(y)) >= fastLength && end > from {
		switch top := highest(x, y).(type) {
		case Rat:
			z = convolveFractions(x, y, from, end)
		case convolveKernel:
			z = top.Convolve(x, y, from, end)
		}
	}
	if z == nil { // The product is short, or no kernel took it.
		reversed := slices.Clone(y)
		slices.Reverse(reversed)
		for k := from; k < end; k++ {
			first := max(0, k-len(y)+1)
			z = append(z, Dot(x[first:], reversed[len(y)-1-k+first:]))
		}
	}
	return append(z, Zeros(to-end)...)
}

// Recur returns x₀ to xₙ₋₁, where xₖ = next(k, Σ weights[j]·xₖ₋ⱼ over j ≥ 1). With many
// weights, each half of the terms reaches the next through one fast product.
func Recur(weights []Number, n int, next func(k int, sum Number) Number) []Number {
	const direct = 96
	x, reversed := Zeros(n), slices.Clone(weights[min(1, len(weights)):])
	slices.Reverse(reversed)
	var solve func(from, to int)
	solve = func(from, to int) {
		if min(to-from, len(reversed)) > direct {
			half := (to - from) / 2
			solve(from, from+half)
			copy(x[from+half:], Plus(x[from+half:to], ConvolveRange(x[from:from+half], weights, half, to-from)))
			solve(from+half, to)
			return
		}
		for k := from; k < to; k++ {
			reach := min(k-from, len(reversed))
			x[k] = next(k, Dot(x[k-reach:k], reversed[len(reversed)-reach:]).Add(x[k]))
		}
	}
	solve(0, n)
	return x
}

// CommonDenominator returns whole numbers with xs[i] = nums[i]/den, for fractions
// xs. The caller must not change them.
func CommonDenominator(xs []Number) (nums []*big.Int, den *big.Int) {
	den = bigOne
	var last *big.Int
	var quotient, rest big.Int
	// The last denominators of a series tend to be multiples of the first.
	for _, x := range slices.Backward(xs) {
		q, _ := x.Rat()
		if _, d := q.raw(); d != last {
			last = d
			quotient.QuoRem(den, d, &rest)
			if rest.Sign() != 0 {
				den = new(big.Int).Mul(den, quo(d, gcd(d, &rest)))
			}
		}
	}
	var scaled []big.Int
	nums, last = make([]*big.Int, len(xs)), nil
	for i, x := range xs {
		q, _ := x.Rat()
		num, d := q.raw()
		if d != last && num.Sign() != 0 {
			last = d
			quotient.QuoRem(den, d, &rest)
		}
		if quotient.BitLen() > 1 && num.Sign() != 0 {
			if scaled == nil {
				scaled = make([]big.Int, len(xs))
			}
			num = scaled[i].Mul(num, &quotient)
		}
		nums[i] = num
	}
	return nums, den
}

// convolveFractions multiplies over common denominators, and takes out only the
// factor that all coefficients share.
func convolveFractions(x, y []Number, from, to int) []Number {
	a, aDen := CommonDenominator(x)
	b, bDen := CommonDenominator(y)
	left, right := ntt.Of(a), ntt.Of(b)
	if !ntt.Fits(left, right) || aDen.BitLen()+bDen.BitLen() > MaxBits || left.Bits+right.Bits > MaxBits {
		return nil
	}
	nums := make([]big.Int, to-from)
	ntt.Convolve(left, right, from, to, func(k int, c *big.Int) { nums[k-from].Set(c) })
	den := new(big.Int).Mul(aDen, bDen)
	removeContent(nums, den)
	z := make([]Number, len(nums))
	for k := range z {
		z[k] = unreduced(&nums[k], den)
	}
	return z
}

// removeContent divides nums and den by their greatest common divisor, unless that would hardly shorten
// them. The gcd of den and one linear combination of the nums is nearly always that divisor.
func removeContent(nums []big.Int, den *big.Int) {
	var mix, weight, term, rest big.Int
	for k := range nums {
		mix.Add(&mix, term.Mul(&nums[k], weight.SetInt64(int64(1+k*k%1009))))
	}
	g := gcd(den, &mix)
	if 64*g.BitLen() < den.BitLen() {
		return
	}
	for k := len(nums) - 1; k >= 0 && g.BitLen() > 1; k-- {
		term.QuoRem(&nums[k], g, &rest)
		if rest.Sign() == 0 {
			nums[k].Set(&term)
			continue
		}
		smaller := gcd(g, &rest)
		back := quo(g, smaller)
		for done := k + 1; done < len(nums); done++ {
			nums[done].Mul(&nums[done], back)
		}
		g = smaller
		nums[k].Quo(&nums[k], g)
	}
	den.Quo(den, g)
}
