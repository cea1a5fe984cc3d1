package flat

import "math/bits"

// VisitsLoss returns about the bits that the roundings in Visits lose for so many states.
func VisitsLoss(states int) uint {
	levels := uint(bits.Len(uint(states)))
	return levels * (levels + 3) / 2
}

// Visits returns the expected times in each state of a chain that moves at the rates a, and leaves at those of the
// column exit. It does not read the diagonal. It is nil if a rate is too wide, or a state never leads to an exit.
//
// By the matrix-forest theorem a time is a ratio of sums of products, of n − 1 and of n rates. So if each rate moves
// by a share δ ≤ 1/(16n), the time moves by less than 3nδ, and the midpoints are enough to solve for.
func (a *Matrix) Visits(exit *Matrix) *Matrix {
	if a == nil || exit == nil {
		return nil
	}
	n := a.rows
	if n == 1 && exit.isNonnegative() {
		return exit.reciprocal()
	}
	rates := Beside(a, exit)
	for i := range n {
		clear(rates.at(i, i))
	}
	spread := rates.Spread()
	if !(spread*16*float64(n) <= 1) || !rates.isNonnegative() {
		return nil
	}
	return rates.Mid().visitsByHalves().widenBy(3 * float64(n) * spread)
}

// visitsByHalves watches the chain only in the second half of its states. The last column is the exit.
func (a *Matrix) visitsByHalves() *Matrix {
	n, m := a.rows/2, a.rows-a.rows/2
	leaving, entering := a.Block(0, n, n, m+1), a.Block(n, m, 0, n)
	first := a.Block(0, n, 0, n).Visits(leaving.RowSums())
	ends := first.Mul(leaving)
	watched := a.Block(n, m, n, m+1).Add(entering.Mul(ends))
	second := watched.Block(0, m, 0, m).Visits(watched.Block(0, m, m, 1))
	ends, back := ends.Block(0, n, 0, m), second.Mul(entering.Mul(first))
	return Above(Beside(first.Add(ends.Mul(back)), ends.Mul(second)), Beside(back, second))
}

// reciprocal returns that of a single entry x, by Newton's method. With r = 1 − x·y it is y/(1 − r).
func (a *Matrix) reciprocal() *Matrix {
	first, _ := a.Doubles()
	one, y := a.OfDoubles([]float64{1}, 1), a.OfDoubles([]float64{1 / first[0]}, 1)
	for right := 1; right < a.limbs; right *= 2 {
		y = y.Add(y.Mul(one.Sub(a.Mid().Mul(y)))).Mid()
	}
	residual := one.Sub(a.Mul(y))
	if residual == nil {
		return nil
	}
	if _, r := residual.Doubles(); r[0] < 0.25 {
		return y.widenBy(r[0] / (1 - r[0]))
	}
	return nil
}
