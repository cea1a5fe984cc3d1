package walk

import (
	"context"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// An Offset is a count X whose law depends only on the phase, such as the arrivals
// in part of a step. Its vectors are columns over the phases. They may carry weights,
// so their total, the PGF at 1, need not be 1.
type Offset struct {
	// Max bounds X, or is [dist.Unbounded].
	Max int
	// Table returns the columns of P(X = i) and P(X > i), for each i below n.
	Table func(n int) (pmf, tail [][]rational.Number, err error)
	PGF   func(z rational.Number) []rational.Number
	// Converges is positive just where the PGF does. It may be nil if that is so
	// wherever the PGF of a step's arrivals converges.
	Converges func(z rational.Number) rational.Number
	// Total is the PGF at 1.
	Total []rational.Number

	// ofStep tells that X is the arrivals of a step.
	ofStep bool
}

// Arrivals returns the offset of a step's arrivals.
func Arrivals(ctx context.Context, f rational.Field, c traffic.Counts) Offset {
	return Offset{
		Max: c.Max(), Converges: c.Converges, Total: matrix.Ones(len(c.PhaseLaw())), ofStep: true,
		PGF: func(z number) []number { return c.PGF(z).RowSums() },
		Table: func(n int) (pmf, tail [][]number, err error) {
			t, err := traffic.Tabulate(ctx, f, c, n)
			if err != nil {
				return nil, nil, err
			}
			return Columns(t.Exactly[:n]), Columns(t.AtLeast[1:]), nil
		},
	}
}

// Position returns the offset of an arrival's place, from 1, among those of its
// step. Each phase weighs as much as it brings.
func Position(ctx context.Context, f rational.Field, c traffic.Counts) Offset {
	scale := rational.One.Div(c.Rate())
	_, means := derivative.Matrix(c.PGF, rational.One)
	return Offset{
		Max:   c.Max(),
		Total: means.Scale(scale).RowSums(),
		PGF: func(z number) []number {
			pgf := c.PGF(z).RowSums()
			for j, x := range pgf {
				pgf[j] = series.Removable(x.Sub(rational.One), z.Sub(rational.One)).Mul(z).Mul(scale)
			}
			return pgf
		},
		Table: func(n int) (pmf, tail [][]number, err error) {
			t, err := traffic.Tabulate(ctx, f, c, n-1)
			if err != nil {
				return nil, nil, err
			}
			pmf = matrix.Matrix(Columns(t.AtLeast)).Scale(scale)
			pmf[0] = rational.Zeros(len(pmf[0]))
			return pmf, matrix.Matrix(t.Excess).Scale(scale), nil
		},
	}
}

// A Sum is the law of C + X.
type Sum struct {
	q         *Queue
	x         Offset
	pmf, tail []number // the columns, joined
	// width is how many columns a far level needs, once known. tilts bounds the others.
	width int
	tilts traffic.Tilts
	tails map[int]number
}

// Plus returns the law of the level plus an offset.
func (q *Queue) Plus(x Offset) *Sum { return &Sum{q: q, x: x, tails: map[int]number{}} }

// Offset returns X.
func (s *Sum) Offset() Offset { return s.x }

// PMF returns P(C + X = n).
func (s *Sum) PMF(n int) rational.Number {
	p := s.mix(n, s.q.level, &s.pmf)
	if s.followsFromRate(n, p) {
		return s.q.unusedService()
	}
	return p
}

// followsFromRate reports whether a probability that the arrivals leave open, as they are known only by their
// moments, is that of an idle or a busy server.
func (s *Sum) followsFromRate(n int, p number) bool {
	return n == 0 && s.x.ofStep && s.q.servers == 1 && s.q.floor == nil && doubt.Absent(rational.Err(p))
}

// Tail returns P(C + X > n).
func (s *Sum) Tail(n int) rational.Number {
	s.q.uses(s.q.Method)
	above := s.q.Above(n) // even for a tail that is kept, since it names the way to a far level
	switch {
	case s.tails[n] != nil:
	case n > firstDepth && s.q.floor == nil && s.q.Method == byRamaswami && s.q.inBalls():
		s.tails[n] = s.fromTails(n)
	default:
		s.tails[n] = rational.Dot(above, s.x.Total).Add(s.mix(n, s.q.level, &s.tail))
	}
	if s.followsFromRate(n, s.tails[n]) {
		return s.q.counts.Rate()
	}
	return s.tails[n]
}

// fromTails is Tail by the values of X, so that only the tails of C are stepped through. Where mix leaves out the
// great ones, its bound covers those above n too.
func (s *Sum) fromTails(n int) number {
	sum, m := s.mix(n, s.q.levels.above, &s.pmf), s.q.phases
	if n >= s.x.Max || s.isCut(n) || rational.Err(sum) != nil || assume.Vanishes(rational.Sum(s.x.Total)) {
		return sum
	}
	return sum.Add(rational.Dot(s.q.counts.PhaseLaw(), s.tail[n*m:][:m]))
}

// isCut reports whether mix leaves out values of X up to n.
func (s *Sum) isCut(n int) bool {
	return s.width > 0 && max(s.width, mostUncut) < min(n, s.x.Max)
}

// PGF returns E[z^(C+X)].
func (s *Sum) PGF(z rational.Number) rational.Number { return rational.Dot(s.q.PGF(z), s.x.PGF(z)) }

// Asymptote returns the share of the dominant pole in P(C + X > n).
func (s *Sum) Asymptote(n rational.Number) rational.Number {
	s.q.uses(byPole)
	return s.asymptote(n)
}

func (s *Sum) asymptote(n number) number {
	z := s.q.pole()
	if z == nil {
		return rational.Zero
	}
	return rational.Dot(s.q.residue(), s.x.PGF(z)).Div(z.Pow(n).Mul(z.Sub(rational.One)))
}

// mix returns Σ row(n − i)·column i, for the rows P(C = k) or P(C > k). Far out, it bounds the terms with a large i
// by row(k) ≤ H·v/z*ᵏ and Chernoff's bound on X.
func (s *Sum) mix(n int, row func(k int) []number, columns *[]number) number {
	q := s.q
	if n < 0 || assume.Vanishes(rational.Sum(s.x.Total)) {
		return rational.Zero
	}
	last := min(n, s.x.Max)
	long := s.x.Max == dist.Unbounded || s.x.Max > 8*mostUncut
	if last > mostUncut && long && s.width == 0 && q.inBalls() && !q.bounded() {
		s.findWidth()
	}
	if s.isCut(n) {
		last = s.width
	}
	if last > maxStored/q.phases {
		return rational.Failf(rational.ErrLimit, "the value %d is too far out: the limit is %d", n, maxStored/q.phases)
	}
	if have := len(s.pmf) / q.phases; have <= last {
		pmf, tail, err := s.x.Table(min(max(last, 2*have), s.x.Max) + 1)
		if err != nil {
			return rational.Fail(err)
		}
		s.pmf, s.tail = slices.Concat(pmf...), slices.Concat(tail...)
	}
	levels := make([]number, 0, (last+1)*q.phases)
	for i := range last + 1 {
		levels = append(levels, row(n-i)...)
	}
	q.uses(q.Method)
	sum := rational.Dot(levels, *columns)
	if s.isCut(n) {
		return ball.Widen(sum, s.tilts.Weighted(last, q.pole()).Mul(rational.PowInt(q.pole(), -n)))
	}
	return sum
}

// findWidth sets the tilts of X, weighted by H·v, and the width past which they are negligible.
func (s *Sum) findWidth() {
	q := s.q
	for _, t := range q.tilts() {
		if s.x.Converges != nil && s.x.Converges(t.Theta).Sign() != rational.Positive {
			break
		}
		mean := rational.Dot(q.perron().left, s.x.PGF(t.Theta)).Mul(q.greatestRatio())
		s.tilts = append(s.tilts, traffic.Tilt{Theta: t.Theta, Mean: mean})
	}
	s.width = math.MaxInt
	if s.tilts != nil {
		bits := float64(q.field.Goal()+48) - min(0, ball.Log2(s.asymptote(rational.Zero)))
		s.width = s.tilts.Reach(bits, q.pole())
	}
}

// InBatch returns an offset of one phase plus the number of those who are ahead of
// a customer in its own batch.
func InBatch(x Offset, batch dist.Count) Offset {
	scale := rational.One.Div(dist.Mean(batch))
	return Offset{
		Max: dist.Unbounded, Total: x.Total, Converges: x.Converges,
		PGF: func(z number) []number {
			ahead := series.Removable(rational.One.Sub(batch.PGF(z)), rational.One.Sub(z)).Mul(scale)
			return rational.Scale(ahead, x.PGF(z))
		},
		Table: func(n int) (pmf, tail [][]number, err error) {
			pmf, tail, err = x.Table(n)
			if err != nil {
				return nil, nil, err
			}
			sizes := dist.Tabulate(batch, min(n, batch.Max()))
			own := slices.Concat(pmf...)
			exactly := rational.Convolve(own, rational.Scale(scale, sizes.Tail), n)
			crossing := rational.Convolve(own, rational.Scale(scale, sizes.Excess[1:]), n)
			beyond := rational.Plus(slices.Concat(tail...), crossing)
			return matrix.Matrix{exactly}.Transpose(), matrix.Matrix{beyond}.Transpose(), nil
		},
	}
}
