package ball

import (
	"math"
	"math/big"
	"sync"
)

// Up to shiftPrec bits, exp and log work in fixed point of any length, by Briggs's method. A product with
// 1 − 2^−k is a shift and a subtraction, and a table holds Lₖ = −log(1 − 2^−k). Such factors bring the
// argument below about 2^−shiftDepth. Its series is summed by rectangular splitting (Smith, 1989), which takes
// few long products. The errors in this file are counted in units of the last bit.

const (
	shiftPrec  = 8192
	shiftDepth = 64
	// shiftGuard is the number of bits that a function works with on top of its precision.
	shiftGuard = 64
	// tableStep is the number of bits between the lengths of the tables.
	tableStep = 1024
)

// A shiftTable holds each Lₖ in fixed point, from k = 1, where it is log 2.
type shiftTable [shiftDepth + 1]big.Int

var shiftTables [(shiftPrec+2*shiftGuard)/tableStep + 2]struct {
	once sync.Once
	shiftTable
}

// fill sums Lₖ = Σ 2^−kj/j. Each of at most length terms is short by less than 1, and so is their rest.
func (t *shiftTable) fill(length int) {
	var inverse, term big.Int
	one := new(big.Int).Lsh(big.NewInt(1), uint(length))
	for j := 1; j <= length; j++ {
		inverse.Quo(term.Rsh(one, uint(j)), big.NewInt(int64(j)))
		for k := 1; k <= shiftDepth && k*j <= length; k++ {
			t[k].Add(&t[k], term.Rsh(&inverse, uint((k-1)*j)))
		}
	}
}

// A shifter computes with whole multiples of 2^−point, and counts their errors.
type shifter struct {
	point int
	table *shiftTable
	spare int // the words of an entry that lie past the point

	// steps counts the factors that were tried, and terms those of the series.
	steps, terms int64

	entry, scratch big.Int
}

func newShifter(prec uint) *shifter {
	point := (int(prec) + shiftGuard + wordBits - 1) / wordBits * wordBits
	size := point/tableStep + 1
	t := &shiftTables[size]
	t.once.Do(func() { t.fill(size * tableStep) })
	return &shifter{point: point, table: &t.shiftTable, spare: (size*tableStep - point) / wordBits}
}

// log returns Lₖ within 2, as it drops at least a word. It is valid until the next call, and must not be changed.
func (s *shifter) log(k int) *big.Int { return s.entry.SetBits(s.table[k].Bits()[s.spare:]) }

// fixed returns man·2^exp within 1.
func (s *shifter) fixed(man *big.Int, exp int64) *big.Int {
	shift := exp + int64(s.point)
	if shift >= 0 {
		return new(big.Int).Lsh(man, uint(shift))
	}
	return new(big.Int).Rsh(man, uint(min(-shift, int64(man.BitLen()))))
}

// times sets z to x·y within 1.
func (s *shifter) times(z, x, y *big.Int) { z.Rsh(s.scratch.Mul(x, y), uint(s.point)) }

// shrink sets z to x·(1 − 2^−k) within 1.
func (s *shifter) shrink(z, x *big.Int, k int) {
	z.Sub(x, s.scratch.Rsh(x, uint(k)))
	s.steps++
}

// series sums an alternating series in 0 ≤ t < 2^−8, from its last term above a unit. For each j, next
// turns the sum of the later terms into that from j on, given t^(j mod m). The m terms of a block then take
// one long product, with tᵐ.
//
// A power is within 2, and next must add at most 1 to that, keep the sum within ±2, and let no error grow.
// A long product adds at most 2·2 + 1, and the rest is below 1. So each term costs less than 9.
func (s *shifter) series(t *big.Int, next func(sum, power, j *big.Int)) *big.Int {
	terms := s.point/(s.point-t.BitLen()) + 1
	m := int(math.Sqrt(float64(terms))) + 1
	powers := make([]big.Int, m+1)
	powers[0].SetBit(&powers[0], s.point, 1)
	powers[1].Set(t)
	for i := 2; i <= m; i++ {
		s.times(&powers[i], &powers[i/2], &powers[i-i/2])
	}
	var sum, index big.Int
	for j := terms - 1; j >= 0; j-- {
		next(&sum, &powers[j%m], index.SetInt64(int64(j)))
		if j%m == 0 && j > 0 {
			s.times(&sum, &sum, &powers[m])
		}
	}
	s.terms += int64(terms)
	return &sum
}

// result returns the ball around man·2^exp, after n multiples of log 2. The argument was within 1, and a step
// adds 2 to that and 1 in its product. Either function has a slope of at most 1 where these errors enter, or
// barely more, and the factor 2 covers that.
func (s *shifter) result(man *big.Int, exp, n int64, prec uint) *Real {
	z := newReal(uint32(prec))
	z.exp = exp - int64(s.point)
	z.rad = newMag(float64(2*(1+3*s.steps+2*max(n, -n))+9*s.terms), z.exp)
	return z.round(man.Bits(), man.Sign() < 0)
}

// expByShifts is expPoint, or nil where the tables do not serve. It writes x as n·log 2 − Σ Lₖ − t.
func expByShifts(x *Real, prec uint) *Real {
	if prec > shiftPrec || x.abs.e > 20 {
		return nil
	}
	s := newShifter(prec)
	var minusN, t big.Int
	minusN.DivMod(s.scratch.Neg(s.fixed(&x.man, x.exp)), s.log(1), &t)
	var uses [shiftDepth + 1]int
	for k := 2; k <= shiftDepth; k++ {
		for entry := s.log(k); t.Cmp(entry) >= 0; uses[k]++ {
			t.Sub(&t, entry)
		}
	}
	one := big.NewInt(1)
	sum := s.series(&t, func(sum, power, j *big.Int) { sum.Sub(power, sum.Quo(sum, j.Add(j, one))) })
	for k, count := range uses {
		for range count {
			s.shrink(sum, sum, k)
		}
	}
	n := -minusN.Int64()
	return s.result(sum, n, n, prec)
}

// logByShifts is logPoint, or nil where the tables do not serve. It writes x as 2ⁿ·(1 + t)/Π (1 − 2^−k).
func logByShifts(x *Real, prec uint) *Real {
	n := x.top() - 1
	if prec > shiftPrec || max(n, -n) > 1<<20 {
		return nil
	}
	s := newShifter(prec)
	m, smaller := s.fixed(&x.man, x.exp-n), new(big.Int)
	sum := new(big.Int).Mul(s.log(1), big.NewInt(n))
	for k := 2; k <= shiftDepth; k++ {
		for s.shrink(smaller, m, k); smaller.BitLen() > s.point; s.shrink(smaller, m, k) {
			m, smaller = smaller, m
			sum.Add(sum, s.log(k))
		}
	}
	sum.Add(sum, s.series(m.SetBit(m, s.point, 0), func(sum, power, j *big.Int) {
		if j.Sign() > 0 {
			sum.Sub(s.scratch.Quo(power, j), sum)
		}
	}))
	if sum.BitLen() < int(prec)+shiftGuard/2 {
		return nil // too near 1
	}
	return s.result(sum, 0, n, prec)
}
