package ball

import (
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

type factors struct{ x, y *Real }

// Dot is the kernel behind [rational.Dot]. It returns a ball that contains
// Σ xs[i]·ys[i], with a single rounding relative to the largest term. It
// declines, with nil, if an entry is neither a fraction nor a real ball.
func (x *Real) Dot(xs, ys []rational.Number) rational.Number {
	ys = ys[:len(xs)]
	if z := x.knownDot(xs, ys); z != nil {
		return z
	}
	var room sumRoom
	var long big.Int
	sum := newAccumulator(uint32(x.Prec()), &room)
	for i := 0; i < len(xs); i++ {
		a, aIsReal := xs[i].(*Real)
		b, bIsReal := ys[i].(*Real)
		if !aIsReal || !bIsReal {
			var ok bool
			if a, b, ok = x.term(xs[i], ys[i]); !ok {
				return nil
			}
		}
		switch {
		case a == nil || a.isZero() || b.isZero():
		case max(a.prec, b.prec) > sum.prec: // Start again, which happens at most once.
			room = sumRoom{}
			sum, i = newAccumulator(x.termPrec(xs, ys), &room), -1
		default:
			sum.add(a, b, &long)
			i += sum.addRun(xs[i+1:], ys[i+1:])
		}
	}
	return sum.total().checked()
}

// term returns two factors as Reals, or nil for both if one is exactly zero. It
// reports false if one is of a higher kind.
func (x *Real) term(u, v rational.Number) (a, b *Real, ok bool) {
	if max(u.Rank(), v.Rank()) > rational.RankReal {
		return nil, nil, false
	}
	if vanishes(u) || vanishes(v) {
		return nil, nil, true
	}
	a, aIsReal := x.operand(u)
	b, bIsReal := x.operand(v)
	return a, b, aIsReal && bIsReal
}

// vanishes reports whether y is a fraction or a Real that is exactly zero.
func vanishes(y rational.Number) bool {
	switch y := y.(type) {
	case *Real:
		return y.isZero()
	case rational.Rat:
		return y.Sign() == rational.Null
	}
	return false
}

// termPrec returns the greatest precision of x and of the terms that are not zero.
func (x *Real) termPrec(xs, ys []rational.Number) uint32 {
	prec := uint32(x.Prec())
	for i := range xs {
		if vanishes(xs[i]) || vanishes(ys[i]) {
			continue
		}
		if a, ok := xs[i].(*Real); ok {
			prec = max(prec, a.prec)
		}
		if b, ok := ys[i].(*Real); ok {
			prec = max(prec, b.prec)
		}
	}
	return prec
}

// knownDot returns the exact sum if all terms and partial sums are short fractions, and else nil.
func (x *Real) knownDot(xs, ys []rational.Number) *Real {
	for i := range xs {
		if x.isKnown(xs[i]) && x.isKnown(ys[i]) {
			continue
		}
		if max(xs[i].Rank(), ys[i].Rank()) > rational.RankReal || !vanishes(xs[i]) && !vanishes(ys[i]) {
			return nil
		}
	}
	sum, prec := rational.Zero, x.termPrec(xs, ys)
	for i := range xs {
		if vanishes(xs[i]) || vanishes(ys[i]) {
			continue
		}
		a, _ := xs[i].Rat()
		b, _ := ys[i].Rat()
		var ok bool
		if sum, ok = sum.Add(a.Mul(b)).Rat(); !ok || !isShort(sum, prec) {
			return nil
		}
	}
	return New(sum, uint(prec))
}

// isKnown reports whether y, lifted by x, is a Real that remembers its fraction.
func (x *Real) isKnown(y rational.Number) bool {
	switch y := y.(type) {
	case *Real:
		return y.known
	case rational.Rat:
		return isShort(y, x.prec)
	}
	return false
}

// nonzero returns y as a Real, or nil if it is exactly zero.
func (x *Real) nonzero(y rational.Number) *Real {
	r, ok := y.(*Real)
	if !ok {
		if rational.IsZero(y) {
			return nil
		}
		r, _ = x.operand(y)
	}
	if r.isZero() {
		return nil
	}
	return r
}

// dot returns a ball of prec bits that contains the sum of the products.
func dot(terms []factors, prec uint32) *Real {
	var room sumRoom
	var long big.Int
	sum := newAccumulator(prec, &room)
	for _, t := range terms {
		sum.add(t.x, t.y, &long)
	}
	return sum.total()
}
