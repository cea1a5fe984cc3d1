package fixed

import (
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
)

// A circuit is a System over numbers, ready to be evaluated. A nil matrix is zero.
type circuit struct {
	*System
	constants []matrix.Matrix
}

func (s *System) inNumbers(convert func(number) number) circuit {
	c := circuit{s, make([]matrix.Matrix, len(s.nodes))}
	for i, n := range s.nodes {
		if n.constant != nil {
			c.constants[i] = n.constant.Map(convert)
		}
	}
	return c
}

// run returns all matrices at X = x. Given the matrices at a point, it returns
// their derivatives there in the direction x instead.
func (c circuit) run(x []number, at []matrix.Matrix) []matrix.Matrix {
	values := make([]matrix.Matrix, len(c.nodes))
	if at == nil {
		copy(values, c.constants)
	}
	for _, u := range c.unknowns {
		n := c.nodes[u]
		values[u] = slices.Collect(slices.Chunk(x[:n.rows*n.columns], n.columns))
		x = x[n.rows*n.columns:]
	}
	var singles []matrix.Matrix
	var pairs [][2]matrix.Matrix
	for i, n := range c.nodes {
		singles, pairs = singles[:0], pairs[:0]
		for _, t := range n.terms {
			switch {
			case t.right == alone:
				singles = append(singles, values[t.left])
			case at == nil:
				pairs = append(pairs, [2]matrix.Matrix{values[t.left], values[t.right]})
			default:
				pairs = append(pairs, [2]matrix.Matrix{values[t.left], at[t.right]})
				pairs = append(pairs, [2]matrix.Matrix{at[t.left], values[t.right]})
			}
		}
		if n.terms != nil {
			values[i] = sum(singles, pairs, n.rows)
		}
	}
	return values
}

// image returns the entries of Φ among the matrices of a run.
func (c circuit) image(values []matrix.Matrix) []number {
	x := make([]number, 0, c.size())
	for _, u := range c.unknowns {
		n := c.nodes[u]
		if values[n.image] == nil {
			x = append(x, rational.Zeros(n.rows*n.columns)...)
		}
		for _, row := range values[n.image] {
			x = append(x, row...)
		}
	}
	return x
}

// sum returns Σ singles + Σ pairs[i][0]·pairs[i][1]. It sets the factors side by side, so that each entry is one dot
// product.
func sum(singles []matrix.Matrix, pairs [][2]matrix.Matrix, rows int) (total matrix.Matrix) {
	pairs = slices.DeleteFunc(pairs, func(p [2]matrix.Matrix) bool { return p[0] == nil || p[1] == nil })
	inner := 0
	for _, p := range pairs {
		inner += len(p[1])
	}
	left, right := make(matrix.Matrix, rows), make(matrix.Matrix, 0, inner)
	for i := range left {
		left[i] = make([]number, 0, inner)
	}
	for _, p := range pairs {
		for i := range left {
			left[i] = append(left[i], p[0][i]...)
		}
		right = append(right, p[1]...)
	}
	if inner > 0 {
		total = left.Mul(right)
	}
	for _, m := range singles {
		if total == nil {
			total = m
		} else if m != nil {
			total = total.Add(m)
		}
	}
	return total
}

// newtonMatrix returns I − Φ′ at a point.
func newtonMatrix(c circuit, at []matrix.Matrix) matrix.Matrix {
	columns := matrix.Identity(c.size())
	for j, unit := range columns {
		columns[j] = rational.Plus(unit, rational.Scale(rational.Int(-1), c.image(c.run(unit, at))))
	}
	return columns.Transpose()
}
