package ntt

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEveryKernelAndLayoutMatchesTheDoubleLoop(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(n, size int) []*big.Int {
		coef, kind := make([]*big.Int, n), r.IntN(3)
		for i := range coef {
			c := new(big.Int).Lsh(big.NewInt(1), uint(size))
			c.Sub(c, big.NewInt(1)) // the greatest sums come from all ones
			for range kind * size / 2 {
				c.SetBit(c, r.IntN(size), 0)
			}
			coef[i] = c
			if kind > 0 && r.IntN(2) == 0 || kind == 0 && n%2 == 0 {
				c.Neg(c)
			}
		}
		return coef
	}
	for round := range 150 {
		most := []int{3, 40, 400}[min(2, round%25/8)*min(1, round%5/4)]
		x, y := draw(1+r.IntN(most), []int{1, 60, 196, 197, 390, 900}[r.IntN(6)]), draw(1+r.IntN(most), 1+r.IntN(600))
		if round%10 == 1 { // rows of many digits
			x, y = draw(1+r.IntN(5), 1+r.IntN(6000)), draw(1+r.IntN(5), 1+r.IntN(6000))
		}
		want := make([]big.Int, len(x)+len(y)-1)
		for i := range x {
			for j := range y {
				want[i+j].Add(&want[i+j], new(big.Int).Mul(x[i], y[j]))
			}
		}
		from := r.IntN(2) * r.IntN(len(want))
		to := from + 1 + r.IntN(len(want)-from)
		spaced, inRows := layouts(Of(x), Of(y), from, to)
		for index, k := range kernels {
			for _, l := range []layout{spaced, inRows} {
				if l.inRows && k.digits == nil {
					continue
				}
				seen := make([]bool, len(want))
				k.convolve(l, Of(x), Of(y), from, to, func(i int, c *big.Int) { seen[i] = c.Cmp(&want[i]) == 0 })
				if i := slices.Index(seen[from:to], false); i >= 0 {
					t.Fatalf("round %d, kernel %d, %+v: coefficient %d is wrong", round, index, l, from+i)
				}
			}
		}
	}
}
