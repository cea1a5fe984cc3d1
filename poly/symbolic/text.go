package symbolic

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/internal/sumtext"
	"github.com/tailor-engine/tailor/poly/internal/zpoly"
)

// String writes x in the expression language, as a person would: factored, with each factor positive where that is
// known, and with one exponential or power in each term.
func (x *Formula) String() string { return writer{x.f, true}.formula(x) }

// A writer turns formulas into text. It assumes nothing.
type writer struct {
	*Field
	// signed tells that it uses the signs that are known, so that the text depends on the case.
	signed bool
}

// A fraction is the text of a sign, and of the factors above and below the line.
type fraction struct {
	negative     bool
	above, below []string
}

// add puts a factor to a power above or below the line.
func (t *fraction) add(text string, power int) {
	if sumtext.IsSum(text) || power != 1 && !sumtext.IsAtom(text) || strings.HasPrefix(text, "-") {
		text = "(" + text + ")"
	}
	text = sumtext.Term("1", text, max(power, -power))
	if power > 0 {
		t.above = append(t.above, text)
	} else {
		t.below = append(t.below, text)
	}
}

func (t fraction) String() string {
	text := cmp.Or(strings.Join(t.above, "*"), "1")
	switch {
	case len(t.below) > 1:
		text += "/(" + strings.Join(t.below, "*") + ")"
	case len(t.below) == 1:
		text += "/" + t.below[0]
	case len(t.above) == 1 && !t.negative && sumtext.IsAtom(text) && text[0] == '(':
		return text[1 : len(text)-1]
	}
	if t.negative {
		return "-" + text
	}
	return text
}

// functions returns the atoms by which the terms of a sum are collected first.
func (w writer) functions() atomSet { return w.ofKind(exponential, logarithm, parity, factorial) }

// A layout is a formula as one term, times some sums to positive or negative powers.
type layout struct {
	outer  term
	sums   [][]term
	powers []int
}

// formula tries the ways to share the powers and exponentials between the factors, and takes the plainest.
func (w writer) formula(x *Formula) string {
	if x.num.IsZero() {
		return "0"
	}
	if x.atoms()&w.functions() == 0 {
		text := w.plain(x).String()
		if sum, negated := strings.CutPrefix(text, "-"); negated && sum[0] == '(' && sumtext.IsAtom(sum) {
			return w.expanded(x.num)
		}
		return text
	}
	var plainest string
	least := math.MaxInt
	for _, l := range w.layouts(x) {
		if text := w.layout(l); w.effort(l, text) < least {
			plainest, least = text, w.effort(l, text)
		}
	}
	return plainest
}

// effort measures how hard a layout is to read. A fraction counts for more than its length, and so does a sum that
// has powers of an exponential on both sides of 1.
func (w writer) effort(l layout, text string) int {
	const surcharge = 20
	effort := len(text) + surcharge*strings.Count(text, "/")
	for _, sum := range l.sums {
		for v := range w.atoms {
			has := func(sign int) bool {
				return slices.ContainsFunc(sum, func(t term) bool { return t.powers[v]*sign > 0 })
			}
			if has(1) && has(-1) {
				effort += surcharge
			}
		}
	}
	return effort
}

func (w writer) layouts(x *Formula) []layout {
	const mostTerms = 6
	l, product := layout{outer: w.unit()}, w.polynomial(zpoly.One)
	factors, scale := w.oriented(x)
	for _, one := range factors {
		switch v := one.base.Main(); {
		case atomsIn(one.base)&w.functions() == 0:
			scale = scale.times(w.polynomial(one.base), one.power)
		case one.base.Equal(zpoly.Var(v)):
			l.outer.powers[v] += one.power
		default:
			l.sums = append(l.sums, w.collect(w.polynomial(one.base), w.functions()))
			l.powers = append(l.powers, one.power)
			product = product.times(w.polynomial(one.base), 1)
		}
	}
	l.outer.coefficient = scale
	if len(l.sums) > 1 && slices.Min(l.powers) == 1 && slices.Max(l.powers) == 1 { // as (1 − eˣ)·(1 + eˣ) is
		if one := w.collect(product, w.functions()); len(one) <= len(l.sums[0]) {
			l.sums, l.powers = [][]term{one}, []int{1}
		}
	}
	all := []layout{l}
	if below := slices.Index(l.powers, -1); below >= 0 && len(l.sums[below]) <= mostTerms {
		for _, t := range l.sums[below] {
			all = append(all, l.moved(below, w.unit().over(w.exponentials(t))))
		}
	}
	if above := slices.Index(l.powers, 1); above >= 0 && len(l.sums[above]) <= 4*mostTerms {
		for _, one := range all {
			powers := w.exponentials(one.outer)
			all = append(all, one.moved(above, term{w.polynomial(zpoly.One), powers}))
			if len(l.sums) == 1 {
				all = append(all, one.moved(above, term{one.outer.coefficient, powers}))
			}
		}
		if len(l.sums) == 1 && slices.ContainsFunc(l.sums[0], w.isExponential) {
			return all[1:] // where each term would have two exponentials
		}
	}
	return all
}

func (w writer) isExponential(t term) bool { return hasAtoms(w.exponentials(t)) }

// exponentials returns the part of a term's product that is never zero.
func (w writer) exponentials(t term) []int {
	powers, kept := slices.Clone(t.powers), w.ofKind(exponential, parity)
	for v := range powers {
		if !kept.has(v) {
			powers[v] = 0
		}
	}
	return powers
}

// moved returns the layout in which one sum, whose power is 1 or −1, is multiplied by a term, and the outer term
// makes up for it.
func (l layout) moved(sum int, by term) layout {
	l.sums = slices.Clone(l.sums)
	l.sums[sum] = slices.Clone(l.sums[sum])
	for i, t := range l.sums[sum] {
		l.sums[sum][i] = term{t.coefficient.times(by.coefficient, 1), t.times(by.powers).powers}
	}
	l.outer = l.outer.scaled(by.powers, -l.powers[sum])
	l.outer.coefficient = l.outer.coefficient.times(by.coefficient, -l.powers[sum])
	return l
}

func (w writer) layout(l layout) string {
	text := w.term(l.outer)
	for i, sum := range l.sums {
		text.add(w.sum(sum), l.powers[i])
	}
	return text.String()
}

// oriented returns x as scale·Π base^power. Each base is positive if its sign is known. If that leaves a minus in
// front, a difference whose sign is not known takes it.
func (w writer) oriented(x *Formula) (factors []factor, scale *Formula) {
	const mostTerms = 200
	top, bottom := w.factor(x.num), w.factor(x.den)
	factors = top.factors
	for _, one := range bottom.factors {
		factors = append(factors, factor{one.base, -one.power})
	}
	scale = w.quotient(zpoly.Int(top.whole), zpoly.Int(bottom.whole))
	flip := func(one *factor) {
		one.base = one.base.Neg()
		scale = scale.times(w.polynomial(whole(-1)), one.power)
	}
	var open []*factor
	for i, one := range factors {
		if !isDifference(one.base) {
			continue
		}
		sign := 0
		if w.signed && size(one.base) <= mostTerms {
			sign = w.knownSign(one.base)
		}
		if sign < 0 {
			flip(&factors[i])
		} else if sign == 0 && one.power%2 != 0 {
			open = append(open, &factors[i])
		}
	}
	if scale.num.Lead().Sign() < 0 && open != nil {
		flip(open[len(open)-1])
	}
	return factors, scale
}

// isDifference reports whether p has terms of both signs.
func isDifference(p *zpoly.Poly) bool {
	signs := map[int]bool{}
	p.Terms(func(c *big.Int, _ []int) { signs[c.Sign()] = true })
	return len(signs) == 2
}

// plain writes a formula that has no atoms of functions.
func (w writer) plain(x *Formula) (text fraction) {
	factors, scale := w.oriented(x)
	text.negative = scale.num.Lead().Sign() < 0
	if top := new(big.Int).Abs(scale.num.Constant()); top.BitLen() > 1 {
		text.add(top.String(), 1)
	}
	if !scale.den.IsOne() {
		text.add(scale.den.Constant().String(), -1)
	}
	for _, one := range factors {
		text.add(w.expanded(one.base), one.power)
	}
	return text
}

// expanded writes p term by term, from the lowest. It collects the terms by their functions and roots.
func (w writer) expanded(p *zpoly.Poly) string {
	for _, atoms := range []atomSet{w.functions(), w.ofKind(squareRoot)} {
		if atomsIn(p)&atoms != 0 {
			return w.sum(w.collect(w.polynomial(p), atoms))
		}
	}
	var terms []string
	p.Terms(func(c *big.Int, powers []int) {
		var parts []string
		for v, k := range powers {
			if k > 0 {
				parts = append(parts, sumtext.Term("1", w.atom(v), k))
			}
		}
		terms = append(terms, sumtext.Term(c.String(), strings.Join(parts, "*"), min(1, len(parts))))
	})
	return join(terms)
}

// join adds up terms, and starts with one that has no minus if there is one.
func join(terms []string) string {
	if i := slices.IndexFunc(terms, func(t string) bool { return t[0] != '-' }); i > 0 {
		terms = slices.Concat(terms[i:i+1], terms[:i], terms[i+1:])
	}
	return sumtext.Join(terms)
}

// sum writes some terms. Logarithms whose coefficients are whole multiples of one another become one.
func (w writer) sum(terms []term) string {
	var texts []string
	var logs []power // each is exponent·log(base)
	for _, t := range terms {
		switch v := soleAtom(t.powers); {
		case v >= 0 && w.atoms[v].kind == logarithm:
			logs = withLogarithm(logs, power{w.atoms[v].arg, t.coefficient})
		case !hasAtoms(t.powers):
			texts = append(texts, w.alone(t.coefficient))
		default:
			texts = append(texts, w.term(t).String())
		}
	}
	for _, p := range logs {
		text := w.plain(p.exponent)
		if text.negative && !p.base.den.IsOne() {
			text.negative, p.base = false, w.quotient(p.base.den, p.base.num)
		}
		text.add("log("+w.formula(p.base)+")", 1)
		texts = append(texts, text.String())
	}
	return join(texts)
}

// alone writes a coefficient that is a term of a sum, factored only if that is shorter.
func (w writer) alone(x *Formula) string {
	text := w.formula(x)
	if x.den.IsOne() && len(w.expanded(x.num)) <= len(text) {
		return w.expanded(x.num)
	}
	return text
}

func withLogarithm(logs []power, next power) []power {
	const greatest = 4
	for i, other := range logs {
		if m, n, ok := smallRatio(next.exponent, other.exponent); ok && max(m, -m, n) <= greatest {
			f := next.base.f
			base := f.polynomial(zpoly.One).times(other.base, n).times(next.base, m)
			logs[i] = power{base, other.exponent.times(f.polynomial(whole(n)), -1)}
			return logs
		}
	}
	return append(logs, next)
}

func (w writer) term(t term) fraction {
	a := w.arrange(t)
	text := w.plain(a.coefficient)
	for v, k := range a.others {
		if k != 0 {
			text.add(w.atom(v), k)
		}
	}
	for _, p := range a.powers {
		side := &text.above
		if p.base.num.IsOne() {
			side, p.base = &text.below, w.polynomial(p.base.den)
		}
		*side = append(*side, sumtext.Atom(w.formula(p.base))+"^"+sumtext.Atom(w.exponent(p.exponent)))
	}
	if a.exponent != nil {
		text.add("exp("+w.formula(a.exponent)+")", 1)
	}
	return text
}

// exponent writes that of a power, with its constant last.
func (w writer) exponent(x *Formula) string {
	if !x.den.IsOne() || x.num.Main() < 0 {
		return w.formula(x)
	}
	constant := constantTerm(x.num)
	if constant.IsZero() {
		return w.alone(x)
	}
	return join([]string{w.expanded(x.num.Sub(constant)), constant.Constant().String()})
}

func constantTerm(p *zpoly.Poly) *zpoly.Poly {
	for p.Main() >= 0 {
		p = p.Coefficients(p.Main())[0]
	}
	return p
}

var functionNames = map[atomKind]string{
	exponential: "exp", logarithm: "log", squareRoot: "sqrt", floor: "floor", ceiling: "ceil",
	factorial: "factorial",
}

func (w writer) atom(v int) string {
	switch a := w.atoms[v]; {
	case a.arg == nil:
		return a.name
	case a.kind == parity:
		return "(-1)^" + sumtext.Atom(w.formula(a.arg))
	default:
		return functionNames[a.kind] + "(" + w.formula(a.arg) + ")"
	}
}

// relation writes a comparison of p with 0. The leading term and the other nonconstant terms of its sign go on the
// left, and the rest on the right, so p and −p give the same two sides. A bound on one symbol is solved for it.
func (f *Field) relation(p *zpoly.Poly, operator string) string {
	w := writer{Field: f}
	p = p.Mul(whole(p.Lead().Sign()))
	left := zpoly.Zero
	p.Terms(func(c *big.Int, powers []int) {
		if m := monomial(powers); c.Sign() > 0 && m.Main() >= 0 {
			left = left.Add(m.Mul(zpoly.Int(c)))
		}
	})
	right := f.polynomial(left.Sub(p))
	if right.num.Main() < 0 && left.Main() >= 0 {
		scale := zpoly.Int(left.WholeContent())
		left, right = left.Div(scale), f.quotient(right.num, scale)
		return w.expanded(left) + " " + operator + " " + w.formula(right)
	}
	return w.expanded(left) + " " + operator + " " + w.expanded(right.num)
}
