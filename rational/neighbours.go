package rational

import "math/big"

// Neighbours returns the closest fractions at or below x and at or above it
// whose denominators are at most maxDen, or 1 if maxDen is less. They are a
// convergent and a semiconvergent of the continued fraction of x.
func Neighbours(x Rat, maxDen *big.Int) (below, above Rat) {
	if maxDen.Sign() <= 0 {
		maxDen = bigOne
	}
	if x.Den().Cmp(maxDen) <= 0 {
		return x, x
	}
	step := func(older, newer, a *big.Int) *big.Int {
		z := new(big.Int).Mul(a, newer)
		return z.Add(z, older)
	}
	p0, q0, p1, q1 := new(big.Int), bigOne, bigOne, new(big.Int)
	for num, den := x.Num(), x.Den(); ; {
		a, rest := new(big.Int).DivMod(num, den, new(big.Int))
		q2 := step(q0, q1, a)
		if q2.Cmp(maxDen) > 0 {
			break
		}
		p0, q0, p1, q1 = p1, q1, step(p0, p1, a), q2
		num, den = den, rest
	}
	a := new(big.Int).Sub(maxDen, q0)
	a.Quo(a, q1)
	below = FromBig(new(big.Rat).SetFrac(p1, q1))
	above = FromBig(new(big.Rat).SetFrac(step(p0, p1, a), step(q0, q1, a)))
	if below.Cmp(above) > 0 {
		return above, below
	}
	return below, above
}
