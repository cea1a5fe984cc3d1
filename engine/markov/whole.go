package markov

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/rational"
)

// wholeRates returns the rates times their common denominator, or nil unless they are
// fractions and that is short.
func (b *band) wholeRates() []*big.Int {
	for _, r := range b.chain.rates {
		if q, ok := r.(rational.Rat); !ok || q.Bits() > 128 {
			return nil
		}
	}
	rates, den := rational.CommonDenominator(b.chain.rates)
	n := len(b.states)
	minorBits := n * den.BitLen()
	storedBytes := n * minorBits * b.down / 8
	if den.BitLen() > 64 || minorBits > rational.MaxBits/4 || storedBytes > maxBytes/2 {
		return nil
	}
	return rates
}

// packedRates returns whole numbers that stand for rates in symbols, or nil if they would be too long to pay.
// A weight is a sum over trees, which take one rate from each row but that of their root, so it can be unpacked.
// So can a pivot, which is a sum over forests, and thus no pivot becomes 0.
func (b *band) packedRates() *algebra.Packed {
	const (
		maxPackedWork = 1e9 // products of words, some seconds
		karatsuba     = 1.585
	)
	i := slices.IndexFunc(b.chain.rates, func(r number) bool { return algebra.OfSymbolic(r) != nil })
	if i < 0 || b.up == 1 { // birth and death need only products
		return nil
	}
	rows := make([][]int, len(b.states))
	for k, state := range b.states {
		b.chain.each(state, func(_ int32, rate Rate) { rows[k] = append(rows[k], int(rate)) })
	}
	products := float64(len(b.states)) * float64(b.down) * float64(b.down+b.up)
	words := math.Pow(maxPackedWork/products, 1/karatsuba)
	return algebra.Of(b.chain.rates[i]).Pack(b.chain.rates, rows, 64*int(words))
}

// fractionFreeGTH is gth in whole numbers, by the fraction-free elimination of Bareiss (1968). Each rate is
// stored multiplied by the product of the pivots so far, which makes it a minor of the rate matrix and so a
// whole number. The weights are whole too, by the Markov chain tree theorem.
func fractionFreeGTH(ctx context.Context, b *band, rates []*big.Int, store func(*big.Int) number) (weights, error) {
	n, m := len(b.states), b.down
	rows, pivots := make([][]big.Int, n), make([]*big.Int, n)
	var t, u big.Int
	load := func(i int) {
		if i < n {
			rows[i] = make([]big.Int, m+1+b.up)
			b.chain.each(b.states[i], func(to int32, rate Rate) {
				x := &rows[i][int(b.place[to])-i+m]
				x.Add(x, rates[rate])
			})
		}
	}
	last := big.NewInt(1)
	for i := range m {
		load(i)
	}
	for k := range n - 1 {
		if err := track.Step(ctx, "eliminating states", k, n); err != nil {
			return weights{}, err
		}
		out, sum := rows[k][m+1:], new(big.Int)
		for j := range out {
			sum.Add(sum, &out[j])
		}
		load(k + m) // its factor, the last pivot, would cancel in this step
		for d := 1; d <= m && k+d < n; d++ {
			share, row := &rows[k+d][m-d], rows[k+d][m-d+1:]
			for j := range row {
				if j == d-1 { // the rate to itself plays no part
					continue
				}
				t.Mul(&row[j], sum)
				if j < len(out) {
					t.Add(&t, u.Mul(share, &out[j]))
				}
				if d == m {
					row[j].Set(&t)
				} else {
					row[j].QuoRem(&t, last, &u)
				}
			}
			if d == m {
				share.Mul(share, last)
			}
		}
		clear(out)
		pivots[k], last = sum, sum
	}
	x, total := make([]big.Int, n), new(big.Int).Set(last)
	x[n-1].Set(last)
	for k := n - 2; k >= 0; k-- {
		t.SetInt64(0)
		for d := 1; d <= m && k+d < n; d++ {
			t.Add(&t, u.Mul(&x[k+d], &rows[k+d][m-d]))
		}
		total.Add(total, x[k].Quo(&t, pivots[k]))
	}
	return weights{func(i int) number { return store(&x[i]) }, store(total)}, ctx.Err()
}
