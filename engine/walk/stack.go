package walk

import (
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// stepGuard is the bits beyond the goal that a step keeps. Nothing is subtracted, so the steps' errors only add up.
const stepGuard = 28

// large is the number of entries from which on the Rᵢ are kept only in doubles.
var large = 1 << 20

// A stack holds the Rᵢ one above the other, from the last, for the sums Σ xₙ₋ᵢ·Rᵢ.
type stack struct {
	order int
	// panel is nil unless doubles serve. Then columns does, at the precision prec.
	panel   *flat.Panel
	columns []*ball.Vector
	prec    uint
	// after is nil, or holds the columns of a factor on the right that the Rᵢ share, and the panel lacks.
	after matrix.Matrix
}

// newStack takes the precision 0 for numbers that are no real balls.
func newStack(r []matrix.Matrix, f rational.Field, prec uint) *stack {
	s := &stack{order: len(r), prec: prec}
	if len(r) == 0 {
		return s
	}
	r = slices.Clone(r)
	slices.Reverse(r)
	columns := slices.Concat(r...).Transpose()
	if prec > 0 {
		s.panel = flat.NewPanel(ball.Codec(prec), f.Goal()+stepGuard, columns)
	}
	switch {
	case s.panel == nil:
		for _, column := range columns {
			s.columns = append(s.columns, ball.NewVector(column, prec).Compact())
		}
	case len(columns)*len(columns[0]) > large:
		s.panel.Compact()
	}
	return s
}

// A cursor keeps the values of a sequence that have been packed: those before the index end.
type cursor struct {
	window *flat.Window
	end    int
}

// next returns the value of the index n, from those before it.
func (s *stack) next(c *cursor, n int, value func(n int) []number) []number {
	if s.panel == nil {
		history := ball.NewVector(s.history(n, value), s.prec)
		x := make([]number, len(s.columns))
		for j, column := range s.columns {
			x[j] = history.Dot(column)
		}
		return x
	}
	if c.window != nil && c.end == n-1 {
		c.window.Push(value(n - 1))
	} else {
		c.window = s.panel.NewWindow(s.history(n, value))
	}
	c.end = n
	if s.after != nil {
		return s.after.Apply(c.window.Product())
	}
	return c.window.Product()
}

func (s *stack) history(n int, value func(n int) []number) (history []number) {
	for i := s.order; i >= 1; i-- {
		history = append(history, value(n-i)...)
	}
	return history
}
