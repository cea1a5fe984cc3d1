// Package algebra is what formulas in symbols can do beyond arithmetic: stand for whole numbers, be summed over a
// range that is itself a formula, and be the coefficients of a polynomial whose roots are wanted.
package algebra

import (
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Root is a root of a polynomial.
type Root struct {
	Value        number
	Multiplicity int
}

// Packed holds whole numbers that stand for polynomials, by a substitution that keeps sums and products.
type Packed struct {
	Values []*big.Int
	Unpack func(*big.Int) number
}

// Formulas is the algebra of one field of formulas. Its arguments are fractions, or formulas of that field.
type Formulas interface {
	// Whole reports whether x is a polynomial in the symbols with whole coefficients. If so, those symbols are whole
	// from now on, which is a condition of the result.
	Whole(x number) bool
	// IsNegative reports whether a whole x is below 0. If that is not known, there is a case for each answer,
	// and no edge.
	IsNegative(x number) (bool, error)
	// FloorByCases returns the floor of an x that is known to lie between two near whole numbers, with a case for
	// each value. It reports false for any other x.
	FloorByCases(x number) (int, bool)
	Floor(x number) number
	// Factorial takes an x that is whole and not negative.
	Factorial(x number) number
	// Sum and Product run over k from one whole formula through another.
	Sum(from, to number, term func(k number) number) number
	Product(from, to number, factor func(k number) number) number

	// Parts returns the coefficients of the numerator and the denominator of a rational function, which is
	// evaluated between 0 and 1.
	Parts(f func(z number) number) (num, den []number, err error)
	// RealRoots returns the real roots of a polynomial, if it is a product of linear and quadratic factors.
	RealRoots(coefficients []number) ([]Root, error)

	// Pack turns xs, times a common denominator, into whole numbers. Each of rows lists some of xs, and none is empty.
	// What can be unpacked is a sum of distinct products that take one entry from each of a set of rows, or from
	// each of up to len(rows) such sets. Pack returns nil unless xs are known to be positive, and those sums have at
	// most limit bits.
	Pack(xs []number, rows [][]int, limit int) *Packed

	// Sample returns the fraction that x is at one fixed point of the symbols, or x itself if it is none. It serves
	// to guess.
	Sample(x number) number
	// Quietly runs work, whose divisors are no conditions of the result. It is for a calculation whose outcome is
	// continuous in the symbols, or is checked afterward.
	Quietly(work func())
	// Defined makes it a condition that the denominator of x is not zero. It leaves out the factors that are sums of
	// powers, whose zeros cannot be written.
	Defined(x number)
}

// Of returns the algebra of a formula, and nil for any other number.
func Of(x number) Formulas {
	if formula, ok := x.(interface{ Algebra() Formulas }); ok {
		return formula.Algebra()
	}
	return nil
}

// OfSymbolic is [Of] for a formula that has symbols, and nil for a constant one.
func OfSymbolic(x number) Formulas {
	if formula, ok := x.(interface{ HasSymbols() bool }); ok && formula.HasSymbols() {
		return Of(x)
	}
	return nil
}

// IsNegative reports whether a whole fraction or formula is below 0.
func IsNegative(x number) (bool, error) {
	if formulas := Of(x); formulas != nil {
		return formulas.IsNegative(x)
	}
	return x.Sign() == rational.Negative, rational.Err(x)
}
