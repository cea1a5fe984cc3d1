// Package symbolic is exact arithmetic on formulas: rational functions of several
// symbols, in lowest terms.
//
// An exponential, a logarithm or a root counts as one more unknown, an atom.
// Exponentials obey exp(a + b) = exp(a)·exp(b), the logarithm of a product is a sum,
// and square roots square away. A power is the exponential of a logarithm, times (−1)ⁿ
// for a negative base. Other relations between atoms are not known. So a formula that is zero is zero
// for certain, wherever it is defined, and one that is not may still vanish.
//
// While the engine runs a model, the field also keeps a book of what is assumed of the
// symbols, so that no branch on a sign goes unrecorded. See [Formula.Sign].
//
// Use [Compute]: a late exp(x/2) changes the meaning of an earlier exp(x), and it
// then starts again.
package symbolic

import (
	"context"
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// The limits of a formula.
const (
	// maxTerms limits a numerator or a denominator, and maxBits its terms times
	// the length of its longest coefficient.
	maxTerms = 20_000
	maxBits  = 1 << 24
	// maxAtoms limits the symbols and atoms of one computation.
	maxAtoms = 64
	// maxWork limits the words that one computation produces, to some seconds.
	maxWork = 3e7
)

type atomKind int

const (
	symbol atomKind = iota
	pi
	exponential // exp(arg)
	logarithm   // log(arg)
	squareRoot  // sqrt(arg)
	parity      // (−1)^arg, for a product of whole symbols
	floor       // floor(arg)
	ceiling     // ceil(arg)
	factorial   // arg!, for a whole arg ≥ 0
)

type atom struct {
	kind atomKind
	name string
	arg  *Formula
	// key identifies the atom across the fields of one computation.
	key string
	// symbols holds those that it depends on.
	symbols atomSet
}

// An atomSet has a bit for each atom of a field.
type atomSet uint64

func (s atomSet) has(v int) bool { return s>>v&1 == 1 }

// atomsIn returns the atoms of which p is a polynomial.
func atomsIn(p *zpoly.Poly) (s atomSet) {
	if v := p.Main(); v >= 0 {
		s = 1 << v
		for _, c := range p.Coefficients(v) {
			s |= atomsIn(c)
		}
	}
	return s
}

// symbolsIn returns the symbols that p depends on, through other atoms too.
func (f *Field) symbolsIn(p *zpoly.Poly) (s atomSet) {
	own := atomsIn(p)
	for v, a := range f.atoms {
		if own.has(v) {
			s |= a.symbols
		}
	}
	return s
}

// ofKind returns the atoms of some kinds.
func (f *Field) ofKind(kinds ...atomKind) (s atomSet) {
	for v, a := range f.atoms {
		if slices.Contains(kinds, a.kind) {
			s |= 1 << v
		}
	}
	return s
}

// A Field holds the atoms of one computation. It is not safe for concurrent use.
type Field struct {
	ctx   context.Context
	rank  rational.Rank
	atoms []atom
	index map[string]int
	// units gives, for each monomial m, the u for which exp(u·m) is the atom.
	units       map[string]rational.Rat
	stale       bool
	work        float64
	roots       bool
	quiet       bool              // divisors are not recorded
	values      map[string]number // the logarithms and roots that were taken, which keep their first form
	hints       []*zpoly.Poly     // short polynomials that were met, as likely factors
	assumptions *assumptions      // nil unless the engine follows the cases
}

var errStale = rational.Errorf(rational.ErrLimit, "the exponents of a formula have ever finer fractions")

// Compute calls work with a new Field, and again whenever it turns out that the
// exponentials need a finer unit. Once ctx ends, every result is undefined.
func Compute(ctx context.Context, work func(*Field) error) error {
	units := map[string]rational.Rat{}
	for range 100 {
		f := &Field{ctx: ctx, rank: rational.NewRank(), index: map[string]int{}, units: units}
		f.values = map[string]number{}
		if ledger := assume.From(ctx); ledger != nil {
			f.assumptions = &assumptions{f: f, ledger: ledger, signs: map[uint64][]proof{}}
			ledger.Restart(f.assumptions)
		}
		if err := work(f); !f.stale && !errors.Is(err, errStale) {
			return err
		}
	}
	return errStale
}

// Goal is 0, as nothing is rounded.
func (*Field) Goal() uint { return 0 }

// Lift turns a fraction into a formula.
func (f *Field) Lift(x rational.Number) rational.Number {
	if x.Rank() >= f.rank {
		return x
	}
	if q, ok := x.Rat(); ok {
		return f.of(zpoly.Int(q.Num()), zpoly.Int(q.Den()))
	}
	return rational.Failf(rational.ErrInexact, "it rests on the number %s, which is known only as an enclosure", x)
}

// Symbol returns the symbol of that name.
func (f *Field) Symbol(name string) rational.Number {
	return f.atom(name, atom{kind: symbol, name: name})
}

// Pi returns π.
func (f *Field) Pi() rational.Number { return f.atom("pi", atom{kind: pi, name: "pi"}) }

func (f *Field) atom(key string, a atom) number {
	v, known := f.index[key]
	if !known {
		v = len(f.atoms)
		if v == maxAtoms {
			return rational.Failf(rational.ErrLimit, "the formula has too many unknowns: the limit is %d", maxAtoms)
		}
		a.key = key
		if a.kind == symbol {
			a.symbols = 1 << v
		} else if a.arg != nil {
			a.symbols = a.arg.symbols()
		}
		f.atoms = append(f.atoms, a)
		f.index[key] = v
		f.roots = f.roots || a.square() != nil
	}
	return f.of(zpoly.Var(v), zpoly.One)
}

func tooLarge() number {
	return rational.Failf(rational.ErrLimit,
		"the formula outgrows the limit of %d terms, or takes too long to find", maxTerms)
}

// formula returns num/den, which have no common factor, after the checks that
// every result passes.
func (f *Field) formula(num, den *zpoly.Poly) number {
	if err := f.ctx.Err(); err != nil {
		return rational.Fail(err)
	}
	if f.roots {
		if n, d := f.squareAway(num), f.squareAway(den); n != num || d != den {
			if d.IsZero() {
				return rational.One.Div(rational.Zero)
			}
			_, num, den = zpoly.Cofactors(n, d)
		}
	}
	switch {
	case num.IsZero():
		den = zpoly.One
	case den.Lead().Sign() < 0:
		num, den = num.Neg(), den.Neg()
	}
	for _, p := range []*zpoly.Poly{num, den} {
		terms, bits := p.Size()
		f.work += float64(terms * (1 + bits/64))
		if terms > maxTerms || terms*bits > maxBits || f.work > maxWork {
			return tooLarge()
		}
		f.remember(p, terms)
	}
	return f.of(num, den)
}

// square returns that of an atom that squares away, and nil for any other.
func (a atom) square() *zpoly.Poly {
	switch {
	case a.kind == parity:
		return zpoly.One
	case a.kind == squareRoot && a.arg.den.IsOne():
		return a.arg.num
	}
	return nil
}

// squareAway returns p with each square of a root replaced, or p itself if there
// is none.
func (f *Field) squareAway(p *zpoly.Poly) *zpoly.Poly {
	v := p.Main()
	if v < 0 {
		return p
	}
	coef := append([]*zpoly.Poly(nil), p.Coefficients(v)...)
	changed := false
	if square := f.atoms[v].square(); square != nil {
		for ; len(coef) > 2; coef, changed = coef[:len(coef)-1], true {
			k := len(coef) - 1
			coef[k-2] = coef[k-2].Add(coef[k].Mul(square))
		}
	}
	for k, c := range coef {
		coef[k] = f.squareAway(c)
		changed = changed || coef[k] != c
	}
	if !changed {
		return p
	}
	return zpoly.New(v, coef)
}
