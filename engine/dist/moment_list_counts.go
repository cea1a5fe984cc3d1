package dist

import (
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// expect returns E[p(X)].
func (m momentList) expect(p poly.Poly) number { return rational.Dot(p, m) }

// rootAt returns x − r.
func rootAt(r number) poly.Poly { return poly.Poly{r.Neg(), rational.One} }

// falling returns x·(x − 1)···(x − k + 1).
func falling(k int) poly.Poly {
	p := poly.Poly{rational.One}
	for j := range k {
		p = p.Mul(rootAt(rational.Int(j)))
	}
	return p
}

// wholeValues returns a test for a count. At the order n it takes the mean of a polynomial that is negative at no
// count. If that is 0, X lies among its roots, and the later moments follow from the earlier ones.
func wholeValues() momentTest {
	var vanishing poly.Poly
	return func(m momentList) rational.Sign {
		if vanishing != nil {
			vanishing = vanishing.Mul(rootAt(rational.Zero))
			return signOfSlack(m.expect(vanishing), true)
		}
		p := m.tightest()
		side := signOfSlack(m.expect(p), false)
		if side == rational.Null {
			vanishing = p
		}
		return side
	}
}

// tightest returns w·(x − r)·(x − r − 1), where w is the falling power of the order n − 2. Any whole r serves, and the
// floor of E[X·w]/E[w] gives the least mean. Symbols have no floor, and get the falling power of the order n.
func (m momentList) tightest() poly.Poly {
	n := m.last()
	if n < 2 {
		return falling(n)
	}
	w := falling(n - 2)
	centre := m.expect(w.Mul(rootAt(rational.Zero))).Div(m.expect(w))
	if real, isBall := centre.(*ball.Real); isBall {
		centre = real.Upper()
	} else if _, isFraction := centre.Rat(); !isFraction {
		return falling(n)
	}
	floor, err := ball.Floor(centre)
	if err != nil {
		return falling(n)
	}
	r := rational.FromInt(floor)
	return w.Mul(rootAt(r)).Mul(rootAt(r.Add(rational.One)))
}
