package ball

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/tailor-engine/tailor/rational"
)

// dotPaths holds the sum in assembly, where the processor has it, and in Go.
var dotPaths = map[string]func(xs, ys []*Real, prec uint32) *Real{
	"runs": func(xs, ys []*Real, prec uint32) *Real { return newReal(prec).Dot(numbers(xs), numbers(ys)).(*Real) },
	"portable": func(xs, ys []*Real, prec uint32) *Real {
		var terms []factors
		for i := range xs {
			terms = append(terms, factors{xs[i], ys[i]})
		}
		return dot(terms, prec)
	},
}

// drawFactor returns a ball whose mantissa is often all ones, which makes the longest carries.
func drawFactor(r *rand.Rand, prec uint, spread int) *Real {
	length := max(1, prec-uint(r.IntN(2)*r.IntN(int(prec))))
	man := new(big.Int).Lsh(big.NewInt(1), length)
	man.Sub(man, big.NewInt(1))
	for range r.IntN(2) * int(length) {
		man.SetBit(man, r.IntN(int(length)), 0)
	}
	if r.IntN(4) == 0 {
		man.Neg(man)
	}
	top := int64(r.IntN(spread))
	x := Dyadic(man, top-int64(length), prec)
	if r.IntN(3) == 0 {
		return x.widened(newMag(1+r.Float64(), top-int64(prec)-int64(r.IntN(100))))
	}
	return x
}

func TestEveryPathOfDotMatchesFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	value := func(x *Real) *big.Rat {
		q, _ := x.exact()
		return q.Big()
	}
	for range 600 {
		prec, spread := uint(2+r.IntN(520)), []int{1, 40, 700}[r.IntN(3)]
		var xs, ys []*Real
		var mid, reach, size, term big.Rat
		for range 1 + r.IntN(24) {
			x, y := drawFactor(r, prec, spread), drawFactor(r, prec, spread)
			xs, ys = append(xs, x), append(ys, y)
			mid.Add(&mid, term.Mul(value(x), value(y)))
			size.Add(&size, term.Abs(&term))
			reach.Add(&reach, term.Abs(term.Mul(value(x), value(y.Rad()))))
			reach.Add(&reach, term.Abs(term.Mul(value(y), value(x.Rad()))))
		}
		// The radius holds the factors' radii and the error, and is not much more.
		most := new(big.Rat).Mul(&size, value(dyadic(1-int64(prec))))
		most.Add(most, &reach).Mul(most, big.NewRat(4, 1))
		for name, path := range dotPaths {
			got := path(xs, ys, uint32(prec))
			least := term.Add(term.Abs(term.Sub(value(got), &mid)), &reach)
			if rad := value(got.Rad()); rad.Cmp(least) < 0 || rad.Cmp(most) > 0 {
				t.Fatalf("%s: %v · %v at %d bits is %s", name, xs, ys, prec, got)
			}
		}
	}
}

func TestDotTakesTheHighestKindAndPrecision(t *testing.T) {
	coarse, exact := Pi(60), Pi(300)
	sum := rational.Dot(numbers([]*Real{coarse, coarse, exact}), numbers([]*Real{coarse, coarse, coarse}))
	if prec := sum.(*Real).Prec(); prec != 300 {
		t.Errorf("the sum has %d bits", prec)
	}
	left := []rational.Number{coarse, coarse, rational.Zero}
	sum = rational.Dot(left, []rational.Number{coarse, coarse, rational.One.Div(rational.Zero)})
	if rational.Err(sum) == nil {
		t.Errorf("a sum with an undefined term is %s", sum)
	}
	turned := rational.Dot(left, []rational.Number{coarse, NewComplex(coarse, coarse, 60), coarse})
	if turned.Rank() != rational.RankComplex {
		t.Errorf("a sum with a complex term is %s", turned)
	}
	third := New(rational.New(1, 3), 60)
	whole := rational.Dot([]rational.Number{third, exact}, []rational.Number{rational.Int(3), rational.Zero})
	if n, ok := rational.ToInt(whole); !ok || n != 1 {
		t.Errorf("1/3·3 + π·0 is %s", whole)
	}
}
