package walk

import (
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

// A mode is the dominant pole with its vectors, each scaled to 1 at the first phase
// of every class.
type mode struct {
	pole, decay number
	left, right []number
}

// findMode solves for the null vectors of z*ᶜ·I − A(z*). Without the first phase of
// each class, that is a regular M-matrix.
func (q *Queue) findMode() *mode {
	z := q.Growth()
	null := func(a matrix.Matrix) []number {
		ends := rational.Zeros(q.phases)
		for j, class := range q.classes() {
			if j == class {
				a[j], ends[j] = matrix.Identity(q.phases)[j], rational.One
			}
		}
		return a.SolveVector(ends)
	}
	kernel := q.kernel(z)
	left := null(kernel.Transpose())
	return &mode{z, rational.One.Div(z), left, null(kernel)}
}

// Residue returns the r with P(C = n, phase) ~ r/z*ⁿ, or zeros if the level is
// bounded. If other poles lie as near, it gives the mean over their period.
func (q *Queue) Residue() []rational.Number {
	if q.Growth() == nil {
		return rational.Zeros(q.phases)
	}
	m, h := q.mode(), series.Var("h", 2)
	slope := q.kernel(h.Add(m.pole)).Map(func(x number) number { return h.Coeff(x, 1) }).Left(m.left)
	weight, residue := q.boundary(m.pole), make([]number, q.phases)
	for j := range slope {
		slope[j], weight[j] = slope[j].Mul(m.right[j]), weight[j].Mul(m.right[j])
	}
	for j, class := range q.classes() {
		residue[j] = q.sumOver(weight, class).Div(q.sumOver(slope, class)).Mul(m.left[j]).Div(m.pole).Neg()
	}
	return residue
}
