package ball

import (
	"math"
	"math/bits"
	"slices"
)

const wordBits = bits.UintSize

// partition returns the ends of chunks that cover 0 to n, from 0. They are short
// at first, where sequences change fastest, and few.
func partition(n int) []int {
	ends := []int{0}
	for at := 0; at < n; ends = append(ends, at) {
		at += max(1, min(at/2, n/24))
	}
	return ends
}

// A profile bounds a nonnegative sequence by its sum and its maximum on each
// chunk, in units of 2^exp. It makes a convolution of radii cheap.
type profile struct {
	sum, most []float64
	exp       int64
}

func newProfile(v []mag, chunks []int) profile {
	p := profile{exp: math.MinInt64 / 4}
	for _, x := range v {
		if x.m != 0 {
			p.exp = max(p.exp, x.e)
		}
	}
	for c := 0; chunks[c] < len(v); c++ {
		var sum, most float64
		for _, x := range v[chunks[c]:min(chunks[c+1], len(v))] {
			// The floor keeps a product of two from underflowing.
			f := x.m * scaleUp(min(max(x.e-p.exp, -500), 0))
			sum, most = sum+f, max(most, f)
		}
		p.sum, p.most = append(p.sum, sum), append(p.most, most)
	}
	return p
}

// convolve bounds the convolution of two sequences on each chunk. Two chunks add
// at most the sum of one times the maximum of the other to any coefficient.
func (p profile) convolve(q profile, chunks []int) []mag {
	totals := make([]float64, len(chunks)-1)
	for i := range p.sum {
		first, _ := slices.BinarySearch(chunks, chunks[i]+1)
		for j := range q.sum {
			for first < len(chunks) && chunks[first] <= chunks[i]+chunks[j] {
				first++
			}
			term := min(p.sum[i]*q.most[j], p.most[i]*q.sum[j])
			for c := first - 1; c < len(totals) && chunks[c] <= chunks[i+1]+chunks[j+1]-2; c++ {
				totals[c] += term
			}
		}
	}
	bounds := make([]mag, len(totals))
	for c, total := range totals {
		// Each term has met fewer than 2^30 roundings.
		bounds[c] = newMag(total*(1+0x1p-20), p.exp+q.exp)
	}
	return bounds
}
