// Package stretch multiplies matrices of polynomials, each of which has its terms in one stretch of powers.
package stretch

import (
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
)

// A Poly holds the terms of a polynomial from the power First on. The others are 0.
type Poly struct {
	First int
	Terms []rational.Number
}

func (p Poly) end() int { return p.First + len(p.Terms) }

// times returns the product below the power n.
func (p Poly) times(q Poly, n int) Poly {
	first := p.First + q.First
	if len(p.Terms) == 0 || len(q.Terms) == 0 || first >= n {
		return Poly{}
	}
	return Poly{first, rational.Convolve(p.Terms, q.Terms, min(n-first, len(p.Terms)+len(q.Terms)-1))}
}

func (p Poly) plus(q Poly) Poly {
	switch {
	case len(p.Terms) == 0:
		return q
	case len(q.Terms) == 0:
		return p
	}
	first := min(p.First, q.First)
	sum := Poly{first, rational.Zeros(max(p.end(), q.end()) - first)}
	copy(sum.Terms[p.First-first:], p.Terms)
	for k, x := range q.Terms {
		if term := &sum.Terms[q.First-first+k]; assume.Vanishes(*term) {
			*term = x
		} else {
			*term = (*term).Add(x)
		}
	}
	return sum
}

// A Matrix has a Poly in each place.
type Matrix [][]Poly

func newMatrix(rows, columns int, entry func(i, j int) Poly) Matrix {
	a := make(Matrix, rows)
	for i := range a {
		a[i] = make([]Poly, columns)
		for j := range a[i] {
			a[i][j] = entry(i, j)
		}
	}
	return a
}

// Of returns the matrix with these coefficients, from the power 0 on. It drops the zeros at the ends of each entry.
func Of(terms ...matrix.Matrix) Matrix {
	return newMatrix(len(terms[0]), len(terms[0][0]), func(i, j int) Poly {
		p := Poly{Terms: make([]rational.Number, len(terms))}
		for k, term := range terms {
			p.Terms[k] = term[i][j]
		}
		for len(p.Terms) > 0 && assume.Vanishes(p.Terms[0]) {
			p.First, p.Terms = p.First+1, p.Terms[1:]
		}
		for len(p.Terms) > 0 && assume.Vanishes(p.Terms[len(p.Terms)-1]) {
			p.Terms = p.Terms[:len(p.Terms)-1]
		}
		return p
	})
}

// Terms returns the coefficients of the powers below n.
func (a Matrix) Terms(n int) []matrix.Matrix {
	terms := make([]matrix.Matrix, n)
	for k := range terms {
		terms[k] = matrix.New(len(a), len(a[0]), func(i, j int) rational.Number {
			if p := a[i][j]; p.First <= k && k < p.end() {
				return p.Terms[k-p.First]
			}
			return rational.Zero
		})
	}
	return terms
}

// Times returns the product below the power n.
func (a Matrix) Times(b Matrix, n int) Matrix {
	return newMatrix(len(a), len(b[0]), func(i, j int) (sum Poly) {
		for via := range b {
			sum = sum.plus(a[i][via].times(b[via][j], n))
		}
		return sum
	})
}

// Map applies f to each entry.
func (a Matrix) Map(f func(Poly) Poly) Matrix {
	return newMatrix(len(a), len(a[0]), func(i, j int) Poly { return f(a[i][j]) })
}

// Width returns the most terms that an entry has.
func (a Matrix) Width() (most int) {
	for _, p := range slices.Concat(a...) {
		most = max(most, len(p.Terms))
	}
	return most
}
