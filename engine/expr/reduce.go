package expr

import (
	"iter"
	"slices"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/rational"
)

// maxTerms limits the terms of a sum or a product, with those of the ones inside it.
const maxTerms = 2_000_000

// A binding gives the index of a sum or a product its value, in the term alone.
type binding struct {
	name  string
	value number
	outer *binding
	// terms counts those of the outermost sum so far.
	terms *int
}

func (b *binding) find(name string) number {
	for ; b != nil; b = b.outer {
		if b.name == name {
			return b.value
		}
	}
	return nil
}

func (n *Node) isReduction() bool { return n.Kind == Call && (n.Word == "sum" || n.Word == "product") }

// index returns the k=a..b of a sum or a product that is well formed, and else nil.
func (n *Node) index() *Node {
	if !n.isReduction() || len(n.Args) != 2 || n.Args[0].Kind != Named || n.Args[0].Args[0].Kind != Range {
		return nil
	}
	return n.Args[0]
}

// Names visits the names in n, in the order of the text, but for the index of a sum or a product within its term.
func (n *Node) Names() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.names(nil, yield) }
}

func (n *Node) names(bound []string, yield func(*Node) bool) bool {
	if n.Kind == Name {
		return slices.Contains(bound, n.Word) || yield(n)
	}
	for i, arg := range n.Args {
		if index := n.index(); index != nil && i == 1 {
			bound = append(slices.Clip(bound), index.Word)
		}
		if !arg.names(bound, yield) {
			return false
		}
	}
	return true
}

// reduce evaluates a sum or a product. One over an empty range is 0 or 1.
func (s *Scope) reduce(n *Node) number {
	index := n.index()
	switch {
	case index == nil:
		return invalid("%s is written %[1]s(k=a..b, term)", n.Word)
	case !IsIdentifier(index.Word) || IsBuiltin(index.Word):
		return invalid("%.40s cannot be the index of a %s", index.Word, n.Word)
	}
	ends := []number{2: rational.One}
	for i, end := range index.Args[0].Args {
		ends[i] = wholeNumber(s.Number(end), "each part of the range of a "+n.Word)
		if err := rational.Err(ends[i]); err != nil {
			return rational.Fail(end.Blame(err))
		}
	}
	own := &binding{name: index.Word, outer: s.bound, terms: new(int)}
	if s.bound != nil {
		own.terms = s.bound.terms
	}
	defer func() { s.bound = own.outer }()
	term := func(k number) number {
		if s.Context != nil && s.Context.Err() != nil {
			return rational.Fail(Unblamed(s.Context.Err()))
		}
		own.value, s.bound = k, own
		return s.Number(n.Args[1])
	}
	from, span, step := ends[0], ends[1].Sub(ends[0]), ends[2]
	if formulas := algebra.OfSymbolic(span); formulas != nil || algebra.OfSymbolic(step) != nil {
		if one, _ := rational.ToInt(step); one != 1 {
			return rational.Failf(rational.ErrInexact, "a range with a symbol in it takes no step")
		}
		if n.Word == "sum" {
			return formulas.Sum(from, ends[1], term)
		}
		return formulas.Product(from, ends[1], term)
	}
	steps, ok := span.Div(step).Rat()
	if !ok {
		return invalid("the step of a range cannot be zero")
	}
	count := 0
	if steps.Sign() != rational.Negative {
		if steps.Cmp(rational.Int(maxTerms-*own.terms)) >= 0 {
			return rational.Failf(rational.ErrLimit, "the %s has too many terms: the limit is %d", n.Word, maxTerms)
		}
		count = int(steps.Floor().Int64()) + 1
	}
	*own.terms += count
	at := func(i int) number { return term(step.Mul(rational.Int(i)).Add(from)) }
	if n.Word == "sum" {
		return s.Field.Lift(byHalves(0, count, at, number.Add, rational.Zero))
	}
	return s.Field.Lift(byHalves(0, count, at, number.Mul, rational.One))
}

// byHalves joins the terms from one index up to another, in a tree that keeps exact numbers short.
func byHalves(from, to int, term func(int) number, join func(x, y number) number, empty number) number {
	switch to - from {
	case 0:
		return empty
	case 1:
		return term(from)
	}
	middle := (from + to) / 2
	first := byHalves(from, middle, term, join, empty)
	if rational.Err(first) != nil {
		return first
	}
	return join(first, byHalves(middle, to, term, join, empty))
}
