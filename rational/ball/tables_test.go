package ball

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/tailor-engine/tailor/rational"
)

func TestTablesAgreeWithTheSeries(t *testing.T) {
	r, served := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 3000 {
		man, prec := big.NewInt(1), uint(2+r.IntN(tablePrec-1))
		for range r.IntN(7) {
			man.Lsh(man, 63).Add(man, big.NewInt(r.Int64()>>(r.IntN(2)*r.IntN(64))-r.Int64N(2)*r.Int64N(9)))
		}
		x := Dyadic(man, int64(r.IntN(30)-12-r.IntN(2)*r.IntN(400)-man.BitLen()), 600)
		check := func(name string, fast, slow *Real) {
			if fast == nil {
				return
			}
			served++
			if mid, _ := slow.Mid().exact(); !fast.Contains(mid) || Accuracy(fast) < int(prec)-4 {
				t.Fatalf("%s(%s) at %d bits is %s, with %d good ones, but should be %s",
					name, x, prec, fast, Accuracy(fast), slow)
			}
		}
		check("log", logByTables(x, prec), logPoint(x, 500))
		if round%2 == 0 {
			x = neg(x)
		}
		check("exp", expByTables(x, prec), expPoint(x, 500))
	}
	if served < 5500 {
		t.Errorf("the tables served only %d times", served)
	}
}

func TestShiftsAgreeWithTheSeries(t *testing.T) {
	r, served := rand.New(rand.NewPCG(5, 6)), 0
	for round := range 400 {
		prec := uint(2 + r.IntN([]int{100, 1100, 1100, 3000}[round%4]))
		if round < 2 {
			prec = shiftPrec
		}
		x := drawFactor(r, prec+uint(r.IntN(200)), 1).Mid()
		x = x.Ldexp(int64(r.IntN(3)*r.IntN(10) - r.IntN(2)*r.IntN(2)*r.IntN(2*int(prec))))
		check := func(name string, fast, slow *Real) {
			if fast == nil {
				return
			}
			served++
			if gap := add(slow, neg(fast.Mid())); fast.rad.less(gap.abs) || Accuracy(fast) < int(prec)-3 {
				t.Fatalf("%s(%s) at %d bits is %s, with %d good ones, but should be %s",
					name, x, prec, fast, Accuracy(fast), slow)
			}
		}
		check("exp", expByShifts(x, prec), expPoint(x, 2*prec+500))
		if x.man.Sign() > 0 {
			check("log", logByShifts(x, prec), logPoint(x, 2*prec+500))
		}
	}
	if served < 650 {
		t.Errorf("the shifts served only %d times", served)
	}
}

func (x *Real) exact() (rational.Rat, bool) {
	return rational.FromInt(&x.man).Mul(rational.PowInt(rational.Int(2), int(x.exp))).Rat()
}
