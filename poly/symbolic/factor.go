package symbolic

import (
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/poly/internal/zpoly"
)

// Formulas are factored for reading, not fully: by content, by repeated factors,
// and by trial with short polynomials.

const (
	maxHints            = 150
	maxHintSize         = 12
	maxTrialCoefficient = 12 // the greatest coefficient of a linear factor that is tried without a hint
)

func (f *Field) remember(p *zpoly.Poly, terms int) {
	if p.Main() < 0 || terms > maxHintSize || len(f.hints) == maxHints {
		return
	}
	p = p.Div(zpoly.Int(p.WholeContent()))
	if !slices.ContainsFunc(f.hints, p.Equal) {
		f.hints = append(f.hints, p)
	}
}

type factor struct {
	base  *zpoly.Poly
	power int
}

// A factored polynomial is whole·Π base^power. Each base has a positive lowest
// term, as 1 − p has.
type factored struct {
	whole   *big.Int
	factors []factor
}

func size(p *zpoly.Poly) int {
	terms, _ := p.Size()
	return terms
}

func (f *Field) factor(p *zpoly.Poly) factored {
	result := factored{whole: big.NewInt(1)}
	f.split(p, 1, &result)
	count := func(p *zpoly.Poly) (n int) {
		p.Terms(func(*big.Int, []int) { n++ })
		return n
	}
	slices.SortStableFunc(result.factors, func(a, b factor) int {
		if d := count(a.base) - count(b.base); d != 0 {
			return d
		}
		_, aBits := a.base.Size()
		_, bBits := b.base.Size()
		return aBits - bBits
	})
	return result
}

func (r *factored) add(base *zpoly.Poly, power int) {
	scale := base.Constant()
	if base.Main() >= 0 {
		scale = big.NewInt(int64(lowest(base)))
		base = base.Mul(zpoly.Int(scale))
	}
	r.whole.Mul(r.whole, new(big.Int).Exp(scale, big.NewInt(int64(power)), nil))
	if i := slices.IndexFunc(r.factors, func(x factor) bool { return x.base.Equal(base) }); i >= 0 {
		r.factors[i].power += power
	} else if base.Main() >= 0 {
		r.factors = append(r.factors, factor{base, power})
	}
}

// split adds the factors of p^power.
func (f *Field) split(p *zpoly.Poly, power int, into *factored) {
	v := p.Main()
	if v < 0 {
		into.add(p, power)
		return
	}
	coef := p.Coefficients(v)
	if zeros := slices.IndexFunc(coef, func(c *zpoly.Poly) bool { return !c.IsZero() }); zeros > 0 {
		into.add(zpoly.Var(v), zeros*power)
		f.split(zpoly.New(v, coef[zeros:]), power, into)
		return
	}
	if content := p.Content(); !content.IsOne() {
		f.split(content, power, into)
		p = p.Div(content)
	}
	if common := contentInOthers(p); common != nil {
		f.split(common, power, into)
		f.split(p.Div(common), power, into)
		return
	}
	for _, d := range f.trials(p) {
		if size(d) >= size(p) || d.Main() != v {
			continue
		}
		times := 0
		for rest := p.Div(d); rest != nil; rest = p.Div(d) {
			p, times = rest, times+1
		}
		if times > 0 {
			f.split(d, power*times, into)
			f.split(p, power, into)
			return
		}
	}
	if g, rest, _ := zpoly.Cofactors(p, p.Derivative()); g.Main() == v {
		f.split(g, power, into)
		f.split(rest, power, into)
		return
	}
	into.add(p, power)
}

// contentInOthers returns a factor of a short p that is free of one of its lower variables, or nil.
func contentInOthers(p *zpoly.Poly) *zpoly.Poly {
	const mostTerms = 100
	own := atomsIn(p)
	for v := 0; v < p.Main() && size(p) <= mostTerms; v++ {
		if !own.has(v) {
			continue
		}
		common := zpoly.Zero
		for _, c := range coefficientsIn(p, v) {
			common = zpoly.GCD(common, c)
		}
		if common.Main() >= 0 {
			return common
		}
	}
	return nil
}

// trials lists the polynomials worth dividing p by, from the shortest.
func (f *Field) trials(p *zpoly.Poly) []*zpoly.Poly {
	var trials []*zpoly.Poly
	coef := p.Coefficients(p.Main())
	first, last := coef[0], coef[len(coef)-1]
	for a := int64(-maxTrialCoefficient); a <= maxTrialCoefficient; a++ {
		for b := int64(1); b <= maxTrialCoefficient && a != 0; b++ {
			low, high := zpoly.Int(big.NewInt(a)), zpoly.Int(big.NewInt(b))
			if zpoly.GCD(low, high).IsOne() && first.Div(low) != nil && last.Div(high) != nil {
				trials = append(trials, zpoly.New(p.Main(), []*zpoly.Poly{low, high}))
			}
		}
	}
	trials = append(trials, f.hints...)
	slices.SortStableFunc(trials, func(a, b *zpoly.Poly) int { return size(a) - size(b) })
	return trials
}

// primeFactors splits |n| by trial with small primes. What is left is taken as one factor, or as its square.
func primeFactors(n *big.Int) (factors []factor) {
	const greatestTrial, mostBits = 1000, 4096
	rest := zpoly.Int(new(big.Int).Abs(n))
	for d := 2; d <= greatestTrial && !rest.IsOne() && n.BitLen() <= mostBits; d++ {
		power := 0
		for next := rest.Div(whole(d)); next != nil; next = rest.Div(whole(d)) {
			rest, power = next, power+1
		}
		if power > 0 {
			factors = append(factors, factor{whole(d), power})
		}
	}
	switch root := zpoly.Int(new(big.Int).Sqrt(rest.Constant())); {
	case rest.IsOne():
		return factors
	case root.Mul(root).Equal(rest):
		return append(factors, factor{root, 2})
	}
	return append(factors, factor{rest, 1})
}
