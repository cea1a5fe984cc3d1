package ball

import (
	"math/big"
	"math/bits"
)

// schoolbookWords is the longest mantissa that is multiplied in line. Longer ones gain from math/big.
const schoolbookWords = 6

// word returns x[i], or 0 past the end.
func word(x []big.Word, i int) uint {
	if uint(i) < uint(len(x)) {
		return uint(x[i])
	}
	return 0
}

func allZero(x []big.Word) bool {
	for _, w := range x {
		if w != 0 {
			return false
		}
	}
	return true
}

// mulAdd returns x·y + a + b, which fits two words.
func mulAdd(x, y, a, b uint) (hi, lo uint) {
	hi, lo = bits.Mul(x, y)
	lo, carry := bits.Add(lo, a, 0)
	hi, _ = bits.Add(hi, 0, carry)
	lo, carry = bits.Add(lo, b, 0)
	hi, _ = bits.Add(hi, 0, carry)
	return hi, lo
}

// mulWords sets z, which is as long as x and y together, to x·y.
func mulWords(z, x, y []big.Word) []big.Word {
	clear(z)
	for i, a := range x {
		var carry, lo uint
		row := z[i : i+len(y)+1]
		for j, b := range y {
			carry, lo = mulAdd(uint(a), uint(b), uint(row[j]), carry)
			row[j] = big.Word(lo)
		}
		row[len(y)] = big.Word(carry)
	}
	return z
}

// addShifted adds floor(x·2^shift) to sum, which must have room for the result.
func addShifted(sum, x []big.Word, shift int) {
	up := uint(shift) % wordBits
	at := (shift - int(up)) / wordBits // x[0] lines up with sum[at]
	var carry uint
	if at < 0 {
		carry, _ = bits.Mul(word(x, -at-1), 1<<up)
		x, at = x[min(-at, len(x)):], 0
	}
	sum = sum[at:]
	var low uint
	for i, w := range x {
		carry, low = mulAdd(uint(w), 1<<up, uint(sum[i]), carry)
		sum[i] = big.Word(low)
	}
	for i := len(x); carry != 0; i++ {
		low, carry = bits.Add(uint(sum[i]), carry, 0)
		sum[i] = big.Word(low)
	}
}

// subtract sets x to |x − y|, for x and y of one length, and reports whether y was greater.
func subtract(x, y []big.Word) (negative bool) {
	var borrow, d uint
	for i := range x {
		d, borrow = bits.Sub(uint(x[i]), uint(y[i]), borrow)
		x[i] = big.Word(d)
	}
	if borrow == 0 {
		return false
	}
	borrow = 0
	for i := range x {
		d, borrow = bits.Sub(0, uint(x[i]), borrow)
		x[i] = big.Word(d)
	}
	return true
}

// divideByWord sets x to floor(x/d), and returns the remainder.
func divideByWord(x []big.Word, d uint) (rest uint) {
	for i := len(x) - 1; i >= 0; i-- {
		var q uint
		q, rest = bits.Div(rest, uint(x[i]), d)
		x[i] = big.Word(q)
	}
	return rest
}
