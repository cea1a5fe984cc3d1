package ball

import (
	"math"
	"math/big"
)

// An accumulator adds up products of balls in one pass. It sums the products of the midpoints in fixed
// point, in a window of words that moves up when a greater term comes:
//
//	base < floor < ceiling < the end of the words
//
// Every term is below 2^ceiling, and the greatest is within a word of that. A term below 2^floor is left
// out. The words under the floor let a short product be added whole, and those over the ceiling take the
// carries. Whatever is lost at once, a term, its low bits or the words that leave the window, is below
// 2^floor and counts as one cut. The floor only rises, so the last one bounds them all.
type accumulator struct {
	words                []big.Word // the sum of the positive terms, and then that of the negative ones
	base, floor, ceiling int64
	terms, cuts          int
	prec                 uint32

	// The radii add up to rad·2^radExp, but for the roundings of float64.
	rad    float64
	radExp int64
}

const (
	// guardWords lie between the last place of the greatest term and the floor.
	guardWords = 128 / wordBits
	// emptyExponent is below that of any term.
	emptyExponent = math.MinInt64 / 4
)

// A sumRoom holds the words of an accumulator at the usual precisions.
type sumRoom [2 * (3*schoolbookWords + guardWords + 3)]big.Word

// newAccumulator needs a room of zeros.
func newAccumulator(prec uint32, room *sumRoom) accumulator {
	n := (int(prec) + wordBits - 1) / wordBits
	under, kept, over := 0, n+guardWords+1, 2
	if n <= schoolbookWords {
		under = 2 * n
	}
	s := accumulator{prec: prec, base: emptyExponent, radExp: emptyExponent}
	s.floor = s.base + int64(under*wordBits)
	s.ceiling = s.floor + int64(kept*wordBits)
	if size := 2 * (under + kept + over); size <= len(room) {
		s.words = room[:size]
	} else {
		s.words = make([]big.Word, size)
	}
	return s
}

// add adds a·b. It may use long for the product.
func (s *accumulator) add(a, b *Real, long *big.Int) {
	s.terms++
	// As in mul, with |b| overstated by its radius.
	if a.rad.m != 0 {
		s.widen(a.rad.m*b.abs.m, a.rad.e+b.abs.e)
	}
	if b.rad.m != 0 {
		s.widen(b.rad.m*a.abs.m, b.rad.e+a.abs.e)
	}
	x, y := a.man.Bits(), b.man.Bits()
	if len(x) == 0 || len(y) == 0 {
		return
	}
	if top := a.abs.e + b.abs.e; top > s.ceiling {
		s.raise(top)
	} else if top <= s.floor {
		s.cuts++ // the term
		return
	}
	size := len(s.words) >> 1
	negative := (a.man.Sign() ^ b.man.Sign()) >> 1 & 1
	sum := s.words[negative*size:][:size]
	shift := a.exp + b.exp - s.base
	if shift < 0 {
		s.cuts++ // its low bits
	}
	if max(len(x), len(y)) <= schoolbookWords {
		var short [2 * schoolbookWords]big.Word
		addShifted(sum, mulWords(short[:len(x)+len(y)], x, y), int(max(shift, math.MinInt32)))
	} else {
		addShifted(sum, long.Mul(&a.man, &b.man).Bits(), int(max(shift, math.MinInt32)))
	}
}

// widen adds m·2^e to the radius, for m in [1/4, 1). So rad is 0 or at least 1/4, and scaling it is exact.
func (s *accumulator) widen(m float64, e int64) {
	if e > s.radExp+64 {
		s.rad *= scaleUp(s.radExp - e)
		s.radExp = e
	}
	s.rad += m * scaleUp(e-s.radExp)
}

// raise moves the window up, until the ceiling is at least top.
func (s *accumulator) raise(top int64) {
	rise := top + wordBits/2 - s.ceiling
	if s.base != emptyExponent {
		count := (top - s.ceiling + wordBits - 1) / wordBits
		rise = count * wordBits
		size := len(s.words) / 2
		drop := int(min(count, int64(size)))
		for _, sum := range [2][]big.Word{s.words[:size], s.words[size:]} {
			if !allZero(sum[:drop]) {
				s.cuts++ // the words that leave
			}
			clear(sum[copy(sum, sum[drop:]):])
		}
	}
	s.base, s.floor, s.ceiling = s.base+rise, s.floor+rise, s.ceiling+rise
}

// total returns a ball that contains the sum, and spoils the accumulator.
func (s *accumulator) total() *Real {
	size := len(s.words) / 2
	sum, negative := s.words[:size], false
	if minus := s.words[size:]; !allZero(minus) {
		negative = subtract(sum, minus)
	}
	z := newReal(s.prec)
	z.exp = s.base
	// Each of the 4n float operations behind rad errs by at most 2^−53.
	z.rad = newMag(s.rad*(1+float64(s.terms+1)*0x1p-50), s.radExp).add(newMag(float64(s.cuts), s.floor))
	return z.round(sum, negative)
}
