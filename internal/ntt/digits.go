package ntt

import (
	"math/big"
	"math/bits"
)

// Window returns the 64 bits of x from a position up, which may be negative.
func Window(x []big.Word, at int) uint64 {
	word := func(i int) uint64 {
		if uint(i) >= uint(len(x)) {
			return 0
		}
		return uint64(x[i])
	}
	if bits.UintSize == 32 {
		i, off := at>>5, uint(at&31)
		return (word(i)|word(i+1)<<32)>>off | word(i+2)<<1<<(63-off)
	}
	i, off := at>>6, uint(at&63)
	return word(i)>>off | word(i+1)<<1<<(63-off)
}

// cut sets digit to that many bits of |x| from a position up, with x's sign, as pieces
// in two's complement and then the sign bit. The length must reach into the last piece.
func cut(digit *lanes, x *big.Int, at, length int) {
	var p0, p1, p2, p3 uint64
	words := x.Bits()
	if i, off := at>>6, uint(at&63); bits.UintSize == 64 && i >= 0 && i+4 < len(words) {
		w := words[i : i+5]
		window := func(j int) uint64 { return uint64(w[j])>>off | uint64(w[j+1])<<1<<(63-off) }
		w0, w1, w2, w3 := window(0), window(1), window(2), window(3)
		p0, p1, p2, p3 = w0, w0>>52|w1<<12, w1>>40|w2<<24, w2>>28|w3<<36
	} else {
		p0, p1 = Window(words, at), Window(words, at+radix)
		p2, p3 = Window(words, at+2*radix), Window(words, at+3*radix)
	}
	p3 &= 1<<(length-3*radix) - 1
	var sign uint64
	if x.Sign() < 0 {
		p0 = -(p0 & mask)
		p1 = -(p1 & mask) - p0>>63
		p2 = -(p2 & mask) - p1>>63
		p3 = -p3 - p2>>63
		sign = p3 >> 63
	}
	digit[0], digit[1], digit[2], digit[3], digit[pieces] = p0&mask, p1&mask, p2&mask, p3&mask, sign
}

// place returns the index of digit d of coefficient k of the product. The way back used the
// transposed transform in place of the inverse, so row i is found at −i.
func (t *transform) place(k, d int) int {
	last := 1<<t.log - 1
	if t.inRows {
		return (-k&last)*t.stride + d
	}
	return -(k*t.stride + d) & last
}

// A rebuilt is a digit of the product in two's complement, with a word to spare.
type rebuilt [8]uint64

// A remainderWork holds the steps of the Chinese remainder theorem for one digit.
type remainderWork struct {
	factors [width + 1]uint64
	lo, hi  lanes
}

// setFactors takes the scaled residues tᵢ. The digit is Σ tᵢ·M/pᵢ − q·M, where q is the whole
// number nearest Σ tᵢ/pᵢ: the digit is under M/4, so floating point finds it, fused or not.
func (w *remainderWork) setFactors(f *field, t *lanes) {
	part := func(i int) float64 { return float64(int64(t[i])) * f.reciprocals[i] }
	q := ((part(0) + part(1)) + (part(2) + part(3))) + ((part(4) + part(5)) + (part(6) + part(7)))
	*(*lanes)(w.factors[:]) = *t
	w.factors[width] = uint64(int64(q + 0.5))
}

// addTo adds the digit, times 2^up, to the words of sum.
func (w *remainderWork) addTo(sum *rebuilt, up uint) {
	carried := func(j int, below uint64) uint64 { return w.lo[j] + w.hi[j-1] + uint64(int64(below)>>radix) }
	d0 := w.lo[0]
	d1 := carried(1, d0)
	d2 := carried(2, d1)
	d3 := carried(3, d2)
	d4 := carried(4, d3)
	d5 := carried(5, d4)
	d6 := carried(6, d5)
	d7 := carried(7, d6)
	x0 := d0&mask | d1<<52
	x1 := d1&mask>>12 | d2<<40
	x2 := d2&mask>>24 | d3<<28
	x3 := d3&mask>>36 | d4<<16
	x4 := d4&mask>>48 | d5&mask<<4 | d6<<56
	x5 := d6&mask>>8 | d7<<44
	x6 := uint64(int64(d7<<12) >> 32)
	x7 := uint64(int64(x6) >> 63)
	if up != 0 {
		shifted := func(hi, lo uint64) uint64 { return hi<<(up&63) | lo>>(-up&63) }
		x7, x6, x5, x4 = shifted(x7, x6), shifted(x6, x5), shifted(x5, x4), shifted(x4, x3)
		x3, x2, x1, x0 = shifted(x3, x2), shifted(x2, x1), shifted(x1, x0), shifted(x0, 0)
	}
	var carry uint64
	sum[0], carry = bits.Add64(sum[0], x0, 0)
	sum[1], carry = bits.Add64(sum[1], x1, carry)
	sum[2], carry = bits.Add64(sum[2], x2, carry)
	sum[3], carry = bits.Add64(sum[3], x3, carry)
	sum[4], carry = bits.Add64(sum[4], x4, carry)
	sum[5], carry = bits.Add64(sum[5], x5, carry)
	sum[6], carry = bits.Add64(sum[6], x6, carry)
	sum[7], _ = bits.Add64(sum[7], x7, carry)
}

// unload rebuilds the coefficients with indices in [first, end). Each step takes all the
// digits of a coefficient in turn, so that the processor can overlap them.
func (t *transform) unload(a []lanes, first, end int, emit func(int, *big.Int)) {
	work, scale := make([]remainderWork, t.stride), &t.f.scales[t.log]
	sum := make([]uint64, (t.stride-1)*t.digit/64+len(rebuilt{}))
	magnitude, c := make([]big.Word, len(sum)*64/bits.UintSize), new(big.Int)
	for k := first; k < end; k++ {
		if t.inRows {
			t.scale(t.f, a[t.place(k, 0):][:t.stride], scale)
		} else {
			for d := range work {
				t.scale(t.f, a[t.place(k, d):][:1], scale)
			}
		}
		for d := range work {
			work[d].setFactors(t.f, &a[t.place(k, d)])
		}
		for d := range work {
			t.combine(t.f, &work[d].factors, &work[d].lo, &work[d].hi)
		}
		var sign uint64 // which the words of sum from filled on should repeat
		filled := 0
		for d := range work {
			start := d * t.digit >> 6
			for ; filled < start+len(rebuilt{}); filled++ {
				sum[filled] = sign
			}
			work[d].addTo((*rebuilt)(sum[start:]), uint(d*t.digit&63))
			sign = uint64(int64(sum[filled-1]) >> 63)
		}
		setSigned(c, magnitude, sum)
		emit(k, c)
	}
}

// setSigned sets c to a number in two's complement, and keeps its words in room.
func setSigned(c *big.Int, room []big.Word, x []uint64) {
	sign := uint64(int64(x[len(x)-1]) >> 63)
	carry := sign & 1
	for i, word := range x {
		word, carry = bits.Add64(word^sign, 0, carry)
		if bits.UintSize == 32 {
			room[2*i], room[2*i+1] = big.Word(word), big.Word(word>>32)
		} else {
			room[i] = big.Word(word)
		}
	}
	c.SetBits(room)
	if sign != 0 {
		c.Neg(c)
	}
}
