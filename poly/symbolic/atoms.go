package symbolic

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

func monomial(powers []int) *zpoly.Poly {
	m := zpoly.One
	for v, k := range powers {
		if k > 0 {
			m = zpoly.New(v, append(slices.Repeat([]*zpoly.Poly{zpoly.Zero}, k), m))
		}
	}
	return m
}

// Exp returns eˣ, as a product with one factor for each term of the numerator.
func (x *Formula) Exp() rational.Number {
	f, scale := x.f, x.den.WholeContent()
	den := f.of(x.den.Div(zpoly.Int(scale)), zpoly.One)
	product := f.Lift(rational.One)
	x.num.Terms(func(c *big.Int, powers []int) {
		weight, _ := rational.Quo(c, scale).Rat()
		m := f.of(monomial(powers), zpoly.One).Div(den)
		if direction, ok := m.(*Formula); ok {
			m = f.exp(weight, direction)
		}
		product = product.Mul(m)
	})
	return product
}

// asAtom returns the atom that x is, if it is one.
func (x *Formula) asAtom() (atom, bool) {
	if v := x.num.Main(); v >= 0 && x.den.IsOne() && x.num.Equal(zpoly.Var(v)) {
		return x.f.atoms[v], true
	}
	return atom{}, false
}

// exp returns exp(weight·direction) as a whole power of that direction's atom.
func (f *Field) exp(weight rational.Rat, direction *Formula) number {
	if a, ok := direction.asAtom(); ok && a.kind == logarithm && weight.Den().Cmp(big.NewInt(2)) <= 0 {
		return a.arg.Pow(weight)
	}
	key := "exp " + direction.key()
	unit, known := f.units[key]
	power := weight.Div(unit)
	if _, whole := rational.ToInt(power); !whole {
		// The greatest unit of which both are multiples.
		unitNum := new(big.Int).Mul(unit.Num(), weight.Den())
		weightNum := new(big.Int).Mul(weight.Num(), unit.Den())
		num := new(big.Int).GCD(nil, nil, unitNum, weightNum)
		finer, _ := rational.Quo(num, new(big.Int).Mul(unit.Den(), weight.Den())).Rat()
		if known && finer.Cmp(unit) == 0 {
			return tooLarge()
		}
		f.units[key], unit, power = finer, finer, weight.Div(finer)
		_, inUse := f.index[key]
		f.stale = f.stale || inUse
	}
	// Once a unit is finer than its atom, every call fails, as a caller may have ignored the first failure.
	if f.stale {
		return rational.Fail(errStale)
	}
	arg, ok := direction.Mul(unit).(*Formula)
	if !ok {
		return tooLarge()
	}
	return f.atom(key, atom{kind: exponential, arg: arg}).Pow(power)
}

// key identifies a formula across the fields of one computation.
func (x *Formula) key() string { return x.f.key(x.num) + "/" + x.f.key(x.den) }

func (f *Field) key(p *zpoly.Poly) string {
	var b strings.Builder
	p.Terms(func(c *big.Int, powers []int) {
		b.WriteString(" " + c.String())
		for v, k := range powers {
			if k > 0 {
				fmt.Fprintf(&b, "(%s)%d", f.atoms[v].key, k)
			}
		}
	})
	return b.String()
}

func (x *Formula) needPositive(fn string, kind assume.Kind) number {
	switch x.Assume(kind) {
	case rational.Negative, rational.Null:
		return rational.Failf(rational.ErrDomain, "%s of %.60s does not exist: the argument must be positive", fn, x)
	case rational.Unknown:
		return rational.Failf(rational.ErrUndecided,
			"cannot tell whether %.60s, the argument of %s, is positive", x, fn)
	}
	return nil
}

// once returns the first value that was found for a function of x. A later one might have another form, as more
// signs are known by then.
func (x *Formula) once(function string, find func() number) number {
	if x.f.isLocal(x.symbols()) {
		return find()
	}
	key := function + x.key()
	if x.f.values[key] == nil {
		x.f.values[key] = find()
	}
	return x.f.values[key]
}

// knownSign returns the sign of p if it is proved, and else 0.
func (f *Field) knownSign(p *zpoly.Poly) int {
	if a, isAtom := f.polynomial(p).asAtom(); isAtom && a.kind == exponential {
		return 1
	}
	if s, _ := f.polynomial(p).provedSign(); s == rational.Positive || s == rational.Negative {
		return int(s)
	}
	return 0
}

// signedFactors writes x as rest·Π base^power, where each base is proved to be positive. Whole numbers are split
// into their small primes.
func (x *Formula) signedFactors() (positive []factor, rest *Formula) {
	f := x.f
	rest = f.polynomial(zpoly.One)
	for side, p := range []*zpoly.Poly{x.num, x.den} {
		factors := f.factor(p)
		rest = rest.times(f.polynomial(whole(factors.whole.Sign())), 1)
		for _, one := range append(primeFactors(factors.whole), factors.factors...) {
			one.power *= 1 - 2*side
			if s := f.knownSign(one.base); s != 0 {
				positive = append(positive, factor{one.base.Mul(whole(s)), one.power})
				one.base = whole(s)
			}
			rest = rest.times(f.polynomial(one.base), one.power)
		}
	}
	return positive, rest
}
