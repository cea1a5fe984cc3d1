package symbolic

import (
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/poly/internal/zpoly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A prover shows that a polynomial keeps its sign wherever some facts hold.
//
// It eliminates the highest variable v. Given bounds l/m < v < u/w in the lower ones,
// with m, w ≥ 0, every such v is (l + u·t)/(m + w·t) for some t > 0. If, as a
// polynomial in t, all coefficients have one sign, then so has the polynomial. This
// is Descartes' rule on an interval, and where it fails the interval is halved, as in
// Vincent's method. The coefficients are in the lower variables, and are proved in
// the same way. The prover may fail, but is never wrong.
type prover struct {
	f *Field
	// facts are positive.
	facts []*zpoly.Poly
	// work counts the terms that have been handled.
	work int
}

// The limits of one proof.
const (
	maxProofWork = 60_000
	// maxHalvings is for a polynomial in one variable, and maxSplits for others.
	maxHalvings = 40
	maxSplits   = 2
	// maxTaylor limits the terms of the series that bounds an exponential.
	maxTaylor = 40
)

// An end is a lower or upper bound num/den of an interval. den is positive, or 0 for an infinite bound.
type end struct{ num, den *zpoly.Poly }

var (
	origin        = end{zpoly.Zero, zpoly.One}
	unity         = end{zpoly.One, zpoly.One}
	infinity      = end{zpoly.One, zpoly.Zero}
	minusInfinity = end{zpoly.One.Neg(), zpoly.Zero}
)

// sign returns 1 or −1 if that is the sign of p at every point, and else 0.
func (r *prover) sign(p *zpoly.Poly) int {
	v := p.Main()
	if v < 0 {
		return p.Constant().Sign()
	}
	if slices.ContainsFunc(r.facts, p.Equal) {
		return 1
	}
	if slices.ContainsFunc(r.facts, p.Neg().Equal) {
		return -1
	}
	r.work += size(p)
	if r.work > maxProofWork {
		return 0
	}
	if s := r.signWithRoot(p); s != 0 {
		return s
	}
	lower, upper := r.bounds(p)
	for _, lo := range lower {
		for _, hi := range upper {
			if s := r.signBetween(p.Coefficients(v), lo, hi); s != 0 {
				return s
			}
		}
	}
	return 0
}

// signWithRoot decides a + b·√x, by comparing a² with b²·x.
func (r *prover) signWithRoot(p *zpoly.Poly) int {
	root, coef := r.f.atoms[p.Main()], p.Coefficients(p.Main())
	if root.kind != squareRoot || len(coef) != 2 || !root.arg.den.IsOne() {
		return 0
	}
	a, b := coef[0], coef[1]
	switch r.sign(a.Mul(a).Sub(b.Mul(b).Mul(root.arg.num))) {
	case 1:
		return r.sign(a)
	case -1:
		return r.sign(b)
	}
	return 0
}

func (r *prover) signBetween(coef []*zpoly.Poly, lo, hi end) int {
	if lo.den.IsZero() && hi.den.IsZero() {
		s := r.sign(coef[0])
		if s == 0 || r.signBetween(coef, lo, origin) != s || r.signBetween(coef, origin, hi) != s {
			return 0
		}
		return s
	}
	// Horner's rule in the two linear forms.
	top := len(coef) - 1
	inT, weight := coef[top:], []*zpoly.Poly{zpoly.One}
	for _, c := range slices.Backward(coef[:top]) {
		inT = timesLine(inT, lo.num, hi.num)
		weight = timesLine(weight, lo.den, hi.den)
		for k, w := range weight {
			inT[k] = inT[k].Add(w.Mul(c))
			r.work += size(inT[k])
		}
		if r.work > maxProofWork {
			return 0
		}
	}
	if slices.ContainsFunc(inT, func(c *zpoly.Poly) bool { return c.Main() >= 0 }) {
		return r.signOnRay(inT, maxSplits)
	}
	return r.signOnRay(inT, maxHalvings)
}

// timesLine multiplies a polynomial in t by a + b·t.
func timesLine(coef []*zpoly.Poly, a, b *zpoly.Poly) []*zpoly.Poly {
	product := slices.Repeat([]*zpoly.Poly{zpoly.Zero}, len(coef)+1)
	for k, c := range coef {
		product[k], product[k+1] = product[k].Add(c.Mul(a)), c.Mul(b)
	}
	return product
}

// signOnRay decides Σ coef[k]·tᵏ for t > 0.
func (r *prover) signOnRay(coef []*zpoly.Poly, splits int) int {
	coef = slices.Clone(coef)
	for len(coef) > 0 && coef[0].IsZero() {
		coef = coef[1:]
	}
	for len(coef) > 0 && coef[len(coef)-1].IsZero() {
		coef = coef[:len(coef)-1]
	}
	if len(coef) == 0 {
		return 0
	}
	s := r.sign(coef[0])
	if s == 0 || len(coef) == 1 {
		return s
	}
	if r.sign(coef[len(coef)-1]) != s {
		return 0
	}
	if !slices.ContainsFunc(coef[1:len(coef)-1], func(c *zpoly.Poly) bool { return !c.IsZero() && r.sign(c) != s }) {
		return s
	}
	for range 2 { // t > 1, and then t < 1
		r.work += len(coef) * len(coef)
		if splits == 0 || r.work > maxProofWork {
			return 0
		}
		beyond := shifted(coef)
		if beyond[0].IsZero() || r.signOnRay(beyond, splits-1) != s {
			return 0
		}
		slices.Reverse(coef)
	}
	return s
}

// shifted returns the coefficients at t + 1.
func shifted(coef []*zpoly.Poly) []*zpoly.Poly {
	coef = slices.Clone(coef)
	for i := range coef {
		for k := len(coef) - 2; k >= i; k-- {
			coef[k] = coef[k].Add(coef[k+1])
		}
	}
	return coef
}

// bounds lists strict bounds on the main variable of p, from the facts that are
// linear in it, the latest first, and from what an atom is.
func (r *prover) bounds(p *zpoly.Poly) (lower, upper []end) {
	v := p.Main()
	for _, fact := range slices.Backward(r.facts) {
		if fact.Main() != v || len(fact.Coefficients(v)) != 2 {
			continue
		}
		switch b, a := fact.Coefficients(v)[0], fact.Coefficients(v)[1]; r.sign(a) {
		case 1:
			lower = append(lower, end{b.Neg(), a})
		case -1:
			upper = append(upper, end{b, a.Neg()})
		}
	}
	below, above := r.atomBounds(p)
	lower = append(lower, below...)
	if len(lower) == 0 {
		lower = []end{minusInfinity}
	}
	upper = append(upper, above...)
	if len(upper) == 0 {
		upper = []end{infinity}
	}
	return lower, upper
}

// wholeBounds returns those of a floor or a ceiling. They are strict, so one that is reached has some room.
func (r *prover) wholeBounds(kind atomKind, x end, isEnd bool) (lower, upper []end) {
	if !isEnd {
		return nil, nil
	}
	plus := func(y end, thousandths int) end {
		return end{y.num.Mul(whole(1000)).Add(y.den.Mul(whole(thousandths))), y.den.Mul(whole(1000))}
	}
	least, below, above := origin, -1000, 1
	if kind == ceiling {
		least, below, above = unity, -1, 1000
	}
	if r.sign(x.num) > 0 {
		lower = append(lower, plus(least, -1))
	}
	return append(lower, plus(x, below)), []end{plus(x, above)}
}

func (r *prover) atomBounds(p *zpoly.Poly) (lower, upper []end) {
	a := r.f.atoms[p.Main()]
	switch {
	case a.symbols == 0:
		return r.f.constantBounds(p.Main())
	case a.kind == symbol:
		return nil, nil
	case a.kind == squareRoot || a.kind == factorial:
		return []end{origin}, nil
	case a.kind == parity:
		return []end{{whole(-1001), whole(1000)}}, []end{{whole(1001), whole(1000)}}
	}
	s := r.sign(a.arg.den)
	x := end{a.arg.num.Mul(whole(s)), a.arg.den.Mul(whole(s))}
	short := x.den.Sub(x.num) // 1 − x
	if a.kind == floor || a.kind == ceiling {
		return r.wholeBounds(a.kind, x, s != 0)
	}
	if a.kind == logarithm {
		if s == 0 || r.sign(short) == 0 {
			return nil, nil
		}
		return []end{{short.Neg(), x.num}}, []end{{short.Neg(), x.den}} // 1 − 1/x < log x < x − 1
	}
	switch r.sign(x.num) {
	case 0:
		return []end{origin}, nil
	case -1:
		return []end{origin}, []end{unity, {x.den, short}}
	}
	if r.sign(short) > 0 {
		upper = []end{{x.den, short}} // eˣ < 1/(1 − x)
	}
	degrees := make([]int, len(r.f.atoms))
	p.Degrees(degrees)
	return []end{unity, taylor(x, min(slices.Max(degrees)+1, maxTaylor))}, append(upper, infinity)
}

func whole(n int) *zpoly.Poly { return zpoly.Int(big.NewInt(int64(n))) }

// taylor returns the series of eˣ through the power n, which is below it for x > 0.
func taylor(x end, n int) end {
	sum := unity
	for k := n; k > 0; k-- {
		den := sum.den.Mul(x.den).Mul(whole(k))
		sum = end{den.Add(sum.num.Mul(x.num)), den}
	}
	return sum
}

// constantBounds encloses an atom without symbols.
func (f *Field) constantBounds(v int) (lower, upper []end) {
	x, err := ball.From(f.of(zpoly.Var(v), zpoly.One).Eval(ball.Precision(32), nil), 64)
	if err != nil {
		return nil, nil
	}
	lo, loKnown := x.Lower().Rat()
	hi, hiKnown := x.Upper().Rat()
	if !loKnown || !hiKnown {
		return nil, nil
	}
	// The ends move outward, as the bounds must be strict.
	room := ball.Abs(lo).Add(ball.Abs(hi)).Add(rational.One).Mul(rational.New(1, 1<<62))
	at := func(x number) []end {
		q, _ := x.Rat()
		return []end{{zpoly.Int(q.Num()), zpoly.Int(q.Den())}}
	}
	return at(lo.Sub(room)), at(hi.Add(room))
}
