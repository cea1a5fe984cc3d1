package flat

import "slices"

// Block returns some rows from one on, and some columns from one on.
func (a *Matrix) Block(row, rows, column, columns int) *Matrix {
	b := a.Like(rows, columns)
	for i := 0; b != nil && i < rows; i++ {
		copy(b.span(i, 0, columns), a.span(row+i, column, columns))
	}
	return b
}

func (a *Matrix) span(i, column, columns int) []float64 {
	return a.entries[(i*a.columns+column)*(1+a.limbs):][:columns*(1+a.limbs)]
}

// Beside sets matrices side by side.
func Beside(parts ...*Matrix) *Matrix {
	if len(parts) == 1 || slices.Contains(parts, nil) {
		return only(parts)
	}
	all := parts[0].Like(parts[0].rows, 0)
	for _, a := range parts {
		all.columns += a.columns
	}
	all.entries = make([]float64, 0, all.rows*all.columns*(1+all.limbs))
	for i := range all.rows {
		for _, a := range parts {
			all.entries = append(all.entries, a.span(i, 0, a.columns)...)
		}
	}
	return all
}

// Above sets matrices one above the other.
func Above(parts ...*Matrix) *Matrix {
	if len(parts) == 1 || slices.Contains(parts, nil) {
		return only(parts)
	}
	all := parts[0].Like(0, parts[0].columns)
	for _, a := range parts {
		all.rows += a.rows
	}
	all.entries = make([]float64, 0, all.rows*all.columns*(1+all.limbs))
	for _, a := range parts {
		all.entries = append(all.entries, a.entries...)
	}
	return all
}

func only(parts []*Matrix) *Matrix {
	if len(parts) > 1 {
		return nil
	}
	return parts[0]
}

// Reshaped returns the same entries in rows of another length.
func (a *Matrix) Reshaped(columns int) *Matrix {
	if a == nil {
		return nil
	}
	return &Matrix{a.codec, a.limbs, a.rows * a.columns / columns, columns, a.entries}
}
