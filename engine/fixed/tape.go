package fixed

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailor-engine/tailor/engine/internal/dense"
)

// A tape is a System in float64. A run of it holds the entries of all matrices, one after the other.
type tape struct {
	*System
	// starts holds the place of each matrix in a run, and then the end.
	starts []int
	// constants is a run that holds only those.
	constants []float64
	// varies tells which matrices depend on X.
	varies []bool
	// scalars holds the places of the factors of each node, if all matrices are 1 by 1. The last place holds 1.
	scalars [][][2]int32
	// finish may change the sum of so many products.
	finish func(sum []float64, products int)
}

func (s *System) newTape(convert func(number) float64) *tape {
	t := &tape{System: s, starts: []int{0}, varies: make([]bool, len(s.nodes))}
	for i, n := range s.nodes {
		t.starts = append(t.starts, t.starts[i]+n.rows*n.columns)
		t.varies[i] = n.constant == nil && n.terms == nil || slices.ContainsFunc(n.terms, func(term Term) bool {
			return t.varies[term.left] || term.right != alone && t.varies[term.right]
		})
	}
	one := t.starts[len(s.nodes)]
	t.constants = append(make([]float64, one, one+1), 1)
	for i, n := range s.nodes {
		for r, row := range n.constant {
			for c, x := range row {
				t.constants[t.starts[i]+r*n.columns+c] = convert(x)
			}
		}
	}
	for i := 0; one == len(s.nodes) && i < one; i++ {
		places := make([][2]int32, len(s.nodes[i].terms))
		for k, term := range s.nodes[i].terms {
			places[k] = [2]int32{int32(term.left), int32(term.right)}
			if term.right == alone {
				places[k][1] = int32(one)
			}
		}
		t.scalars = append(t.scalars, places)
	}
	return t
}

func (t *tape) of(run []float64, r Ref) []float64 { return run[t.starts[r]:t.starts[r+1]] }

// run returns all matrices at X = x. Given the matrices at a point, it returns their derivatives there in the
// direction x instead.
func (t *tape) run(x, at []float64) []float64 {
	values := make([]float64, len(t.constants))
	if at == nil {
		copy(values, t.constants)
	}
	for _, u := range t.unknowns {
		x = x[copy(t.of(values, u), x):]
	}
	for i, n := range t.nodes {
		if n.terms == nil || at != nil && !t.varies[i] {
			continue
		}
		sum, products := t.of(values, Ref(i)), 2*len(n.terms)
		if t.scalars != nil {
			sum[0] = scalarSum(t.scalars[i], values, at)
		} else {
			products = t.addTerms(sum, n, values, at)
		}
		if t.finish != nil {
			t.finish(sum, products)
		}
	}
	return values
}

func scalarSum(places [][2]int32, values, at []float64) float64 {
	var sum, other float64
	if at == nil {
		for _, p := range places {
			sum, other = other, sum+values[p[0]]*values[p[1]]
		}
		return sum + other
	}
	for _, p := range places {
		sum += values[p[0]] * at[p[1]]
		other += at[p[0]] * values[p[1]]
	}
	return sum + other
}

// addTerms adds up a node, and returns how many products an entry has at most.
func (t *tape) addTerms(sum []float64, n node, values, at []float64) (products int) {
	for _, term := range n.terms {
		products += 2 * t.nodes[term.left].columns
		switch {
		case term.right == alone:
			floats.Add(sum, t.of(values, term.left))
		case at == nil:
			dense.AddProduct(sum, t.of(values, term.left), t.of(values, term.right), n.columns)
		default:
			if t.varies[term.left] {
				dense.AddProduct(sum, t.of(values, term.left), t.of(at, term.right), n.columns)
			}
			if t.varies[term.right] {
				dense.AddProduct(sum, t.of(at, term.left), t.of(values, term.right), n.columns)
			}
		}
	}
	return products
}

// image returns the entries of Φ among the matrices of a run.
func (t *tape) image(run []float64) []float64 {
	x := make([]float64, 0, t.size())
	for _, u := range t.unknowns {
		x = append(x, t.of(run, t.nodes[u].image)...)
	}
	return x
}
