// Package gcra is the continuous-state leaky bucket, also known as the generic
// cell rate algorithm.
//
// An arrival that finds a backlog of at most tau is accepted and adds T to it,
// and the backlog drains at rate 1. The method depends on the source:
//
//   - Slotted arrivals keep the backlog on a lattice, where it forms a banded
//     chain (lattice.go, chain.go). A large denominator of T makes it a loop
//     (numbering.go), and a deep bucket is shortened by doubling (deep.go). Some
//     cases have a closed form (slotted.go).
//   - Poisson arrivals make it an M/D/1 queue with bounded waiting (poisson.go).
//   - Batches, modulated sources and clocks give a chain on the number of cells
//     held at fixed points of the draining cycle (cycle.go, found.go). A long
//     cycle of ticks is multiplied out by Euclid's algorithm (rotation.go).
//
// Every result is exact or certified. Package markov solves the chains by GTH with a
// bound on its rounding, and package md1 bounds what its sums leave out. The
// measure kingman, from Kingman (1970), is marked as an approximation of the loss.
//
// Equation numbers are those of Dupuis and Hébuterne, "Dimensioning the Continuous
// State Leaky Bucket for Geometric Arrivals".
package gcra
