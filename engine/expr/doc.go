// Package expr is the language of parameters, measures, targets, claims and
// formulas.
//
// [Parse] turns text into a tree of [Node] values and knows no names. A [Scope]
// then reads a tree as what its caller expects: a number, a whole number, a
// vector or a matrix. Constructors such as bernoulli(p) are read the same way
// by the packages that own them, with a [Constructor] table, which is how
// poisson(2) can be a count in one place and a process in another.
//
// From the loosest binding to the tightest:
//
//	a <= b   (also <, >, >=, ==, ~=)
//	a..b     a..b:step
//	a + b    a - b
//	a * b    a / b
//	-a
//	a ^ b    (from the right; b may have a sign)
//	1.5e-3   name   name(a, b)   (a)   [a, b]   {a, b}
//
// A decimal is an exact fraction. Every error points at the text behind it.
package expr
