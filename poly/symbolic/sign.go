package symbolic

import (
	"math/rand/v2"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// shortFormula is the size up to which the sign of every result is looked for, and
// up to which a solver's divisor is listed as a condition.
const shortFormula = 16

// Sign returns the sign of x. For a constant, it is read from an enclosure.
//
// While the engine runs a model, a formula in symbols has a sign too: either it
// follows from what is assumed, or the computation splits into a case for each.
// Elsewhere it is Unordered.
func (x *Formula) Sign() rational.Sign {
	if s, settled := x.provedSign(); settled {
		return s
	}
	b := x.f.assumptions
	open, s := b.open(x)
	if s == rational.Unknown || b.variesLocally(open.odd) {
		return rational.Unknown
	}
	b.mayBranch(open.numerator)
	if open.odd.Main() >= 0 {
		taken := b.ledger.Split(x.f.key(open.odd.Mul(whole(int(s)))))
		b.assumeProduct(open, int(s*taken))
		s = taken
	}
	return s
}

// IsZero reports whether x is zero for all values of its symbols. While the engine
// runs a model, the points where it vanishes all the same become a case of their own.
func (x *Formula) IsZero() bool {
	if x.f.assumptions != nil && x.HasSymbols() {
		x.Assume(assume.Generic)
	}
	return x.num.IsZero()
}

// Assume returns the sign under an assumption of the given kind, as [assume.That] describes.
func (x *Formula) Assume(kind assume.Kind) rational.Sign {
	if s, settled := x.provedSign(); settled {
		return s
	}
	b := x.f.assumptions
	if kind == assume.Known {
		return rational.Unordered
	}
	open, s := b.open(x)
	switch {
	case s == rational.Unknown:
		return s
	case kind == assume.Generic || kind == assume.NonNegative:
		b.mayBranch(open.numerator)
	default:
		b.exclude(open.numerator)
	}
	switch {
	case open.odd.Main() < 0:
		return s
	case kind == assume.Generic || kind == assume.NonZero:
		return rational.Unordered
	case b.variesLocally(open.odd):
		return rational.Unknown
	}
	b.assumeProduct(open, int(s))
	return rational.Positive
}

// provedSign returns the sign of x. It reports false if the sign cannot be given without a new assumption.
func (x *Formula) provedSign() (s rational.Sign, settled bool) {
	switch {
	case x.num.Main() < 0 && x.den.Main() < 0:
		return rational.Sign(x.num.Constant().Sign()), true
	case x.known != 0:
		return rational.Sign(x.known), true
	case !x.HasSymbols():
		if s := x.Eval(ball.Precision(64), nil).Sign(); s != rational.Unknown {
			return s, true
		}
		return x.Eval(ball.Precision(4096), nil).Sign(), true
	case x.f.assumptions == nil:
		return rational.Unordered, true
	}
	x.known = x.f.assumptions.sign(x.num) * x.f.assumptions.sign(x.den)
	return rational.Sign(x.known), x.known != 0
}

// cheapSign returns the sign if it is cheap to know, and else 0. Sums and products pass
// it on, so what a solver builds without subtracting needs no proof.
func (x *Formula) cheapSign() int {
	if x.f.assumptions != nil && x.known == 0 && size(x.num)+size(x.den) <= shortFormula {
		x.known = x.f.assumptions.sign(x.num) * x.f.assumptions.sign(x.den)
	}
	return x.known
}

// withSign notes the sign of a result.
func withSign(x number, sign int) number {
	if formula, ok := x.(*Formula); ok && sign != 0 {
		formula.known = sign
	}
	return x
}

// asDivisor returns the sign that tells whether x may be divided by.
//
// A long divisor is not recorded. Dividing is no branch: where the divisor vanishes,
// the model has the value of the final formula, or none.
func (x *Formula) asDivisor() rational.Sign {
	if x.f.quiet && !x.num.IsZero() {
		return rational.Unordered
	}
	if x.f.assumptions == nil || size(x.num) <= shortFormula || !x.HasSymbols() || x.f.mayHideZero(x.num) {
		return x.Assume(assume.NonZero)
	}
	return rational.Unordered
}

// mayHideZero reports whether p has an atom that others may depend on in a way that
// the field does not know, as log(2·a) does on log(a).
func (f *Field) mayHideZero(p *zpoly.Poly) bool {
	degrees := make([]int, len(f.atoms))
	p.Degrees(degrees)
	for v, a := range f.atoms {
		switch {
		case degrees[v] == 0 || a.arg == nil:
		case a.kind != exponential || a.arg.den.Main() >= 0 || f.mayHideZero(a.arg.num):
			return true
		}
	}
	return false
}

// seemsZero reports whether p cannot be told from zero at any of some points that
// meet the facts, though it has a value there.
func (b *assumptions) seemsZero(p *zpoly.Poly) bool {
	const tries = 40
	if !b.f.mayHideZero(p) {
		return false
	}
	r, seen := rand.New(rand.NewPCG(1, 2)), false
	for try := range tries {
		point := map[string]number{}
		for v, a := range b.f.atoms {
			if b.whole.has(v) {
				point[a.name] = rational.Int(r.IntN(30))
			} else if a.kind == symbol {
				point[a.name] = rational.New(r.Int64N(1000)-int64(try%4/3*500), []int64{1009, 101, 10007}[try%3])
			}
		}
		at := func(p *zpoly.Poly) number { return b.f.of(p, zpoly.One).Eval(ball.Precision(512), point) }
		value := at(p)
		if value.Sign().NonZero() {
			return false
		}
		outside := func(fact *zpoly.Poly) bool { return at(fact).Sign() != rational.Positive }
		seen = seen || rational.Err(value) == nil && !slices.ContainsFunc(b.facts, outside)
	}
	return seen
}
