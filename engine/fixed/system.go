// Package fixed encloses the least nonnegative solution of a matrix equation
// X = Φ(X), where Φ is built from nonnegative matrices by sums and products.
//
// Such equations give the first-passage matrices of structured Markov chains: G
// for the M/G/1 type, R for the G/M/1 type, both for a QBD, and their kin for
// trees. Newton's method, which rises from 0 to the least solution (Etessami and
// Yannakakis, 2009), finds it in float64 and then refines it against residuals in
// balls. The proof is:
//
//	if 0 ≤ L ≤ U, L ≤ Φ(L) and Φ(U) < U, then the least solution is in [L, U].
//
// docs/certified.md has the proof. Every entry gets a relative bound, and one that
// is zero is exactly so.
package fixed

import (
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A System is a map Φ, written as a list of steps. The zero value is empty.
type System struct {
	nodes    []node
	unknowns []Ref
}

// A Ref names a matrix of a System.
type Ref int

// A Term is the product of two matrices, or one matrix alone.
type Term struct{ left, right Ref }

const alone Ref = -1

// Times returns the term r·other.
func (r Ref) Times(other Ref) Term { return Term{r, other} }

// Alone returns the term r.
func (r Ref) Alone() Term { return Term{r, alone} }

type node struct {
	rows, columns int
	constant      matrix.Matrix
	terms         []Term
	image         Ref // of an unknown under Φ
}

func (s *System) add(n node) Ref {
	s.nodes = append(s.nodes, n)
	return Ref(len(s.nodes) - 1)
}

// Constant adds a nonnegative matrix. An entry that is a ball around zero stands
// for a nonnegative number in it.
func (s *System) Constant(a matrix.Matrix) Ref {
	return s.add(node{rows: len(a), columns: len(a[0]), constant: a})
}

// Unknown adds a matrix of X.
func (s *System) Unknown(rows, columns int) Ref {
	s.unknowns = append(s.unknowns, s.add(node{rows: rows, columns: columns}))
	return s.unknowns[len(s.unknowns)-1]
}

// Sum adds the sum of at least one term.
func (s *System) Sum(terms ...Term) Ref {
	n := node{rows: s.nodes[terms[0].left].rows, columns: s.nodes[terms[0].left].columns, terms: terms}
	if terms[0].right != alone {
		n.columns = s.nodes[terms[0].right].columns
	}
	return s.add(n)
}

// Define sets the image of an unknown under Φ. Each unknown needs one.
func (s *System) Define(unknown, image Ref) { s.nodes[unknown].image = image }

// size is the number of entries of X.
func (s *System) size() (n int) {
	for _, u := range s.unknowns {
		n += s.nodes[u].rows * s.nodes[u].columns
	}
	return n
}
