//go:build amd64 && !purego

package ntt

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// A residue is an entry of the kernel in doubles, as whole numbers.
type residue [width]*big.Int

func residueOf(v lanes) (x residue) {
	for i := range v {
		x[i], _ = big.NewFloat(math.Float64frombits(v[i])).Int(nil)
	}
	return x
}

// drawResidue returns whole numbers within the size, in units of p, and mostly near it.
func drawResidue(r *rand.Rand, f *field, size float64) (v lanes) {
	for i, p := range f.primes {
		x := math.Floor(size * p * (1 - r.Float64()*r.Float64()/4))
		v[i] = math.Float64bits(x * float64(1-2*r.IntN(2)))
	}
	return v
}

// The kernel is exact only while its residues stay within 1.2p, so each loop must keep them there.
func TestBoundOfTheResiduesInDoubles(t *testing.T) {
	if !slices.Contains(kernels, &doubles) {
		t.Skip("this processor lacks AVX2")
	}
	r, f := rand.New(rand.NewPCG(3, 4)), doublesField()
	check := func(what string, got lanes, want func(i int, z *big.Int) *big.Int) {
		t.Helper()
		for i, x := range residueOf(got) {
			gap := new(big.Int).Sub(x, want(i, new(big.Int)))
			wrong := gap.Rem(gap, new(big.Int).SetUint64(f.p[i])).Sign() != 0
			if size := math.Abs(math.Float64frombits(got[i])) / f.primes[i]; wrong || size > 1.2 {
				t.Fatalf("%s is wrong, or too large at %g·p", what, size)
			}
		}
	}
	for range 300 {
		u, v, factor := drawResidue(r, f, 1.2), drawResidue(r, f, 1.2), drawResidue(r, f, 0.5)
		x, y, w := residueOf(u), residueOf(v), residueOf(factor)

		a := []lanes{u, v}
		doubles.split(f, a, 1, []lanes{factor})
		check("x + wy", a[0], func(i int, z *big.Int) *big.Int { return z.Add(x[i], z.Mul(w[i], y[i])) })
		check("x − wy", a[1], func(i int, z *big.Int) *big.Int { return z.Sub(x[i], z.Mul(w[i], y[i])) })

		a = []lanes{u, v}
		doubles.join(f, a, 1, []lanes{factor})
		check("x + y", a[0], func(i int, z *big.Int) *big.Int { return z.Add(x[i], y[i]) })
		check("w(x − y)", a[1], func(i int, z *big.Int) *big.Int { return z.Mul(w[i], z.Sub(x[i], y[i])) })

		// Equal terms make the greatest sums.
		const n = 33
		c := make([]lanes, 2*n-1)
		doubles.digits(f, c, slices.Repeat([]lanes{u}, n), slices.Repeat([]lanes{v}, n))
		for _, terms := range []int64{1, 8, 9, 16, n} {
			check("a sum of products", c[terms-1], func(i int, z *big.Int) *big.Int {
				return z.Mul(z.Mul(x[i], y[i]), big.NewInt(terms))
			})
		}

		digit := new(big.Int).Lsh(big.NewInt(1), pieces*radix)
		digit.Sub(big.NewInt(1+r.Int64()), digit)
		if r.IntN(2) == 0 {
			digit.Neg(digit)
		}
		a = make([]lanes, 1)
		cut(&a[0], digit, 0, pieces*radix)
		doubles.residues(f, a)
		check("a digit", a[0], func(int, *big.Int) *big.Int { return digit })
	}
	for _, constant := range slices.Concat(f.table(64), f.places[:], f.scales[:]) {
		for i, p := range f.primes {
			if math.Abs(math.Float64frombits(constant[i])) > p/2 {
				t.Fatal("a constant is above p/2")
			}
		}
	}
}
