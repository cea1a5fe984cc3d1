// Package flat multiplies matrices of balls in flat arrays of doubles.
//
// A midpoint is cut into two to six doubles of 53 bits, its limbs, and a radius is one more. A row or a column shares
// one power of two. The kernel sums products by error-free transformations (Ogita, Rump and Oishi, 2005), so only its
// last level rounds, and [roundoff] bounds that in advance. It has an AVX2 form and a portable twin, which do the same
// operations. docs/certified.md has the proof.
package flat
