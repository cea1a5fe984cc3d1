package expr

import (
	"math/big"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/rational"
)

// A Span is the values of a range or a set, which it does not store.
type Span struct {
	Len int
	// At writes the value at an index from 0, as an expression.
	At func(i int) string
}

// Span reads a range a..b[:step] or a set {a, b, …}. A range includes b if a
// whole number of steps leads there. The step is 1 unless it is given.
func (s *Scope) Span(n *Node) (Span, error) {
	if n.Kind == Set {
		if len(n.Args) == 0 {
			return Span{}, n.Errorf("the set is empty")
		}
		return Span{len(n.Args), func(i int) string { return n.Args[i].String() }}, nil
	}
	ends := []rational.Rat{2: rational.One}
	for i, arg := range n.Args {
		var err error
		ends[i], err = s.Rat(arg, "each part of a range")
		if err != nil {
			return Span{}, err
		}
	}
	first, step := ends[0], ends[2]
	steps, ok := ends[1].Sub(first).Div(step).Rat()
	switch {
	case !ok:
		return Span{}, n.Errorf("the step of a range cannot be zero")
	case steps.Sign() == rational.Negative:
		return Span{}, n.Errorf("the range is empty: its step leads away from its end")
	case steps.Cmp(rational.Int(MaxInt)) > 0:
		err := rational.Errorf(rational.ErrLimit, "the range is too long: the limit is %d values", MaxInt)
		return Span{}, n.Blame(err)
	}
	asFraction := strings.Contains(n.String(), "/")
	return Span{int(steps.Floor().Int64()) + 1, func(i int) string {
		x, _ := step.Mul(rational.Int(i)).Add(first).Rat()
		if asFraction {
			return x.String()
		}
		return Decimal(x)
	}}, nil
}

// Decimal writes x as a decimal if it has one that ends, and else as a fraction.
func Decimal(x rational.Rat) string {
	places, ends := x.Big().FloatPrec()
	if !ends {
		return x.String()
	}
	if places > 12 && x.Num().BitLen() < x.Den().BitLen()-16 {
		digits := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
		return digits.Mul(digits, x.Num()).Quo(digits, x.Den()).String() + "e-" + rational.Int(places).String()
	}
	return x.Big().FloatString(places)
}

// Spread writes n once for each combination of the values of the ranges and
// sets in it, the last one running fastest. That of a sum stays. It refuses more than limit texts.
func (s *Scope) Spread(n *Node, limit int) ([]string, error) {
	var nodes, summed []*Node
	n.Rewrite(func(m *Node) (string, bool) {
		if m.isReduction() && len(m.Args) > 0 && m.Args[0].Kind == Named {
			summed = append(summed, m.Args[0].Args[0])
		}
		several := (m.Kind == Range || m.Kind == Set) && !slices.Contains(summed, m)
		if several {
			nodes = append(nodes, m)
		}
		return "", several
	})
	spans, total := make([]Span, len(nodes)), 1
	for i, m := range nodes {
		var err error
		spans[i], err = s.Span(m)
		if err != nil {
			return nil, err
		}
		if spans[i].Len > limit/total {
			err := rational.Errorf(rational.ErrLimit, "this asks for too many results: the limit is %d", limit)
			return nil, m.Blame(err)
		}
		total *= spans[i].Len
	}
	texts := make([]string, total)
	for index := range texts {
		i, stride := 0, total
		texts[index] = n.Rewrite(func(m *Node) (string, bool) {
			if i == len(nodes) || m != nodes[i] {
				return "", false
			}
			stride /= spans[i].Len
			text := spans[i].At(index / stride % spans[i].Len)
			i++
			if m.Kind == Set && m != n && strings.ContainsAny(text, "+-*/^") {
				text = "(" + text + ")"
			}
			return text, true
		})
	}
	return texts, nil
}
