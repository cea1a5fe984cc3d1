package symbolic

import (
	"math/big"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// The limits of the search for the factors of a polynomial: its degree, and the length of a packed coefficient.
const maxFactoredDegree, maxPackedBits = 24, 1 << 15

func (f formulas) RealRoots(coefficients []number) (roots []algebra.Root, err error) {
	if err := rational.Err(coefficients...); err != nil {
		return nil, err
	}
	common := zpoly.One
	for _, c := range coefficients {
		if f.own(c) == nil {
			return nil, rational.Errorf(rational.ErrInexact, "it rests on the roots of a polynomial")
		}
		_, _, missing := zpoly.Cofactors(common, f.own(c).den)
		common = common.Mul(missing)
	}
	var coef []*zpoly.Poly
	for _, c := range coefficients {
		coef = append(coef, f.own(c).num.Mul(common.Div(f.own(c).den)))
	}
	z := maxAtoms // above every atom
	for multiplicity, p := range squareFree(zpoly.New(z, coef), z) {
		for p.Main() == z {
			if err := f.ctx.Err(); err != nil {
				return nil, err
			}
			small := smallFactor(p)
			if small == nil {
				return nil, rational.Errorf(rational.ErrInexact,
					"it rests on a root of a polynomial of degree %d", len(p.Coefficients(z))-1)
			}
			values, err := f.solve(small.Coefficients(z))
			if err != nil {
				return nil, err
			}
			for _, value := range values {
				roots = append(roots, algebra.Root{Value: value, Multiplicity: multiplicity + 1})
			}
			p = p.Div(small)
		}
	}
	return roots, nil
}

// squareFree returns the factors of p in the variable z whose roots are simple, double and so on.
func squareFree(p *zpoly.Poly, z int) (parts []*zpoly.Poly) {
	if p.Main() != z {
		return nil
	}
	repeated, all, _ := zpoly.Cofactors(p, p.Derivative())
	for all.Main() == z {
		var own *zpoly.Poly
		all, own, repeated = zpoly.Cofactors(all, repeated)
		parts = append(parts, own)
	}
	return parts
}

// solve returns the real roots of a linear or quadratic polynomial. The sign of the discriminant is a case.
func (f formulas) solve(coef []*zpoly.Poly) (roots []number, err error) {
	if len(coef) == 2 {
		return []number{f.quotient(coef[0].Neg(), coef[1]).rationalised()}, nil
	}
	a, b := coef[2], coef[1]
	discriminant := f.squareAway(b.Mul(b).Sub(a.Mul(coef[0]).Mul(whole(4))))
	if discriminant.IsZero() {
		return nil, rational.Errorf(rational.ErrInexact, "it rests on a double root that does not show as one")
	}
	// The root of a square needs no sign, as both of its values are taken.
	factors := f.factor(discriminant)
	outside, inside := f.polynomial(zpoly.One), f.polynomial(zpoly.Int(factors.whole))
	for _, one := range factors.factors {
		outside = outside.times(f.polynomial(one.base), one.power/2)
		inside = inside.times(f.polynomial(one.base), one.power%2)
	}
	switch inside.Sign() {
	case rational.Negative:
		return nil, nil
	case rational.Positive:
	default:
		return nil, rational.Errorf(rational.ErrUndecided, "cannot tell whether two roots are real")
	}
	gap := inside.sqrt().Mul(outside)
	for _, signed := range []number{gap.Neg(), gap} {
		roots = append(roots, signed.Sub(f.polynomial(b)).Mul(f.of(zpoly.One, a.Mul(whole(2)))))
	}
	return roots, rational.Err(roots...)
}

// smallFactor returns a linear or quadratic factor of a polynomial without repeated roots, or nil if it finds none.
//
// By Kronecker's substitution each atom becomes a power of two, so high that the digits of a number tell which
// polynomial it was. The roots of the image then propose factors, and a division decides.
func smallFactor(p *zpoly.Poly) *zpoly.Poly {
	z := p.Main()
	p = p.Div(p.Content())
	coef := p.Coefficients(z)
	k := newPacking(p)
	switch {
	case len(coef) <= 3:
		return p
	case len(coef) > maxFactoredDegree+1 || k == nil:
		return nil
	}
	var image poly.Poly
	for _, c := range coef {
		image = append(image, rational.FromInt(k.pack(c)))
	}
	roots, err := poly.Roots(image, 2*k.bits()+128)
	if err != nil {
		return nil
	}
	propose := func(monic ...number) *zpoly.Poly {
		var parts []*zpoly.Poly
		for _, c := range append(monic, rational.One) {
			re, _ := ball.Parts(c.Mul(image[len(image)-1]))
			nearest, err := ball.Floor(ball.Mid(re).Add(rational.New(1, 2)))
			if err != nil {
				return nil
			}
			parts = append(parts, k.unpack(nearest))
		}
		q := zpoly.New(z, parts)
		if q.Main() != z {
			return nil
		}
		if q = q.Div(q.Content()); p.Div(q) == nil {
			return nil
		}
		return q
	}
	for i, r := range roots {
		if q := propose(r.Value.Neg()); q != nil {
			return q
		}
		for _, other := range roots[:i] {
			if q := propose(r.Value.Mul(other.Value), r.Value.Add(other.Value).Neg()); q != nil {
				return q
			}
		}
	}
	return nil
}

// A packing writes a polynomial as a whole number, with a digit of shift bits for each term up to some degrees.
type packing struct {
	degrees []int
	shift   uint
	digits  int
}

// newPacking returns one that holds the coefficients of each factor of p, or nil if they are too long.
func newPacking(p *zpoly.Poly) *packing {
	degrees := make([]int, p.Main()+1)
	p.Degrees(degrees)
	_, length := p.Size()
	k := &packing{degrees: degrees[:p.Main()], shift: uint(length + 16), digits: 1}
	for _, d := range degrees {
		k.shift += uint(d)
	}
	for _, d := range k.degrees {
		if k.digits *= d + 1; k.bits() > maxPackedBits {
			return nil
		}
	}
	return k
}

func (k *packing) bits() uint { return k.shift * uint(k.digits) }

func (k *packing) pack(p *zpoly.Poly) *big.Int {
	sum := new(big.Int)
	p.Terms(func(c *big.Int, powers []int) {
		place, stride := 0, 1
		for v, power := range powers {
			place, stride = place+power*stride, stride*(k.degrees[v]+1)
		}
		sum.Add(sum, new(big.Int).Lsh(c, k.shift*uint(place)))
	})
	return sum
}

func (k *packing) unpack(n *big.Int) *zpoly.Poly {
	half := new(big.Int).Lsh(big.NewInt(1), k.shift-1)
	sum, powers := zpoly.Zero, make([]int, len(k.degrees))
	for place := 0; place < k.digits && n.Sign() != 0; place++ {
		high := new(big.Int).Add(n, half)
		high.Rsh(high, k.shift)
		digit := new(big.Int).Sub(n, new(big.Int).Lsh(high, k.shift))
		rest := place
		for v, d := range k.degrees {
			powers[v], rest = rest%(d+1), rest/(d+1)
		}
		sum, n = sum.Add(monomial(powers).Mul(zpoly.Int(digit))), high
	}
	return sum
}
