package fixed

import (
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A flatCircuit is a System in flat matrices. X is one column.
type flatCircuit struct {
	*System
	like      *flat.Matrix
	constants []*flat.Matrix
}

func (s *System) inFlat(goal ball.Precision) flatCircuit {
	terms := 0
	for _, n := range s.nodes {
		inner := 0
		for _, t := range n.terms {
			inner += s.nodes[t.left].columns
		}
		terms = max(terms, inner)
	}
	like := flat.Zeros(ball.Codec(goal.Working()), goal.Goal()+residualGuard+4, terms)
	c := flatCircuit{s, like, make([]*flat.Matrix, len(s.nodes))}
	for i, n := range s.nodes {
		if n.constant != nil {
			c.constants[i] = c.like.Of(n.constant)
		}
	}
	return c
}

// run returns all matrices at X = x.
func (c flatCircuit) run(x *flat.Matrix) []*flat.Matrix {
	values, start := append([]*flat.Matrix(nil), c.constants...), 0
	for _, u := range c.unknowns {
		n := c.nodes[u]
		values[u] = x.Block(start, n.rows*n.columns, 0, 1).Reshaped(n.columns)
		start += n.rows * n.columns
	}
	var singles, left, right []*flat.Matrix
	for i, n := range c.nodes {
		singles, left, right = singles[:0], left[:0], right[:0]
		for _, t := range n.terms {
			if t.right == alone {
				singles = append(singles, values[t.left])
			} else {
				left, right = append(left, values[t.left]), append(right, values[t.right])
			}
		}
		if len(left) > 0 {
			singles = append(singles, flat.SumOfProducts(left, right))
		}
		for k, term := range singles {
			if k > 0 {
				term = values[i].Add(term)
			}
			values[i] = term
		}
	}
	return values
}

func (c flatCircuit) image(values []*flat.Matrix) *flat.Matrix {
	var parts []*flat.Matrix
	for _, u := range c.unknowns {
		parts = append(parts, values[c.nodes[u].image].Reshaped(1))
	}
	return flat.Above(parts...)
}

// solution returns the matrices at X = x, or nil if an entry has left the range.
func (c flatCircuit) solution(x *flat.Matrix) Solution {
	solution := make(Solution, len(c.nodes))
	for i, value := range c.run(x) {
		switch {
		case c.nodes[i].constant != nil:
			solution[i] = c.nodes[i].constant
		case value == nil || value.IsCoarse():
			return nil
		default:
			solution[i] = value.Numbers()
		}
	}
	return solution
}
