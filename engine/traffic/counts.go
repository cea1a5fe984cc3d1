package traffic

import (
	"context"
	"errors"
	"slices"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/lattice"
	"github.com/tailor-engine/tailor/rational"
)

// Counts is the joint law of the arrivals A in one step of a queue and the move of
// the phase in that step. A step may be a slot, a period or a service time.
type Counts interface {
	// PhaseLaw returns the long-run law of the phase.
	PhaseLaw() []rational.Number
	// Rate returns E[A].
	Rate() rational.Number
	// Max bounds A, or is [dist.Unbounded].
	Max() int
	// Peak returns the highest mean of A that can last for ever, if there is one.
	Peak() (rational.Rat, bool)
	// Terms returns, for each k below n, the matrix of P(A = k; from i to j).
	Terms(ctx context.Context, n int) ([]matrix.Matrix, error)
	// PGF returns the sum of those matrices times zᵏ.
	PGF(z rational.Number) matrix.Matrix
	// Converges is positive just where the PGF converges at a real z > 0.
	Converges(z rational.Number) rational.Number
}

// Margin has the sign of x − ρ, where ρ is the spectral radius of the PGF at a
// real z > 0, and is smooth around ρ. Where the PGF diverges it is −1.
func Margin(c Counts, z, x rational.Number) rational.Number {
	switch inside := c.Converges(z); inside.Sign() {
	case rational.Negative, rational.Null:
		return rational.Int(-1)
	case rational.Unknown:
		return inside
	}
	switch d := c.(type) {
	case *duringMAP:
		if z.Rank() <= rational.RankReal {
			return belowTransform(d.field, d.duration, d.growth(z).Neg(), x)
		}
	case during:
		if d.Phases() == 1 && z.Rank() <= rational.RankReal {
			return belowTransform(d.field, d.duration, d.field.Lift(d.Exponent(z)[0][0]).Neg(), x)
		}
	}
	return c.PGF(z).PerronMargin(x)
}

// belowTransform returns x less a duration's transform at s. Where that grows too fast to be found, it is at least
// e^(−st)·P(X > t) for any t, which may show the sign.
func belowTransform(f rational.Field, d dist.Duration, s, x number) number {
	margin := x.Sub(d.LST(s))
	law, hasTail := d.(dist.DurationLaw)
	if !hasTail || !errors.Is(rational.Err(margin), rational.ErrUndecided) || s.Sign() != rational.Negative {
		return margin
	}
	for t, tries := f.Lift(d.Mean()), 0; tries < 64; t, tries = t.Mul(rational.New(5, 4)), tries+1 {
		if rational.Compare(s.Mul(t).Neg().Exp().Mul(law.Tail(f, t)), x) == rational.Positive {
			return rational.Int(-1)
		}
	}
	return margin
}

// maxEntries limits the numbers in a table of counts.
const maxEntries = 20_000_000

func checkTable(c Counts, n int) error {
	if m := len(c.PhaseLaw()); n > maxEntries/(m*m) {
		return rational.Errorf(rational.ErrLimit,
			"a table of %d counts over %d phases is too large: the limit is %d entries", n, m, maxEntries)
	}
	return nil
}

// PhaseLaw implements [Counts].
func (s *Slotted) PhaseLaw() []rational.Number { return s.Stationary }

// Terms implements [Counts].
func (s *Slotted) Terms(_ context.Context, n int) ([]matrix.Matrix, error) {
	if err := checkTable(s, n); err != nil {
		return nil, err
	}
	pmfs := make([][]number, len(s.Laws))
	for i, law := range s.Laws {
		pmfs[i] = law.PMF(n)
	}
	terms := make([]matrix.Matrix, n)
	for k := range terms {
		terms[k] = s.Weighted(func(law int) number { return pmfs[law][k] })
	}
	return terms, nil
}

// A Stepper adds one slot's arrivals to a count. It works on lists of vectors over
// the phases, indexed by the count.
type Stepper struct {
	source *Slotted
	most   int
	tables []dist.Table
	// byMove holds each move's From as a row, and byPhase is its transpose.
	byMove, byPhase matrix.Matrix
}

// Stepper returns one for lists of up to n vectors.
func (s *Slotted) Stepper(n int) *Stepper {
	t := &Stepper{source: s, most: min(n, s.Max())}
	t.tables = s.Tabulate(t.most)
	for _, m := range s.Moves {
		t.byMove = append(t.byMove, m.From)
	}
	t.byPhase = t.byMove.Transpose()
	return t
}

// convolve convolves x with a law's probabilities, and keeps as many terms as x has.
func (t *Stepper) convolve(x []number, law int) []number {
	pmf := t.tables[law].PMF[:min(t.most, t.source.Laws[law].Max())+1]
	first := slices.IndexFunc(pmf, func(p number) bool { return !assume.Vanishes(p) })
	switch {
	case first < 0 || first >= len(x):
		return rational.Zeros(len(x))
	case assume.Vanishes(pmf[first].Sub(rational.One)):
		return append(rational.Zeros(first), x[:len(x)-first]...)
	}
	return append(rational.Zeros(first), rational.Convolve(x, pmf[first:], len(x)-first)...)
}

// Forward takes the rows P(count = k, phase) one slot on. It does the same for beyond,
// the row of all greater counts, unless that is nil.
func (t *Stepper) Forward(
	rows [][]rational.Number, beyond []rational.Number,
) (next [][]rational.Number, nextBeyond []rational.Number) {
	n, phases := len(rows), t.source.Phases()
	columns := matrix.Filled(phases, n, rational.Zero)
	if beyond != nil {
		nextBeyond = rational.Zeros(phases)
	}
	for k, taken := range t.taking(rows) {
		m := t.source.Moves[k]
		columns[m.To] = rational.Plus(columns[m.To], t.convolve(taken, m.Law))
		if beyond != nil {
			last := slices.Clone(taken[max(0, n-t.most-1):])
			slices.Reverse(last)
			staying := rational.Dot(beyond, m.From)
			crossing := rational.Dot(last, t.tables[m.Law].Tail)
			nextBeyond[m.To] = nextBeyond[m.To].Add(staying).Add(crossing)
		}
	}
	return columns.Transpose(), nextBeyond
}

// taking returns, for each move, the share of each row that takes it.
func (t *Stepper) taking(rows matrix.Matrix) [][]number {
	if len(t.byMove) == 1 && len(t.byPhase) == 1 && len(rows) > 0 && assume.Vanishes(t.byMove[0][0].Sub(rational.One)) {
		return rows.Transpose()
	}
	return rational.Dots(t.byMove, rows)
}

// Backward takes the columns f(k), functions of the phase, to the columns
// E[f(k − A)] one slot earlier. At a negative k, f is the column below, or zero if
// that is nil. earlierBelow is the same for the result.
func (t *Stepper) Backward(
	columns [][]rational.Number, below []rational.Number,
) (earlier [][]rational.Number, earlierBelow []rational.Number) {
	byPhase := matrix.Matrix(columns).Transpose()
	taken := make(matrix.Matrix, len(t.source.Moves))
	var ends []number
	for k, m := range t.source.Moves {
		if len(columns) > 0 {
			taken[k] = t.convolve(byPhase[m.To], m.Law)
		}
		if below != nil {
			ends = append(ends, below[m.To])
			tails := t.tables[m.Law].Tail[:min(t.most+1, len(columns))]
			taken[k] = rational.Plus(taken[k], rational.Scale(below[m.To], tails))
		}
	}
	if below != nil {
		earlierBelow = t.byPhase.Apply(ends)
	}
	return rational.Dots(taken.Transpose(), t.byPhase), earlierBelow
}

// Repeat returns the counts of k slots together.
func (s *Slotted) Repeat(k int) Counts {
	if k == 1 {
		return s
	}
	return repeated{s, k}
}

type repeated struct {
	*Slotted
	slots int
}

func (r repeated) Rate() number               { return r.Slotted.Rate().Mul(rational.Int(r.slots)) }
func (r repeated) PGF(z number) matrix.Matrix { return r.Slotted.PGF(z).Pow(r.slots) }

func (r repeated) Max() int {
	if most := r.Slotted.Max(); most < dist.Unbounded/r.slots {
		return most * r.slots
	}
	return dist.Unbounded
}

func (r repeated) Peak() (rational.Rat, bool) {
	peak, bounded := r.Slotted.Peak()
	peak, _ = peak.Mul(rational.Int(r.slots)).Rat()
	return peak, bounded
}

func (r repeated) Terms(ctx context.Context, n int) ([]matrix.Matrix, error) {
	if err := checkTable(r, n); err != nil {
		return nil, err
	}
	if terms, err := r.termsInDoubles(ctx, n); terms != nil || err != nil {
		return terms, err
	}
	stepper, m := r.Stepper(n), r.Phases()
	terms := make([]matrix.Matrix, n)
	for i, start := range matrix.Identity(m) {
		rows := [][]number{start}
		for slot := range r.slots {
			if err := track.Step(ctx, "adding up the slots of a period", i*r.slots+slot, m*r.slots); err != nil {
				return nil, err
			}
			more := n - len(rows)
			if slot < r.slots-1 {
				more = min(more, r.Slotted.Max())
			}
			rows = append(rows, matrix.Filled(more, m, rational.Zero)...)
			rows, _ = stepper.Forward(rows, nil)
		}
		for k, row := range rows {
			terms[k] = append(terms[k], row)
		}
	}
	return terms, nil
}

// Span returns the greatest whole number that is known to divide every count, or 0 if
// all counts are 0.
func Span(c Counts) int {
	switch c := c.(type) {
	case *Slotted:
		return lattice.Span(c.Laws...)
	case repeated:
		return lattice.Span(c.Laws...)
	case during:
		return lattice.Span(c.Batch)
	}
	return 1
}
