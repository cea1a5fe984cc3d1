// Package poly is polynomials and rational functions in one variable, with
// certified roots.
//
// A [Poly] is its coefficients, which are any [rational.Number] values.
// Arithmetic, division and composition work for all of them. A greatest common
// divisor needs to know what is zero, so [GCD] and [SquareFree] are for exact
// coefficients, and over balls succeed only where the answer is 1.
//
// [Roots] encloses all complex roots. For exact coefficients it separates them and
// knows their multiplicities; for balls, it gives clusters with the number of
// roots in each. [CountInDisk] counts them, also on the circle itself.
//
// A [Func] is a quotient of polynomials and itself a Number, so a formula that is
// handed [Var] returns its own numerator and denominator.
package poly
