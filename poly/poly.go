package poly

import (
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/sumtext"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Poly holds the coefficient of zᵏ at index k. No function changes one.
type Poly []rational.Number

// trim drops the leading coefficients that are certainly zero.
func (p Poly) trim() Poly {
	for len(p) > 0 && assume.Vanishes(p[len(p)-1]) {
		p = p[:len(p)-1]
	}
	return p
}

// Degree returns the highest power that is not certainly absent, or −1 for zero.
func (p Poly) Degree() int { return len(p.trim()) - 1 }

// At returns the coefficient of zᵏ.
func (p Poly) At(k int) rational.Number {
	if k < 0 || k >= len(p) {
		return rational.Zero
	}
	return p[k]
}

func (p Poly) lead() number { return p.At(p.Degree()) }

// String writes p as in "1 - 3*z + z^2".
func (p Poly) String() string { return sumtext.Series(p, "z", 0) }

// Add returns p + q.
func (p Poly) Add(q Poly) Poly { return Poly(rational.Plus(p, q)).trim() }

// Sub returns p − q.
func (p Poly) Sub(q Poly) Poly { return p.Add(q.Scale(rational.Int(-1))) }

// Scale returns c·p.
func (p Poly) Scale(c rational.Number) Poly { return Poly(rational.Scale(c, p)).trim() }

// Mul returns p·q.
func (p Poly) Mul(q Poly) Poly {
	p, q = p.trim(), q.trim()
	if len(p) == 0 || len(q) == 0 {
		return nil
	}
	return rational.Convolve(p, q, len(p)+len(q)-1)
}

// Pow returns pⁿ for n ≥ 0.
func (p Poly) Pow(n int) Poly {
	if n <= 0 {
		return Poly{rational.One}
	}
	half := p.Pow(n / 2)
	half = half.Mul(half)
	if n%2 == 1 {
		return half.Mul(p)
	}
	return half
}

// Monic returns p divided by its leading coefficient.
func (p Poly) Monic() Poly {
	p = p.trim()
	if len(p) == 0 {
		return nil
	}
	return append(rational.Scale(rational.One.Div(p.lead()), p[:len(p)-1]), rational.One)
}

// Eval returns p(x), by Horner's rule.
func (p Poly) Eval(x rational.Number) rational.Number {
	var sum number = rational.Zero
	for _, c := range slices.Backward(p) {
		sum = sum.Mul(x).Add(c)
	}
	return sum
}

// Derivative returns dp/dz.
func (p Poly) Derivative() Poly {
	var d Poly
	for k := 1; k < len(p); k++ {
		d = append(d, p[k].Mul(rational.Int(k)))
	}
	return d
}

// Compose returns p(q(z)), by halves.
func (p Poly) Compose(q Poly) Poly {
	var parts []Poly
	for _, c := range p {
		parts = append(parts, Poly{c})
	}
	for power := q; len(parts) > 1; {
		for i := 0; i < len(parts); i += 2 {
			parts[i/2] = parts[i]
			if i+1 < len(parts) {
				parts[i/2] = parts[i].Add(parts[i+1].Mul(power))
			}
		}
		parts = parts[:(len(parts)+1)/2]
		if len(parts) > 1 {
			power = power.Mul(power)
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return parts[0].trim()
}

// Taylor returns the first n coefficients of p(at + z).
func (p Poly) Taylor(at rational.Number, n int) []rational.Number {
	rest, coef := slices.Clone(p), rational.Zeros(n)
	for k := 0; k < n && len(rest) > 0; k++ {
		for i := len(rest) - 2; i >= 0; i-- {
			rest[i] = rest[i].Add(rest[i+1].Mul(at))
		}
		coef[k], rest = rest[0], rest[1:]
	}
	return coef
}

// Reverse returns zⁿ·p(1/z), where n is the degree.
func (p Poly) Reverse() Poly {
	r := slices.Clone(p.trim())
	slices.Reverse(r)
	return r.trim()
}

// Quotient returns the first n coefficients of the power series p/q.
func (p Poly) Quotient(q Poly, n int) []rational.Number {
	// Newton's iteration, on fast products, pays from about this length.
	const newtonTerms = 64
	if len(q) > newtonTerms && (n > newtonTerms || n >= 3*newtonTerms/4 && q[:n].inFractions()) {
		// If q·g = 1 + zʰ·e, then g − zʰ·g·e is right to twice as many terms as g.
		h := (n + 1) / 2
		g := Poly{rational.One}.Quotient(q, h)
		for _, c := range rational.Convolve(g, rational.ConvolveRange(q, g, h, n), n-h) {
			g = append(g, c.Neg())
		}
		if len(p) == 1 && p[0] == number(rational.One) {
			return g
		}
		return rational.Convolve(p, g, n)
	}
	scale := rational.One.Div(q.At(0))
	reversed := slices.Clone(q[min(1, len(q)):])
	slices.Reverse(reversed)
	g := rational.Zeros(n)
	copy(g, p)
	for k := range g {
		reach := min(k, len(reversed))
		g[k] = g[k].Sub(rational.Dot(g[k-reach:k], reversed[len(reversed)-reach:])).Mul(scale)
	}
	return g
}

// inFractions reports whether all coefficients are fractions, whose fast products pay sooner.
func (p Poly) inFractions() bool {
	return !slices.ContainsFunc(p, func(c number) bool { return c.Rank() != rational.RankRat })
}

// DivMod returns the quotient and the remainder of p by q. They are undefined if
// q's leading coefficient may be zero.
func (p Poly) DivMod(q Poly) (quotient, remainder Poly) {
	p, q = p.trim(), q.trim()
	if len(p) < len(q) {
		return nil, p
	}
	if len(q) == 0 {
		failure := Poly{rational.One.Div(rational.Zero)}
		return failure, failure
	}
	quotient = p.Reverse().Quotient(q.Reverse(), len(p)-len(q)+1)
	slices.Reverse(quotient)
	if err := rational.Err(quotient...); err != nil {
		return quotient, Poly{rational.Fail(err)}
	}
	return quotient, p[:len(q)-1].Sub(rational.Convolve(quotient, q, len(q)-1))
}
