package markov

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type mantissa interface {
	[2]uint64 | [3]uint64 | [4]uint64 | [6]uint64 | [8]uint64
}

const maxLimbs = 8

// maxRateExponent keeps the exponent of a product of MaxStates ratios of rates
// within that of a ball.
const maxRateExponent = 1 << 29

// limbs is man·2^(exp−64·len(man)), with the last limb's top bit set, or 0.
type limbs[M mantissa] struct {
	man M
	exp int64
}

// limbFormat, with b bits, has the unit 2^(3−b): a multiply-add truncates the
// product, the smaller term and the sum, each by under 2^(1−b) of the result.
type limbFormat[M mantissa] struct{ unlimited[limbs[M]] }

func (limbFormat[M]) load(x number) (v limbs[M], inRange bool) {
	n := len(v.man)
	if math.Abs(ball.Log2(x)) > maxRateExponent {
		return v, false
	}
	man, exp := midpoint(x, uint(64*n)).MantExp()
	v.exp = exp + int64(man.BitLen())
	aligned := new(big.Int).Lsh(man, uint(64*n))
	bytes := aligned.Rsh(aligned, uint(man.BitLen())).FillBytes(make([]byte, 8*n))
	for i := range n {
		v.man[n-1-i] = binary.BigEndian.Uint64(bytes[8*i:])
	}
	return v, true
}

func (limbFormat[M]) store(v limbs[M]) number {
	n := len(v.man)
	bytes := make([]byte, 0, 8*maxLimbs)
	for i := range n {
		bytes = binary.BigEndian.AppendUint64(bytes, v.man[n-1-i])
	}
	return ball.Dyadic(new(big.Int).SetBytes(bytes), v.exp-int64(64*n), uint(64*n+32))
}

// inverse truncates a quotient that has 32 bits to spare.
func (f limbFormat[M]) inverse(v limbs[M]) limbs[M] {
	inverse, _ := f.load(rational.One.Div(f.store(limbs[M]{v.man, 0})))
	inverse.exp -= v.exp
	return inverse
}

func (limbFormat[M]) isZero(v limbs[M]) bool { return v.man[len(v.man)-1] == 0 }

func (limbFormat[M]) axpy(y []limbs[M], a limbs[M], x []limbs[M]) {
	n := len(a.man)
	for i := range x {
		v, w := &x[i], &y[i]
		if v.man[n-1] == 0 {
			continue
		}
		var full [2 * maxLimbs]uint64
		for j := range n {
			var carry uint64
			for k := range n {
				hi, lo := bits.Mul64(a.man[j], v.man[k])
				lo, c := bits.Add64(lo, full[j+k], 0)
				hi, _ = bits.Add64(hi, 0, c)
				full[j+k], c = bits.Add64(lo, carry, 0)
				carry, _ = bits.Add64(hi, 0, c)
			}
			full[j+n] = carry
		}
		lift := ^full[2*n-1] >> 63
		product := limbs[M]{exp: a.exp + v.exp - int64(lift)}
		for k := range n {
			product.man[k] = full[n+k]<<(lift&1) | full[n+k-1]>>63&lift
		}
		if w.man[n-1] == 0 {
			*w = product
			continue
		}
		if w.exp < product.exp {
			*w, product = product, *w
		}
		gap := uint64(min(w.exp-product.exp, int64(64*n)))
		var carry uint64
		for k := range n {
			var word uint64
			if at := k + int(gap/64); at+1 < n {
				word = product.man[at]>>(gap&63) | product.man[at+1]<<1<<(^gap&63)
			} else if at < n {
				word = product.man[at] >> (gap & 63)
			}
			w.man[k], carry = bits.Add64(w.man[k], word, carry)
		}
		if carry != 0 {
			for k := n - 1; k >= 0; k-- {
				w.man[k], carry = w.man[k]>>1|carry<<63, w.man[k]&1
			}
			w.exp++
		}
	}
}
