package walk

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/tailor-engine/tailor/engine/internal/squaring"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/whole"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const (
	// maxStored limits the numbers that stepping keeps.
	maxStored = 4_000_000
	// firstDepth is the level up to which the first recursion holds.
	firstDepth = 64
	// maxCompanion is the greatest companion matrix whose powers are taken, and
	// minLeap the least distance that they cover.
	maxCompanion = 120
	minLeap      = 3000
	// minStride is the number of steps from which on they are taken together.
	minStride = 200
)

// ramaswami finds the levels by a recursion, which it rebuilds when it is asked for a
// level past its depth.
type ramaswami struct {
	*Queue
	recursion *recursion
	err       error
	// stack holds the Rᵢ for products at the precision prec.
	stack *stack
	prec  uint
	// period divides each i whose Rᵢ is not zero.
	period        int
	masses, tails *sequence
}

// prepare makes the recursion hold through the level n.
func (r *ramaswami) prepare(n int) error {
	if r.err != nil || r.recursion != nil && n <= r.recursion.depth {
		return r.err
	}
	if r.floor != nil {
		n = max(n, r.floor.Height+r.servers)
	}
	depth := firstDepth + n + n/4
	switch {
	case !r.inBalls():
		depth = n + n/2 + 1
	case r.recursion != nil:
		depth = max(depth, 4*r.recursion.depth)
	}
	*r = ramaswami{Queue: r.Queue} // frees the old recursion before the new one is built
	r.recursion, r.err = r.newRecursion(depth)
	if r.err != nil {
		return r.err
	}
	if r.inBalls() {
		r.prec = ball.Precision(r.field.Goal()).Working()
	}
	if r.recursion.stack != nil {
		r.period = 1
	}
	for i, ri := range r.recursion.r {
		if r.period != 1 && !assume.Vanishes(rational.Sum(ri.RowSums())) {
			r.period = whole.GCD(r.period, i+1)
		}
	}
	r.pack()
	r.masses = &sequence{ramaswami: r, values: [][]number{r.recursion.pi0}, before: rational.Zeros(r.phases)}
	r.tails = &sequence{ramaswami: r, before: r.counts.PhaseLaw()}
	if r.floor != nil {
		r.masses.values, r.tails.values = slices.Clone(r.floor.levels), r.floorTails()
	}
	return nil
}

// pack fills the stack. It frees the entries of the Rᵢ, unless a companion matrix or stepMany may need them.
func (r *ramaswami) pack() {
	if r.stack = r.recursion.stack; r.stack != nil {
		return
	}
	r.stack = newStack(r.recursion.r, r.field, r.prec)
	if len(r.recursion.r)*r.phases > maxCompanion && r.phases > 1 {
		clear(r.recursion.r)
	}
}

func (r *ramaswami) at(n int) []number {
	if err := r.prepare(n); err != nil {
		return r.failed(err)
	}
	return r.masses.at(n)
}

// above uses that the tails obey the same recursion, with the law of the phase at every
// negative level. That takes all the Rᵢ, or a bound on those left out. Where there is
// neither, the numbers are exact, so the tails may be found by subtraction.
func (r *ramaswami) above(n int) []number {
	if err := r.prepare(n); err != nil {
		return r.failed(err)
	}
	if r.recursion.omitted != nil || r.recursion.depth == math.MaxInt {
		return r.tails.at(n)
	}
	for k := len(r.tails.values); k <= n; k++ {
		r.tails.values = append(r.tails.values, minus(r.tails.known(k-1), r.masses.at(k)))
	}
	return r.tails.values[n]
}

// A sequence obeys xₙ = Σ xₙ₋ᵢ·Rᵢ from its first unknown value on.
type sequence struct {
	*ramaswami
	values [][]number
	// before is the value at every negative index.
	before   []number
	envelope *envelope
	// nextTry is the level at which the envelope is next tried.
	nextTry int
	cursor  cursor
	// squares are those of the companion matrix.
	squares squaring.Squares[matrix.Matrix]
}

func (s *sequence) known(n int) []number {
	if n < 0 {
		return s.before
	}
	return s.values[n]
}

// window returns the values that the next one rests on, from the latest.
func (s *sequence) window() (history []number) {
	n, order := len(s.values), len(s.recursion.r)
	if s == s.masses {
		order = min(order, n)
	}
	for i := 1; i <= order; i++ {
		history = append(history, s.known(n-i)...)
	}
	return history
}

// at steps toward the level n, until the dominant pole or a matrix power can leap there.
func (s *sequence) at(n int) []number {
	order := len(s.recursion.r)
	for n >= len(s.values) {
		have := len(s.values)
		switch {
		case order == 0 || have > order && s.bounded() && assume.Vanishes(rational.Sum(s.window())):
			return rational.Zeros(s.phases)
		case s.envelope.settled():
			s.uses(byPole)
			return s.envelope.at(n)
		case s.envelopeIsDue():
			s.nextTry = have + max(order/2, have/8)
			s.trySettle()
		case s.mayLeapTo(n):
			s.uses(byPowers)
			return s.leap(n)
		default:
			if err := s.step(n); err != nil {
				return s.failed(err)
			}
		}
	}
	return s.values[n]
}

func (s *sequence) envelopeIsDue() bool {
	if s.prec == 0 || s.recursion.depth != math.MaxInt {
		return false
	}
	return len(s.values) >= max(s.nextTry, 2*len(s.recursion.r), firstDepth) && !s.bounded()
}

// mayLeapTo reports whether powers of the companion matrix are the way to the level n.
// The envelope is cheaper, so it first gets some steps in which to settle.
func (s *sequence) mayLeapTo(n int) bool {
	have, order := len(s.values), len(s.recursion.r)
	if s.recursion.omitted != nil || order*s.phases > maxCompanion {
		return false
	}
	return n-have > minLeap && have > min(minLeap, int(s.prec)*order)
}

func (s *sequence) step(goal int) error {
	n := len(s.values)
	if n > maxStored/s.phases {
		return rational.Errorf(rational.ErrLimit,
			"level %d is too far for a source whose tail settles so slowly: the limit is %d", goal, n)
	}
	if err := track.Step(s.ctx, "stepping through the levels", n, goal); err != nil {
		return err
	}
	if count := min(goal+1-n, len(s.recursion.r)); s.phases == 1 && s.prec > 0 && count > minStride {
		return s.stepMany(count)
	}
	return s.keep(s.stack.next(&s.cursor, n, s.known))
}

// stepMany takes many steps of a single phase by fast products.
func (s *sequence) stepMany(count int) (err error) {
	weights, history := []number{rational.Zero}, s.window()
	for _, r := range s.recursion.r {
		weights = append(weights, r[0][0])
	}
	slices.Reverse(history)
	fromWindow := rational.ConvolveRange(history, weights, len(history), len(history)+count)
	rational.Recur(weights, count, func(k int, sum number) number {
		x := []number{sum.Add(fromWindow[k])}
		err = cmp.Or(err, s.keep(x))
		return x[0]
	})
	return err
}

// keep enters x as the next value. The Rᵢ that are left out multiply the values before the window, so
// they widen x unless those are all 0.
func (s *sequence) keep(x []number) error {
	n := len(s.values)
	if s.recursion.omitted != nil && (s == s.tails || n > len(s.recursion.r)) {
		bound := matrix.Filled(1, s.phases, s.recursion.omitted)[0]
		if s.recursion.depth == math.MaxInt {
			bound = s.omittedBound(n)
		}
		for j := range x {
			x[j] = ball.Widen(x[j], bound[j])
		}
	}
	s.values = append(s.values, x)
	return rational.Err(x...)
}

// leap goes from the last window to the level n, by a power of the companion matrix.
func (s *sequence) leap(n int) []number {
	if s.squares == nil {
		s.squares = append(s.squares, s.companion())
	}
	window := rational.Plus(s.window(), rational.Zeros(len(s.squares[0])))
	distance := big.NewInt(int64(n + 1 - len(s.values)))
	window, err := squaring.Apply(s.ctx, &s.squares, distance, window, matrix.Matrix.Apply)
	if err != nil {
		return s.failed(err)
	}
	return window[:s.phases]
}

// companion returns the matrix that takes a window to the next.
func (s *sequence) companion() matrix.Matrix {
	m := s.phases
	size := len(s.recursion.r) * m
	return matrix.New(size, size, func(i, j int) number {
		switch {
		case i < m:
			return s.recursion.r[j/m][j%m][i]
		case i-m == j:
			return rational.One
		}
		return rational.Zero
	})
}
