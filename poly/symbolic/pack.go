package symbolic

import (
	"math/big"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

func (f formulas) Pack(xs []number, rows [][]int, limit int) *algebra.Packed {
	polynomials := f.overCommonDenominator(xs)
	if polynomials == nil {
		return nil
	}
	degrees, bits := f.sizeOfProducts(polynomials, rows)
	substitution, fits := zpoly.NewKronecker(degrees, bits, limit)
	if !fits {
		return nil
	}
	packed := &algebra.Packed{Unpack: func(x *big.Int) number {
		if x.Sign() == 0 {
			return f.Lift(rational.Zero)
		}
		return withSign(f.formula(substitution.Unpack(x), zpoly.One), 1)
	}}
	for _, p := range polynomials {
		packed.Values = append(packed.Values, substitution.Pack(p))
	}
	return packed
}

// overCommonDenominator returns the numerators of xs over one short denominator. It returns nil unless xs and that
// denominator are known to be positive.
func (f formulas) overCommonDenominator(xs []number) []*zpoly.Poly {
	den := zpoly.One
	for _, x := range xs {
		y := f.own(x)
		if y == nil {
			return nil
		}
		_, _, missing := zpoly.Cofactors(den, y.den)
		den = den.Mul(missing)
		if sign, _ := y.provedSign(); sign != rational.Positive || size(den) > shortFormula {
			return nil
		}
	}
	sign, _ := f.polynomial(den).provedSign()
	if !sign.NonZero() {
		return nil
	}
	den = den.Mul(whole(int(sign)))
	numerators := make([]*zpoly.Poly, len(xs))
	for i, x := range xs {
		y := f.own(x)
		numerators[i] = y.num.Mul(den.Div(y.den))
	}
	return numerators
}

// sizeOfProducts bounds the degrees and the bits of the sums that [algebra.Formulas.Pack] describes. The products
// that take from one set of rows are terms of the product of those rows' sums, so its norm bounds theirs.
func (f formulas) sizeOfProducts(ps []*zpoly.Poly, rows [][]int) (degrees []int, bits int) {
	norms := make([]*big.Int, len(ps))
	for i, p := range ps {
		norms[i] = p.Norm()
	}
	degrees, most := make([]int, len(f.atoms)), make([]int, len(f.atoms))
	norm := big.NewInt(int64(len(rows)))
	for _, row := range rows {
		sum := new(big.Int)
		clear(most)
		for _, i := range row {
			sum.Add(sum, norms[i])
			ps[i].Degrees(most)
		}
		norm.Mul(norm, sum)
		for v, d := range most {
			degrees[v] += d
		}
	}
	return degrees, norm.BitLen()
}
