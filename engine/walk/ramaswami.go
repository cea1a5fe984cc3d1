package walk

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// mostUncut is the greatest net rise in a step up to which no count is left out.
const mostUncut = 200

// A recursion holds the matrices of πₙ = Σ πₙ₋ᵢ·Rᵢ. Rᵢ counts the visits to the level i
// above the start, before the walk first falls below that level.
type recursion struct {
	r   []matrix.Matrix // r[i−1] is Rᵢ
	pi0 []number
	// depth is the highest level for which the recursion holds.
	depth int
	// omitted bounds the entries of the sum of the Rᵢ that are left out. It is nil if none
	// is, or none that matters up to the depth.
	omitted number
	// stack is nil unless it stands for the Rᵢ, which are then nil.
	stack *stack
}

// A truncation says which Rᵢ are kept.
type truncation struct {
	// kept is their number, and depth the highest level for which they suffice.
	kept, depth int
	// omitted bounds the sum of P(A − c ≥ k) over k > kept. It is nil if no count is left out.
	omitted number
}

// truncate chooses the Rᵢ for the levels up to a depth.
func (q *Queue) truncate(depth int) truncation {
	most := q.counts.Max()
	if most != dist.Unbounded {
		most = max(0, most-q.servers)
	}
	all := truncation{kept: most, depth: math.MaxInt}
	switch {
	case most <= mostUncut || most != dist.Unbounded && (!q.inBalls() || q.bounded()):
		return all
	case !q.inBalls():
		return truncation{kept: depth, depth: depth}
	case rational.Err(q.pole()) != nil:
		return truncation{omitted: q.pole()}
	}
	bits := float64(q.field.Goal() + 48)
	bitsPerLevel := ball.Float64(q.pole().Log()) * math.Log2E
	kept := q.tilts().Reach(bits+float64(depth)*bitsPerLevel, rational.One) - q.servers
	forAllLevels := q.tilts().Reach(bits-float64(q.servers)*bitsPerLevel, q.pole()) - q.servers
	if forAllLevels <= kept+kept/4 {
		kept, depth = forAllLevels, math.MaxInt
	}
	kept = max(kept, 1)
	if q.floor != nil { // its excursions need the digits of each Āₖ that can end on it
		kept = max(kept, q.tilts().Reach(bits, rational.One)+2*(q.floor.Height+q.servers))
	}
	if kept >= most {
		return all
	}
	return truncation{kept, depth, q.tilts().Beyond(kept + q.servers)}
}

// newRecursion finds Rᵢ = Āᵢ·(I − Ā₀)⁻¹. Āₖ is the probability that, after a step from the
// level 0, the first level at or below k is k itself.
func (q *Queue) newRecursion(depth int) (*recursion, error) {
	if q.counts.Max() <= q.servers {
		rec := &recursion{pi0: q.counts.PhaseLaw(), depth: math.MaxInt}
		if q.floor != nil {
			return rec, q.solveFloor(nil, nil)
		}
		return rec, nil
	}
	t := q.truncate(depth)
	if err := rational.Err(t.omitted); err != nil {
		return nil, err
	}
	if rec, err := q.largeRecursion(t); rec != nil || err != nil {
		return rec, err
	}
	terms, err := q.counts.Terms(q.ctx, q.servers+t.kept+1)
	if err != nil {
		return nil, err
	}
	var aBar, b []matrix.Matrix
	switch w := q.rankOneRow(); {
	case w != nil:
		aBar, b = q.rankOneABar(terms, w, t.omitted), terms[:1]
	case terms[0].Err() != nil:
		return nil, terms[0].Err()
	case t.omitted == nil && t.depth != math.MaxInt:
		const reason = "it rests on the solution of a matrix equation with endless terms"
		return nil, rational.Errorf(rational.ErrInexact, reason)
	default:
		aBar, b, err = q.solveABar(terms, t.omitted)
		if err != nil {
			return nil, err
		}
	}
	downward := b[0]
	for _, bj := range b[1:] {
		downward = downward.Add(bj)
	}
	visits := matrix.Visits(aBar[0], downward.RowSums())
	if q.floor != nil && q.floor.levels == nil {
		g := make([]matrix.Matrix, len(b))
		for j := range g {
			g[j] = visits.Mul(b[j])
		}
		if err := q.solveFloor(aBar, g); err != nil {
			return nil, err
		}
	}
	rec := &recursion{depth: t.depth, r: aBar[1:]}
	const rowsAtOnce = 2000
	for some := range slices.Chunk(rec.r, 1+rowsAtOnce/q.phases) {
		copy(some, slices.Collect(slices.Chunk(slices.Concat(some...).Mul(visits), q.phases)))
	}
	if t.omitted != nil {
		rec.omitted = t.omitted.Mul(rational.Sum(visits.RowSums()))
	}
	if q.floor == nil {
		rec.pi0, err = q.emptyLevel(aBar[0].Add(downward), b)
	}
	return rec, cmp.Or(err, visits.Err())
}

// rankOneABar uses G = 1·w, by which Āₖ = Aₖ + P(A − 1 > k)·w. It overwrites terms[1:].
func (q *Queue) rankOneABar(terms []matrix.Matrix, w []number, omitted number) []matrix.Matrix {
	tail := rational.Zeros(q.phases)
	switch {
	case omitted != nil:
		tail = matrix.Filled(1, q.phases, ball.Hull(rational.Zero, omitted))[0]
	case q.counts.Max() >= len(terms):
		tail = matrix.Ones(q.phases)
		for _, term := range terms {
			tail = minus(tail, term.RowSums())
		}
	}
	for _, term := range slices.Backward(terms[1:]) {
		sums := term.RowSums()
		for i, row := range term {
			for j := range row {
				if !rational.IsZero(w[j]) {
					row[j] = row[j].Add(tail[i].Mul(w[j]))
				}
			}
		}
		tail = rational.Plus(tail, sums)
	}
	return terms[1:]
}

func minus(x, y []number) []number { return rational.Plus(x, rational.Scale(rational.Int(-1), y)) }

// emptyLevel returns π₀. It is stationary for the chain watched at level 0, and the
// service that goes unused there is c − E[A] in all.
func (q *Queue) emptyLevel(returns matrix.Matrix, b []matrix.Matrix) ([]number, error) {
	// Entries that may be nonzero only through the truncation are left out at first.
	doubtful := false
	certain := returns.Map(func(x number) number {
		if x.Rank() == rational.RankReal && x.Sign() == rational.Unknown {
			doubtful = true
			return rational.Zero
		}
		return x
	})
	shape, err := markov.StationaryVector(q.ctx, q.field, certain, q.counts.PhaseLaw())
	if err != nil {
		return nil, err
	}
	if doubtful {
		shape = q.visitsBetweenReturns(returns, shape)
	}
	unused := rational.Zeros(q.phases)
	for j, bj := range b {
		unused = rational.Plus(unused, rational.Scale(rational.Int(j+1), bj.RowSums()))
	}
	for j := range unused {
		unused[j] = unused[j].Mul(shape[j])
	}
	empty, spare := make([]number, q.phases), q.unusedService()
	for j, class := range q.classes() {
		share := q.sumOver(q.counts.PhaseLaw(), class)
		empty[j] = shape[j].Mul(spare).Mul(share).Div(q.sumOver(unused, class))
	}
	return empty, rational.Err(empty...)
}

// visitsBetweenReturns returns a stationary vector of p: the visits to each phase
// between two returns to the one of its class that a guess finds likeliest.
func (q *Queue) visitsBetweenReturns(p matrix.Matrix, guess []number) []number {
	anchors := map[int]int{}
	for j, class := range q.classes() {
		if j == class || ball.Log2(guess[j]) > ball.Log2(guess[anchors[class]]) {
			anchors[class] = j
		}
	}
	start, exit := rational.Zeros(q.phases), rational.Zeros(q.phases)
	p = p.Map(q.field.Lift)
	for i, class := range q.classes() {
		anchor := anchors[class]
		start[anchor] = rational.One
		exit[i], p[i][anchor] = p[i][anchor], rational.Zero
	}
	return matrix.Visits(p, exit).Left(start)
}
