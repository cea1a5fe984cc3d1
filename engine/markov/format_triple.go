package markov

import (
	"math"

	"github.com/tailor-engine/tailor/rational/ball"
)

// A triple is hi + mid + lo, with |mid| ≤ u·hi and |lo| ≤ u²·hi to first order
// in u = 2^−53. The padding makes it one vector register.
type triple struct{ hi, mid, lo, _ float64 }

// tripleFormat has the unit 2^−151 = 256u³. A multiply-add finds the terms of
// order 1 and u exactly. In units of u³ of its result it drops 2, rounds by
// 2+3+4+5 in the product's terms of order u², and by 5+7+10+14+19 in adding the
// others of that order: 71 in all.
type tripleFormat struct{}

// renormalised returns a + b + c exactly, for |b| ≤ a and c of order u²·a.
func renormalised(a, b, c float64) triple {
	p := fastTwoSum(a, b)
	mid, lo := twoSum(p.lo, c)
	return triple{hi: p.hi, mid: mid, lo: lo}
}

// load keeps 159 bits.
func (tripleFormat) load(x number) (triple, bool) {
	if size := ball.Log2(x); !(math.Abs(size) < 249) {
		return triple{}, false
	}
	v, _ := limbFormat[[3]uint64]{}.load(x)
	part := func(bits uint64, place int) float64 { return math.Ldexp(float64(bits>>11), int(v.exp)-53*place) }
	return renormalised(part(v.man[2], 1), part(v.man[2]<<53|v.man[1]>>11, 2), part(v.man[1]<<42|v.man[0]>>22, 3)), true
}

func (tripleFormat) store(x triple) number                 { return sumOf(x.hi, x.mid, x.lo) }
func (tripleFormat) isZero(x triple) bool                  { return x.hi == 0 }
func (tripleFormat) axpy(y []triple, a triple, x []triple) { axpyTriples(y[:len(x)], a, x) }

// product returns a·b and its rounding error, exactly.
func product(a, b float64) (p, rest float64) {
	p = float64(a * b) // the conversion forbids fusing with a later sum
	return p, math.FMA(a, b, -p)
}

// inverse is r·(1 + e + e²), with r = 1/hi and the residual e = 1 − r·x ≤ 2u. In
// units of u³, finding e costs 7, dropping e³ and a part of e² costs 24, and the
// last two roundings cost 18.
func (tripleFormat) inverse(x triple) triple {
	r := 1 / x.hi
	p, pRest := product(r, x.mid)
	e, eRest := twoSum(math.FMA(-r, x.hi, 1), -p)
	eRest = math.FMA(-r, x.lo, eRest-pRest)
	q, qRest := product(r, e)
	return renormalised(r, q, math.FMA(r, math.FMA(e, e, eRest), qRest))
}

func (tripleFormat) inRange(xs []triple) bool {
	for i := range xs {
		if !doubleInRange(xs[i].hi) {
			return false
		}
	}
	return true
}

func (tripleFormat) rescale(xs []triple) (int, bool) {
	return rescaled(xs, xs[len(xs)-1].hi, func(x *triple, by float64) float64 {
		x.hi, x.mid, x.lo = x.hi*by, x.mid*by, x.lo*by
		return x.hi
	})
}

func axpyTriplesPortable(y []triple, a triple, x []triple) {
	for i := range x {
		v, w := &x[i], &y[i]
		p0, e0 := product(a.hi, v.hi)
		p1, e1 := product(a.hi, v.mid)
		p2, e2 := product(a.mid, v.hi)
		lo := math.FMA(a.lo, v.hi, math.FMA(a.mid, v.mid, math.FMA(a.hi, v.lo, e1+e2))) + w.lo
		hi, carry := twoSum(w.hi, p0)
		mid, r1 := twoSum(p1, p2)
		mid, r2 := twoSum(mid, e0)
		mid, r3 := twoSum(mid, w.mid)
		mid, r4 := twoSum(mid, carry)
		*w = renormalised(hi, mid, lo+r1+r2+r3+r4)
	}
}
