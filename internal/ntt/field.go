package ntt

import (
	"math/big"
	"math/bits"
	"sync"
)

const (
	width   = 8  // primes, one in each lane
	radix   = 52 // Montgomery's R is 2^radix
	mask    = 1<<radix - 1
	maxLog  = 24  // of the length of a transform
	sumBits = 397 // a sum below 2^sumBits is under a quarter of the primes' product
	pieces  = 4   // of radix bits in a digit
)

// A lanes holds one residue for each prime, and is one vector register or two.
type lanes [width]uint64

// A field holds the constants of the eight primes.
type field struct {
	p, inverse lanes // p·inverse ≡ 1 modulo R
	// places[j] is R^(j+1), and −R^(j+1) for the last, which is the sign's.
	places [pieces + 1]lanes
	// cofactors[i] is M/pᵢ in radix R, for the product M; the last is R⁸ − M.
	cofactors [width + 1]lanes

	primes, reciprocals [width]float64

	scales [maxLog + 1]lanes // R²/(2^log·M/pᵢ)
	roots  [maxLog + 1]lanes // of order 2^log, times R

	// encode takes a residue below p to the form of a twiddle factor, and decode back to one below 2p.
	encode, decode func(x, p uint64) uint64

	mu       sync.Mutex
	twiddles []lanes
}

var montgomeryField = sync.OnceValue(newField)

func newField() *field {
	f, product := new(field), big.NewInt(1)
	power := func(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }
	// The greatest primes below 2^50 that have roots of unity of order 2^maxLog.
	for i, p := 0, uint64(1<<50+1); i < width; {
		p -= 1 << maxLog
		if new(big.Int).SetUint64(p).ProbablyPrime(0) {
			f.p[i], i = p, i+1
			product.Mul(product, new(big.Int).SetUint64(p))
		}
	}
	digits := func(x *big.Int) (v lanes) {
		for j := range v {
			d := new(big.Int).Rsh(x, uint(radix*j))
			v[j] = d.Mod(d, power(radix)).Uint64()
		}
		return v
	}
	f.cofactors[width] = digits(new(big.Int).Sub(power(radix*width), product))
	for i, prime := range f.p {
		p := new(big.Int).SetUint64(prime)
		mod := func(x *big.Int) uint64 { return new(big.Int).Mod(x, p).Uint64() }
		f.inverse[i], f.reciprocals[i] = new(big.Int).ModInverse(p, power(radix)).Uint64(), 1/float64(prime)
		for j := range f.places {
			f.places[j][i] = mod(power(radix * (j + 1)))
		}
		f.places[pieces][i] = prime - f.places[pieces][i]
		cofactor := new(big.Int).Quo(product, p)
		f.cofactors[i] = digits(cofactor)
		g := big.NewInt(2)
		for big.Jacobi(g, p) != -1 {
			g.Add(g, big.NewInt(1))
		}
		g.Exp(g, new(big.Int).SetUint64(prime>>maxLog), p)
		root := mod(g.Lsh(g, radix))
		scale := mod(cofactor.Lsh(cofactor.ModInverse(cofactor, p), 2*radix))
		for log := range f.roots {
			f.roots[maxLog-log][i], f.scales[log][i] = root, scale
			root = f.mul(i, root, root) % prime
			scale = (scale + scale&1*prime) / 2
		}
	}
	f.twiddles = []lanes{f.roots[0]}
	f.encode = func(x, _ uint64) uint64 { return x }
	f.decode = f.encode
	return f
}

func wide(a, b uint64) (hi, lo uint64) {
	hi, lo = bits.Mul64(a, b)
	return hi<<(64-radix) | lo>>radix, lo & mask
}

// mul returns a·b/R modulo prime i, between 0 and 2p, if a·b < p·R.
func (f *field) mul(i int, a, b uint64) uint64 {
	hi, lo := wide(a, b)
	correction, _ := wide(lo*f.inverse[i]&mask, f.p[i])
	return hi + f.p[i] - correction
}

// table returns the twiddle factors of the blocks below n, in bit-reversed order,
// in which a longer table continues a shorter one.
func (f *field) table(n int) []lanes {
	f.mu.Lock()
	defer f.mu.Unlock()
	for have := len(f.twiddles); have < n; have *= 2 {
		grown := append(make([]lanes, 0, 2*have), f.twiddles...)
		root := &f.roots[bits.Len(uint(have))+1]
		for _, w := range f.twiddles {
			for i, p := range f.p {
				w[i] = f.encode(reduced(f.mul(i, f.decode(w[i], p), root[i]), p), p)
			}
			grown = append(grown, w)
		}
		f.twiddles = grown
	}
	return f.twiddles
}

// reduced returns x − m if x ≥ m, and else x.
func reduced(x, m uint64) uint64 { return min(x, x-m) }
