package ball

import (
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

// operand returns y as a Real, unless it is of a higher kind.
func (x *Real) operand(y rational.Number) (*Real, bool) {
	if r, ok := y.(*Real); ok {
		return r, true
	}
	r, ok := x.Lift(y).(*Real)
	return r, ok
}

// exactly applies op to the fractions that x and y remember, if both do.
func exactly(x, y *Real, op func(rational.Rat, rational.Number) rational.Number) (*Real, bool) {
	if !x.known || !y.known {
		return nil, false
	}
	q, ok := op(x.q, y.q).Rat()
	if !ok {
		return nil, false
	}
	return New(q, max(x.Prec(), y.Prec())), true
}

// Neg returns −x.
func (x *Real) Neg() rational.Number { return neg(x) }

func neg(x *Real) *Real {
	z := newReal(x.prec)
	z.man.Neg(&x.man)
	z.exp, z.rad, z.abs = x.exp, x.rad, x.abs
	if x.known {
		z.q, z.known = x.q.Neg().Rat()
	}
	return z
}

// Add returns a ball that contains x + y.
func (x *Real) Add(y rational.Number) rational.Number {
	if q, ok := y.(rational.Rat); ok && q.Sign() == rational.Null {
		return x
	}
	r, ok := x.operand(y)
	if !ok {
		return y.Add(x)
	}
	if z, ok := exactly(x, r, rational.Rat.Add); ok {
		return z
	}
	return add(x, r)
}

// Sub returns a ball that contains x − y.
func (x *Real) Sub(y rational.Number) rational.Number {
	r, ok := x.operand(y)
	if !ok {
		return y.Lift(x).Sub(y)
	}
	return x.Add(neg(r))
}

// top is the e with 2^(e−1) ≤ |midpoint| < 2^e.
func (x *Real) top() int64 { return x.exp + int64(x.man.BitLen()) }

func add(x, y *Real) *Real {
	switch {
	case y.isZero() && x.prec >= y.prec:
		return x
	case x.isZero() && y.prec >= x.prec:
		return y
	case x.man.Sign() == 0 || y.man.Sign() != 0 && x.top() < y.top():
		x, y = y, x
	}
	z := newReal(max(x.prec, y.prec))
	if y.man.Sign() == 0 || y.top() < x.top()-int64(z.prec)-2 {
		// All of y lies below the last place of the sum.
		z.man.Set(&x.man)
		z.exp, z.rad = x.exp, x.rad.add(y.abs)
		return z.finish()
	}
	if x.exp < y.exp {
		x, y = y, x
	}
	z.man.Add(z.man.Lsh(&x.man, uint(x.exp-y.exp)), &y.man)
	z.exp, z.rad = y.exp, x.rad.add(y.rad)
	return z.finish()
}

// Mul returns a ball that contains x·y.
func (x *Real) Mul(y rational.Number) rational.Number {
	r, ok := x.operand(y)
	if !ok {
		return y.Mul(x)
	}
	if z, ok := exactly(x, r, rational.Rat.Mul); ok {
		return z
	}
	return mul(x, r).checked()
}

// mul uses |xy − ab| ≤ |x|·|y − b| + |b|·|x − a| for the midpoints a and b.
func mul(x, y *Real) *Real {
	z := newReal(max(x.prec, y.prec))
	if x.isZero() || y.isZero() {
		z.known = true
		return z
	}
	z.exp = x.exp + y.exp
	_, b := magnitude(&y.man, y.exp)
	z.rad = x.abs.mul(y.rad).add(b.mul(x.rad))
	if u, v := x.man.Bits(), y.man.Bits(); max(len(u), len(v)) <= schoolbookWords {
		var product [2 * schoolbookWords]big.Word
		return z.round(mulWords(product[:len(u)+len(v)], u, v), x.man.Sign() != y.man.Sign())
	}
	z.man.Mul(&x.man, &y.man)
	return z.finish()
}

// Div returns a ball that contains x/y. It is undecided if y holds zero.
func (x *Real) Div(y rational.Number) rational.Number {
	r, ok := x.operand(y)
	switch {
	case !ok:
		return y.Lift(x).Div(y)
	case r.Sign() == rational.Null:
		return rational.One.Div(rational.Zero)
	}
	if z, ok := exactly(x, r, rational.Rat.Div); ok {
		return z
	}
	if r.least().m == 0 {
		return rational.Failf(rational.ErrUndecided, "cannot tell whether the divisor %s is zero", r)
	}
	return div(x, r).checked()
}

// least returns a lower bound of |x| over the ball.
func (x *Real) least() mag {
	lower, _ := magnitude(&x.man, x.exp)
	return lower.minus(x.rad)
}

// div uses |x/y − a/b| ≤ (|x − a| + |a/b|·|y − b|)/|y| for the midpoints a and
// b. The divisor must not hold zero.
func div(x, y *Real) *Real {
	z := newReal(max(x.prec, y.prec))
	if x.isZero() {
		z.known = true
		return z
	}
	_, a := magnitude(&x.man, x.exp)
	b, _ := magnitude(&y.man, y.exp)
	z.rad = x.rad.add(a.div(b).mul(y.rad)).div(y.least())
	z.setQuotient(&x.man, &y.man, x.exp-y.exp)
	return z.finish()
}

// Ldexp returns x·2ⁿ.
func (x *Real) Ldexp(n int64) *Real {
	z := newReal(x.prec)
	z.man.Set(&x.man)
	z.exp, z.rad = x.exp+n, newMag(x.rad.m, x.rad.e+n)
	return z.finish()
}

func small(n int64, prec uint) *Real { return Dyadic(big.NewInt(n), 0, prec) }

// widened returns x with r more radius.
func (x *Real) widened(r mag) *Real {
	if r.m == 0 {
		return x
	}
	z := newReal(x.prec)
	z.man.Set(&x.man)
	z.exp, z.rad = x.exp, x.rad.add(r)
	return z.finish()
}
