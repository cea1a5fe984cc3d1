package qbd

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/engine/fixed"
	"github.com/tailor-engine/tailor/engine/internal/reach"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/spectral"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// MaxStates limits the branches times the phases of a tree.
const MaxStates = 1000

// ErrUnstable says that a chain does not return to its root in a finite mean time.
var ErrUnstable = rational.Errorf(rational.ErrDomain, "the chain is unstable")

// A Tree is a chain on the nodes of a tree, with a phase (Yeung and Alfa, 1999).
// From the node J+k it moves to J by Down[k], to J+s by Across[k][s]
// and to J+k+s by Up[s]. From the root it moves to the root by Root, and to s by Up[s].
// With one branch it is the plain QBD.
type Tree struct {
	Down, Up []matrix.Matrix
	// Across may hold nil for a matrix of zeros.
	Across [][]matrix.Matrix
	Root   matrix.Matrix
}

// A Law is the stationary law of a [Tree].
type Law struct {
	// Root is the row P(root, phase). The row of J+s is that of J times Rates[s].
	Root  []rational.Number
	Rates []matrix.Matrix
	// Nodes is the sum over all nodes of their products of rates.
	Nodes matrix.Matrix
}

// passages returns the matrices Gₖ of the first passage from J+k to J, and V = Σ Uₛ·Gₛ:
//
//	Gₖ = Dₖ + Σ Aₖₛ·Gₛ + V·Gₖ.
func (t *Tree) passages(ctx context.Context, f rational.Field) (g []matrix.Matrix, v matrix.Matrix, err error) {
	if g, err = t.certainPassages(); g != nil || err != nil {
		return g, sum(t.Up), err
	}
	if len(t.Up) == 1 {
		if passage := spectral.Passage(t.Down[0], t.depths().Across[0][0], t.Up[0]); passage != nil {
			return []matrix.Matrix{passage}, t.Up[0].Mul(passage), nil
		}
	}
	var s fixed.System
	var unknowns []fixed.Ref
	var excursions []fixed.Term
	for k, up := range t.Up {
		unknowns = append(unknowns, s.Unknown(len(t.Root), len(t.Root)))
		excursions = append(excursions, s.Constant(up).Times(unknowns[k]))
	}
	returns := s.Sum(excursions...)
	for k, unknown := range unknowns {
		terms := []fixed.Term{s.Constant(t.Down[k]).Alone(), returns.Times(unknown)}
		for to, across := range t.Across[k] {
			if across != nil {
				terms = append(terms, s.Constant(across).Times(unknowns[to]))
			}
		}
		s.Define(unknown, s.Sum(terms...))
	}
	solution, err := s.Least(ctx, f)
	if err != nil {
		return nil, nil, err
	}
	for _, unknown := range unknowns {
		g = append(g, solution.Of(unknown))
	}
	return g, solution.Of(returns), nil
}

// Solve returns the stationary law. It returns [ErrUnstable] if it proves that from some
// state the chain may never reach the root.
func (t *Tree) Solve(ctx context.Context, f rational.Field) (*Law, error) {
	m := len(t.Root)
	if m*len(t.Up) > MaxStates {
		return nil, rational.Errorf(rational.ErrLimit,
			"%d branches of %d phases are too many: the limit is %d in all", len(t.Up), m, MaxStates)
	}
	if plain := t.depths(); plain != nil && plain.drifts(ctx, f) || m == 1 && t.neverUnwinds() {
		return nil, ErrUnstable
	}
	g, v, err := t.passages(ctx, f)
	if err != nil {
		return nil, err
	}
	for _, returns := range slices.Concat(g...).RowSums() {
		if rational.Compare(returns, rational.One) == rational.Negative {
			return nil, ErrUnstable
		}
	}
	law := &Law{Rates: t.rates(v)}
	law.Nodes, err = NeumannSum(sum(law.Rates))
	if errors.Is(err, ErrUnstable) {
		// The rates are bounds from above until the chain is known to be stable.
		err = rational.Errorf(rational.ErrUndecided, "the chain is too near the edge of stability")
	}
	if err != nil {
		return nil, err
	}
	atRoot := t.Root.Add(v)
	if closed := reach.Graph(atRoot).ClosedClasses(); len(closed) > 1 {
		return nil, rational.Errorf(rational.ErrDomain,
			"the chain at the root is reducible: rows %d and %d never lead to a common phase",
			closed[0][0]+1, closed[1][0]+1)
	}
	shape, err := markov.StationaryVector(ctx, f, atRoot, nil)
	if err != nil {
		return nil, fmt.Errorf("at the root: %w", err)
	}
	law.Root = rational.Scale(rational.One.Div(rational.Dot(shape, law.Nodes.RowSums())), shape)
	return law, rational.Err(law.Root...)
}

// rates returns Rₛ = Σ Uₖ·Nₖₛ, where N counts the visits to the children of a node before
// the chain is back at it. It takes every excursion to return.
func (t *Tree) rates(v matrix.Matrix) []matrix.Matrix {
	m, d := len(t.Root), len(t.Up)
	rates, apart := make([]matrix.Matrix, d), true
	for k, row := range t.Across {
		for s, across := range row {
			apart = apart && (k == s || across == nil)
		}
	}
	if apart {
		for k := range rates {
			stays := v
			if t.Across[k][k] != nil {
				stays = v.Add(t.Across[k][k])
			}
			rates[k] = t.Up[k].Mul(matrix.Visits(stays, t.Down[k].RowSums()))
		}
		return rates
	}
	moves := matrix.New(d*m, d*m, func(i, j int) number {
		var p number = rational.Zero
		if across := t.Across[i/m][j/m]; across != nil {
			p = across[i%m][j%m]
		}
		if i/m == j/m {
			p = p.Add(v[i%m][j%m])
		}
		return p
	})
	visits := matrix.Visits(moves, slices.Concat(t.Down...).RowSums())
	all := matrix.New(m, d*m, func(i, j int) number { return t.Up[j/m][i][j%m] }).Mul(visits)
	for s := range rates {
		rates[s] = matrix.New(m, m, func(i, j int) number { return all[i][s*m+j] })
	}
	return rates
}

func sum(terms []matrix.Matrix) matrix.Matrix {
	total := terms[0]
	for _, term := range terms[1:] {
		total = total.Add(term)
	}
	return total
}

// Node returns the row of the node that a path of branches leads to.
func (l *Law) Node(path []int) []rational.Number {
	row := l.Root
	for _, branch := range path {
		row = l.Rates[branch].Left(row)
	}
	return row
}

// Depth returns the law of the number of branches on the path to the node.
func (l *Law) Depth() *Geometric {
	return &Geometric{Start: l.Root, Rate: sum(l.Rates), End: matrix.Ones(len(l.Root)), neumann: l.Nodes}
}

// Count returns the law of how often one branch is on the path to the node.
func (l *Law) Count(branch int) (*Geometric, error) {
	if len(l.Rates) == 1 {
		return l.Depth(), nil
	}
	between, err := NeumannSum(sum(slices.Delete(slices.Clone(l.Rates), branch, branch+1)))
	if err != nil {
		return nil, err
	}
	rate := l.Rates[branch].Mul(between)
	return &Geometric{Start: between.Left(l.Root), Rate: rate, End: matrix.Ones(len(l.Root))}, nil
}

// Rate returns the least solution of R = Σ Rᵏ·a[k]. It is the rate matrix of a chain of
// the G/M/1 type that moves 1 − k levels up by a[k], and for three terms that of a QBD.
func Rate(ctx context.Context, f rational.Field, a []matrix.Matrix) (matrix.Matrix, error) {
	var s fixed.System
	r, horner := s.Unknown(len(a[0]), len(a[0])), s.Constant(a[len(a)-1])
	for _, term := range slices.Backward(a[:len(a)-1]) {
		horner = s.Sum(s.Constant(term).Alone(), r.Times(horner))
	}
	s.Define(r, horner)
	solution, err := s.Least(ctx, f)
	if err != nil {
		return nil, err
	}
	return solution.Of(r), nil
}
