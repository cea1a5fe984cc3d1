package matrix

import (
	"slices"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

// A Matrix is a list of rows of one length.
type Matrix [][]rational.Number

// New returns the matrix whose entries are given by f.
func New(rows, columns int, f func(i, j int) rational.Number) Matrix {
	a, entries := make(Matrix, rows), make([]number, rows*columns)
	for i := range a {
		a[i] = entries[i*columns : (i+1)*columns : (i+1)*columns]
		for j := range a[i] {
			a[i][j] = f(i, j)
		}
	}
	return a
}

// Filled returns a matrix with x in every place.
func Filled(rows, columns int, x rational.Number) Matrix {
	return New(rows, columns, func(int, int) number { return x })
}

// Zero returns the square matrix of zeros.
func Zero(n int) Matrix { return Filled(n, n, rational.Zero) }

// Diagonal returns the square matrix with d on its diagonal.
func Diagonal(d []rational.Number) Matrix {
	a := Zero(len(d))
	for i, x := range d {
		a[i][i] = x
	}
	return a
}

// Identity returns the unit matrix.
func Identity(n int) Matrix { return Diagonal(Ones(n)) }

// Ones returns a vector of ones.
func Ones(n int) []rational.Number { return Filled(1, n, rational.One)[0] }

func (a Matrix) columns() int {
	if len(a) == 0 {
		return 0
	}
	return len(a[0])
}

// Err returns the reason of the first undefined entry, or nil.
func (a Matrix) Err() error {
	for _, row := range a {
		if err := rational.Err(row...); err != nil {
			return err
		}
	}
	return nil
}

// Rank returns the highest [rational.Rank] among the entries, which tells
// whether they are all real numbers.
func (a Matrix) Rank() rational.Rank {
	top := rational.RankRat
	for _, row := range a {
		for _, x := range row {
			top = max(top, x.Rank())
		}
	}
	return top
}

// Map applies f to each entry.
func (a Matrix) Map(f func(rational.Number) rational.Number) Matrix {
	return New(len(a), a.columns(), func(i, j int) number { return f(a[i][j]) })
}

// Transpose exchanges rows and columns.
func (a Matrix) Transpose() Matrix {
	return New(a.columns(), len(a), func(i, j int) number { return a[j][i] })
}

// Submatrix returns some rows and columns, in the order given.
func (a Matrix) Submatrix(rows, columns []int) Matrix {
	return New(len(rows), len(columns), func(i, j int) number { return a[rows[i]][columns[j]] })
}

// Add returns a + b.
func (a Matrix) Add(b Matrix) Matrix {
	return New(len(a), a.columns(), func(i, j int) number { return a[i][j].Add(b[i][j]) })
}

// Sub returns a − b.
func (a Matrix) Sub(b Matrix) Matrix {
	return New(len(a), a.columns(), func(i, j int) number { return a[i][j].Sub(b[i][j]) })
}

// Scale returns x·a.
func (a Matrix) Scale(x rational.Number) Matrix { return a.Map(x.Mul) }

// Mul returns the product a·b.
func (a Matrix) Mul(b Matrix) Matrix {
	columns := b.Transpose()
	return rational.Dots(a, columns)
}

// Apply returns a·v for a column v.
func (a Matrix) Apply(v []rational.Number) []rational.Number {
	w := make([]number, len(a))
	for i, row := range a {
		w[i] = rational.Dot(row, v)
	}
	return w
}

// Left returns v·a for a row v. To apply one matrix to many rows, transpose it
// once and use [Matrix.Apply].
func (a Matrix) Left(v []rational.Number) []rational.Number { return a.Transpose().Apply(v) }

// RowSums returns a·1.
func (a Matrix) RowSums() []rational.Number {
	const long = 16 // from which on one dot product of balls is cheaper than their sum
	// A product has the precision of its finer factor, so these ones serve any row that has a ball of its own.
	var ones []number
	if a.columns() >= long && a.Rank() == rational.RankReal {
		ones = slices.Repeat([]number{ball.New(rational.One, 2)}, a.columns())
	}
	isBall := func(x number) bool { return x.Rank() == rational.RankReal && !rational.IsZero(x) }
	sums := make([]number, len(a))
	for i, row := range a {
		if ones != nil && slices.ContainsFunc(row, isBall) {
			sums[i] = rational.Dot(row, ones)
		} else {
			sums[i] = rational.Sum(row)
		}
	}
	return sums
}

// Pow returns aⁿ for n ≥ 0.
func (a Matrix) Pow(n int) Matrix {
	switch {
	case n == 0:
		return Identity(len(a))
	case n == 1:
		return a
	case n%2 == 1:
		return a.Pow(n - 1).Mul(a)
	}
	half := a.Pow(n / 2)
	return half.Mul(half)
}

// Kronecker returns a ⊗ b.
func (a Matrix) Kronecker(b Matrix) Matrix {
	r, c := len(b), b.columns()
	return New(len(a)*r, a.columns()*c, func(i, j int) number { return a[i/r][j/c].Mul(b[i%r][j%c]) })
}
