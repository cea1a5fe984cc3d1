// Package series is arithmetic on power and Laurent series that know how many
// of their terms are right.
//
// [Var] makes a variable, and a formula written against [rational.Number]
// expands itself when it is given one:
//
//	z := series.Var("z", 6)
//	f := rational.One.Div(z.Exp().Sub(rational.One))
//	// 1/z - 1/2 + 1/12*z - 1/720*z^3 + O(z^4)
//
// Each result carries its remainder O(zⁿ), so cancellation costs terms and never
// gives wrong ones. [Expand] and [Taylor] retry with more terms until enough are
// left. Powers of the variable cancel in a quotient, so a removable singularity
// needs no l'Hôpital.
//
// Coefficients are any Numbers: fractions stay exact, balls stay enclosures, and
// a series in an older variable gives an expansion in two. As a Number, a series
// has the sign that it takes for small positive z.
package series
