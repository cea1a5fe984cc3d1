package rational

import "math/big"

var half = New(1, 2)

// Sqrt returns the square root of x.
func Sqrt(x Number) Number { return x.Pow(half) }

// PowInt returns xⁿ. Every x⁰ is 1.
func PowInt(x Number, n int) Number { return x.Pow(Int(n)) }

// PowBySquaring returns xⁿ from Mul and Div alone, for the Pow method of a kind
// of Number.
func PowBySquaring(x Number, n *big.Int) Number {
	z := x.Lift(One)
	m := new(big.Int).Abs(n)
	for i := m.BitLen() - 1; i >= 0; i-- {
		z = z.Mul(z)
		if m.Bit(i) == 1 {
			z = z.Mul(x)
		}
	}
	if n.Sign() < 0 {
		return One.Div(z)
	}
	return z
}

// Exp returns 1 for 0. No other fraction has a rational exponential.
func (x Rat) Exp() Number {
	if x.Sign() == Null {
		return One
	}
	return Failf(ErrInexact, "exp(%s) is irrational", x.brief())
}

// Log returns 0 for 1. No other fraction has a rational logarithm.
func (x Rat) Log() Number {
	switch {
	case x.Sign() != Positive:
		return Failf(ErrDomain, "log(%s) does not exist: the argument must be positive", x.brief())
	case x.Cmp(One) == 0:
		return Zero
	}
	return Failf(ErrInexact, "log(%s) is irrational", x.brief())
}

// Pow returns x to the power y where that is a fraction. A negative x takes
// whole powers only.
func (x Rat) Pow(y Number) Number {
	e, ok := y.(Rat)
	switch {
	case !ok:
		return y.Lift(x).Pow(y)
	case e.Sign() == Null:
		return One
	case x.Sign() == Null && e.Sign() == Negative:
		return divisionByZero()
	case x.Sign() == Null:
		return Zero
	case x.Sign() == Negative && !e.IsInt():
		return Failf(ErrDomain, "(%s)^(%s) is not real: a negative number has whole powers only", x.brief(), e.brief())
	}
	num, den := root(x.Num(), e.Den()), root(x.Den(), e.Den())
	if num == nil || den == nil {
		return Failf(ErrInexact, "(%s)^(%s) is irrational", x.brief(), e.brief())
	}
	n := new(big.Int).Abs(e.Num())
	size := big.NewInt(int64(max(num.BitLen(), den.BitLen()) - 1))
	if size.Sign() == 0 {
		n.SetUint64(uint64(n.Bit(0))) // the base is ±1
	}
	if size.Mul(size, n).Cmp(big.NewInt(MaxBits)) > 0 {
		return tooLarge()
	}
	f := new(fraction)
	f.num.Exp(num, n, nil)
	f.den.Exp(den, n, nil)
	if e.Sign() == Negative {
		return One.Div(f.checked())
	}
	return f.checked()
}

// root returns the whole number whose k-th power is a, or nil.
func root(a, k *big.Int) *big.Int {
	if k.BitLen() == 1 || a.BitLen() == 1 {
		return a
	}
	if !k.IsInt64() || k.Int64() > int64(a.BitLen()) {
		return nil
	}
	// Newton's iteration falls from above to the floor of the root.
	lower := new(big.Int).Sub(k, bigOne)
	x := new(big.Int).Lsh(bigOne, uint(int64(a.BitLen())/k.Int64()+1))
	for {
		y := new(big.Int).Exp(x, lower, nil)
		y.Quo(a, y).Add(y, new(big.Int).Mul(x, lower)).Quo(y, k)
		if y.Cmp(x) >= 0 {
			break
		}
		x = y
	}
	if new(big.Int).Exp(x, k, nil).Cmp(a) != 0 {
		return nil
	}
	return x
}

// brief writes x for a message, in which a thousand digits would not help.
func (x Rat) brief() string {
	if x.Bits() > 200 {
		return "a long fraction"
	}
	return x.String()
}
