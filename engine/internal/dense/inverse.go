package dense

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Square is a matrix, as its entries by rows.
type Square struct {
	Size    int
	Entries []float64
}

// Times returns a·b.
func (a Square) Times(b Square) Square {
	return Square{a.Size, product(a.Entries, b.Entries, a.Size, a.Size)}
}

// Plus returns a + b.
func (a Square) Plus(b Square) Square {
	return Square{a.Size, floats.AddTo(make([]float64, len(a.Entries)), a.Entries, b.Entries)}
}

func product(a, b []float64, rows, columns int) []float64 {
	c := make([]float64, rows*columns)
	AddProduct(c, a, b, columns)
	return c
}

// Neumann returns Σ aᵏ for a nonnegative a, or false if that diverges. It watches the chain only in the second half of
// its states, so only the pivots subtract, and a zero is exact.
func (a Square) Neumann() (Square, bool) {
	const direct = 8
	if a.Size <= direct {
		return a.eliminated()
	}
	n, m := a.Size/2, a.Size-a.Size/2
	first, ok := Square{n, a.block(0, n, 0, n)}.Neumann()
	if !ok {
		return a, false
	}
	entering, ends := a.block(n, m, 0, n), product(first.Entries, a.block(0, n, n, m), n, m)
	watched := Square{m, a.block(n, m, n, m)}
	AddProduct(watched.Entries, entering, ends, m)
	second, ok := watched.Neumann()
	if !ok {
		return a, false
	}
	back := product(second.Entries, product(entering, first.Entries, m, n), m, n)
	AddProduct(first.Entries, ends, back, n)
	onward, all := product(ends, second.Entries, n, m), make([]float64, 0, len(a.Entries))
	for i := range n {
		all = append(append(all, first.Entries[i*n:][:n]...), onward[i*m:][:m]...)
	}
	for i := range m {
		all = append(append(all, back[i*n:][:n]...), second.Entries[i*m:][:m]...)
	}
	return Square{a.Size, all}, true
}

func (a Square) block(row, rows, column, columns int) []float64 {
	entries := make([]float64, 0, rows*columns)
	for i := range rows {
		entries = append(entries, a.Entries[(row+i)*a.Size+column:][:columns]...)
	}
	return entries
}

// eliminated is Neumann by the method of Gauss and Jordan.
func (a Square) eliminated() (Square, bool) {
	n, x := a.Size, slices.Clone(a.Entries)
	for k := range n {
		row := x[k*n:][:n]
		pivot := 1 - row[k]
		if !(pivot > 0) {
			return a, false
		}
		row[k] = 1
		floats.Scale(1/pivot, row)
		for i := range n {
			if share := x[i*n+k]; i != k && share != 0 {
				x[i*n+k] = 0
				floats.AddScaled(x[i*n:][:n], share, row)
			}
		}
	}
	return Square{n, x}, true
}
