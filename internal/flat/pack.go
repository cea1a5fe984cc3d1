package flat

import (
	"math"
	"math/big"
	"math/bits"
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/tailor-engine/tailor/internal/ntt"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// isAvailable tells that the processor fuses a product and a sum. In software that is slower than balls are.
var isAvailable = runtime.GOARCH != "amd64" || cpu.X86.HasFMA

// A Mag is M·2^E, with M in [1/2, 1) or 0.
type Mag struct {
	M float64
	E int64
}

// A Ball has the midpoint Man·2^Exp, and Abs bounds all its points. Man is nil if it is exactly zero.
type Ball struct {
	Man      *big.Int
	Exp      int64
	Rad, Abs Mag
	// Known tells that the number remembers its fraction.
	Known bool
}

// A Codec leads from numbers to their parts, and back.
type Codec interface {
	// Open reports false for what is no real number.
	Open(x rational.Number, b *Ball) bool
	// Close returns the ball around ±words·2^exp with the radius rad·2^radExp. It keeps no words.
	Close(words []big.Word, negative bool, exp int64, rad float64, radExp int64) rational.Number
}

// Precision returns the greatest precision of the balls in some rows, or 0 if there is none.
func Precision(rows [][]rational.Number) (prec uint) {
	for _, row := range rows {
		for _, x := range row {
			if x, isBall := x.(interface{ Prec() uint }); isBall {
				prec = max(prec, x.Prec())
			}
		}
	}
	return prec
}

// A line of numbers is scaled to lie below 2^ceiling, so that no sum overflows. A midpoint below 2^floor goes into its
// radius. Then each product of limbs is a multiple of 2⁻¹⁰⁷⁴, and each product for the bounds is normal, so nothing is
// lost to underflow.
const ceiling, floor = 480, -350

// A scale is what the numbers of a line share.
type scale struct {
	// shift is the power of two by which they were divided.
	shift int64
	// isCoarse tells that some were too small to keep a digit, and isRounded that some are no known fractions.
	isCoarse, isRounded bool
}

// open reads numbers, and returns the scale that suits them.
func open(c Codec, xs []number, balls []Ball) (s scale, ok bool) {
	top := int64(math.MinInt64 / 4)
	for i, x := range xs {
		if !c.Open(x, &balls[i]) {
			return s, false
		}
		if b := &balls[i]; b.Man != nil {
			top, s.isRounded = max(top, b.Abs.E), s.isRounded || !b.Known
		}
	}
	s.shift = top - ceiling
	return s, true
}

// powerOfTwo takes the exponent of a normal double.
func powerOfTwo(e int64) float64 { return math.Float64frombits(uint64(e+1023) << 52) }

// pack writes the radius and the limbs of a ball that is not zero, a stride apart, where there are zeros.
func (s *scale) pack(to []float64, stride, limbs int, b *Ball) {
	length := b.Man.BitLen()
	top := b.Exp + int64(length) - s.shift
	if length == 0 || top <= floor {
		to[0] = b.Abs.M * powerOfTwo(max(b.Abs.E-s.shift, floor+1))
		s.isCoarse = s.isCoarse || b.Abs.E-s.shift <= floor
		return
	}
	words, sign := b.Man.Bits(), float64(b.Man.Sign())
	for i := 1; i <= limbs; i++ {
		limb := ntt.Window(words, length-i*limbBits) & (1<<limbBits - 1)
		to[i*stride] = sign * float64(int64(limb)) * powerOfTwo(top-int64(i*limbBits))
	}
	to[0] = b.Rad.M * powerOfTwo(min(max(b.Rad.E-s.shift, floor-maxLimbs*limbBits), ceiling))
}

// A total adds up the lanes of the kernel that belong to one result.
type total struct {
	Codec
	limbs int
	sums  sums
	words [maxLimbs]big.Word
}

// result returns the sum of some lanes, in which each term was the product of numbers with two scales. It returns nil
// if the numbers that kept no digit may have spoilt it.
func (t *total) result(from, to, terms int, x, y scale) number {
	size, radius := 0.0, 0.0
	for lane := from; lane < to; lane++ {
		size, radius = size+t.sums.size[lane], radius+t.sums.radius[lane]
	}
	lost := float64(terms*(to-from)) * powerOfTwo(ceiling+floor+2+int64(t.limbs*limbBits))
	if (x.isCoarse || y.isCoarse) && radius > 0 && size < lost {
		return nil
	}
	base := t.start(size)
	for lane := from; lane < to; lane++ {
		for depth := range t.limbs {
			addScaled(t.words[:t.limbs], t.sums.levels[depth][lane], base)
		}
	}
	return t.finish(base, radiusOf(t.limbs, terms, size, radius), x.shift+y.shift)
}

// number returns an entry of a matrix.
func (t *total) number(entry []float64) number {
	base := t.start(math.Abs(entry[1]))
	for _, limb := range entry[1:] {
		addScaled(t.words[:t.limbs], limb, base)
	}
	return t.finish(base, radiusOf(t.limbs, 0, math.Abs(entry[1]), entry[0]), -lift)
}

// start clears the words, and returns their unit for a sum of about that size.
func (t *total) start(size float64) (base int64) {
	clear(t.words[:])
	return int64(math.Float64bits(size)>>52) - 1023 + 3 - int64(t.limbs*bits.UintSize)
}

func (t *total) finish(base int64, radius float64, shift int64) number {
	words := t.words[:t.limbs]
	negative := words[len(words)-1]>>(bits.UintSize-1) != 0
	if negative {
		negate(words)
	}
	return t.Close(words, negative, base+shift, radius, shift)
}

// radiusOf returns that of a sum of so many terms, from the kernel's bounds. Those were rounded at most terms + 9 times
// in a row, and left out the limbs after the first.
func radiusOf(limbs, terms int, size, radius float64) float64 {
	gamma := roundoffs[limbs].perTerm*float64(terms) + roundoffs[limbs].fixed
	return (radius + gamma*size) * (1 + float64(terms+16)*0x1p-51)
}

// roundoffs holds roundoff, which is linear in the terms.
var roundoffs = func() (table [maxLimbs + 1]struct{ fixed, perTerm float64 }) {
	for limbs := minLimbs; limbs <= maxLimbs; limbs++ {
		table[limbs].fixed, table[limbs].perTerm = roundoff(limbs, 0), roundoff(limbs, 1)
	}
	return table
}()

// addScaled adds x/2^base, cut toward zero, to a number in two's complement.
func addScaled(sum []big.Word, x float64, base int64) {
	pattern := math.Float64bits(x)
	man, exponent := pattern&(1<<52-1), int64(pattern>>52&0x7ff)
	if exponent > 0 {
		man |= 1 << 52
	}
	at := max(exponent, 1) - 1075 - base
	if at < 0 {
		man, at = man>>uint(min(-at, 63)), 0
	}
	first, offset := int(at>>6), uint(at&63)
	low, high := man<<offset, man>>1>>(63-offset)
	flip := -(pattern >> 63) // a negative x adds the complement, and 1
	carry := flip & 1
	for i := first; i < len(sum); i++ {
		var word uint64
		word, carry = bits.Add64(uint64(sum[i]), low^flip, carry)
		sum[i], low, high = big.Word(word), high, 0
	}
}

func negate(words []big.Word) {
	var borrow, word uint
	for i := range words {
		word, borrow = bits.Sub(0, uint(words[i]), borrow)
		words[i] = big.Word(word)
	}
}
