// Package dense multiplies matrices of float64, for starting values and for sums of positive terms.
package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tailor-engine/tailor/internal/parallel"
)

// The kernel keeps a tile of the product in registers.
const tileRows, tileColumns = 4, 8

// AddProduct adds a·b to c, which has so many columns. Each matrix lists its entries by rows.
func AddProduct(c, a, b []float64, columns int) {
	rows, inner := len(c)/columns, len(b)/columns
	tiles := 0
	if hasKernel && !isSparse(a) {
		tiles = rows / tileRows
	}
	parallel.Ranges(tiles, tileRows*len(b)/16, func(from, to int) {
		for j := 0; j < columns; j += tileColumns {
			for i := from * tileRows; i < to*tileRows; i += tileRows {
				addTile(&c[i*columns+j], &a[i*inner], &b[j], inner, columns, min(tileColumns, columns-j))
			}
		}
	})
	for i := tiles * tileRows; i < rows; i++ {
		for k, x := range a[i*inner:][:inner] {
			if x != 0 {
				floats.AddScaled(c[i*columns:][:columns], x, b[k*columns:][:columns])
			}
		}
	}
}

// isSparse reports whether skipping the zeros saves more than the kernel does.
func isSparse(a []float64) bool {
	left := len(a) / 12
	for _, x := range a {
		if x != 0 {
			if left--; left < 0 {
				return false
			}
		}
	}
	return true
}
