package rational

import (
	"math/big"
	"sync"
)

// MaxBits limits the numerator and the denominator of a result, at about 1.2
// million digits each. Past it, reducing one fraction takes many seconds.
const MaxBits = 1 << 22

// A Rat is an immutable fraction in lowest terms. The zero value is 0.
type Rat struct{ f *fraction }

type fraction struct {
	num, den big.Int
	pending  *pending // if set, num and den are filled in on first use
}

// A pending fraction is not reduced yet. The coefficients of a product share one
// denominator, and the next product can use them as they are.
type pending struct {
	num, den *big.Int // den > 0
	reduce   sync.Once
}

func unreduced(num, den *big.Int) Rat {
	if num.Sign() == 0 {
		return Zero
	}
	both := &struct { // one allocation
		fraction
		p pending
	}{p: pending{num: num, den: den}}
	both.pending = &both.p
	return Rat{&both.fraction}
}

// raw returns x as a quotient that need not be in lowest terms.
func (x Rat) raw() (num, den *big.Int) {
	if x.f != nil && x.f.pending != nil {
		return x.f.pending.num, x.f.pending.den
	}
	return x.Num(), x.Den()
}

// Constants that nearly every formula needs.
var (
	Zero = Rat{}
	One  = Int(1)

	bigOne       = big.NewInt(1)
	zeroFraction = &fraction{den: *big.NewInt(1)}
)

// Int returns n.
func Int[T ~int | ~int64](n T) Rat {
	f := new(fraction)
	f.num.SetInt64(int64(n))
	f.den = *bigOne
	return Rat{f}
}

// New returns num/den. Like [big.NewRat], it panics if den is 0.
func New(num, den int64) Rat { return FromBig(big.NewRat(num, den)) }

// FromBig returns the value of x.
func FromBig(x *big.Rat) Rat {
	f := new(fraction)
	f.num.Set(x.Num())
	f.den.Set(x.Denom())
	return Rat{f}
}

// FromInt returns the value of n.
func FromInt(n *big.Int) Rat {
	f := &fraction{den: *bigOne}
	f.num.Set(n)
	return Rat{f}
}

// Quo returns num/den, which is undefined if den is 0.
func Quo(num, den *big.Int) Number {
	if den.Sign() == 0 {
		return divisionByZero()
	}
	f := new(fraction)
	g := gcd(num, den)
	f.num.Quo(num, g)
	f.den.Quo(den, g)
	if den.Sign() < 0 {
		f.num.Neg(&f.num)
		f.den.Neg(&f.den)
	}
	return f.checked()
}

func divisionByZero() Number { return Failf(ErrDomain, "division by zero") }

func tooLarge() Number {
	return Failf(ErrLimit, "an exact number is too large: the limit is %d bits", MaxBits)
}

func (f *fraction) checked() Number {
	if f.num.BitLen() > MaxBits || f.den.BitLen() > MaxBits {
		return tooLarge()
	}
	return Rat{f}
}

func (x Rat) parts() *fraction {
	if x.f == nil {
		return zeroFraction
	}
	if p := x.f.pending; p != nil {
		p.reduce.Do(func() {
			g := gcd(p.num, p.den)
			x.f.num.Quo(p.num, g)
			x.f.den.Quo(p.den, g)
		})
	}
	return x.f
}

// Num returns the numerator, which the caller must not change.
func (x Rat) Num() *big.Int { return &x.parts().num }

// Den returns the positive denominator, which the caller must not change.
func (x Rat) Den() *big.Int { return &x.parts().den }

// Big returns a copy of x.
func (x Rat) Big() *big.Rat {
	z := new(big.Rat).SetFrac(bigOne, x.Den())
	z.Num().Set(x.Num())
	return z
}

// Bits is the length of the numerator plus that of the denominator.
func (x Rat) Bits() int { return x.Num().BitLen() + x.Den().BitLen() }

// IsInt reports whether x is a whole number.
func (x Rat) IsInt() bool { return x.Den().BitLen() == 1 }

// Floor returns the greatest whole number that is at most x.
func (x Rat) Floor() *big.Int { return new(big.Int).Div(x.Num(), x.Den()) }

// Float64 returns the nearest float64.
func (x Rat) Float64() float64 {
	if num, den := x.Num(), x.Den(); max(num.BitLen(), den.BitLen()) <= 53 { // both are exact, so one rounding
		return float64(num.Int64()) / float64(den.Int64())
	}
	f, _ := x.Big().Float64()
	return f
}

// Cmp returns −1, 0 or 1 as x is below, equal to or above y.
func (x Rat) Cmp(y Rat) int {
	return new(big.Int).Mul(x.Num(), y.Den()).Cmp(new(big.Int).Mul(y.Num(), x.Den()))
}

// ToInt returns x if it is known to be a whole number that fits an int.
func ToInt(x Number) (int, bool) {
	q, ok := x.Rat()
	if !ok || !q.IsInt() || !q.Num().IsInt64() {
		return 0, false
	}
	n := q.Num().Int64()
	return int(n), int64(int(n)) == n
}

// String writes x as "num/den", or "num" if it is whole.
func (x Rat) String() string {
	if x.IsInt() {
		return x.Num().String()
	}
	return x.Num().String() + "/" + x.Den().String()
}

// Sign is never unknown for a fraction.
func (x Rat) Sign() Sign {
	num, _ := x.raw()
	return Sign(num.Sign())
}

// Rat returns x.
func (x Rat) Rat() (Rat, bool) { return x, true }

// Rank is the lowest of all.
func (Rat) Rank() Rank { return RankRat }

// Lift returns y.
func (Rat) Lift(y Number) Number { return y }

// Neg returns −x.
func (x Rat) Neg() Number {
	if x.f != nil && x.f.pending != nil {
		num := *x.f.pending.num // Neither changes, so the two can share their words.
		return unreduced(num.Neg(&num), x.f.pending.den)
	}
	f := &fraction{den: *x.Den()}
	f.num.Neg(x.Num())
	return Rat{f}
}

// Add returns x + y.
func (x Rat) Add(y Number) Number {
	q, ok := y.(Rat)
	switch {
	case !ok:
		return y.Add(x)
	case x == Zero:
		return y
	case q == Zero:
		return x
	}
	return x.combine(q, (*big.Int).Add)
}

// Sub returns x − y.
func (x Rat) Sub(y Number) Number {
	if q, ok := y.(Rat); ok {
		return x.combine(q, (*big.Int).Sub)
	}
	return y.Lift(x).Sub(y)
}

// combine adds or subtracts by Henrici's method, as in Knuth (1997), section 4.5.1. Its
// greatest common divisors are of numbers half as long as the result.
func (x Rat) combine(y Rat, op func(z, a, b *big.Int) *big.Int) Number {
	a, b := x.parts(), y.parts()
	f := new(fraction)
	g := gcd(&a.den, &b.den)
	da, db := quo(&a.den, g), quo(&b.den, g)
	var t big.Int
	op(&f.num, f.num.Mul(&a.num, db), t.Mul(&b.num, da))
	if f.num.Sign() == 0 {
		return Zero
	}
	h := gcd(&f.num, g)
	if h.BitLen() > 1 {
		f.num.Quo(&f.num, h)
	}
	f.den.Mul(da, quo(&b.den, h))
	return f.checked()
}

// Mul returns x·y.
func (x Rat) Mul(y Number) Number {
	if q, ok := y.(Rat); ok {
		return product(x.Num(), x.Den(), q.Num(), q.Den())
	}
	return y.Mul(x)
}

// Div returns x/y.
func (x Rat) Div(y Number) Number {
	q, ok := y.(Rat)
	switch {
	case !ok:
		return y.Lift(x).Div(y)
	case q.Sign() == Null:
		return divisionByZero()
	}
	return product(x.Num(), x.Den(), q.Den(), q.Num())
}

// product returns (a/b)·(c/d) for two fractions in lowest terms.
func product(a, b, c, d *big.Int) Number {
	if a.Sign() == 0 || c.Sign() == 0 {
		return Zero
	}
	g, h := gcd(a, d), gcd(c, b)
	f := new(fraction)
	f.num.Mul(quo(a, g), quo(c, h))
	f.den.Mul(quo(b, h), quo(d, g))
	if f.den.Sign() < 0 {
		f.num.Neg(&f.num)
		f.den.Neg(&f.den)
	}
	return f.checked()
}

// gcd and quo may return an argument or a shared value.
func gcd(a, b *big.Int) *big.Int {
	if a.BitLen() == 1 || b.BitLen() == 1 {
		return bigOne
	}
	return new(big.Int).GCD(nil, nil, a, b)
}

func quo(a, divisor *big.Int) *big.Int {
	if divisor.BitLen() == 1 {
		return a
	}
	return new(big.Int).Quo(a, divisor)
}
