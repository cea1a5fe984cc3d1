// Package ball is certified real and complex arithmetic.
//
// A [Real] is a midpoint and a radius, and stands for an unknown number
// between midpoint − radius and midpoint + radius. Every operation returns a
// ball that contains the exact result for every choice of points in its
// operands. The design follows Johansson, "Arb: efficient arbitrary-precision
// midpoint-radius interval arithmetic", IEEE Trans. Computers 66 (2017).
//
// Balls are [rational.Number] values. A ball carries its precision, and an
// operation works at the higher precision of its operands:
//
//	x := ball.New(rational.New(1, 10), 128).Exp()
//	d, ok := ball.Decimal(x, 30) // d.Value is 1.10517091807564762481170782649
//
// A ball made from a fraction remembers it for as long as results stay short,
// so that 0.1·10 − 1 is known to be zero and a load of exactly 1 is seen as
// such. Once a fraction is longer than twice the precision, it is forgotten.
//
// Exponents are 64-bit, and magnitudes reach from 2^(−2^55) to 2^(2^55). There
// is no infinite ball: dividing by a ball around zero is undefined with
// [rational.ErrUndecided].
//
// The functions of this package that take a Number accept a fraction or a
// Real, unless they say more.
package ball
