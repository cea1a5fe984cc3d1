package rational

import (
	"math/big"
	"slices"
)

// A kind of Number offers vector kernels by having these methods. They are
// called on an element of the highest rank, and others may be of lower rank.
type (
	dotKernel interface {
		Dot(x, y []Number) Number
	}
	dotsKernel interface {
		Dots(xs, ys [][]Number) [][]Number
	}
	convolveKernel interface {
		Convolve(x, y []Number, from, to int) []Number
	}
)

// Zeros returns a vector of n zeros.
func Zeros(n int) []Number { return slices.Repeat([]Number{Zero}, n) }

// Sum adds up xs.
func Sum(xs []Number) Number {
	if len(xs) == 0 {
		return Zero
	}
	sum := xs[0]
	for _, x := range xs[1:] {
		sum = sum.Add(x)
	}
	return sum
}

// Scale returns the vector a·x.
func Scale(a Number, x []Number) []Number {
	z := make([]Number, len(x))
	for i := range x {
		z[i] = x[i].Mul(a)
	}
	return z
}

// Plus returns the vector x + y. The shorter one continues with zeros.
func Plus(x, y []Number) []Number {
	if len(x) < len(y) {
		x, y = y, x
	}
	z := slices.Clone(x)
	for i := range y {
		z[i] = z[i].Add(y[i])
	}
	return z
}

func highest(vectors ...[]Number) Number {
	var top Number = Zero
	rank := RankRat
	for _, v := range vectors {
		for _, x := range v {
			if r := x.Rank(); r > rank {
				top, rank = x, r
			}
		}
	}
	return top
}

// firstNonFraction returns the first entry of a kind above the fractions, or else zero.
func firstNonFraction(vectors ...[]Number) Number {
	for _, v := range vectors {
		for _, x := range v {
			if _, ok := x.(Rat); !ok {
				return x
			}
		}
	}
	return Zero
}

// Dot returns Σ x[i]·y[i]. The shorter vector continues with zeros.
func Dot(x, y []Number) Number {
	n := min(len(x), len(y))
	x, y = x[:n], y[:n]
	// The kernel of real balls checks the kinds as it goes, which saves a pass.
	if first := firstNonFraction(x, y); first.Rank() == RankReal {
		if kernel, ok := first.(dotKernel); ok {
			if sum := kernel.Dot(x, y); sum != nil { // It returns nil to decline.
				return sum
			}
		}
	}
	switch top := highest(x, y).(type) {
	case undefined:
		return top
	case Rat:
		return dotFractions(x, y)
	case dotKernel:
		return top.Dot(x, y)
	}
	var sum Number = Zero
	for i := range x {
		if !vanishes(x[i]) && !vanishes(y[i]) {
			sum = sum.Add(x[i].Mul(y[i]))
		}
	}
	return sum
}

// vanishes is [IsZero] for a test on which no result rests.
func vanishes(x Number) bool {
	if x.Rank() <= RankComplex {
		return x.Sign() == Null
	}
	q, ok := x.Rat()
	return ok && q.Sign() == Null
}

// Dots returns the table of Dot(xs[i], ys[j]), which is the product of the
// matrix with the rows xs and the one with the columns ys.
func Dots(xs, ys [][]Number) [][]Number {
	if kernel, ok := highest(slices.Concat(xs, ys)...).(dotsKernel); ok {
		if table := kernel.Dots(xs, ys); table != nil { // A kernel returns nil to decline.
			return table
		}
	}
	table := make([][]Number, len(xs))
	for i, x := range xs {
		table[i] = make([]Number, len(ys))
		for j, y := range ys {
			table[i][j] = Dot(x, y)
		}
	}
	return table
}

// dotFractions keeps a common denominator and reduces once, at the end.
func dotFractions(x, y []Number) Number {
	num, den := new(big.Int), big.NewInt(1)
	var p, q, t, rest big.Int
	for i := range x {
		a, b := x[i].(Rat), y[i].(Rat)
		if a.Sign() == Null || b.Sign() == Null {
			continue
		}
		p.Mul(a.Num(), b.Num())
		q.Mul(a.Den(), b.Den())
		t.QuoRem(den, &q, &rest)
		if rest.Sign() != 0 {
			g := gcd(&q, &rest)
			t.Quo(den, g)
			grow := quo(&q, g)
			num.Mul(num, grow)
			if den.Mul(den, grow).BitLen() > 2*MaxBits {
				return tooLarge()
			}
		}
		num.Add(num, p.Mul(&p, &t))
	}
	return Quo(num, den)
}
