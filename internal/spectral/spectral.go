// Package spectral finds the first-passage matrix of a QBD as a formula, from its eigenvalues and eigenvectors.
package spectral

import (
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/recurrence"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// Passage returns the least solution of G = down + across·G + up·G², for matrices of formulas with symbols in them.
// It is nil if it finds none.
//
// Each eigenvalue of G is a root of the determinant of K(z) = down + z·(across − I) + z²·up in the closed unit disk,
// and its eigenvectors are null vectors of K there. So if the disk holds just as many roots as G has rows, and they
// have as many null vectors, those are G's.
func Passage(down, across, up matrix.Matrix) matrix.Matrix {
	const mostPhases = 6
	var formulas algebra.Formulas
	for _, x := range slices.Concat(slices.Concat(down, across, up)...) {
		if own := algebra.OfSymbolic(x); own != nil {
			formulas = own
		}
	}
	if formulas == nil || len(down) > mostPhases {
		return nil
	}
	kernel := func(z number) matrix.Matrix {
		return up.Scale(z).Add(across).Sub(matrix.Identity(len(down))).Scale(z).Add(down)
	}
	determinant, _, err := formulas.Parts(func(z number) number { return kernel(z).Det() })
	if err != nil {
		return nil
	}
	roots, ok := InDisk(formulas, determinant, len(down))
	var vectors, images matrix.Matrix
	for _, root := range roots {
		for _, v := range NullSpace(kernel(root.Value).Transpose()) {
			vectors, images = append(vectors, v), append(images, rational.Scale(root.Value, v))
		}
	}
	if !ok || len(vectors) != len(down) {
		return nil
	}
	if g := vectors.Inverse().Mul(images).Transpose(); g.Err() == nil {
		return g
	}
	return nil
}

// InDisk returns the roots of a polynomial in the closed unit disk. It reports false unless all roots are real and can
// be written, and the disk holds a given number.
func InDisk(formulas algebra.Formulas, coefficients []rational.Number, count int) (inside []algebra.Root, ok bool) {
	roots, err := recurrence.Roots(formulas, coefficients)
	for _, root := range roots {
		below, errBelow := rational.Order(rational.One, root.Value)
		above := 1
		if below >= 0 && errBelow == nil {
			above, errBelow = rational.Order(root.Value, rational.Int(-1))
		}
		if errBelow != nil {
			return nil, false
		}
		if below >= 0 && above >= 0 {
			formulas.Defined(root.Value)
			inside, count = append(inside, root), count-root.Multiplicity
		}
	}
	return inside, err == nil && count == 0
}

// NullSpace returns a basis of the weights with which some rows add up to zero. An entry is a pivot unless it vanishes
// for all values of its symbols.
func NullSpace(rows matrix.Matrix) (basis matrix.Matrix) {
	width := len(rows[0])
	rows = slices.Clone(rows)
	for i, row := range rows { // each carries its weights along
		rows[i] = slices.Concat(row, rational.Zeros(len(rows)))
		rows[i][width+i] = rational.One
	}
	for i, row := range rows {
		pivot := slices.IndexFunc(row[:width], func(x number) bool { return !assume.Vanishes(x) })
		if pivot < 0 {
			basis = append(basis, row[width:])
			continue
		}
		for k := i + 1; k < len(rows); k++ {
			rows[k] = rational.Plus(rows[k], rational.Scale(rows[k][pivot].Div(row[pivot]).Neg(), row))
		}
	}
	return basis
}
