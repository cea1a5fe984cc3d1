// Package sizes finds a model's measures as formulas in the size N of its chain, such as its capacity.
//
// Let the chain have one closed class, and repeat from level to level but near its two ends. By the matrix-tree
// theorem, a stationary probability is a determinant over a sum of determinants. Each is that of a banded block
// Toeplitz matrix with a few rows changed. So it obeys a linear recurrence in the distance to either end, whose bases
// are the products of d of the r nonzero roots of the chain's kernel, for one d (Widom, 1958). A sum over the levels
// is a convolution of two such sequences. Hence, once N is past the two ends, a mean is A(N)/D(N), where the bases of
// D have at most twice their multiplicity, and those of A have k more for a weight of degree k in the level.
//
// The package solves the model at some sizes, and finds sequences A′ and D′ that fit. That is only a guess. But
// A·D′ − A′·D obeys a recurrence of a known order, so if the guess is right at that many sizes in a row, it is right
// at all. A smaller size at which it is wrong is an edge. A probability at a level n is found in the same way, on a
// grid of the distances n and N − n.
//
// docs/certified.md has the details.
package sizes
