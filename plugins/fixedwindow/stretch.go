package fixedwindow

import (
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A stretch holds the terms of a polynomial from the power first on.
type stretch struct {
	first int
	terms []number
}

func (s stretch) end() int { return s.first + len(s.terms) }

func (s stretch) times(t stretch) stretch {
	if len(s.terms) == 0 || len(t.terms) == 0 {
		return stretch{}
	}
	return stretch{s.first + t.first, rational.Convolve(s.terms, t.terms, len(s.terms)+len(t.terms)-1)}
}

func (s stretch) plus(t stretch) stretch {
	switch {
	case len(s.terms) == 0:
		return t
	case len(t.terms) == 0:
		return s
	}
	first := min(s.first, t.first)
	sum := stretch{first, rational.Zeros(max(s.end(), t.end()) - first)}
	copy(sum.terms[s.first-first:], s.terms)
	for i, x := range t.terms {
		sum.terms[t.first-first+i] = sum.terms[t.first-first+i].Add(x)
	}
	return sum
}

// trimmed drops the terms at the ends that are so many bits below the greatest, once each is tilted by
// 2^slope for each power.
func (s stretch) trimmed(slope, bits float64) stretch {
	sizes := make([]float64, len(s.terms))
	least := math.Inf(-1)
	for i, x := range s.terms {
		sizes[i] = ball.Log2(x) + slope*float64(i)
		least = max(least, sizes[i]-bits)
	}
	matters := func(size float64) bool { return size > least }
	from, to := slices.IndexFunc(sizes, matters), len(sizes)
	if from < 0 {
		return stretch{}
	}
	for !matters(sizes[to-1]) {
		to--
	}
	return stretch{s.first + from, s.terms[from:to]}
}

// stretches is a matrix of polynomials.
type stretches [][]stretch

func entriesOf(terms []matrix.Matrix) stretches {
	a := make(stretches, len(terms[0]))
	for i := range a {
		a[i] = make([]stretch, len(terms[0][0]))
		for j := range a[i] {
			for _, term := range terms {
				a[i][j].terms = append(a[i][j].terms, term[i][j])
			}
		}
	}
	return a
}

func (a stretches) times(b stretches, trim func(stretch) stretch) stretches {
	c := make(stretches, len(a))
	for i := range c {
		c[i] = make([]stretch, len(b[0]))
		for j := range c[i] {
			for via := range b {
				c[i][j] = c[i][j].plus(a[i][via].times(b[via][j]))
			}
			c[i][j] = trim(c[i][j])
		}
	}
	return c
}

func (a stretches) width() (most int) {
	for _, s := range slices.Concat(a...) {
		most = max(most, len(s.terms))
	}
	return most
}
