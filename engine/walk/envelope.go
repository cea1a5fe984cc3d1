package walk

import (
	"math"

	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// With v the left vector of the dominant pole, v·Σ Rᵢ·z*ⁱ = v. So each ratio
// xₙ[j]·z*ⁿ/v[j] is an average of the ratios before it, and stays between the least
// and the greatest of those in a window. The Rᵢ that are left out hold a share δ of
// that average, and can move it by δ times the greatest ratio at each step.

// An envelope encloses the ratios of all levels from some window on.
type envelope struct {
	perron  *perron
	classes []int
	// greatestRatio bounds every ratio, and delta is δ.
	greatestRatio, delta number
	// Only every period-th Rᵢ is not zero, so each residue of the level has ratios of its own.
	period int
	// ratios is nil until those of a window have settled.
	ratios map[strand]number
	// powers holds z*⁻ⁿ, and recent the levels that were last asked for.
	powers map[int]number
	recent map[int][]number
}

// A strand is a set of states whose ratios are averages of one another.
type strand struct{ residue, class int }

func (e *envelope) settled() bool { return e != nil && e.ratios != nil }

func (e *envelope) power(n int) number {
	if e.powers[n] == nil {
		switch {
		case e.powers[n-1] != nil:
			e.powers[n] = e.powers[n-1].Mul(e.perron.decay)
		case e.powers[n+1] != nil:
			e.powers[n] = e.powers[n+1].Mul(e.perron.pole)
		default:
			e.powers[n] = rational.PowInt(e.perron.decay, n)
		}
	}
	return e.powers[n]
}

func (e *envelope) at(n int) []number {
	const kept = 4096 // sums over a range of levels ask for each many times
	if x := e.recent[n]; x != nil {
		return x
	}
	if e.recent == nil || len(e.recent) > kept {
		e.recent = map[int][]number{}
	}
	x := make([]number, len(e.classes))
	drift := e.delta.Mul(e.greatestRatio).Mul(rational.Int(n))
	for j, class := range e.classes {
		x[j] = ball.Widen(e.ratios[strand{n % e.period, class}], drift).Mul(e.perron.left[j]).Mul(e.power(n))
	}
	e.recent[n] = x
	return x
}

// greatestRatio bounds P(C ≥ n, j)·z*ⁿ/v[j] for every n, as the ratios start below it.
func (q *Queue) greatestRatio() number {
	var sum number = rational.Zero
	for j, p := range q.counts.PhaseLaw() {
		sum = sum.Add(p.Div(q.perron().left[j]))
	}
	if q.floor != nil { // they start at its top
		return sum.Mul(rational.PowInt(q.pole(), q.floor.Height))
	}
	return sum
}

// bounds returns the envelope, which may not have settled.
func (s *sequence) bounds() *envelope {
	if s.envelope == nil {
		s.envelope = &envelope{
			perron:        s.perron(),
			classes:       s.classes(),
			greatestRatio: s.greatestRatio(),
			delta:         s.omittedShare(),
			period:        max(s.period, 1),
			powers:        map[int]number{},
		}
	}
	return s.envelope
}

// omittedShare returns δ: how far v·Σ Rᵢ·z*ⁱ, over the Rᵢ that are kept, falls short of v.
func (s *sequence) omittedShare() number {
	var delta number = rational.Zero
	if s.recursion.omitted == nil {
		return delta
	}
	m := s.perron()
	tilted := matrix.Matrix{m.left}
	for i := range s.recursion.r {
		tilted = append(tilted, rational.Scale(m.pole, tilted[i]))
	}
	for j, kept := range s.stack.next(&cursor{}, 0, func(n int) []number { return tilted[-n] }) {
		delta = delta.Add(ball.Abs(rational.One.Sub(kept.Div(m.left[j]))))
	}
	return delta
}

// omittedBound bounds what the Rᵢ that are left out add to level n.
func (s *sequence) omittedBound(n int) []number {
	e := s.bounds()
	return rational.Scale(e.delta.Mul(e.greatestRatio).Mul(e.power(n)), e.perron.left)
}

// trySettle fixes the envelope's ratios if those in the last window agree to the goal,
// or as far as their own widths allow. A few levels show more cheaply that they do not.
func (s *sequence) trySettle() {
	order := len(s.recursion.r)
	if few := s.ratiosIn(max(1, order/3)); few != nil {
		s.envelope.ratios = s.ratiosIn(1)
	}
}

// ratiosIn returns balls around the ratios of each strand at some levels of the last window, if they agree.
func (s *sequence) ratiosIn(stride int) map[strand]number {
	type spread struct{ centre, furthest number }
	e, spreads := s.bounds(), map[strand]spread{}
	own := math.MaxInt // the bits of the widest single ratio
	weights := matrix.Matrix{e.perron.left}.Map(rational.One.Div)[0]
	for n := len(s.values) - len(s.recursion.r); n < len(s.values); n += stride {
		growth := rational.One.Div(e.power(n))
		for j, class := range e.classes {
			key, ratio := strand{n % e.period, class}, s.values[n][j].Mul(weights[j]).Mul(growth)
			if rational.Err(ratio) != nil {
				return nil
			}
			own = min(own, ball.Accuracy(ratio))
			seen, found := spreads[key]
			if !found {
				seen = spread{ball.Mid(ratio), rational.Zero}
			}
			if distance := ratio.Sub(seen.centre); !found || !isWithin(distance, seen.furthest) {
				spreads[key] = spread{seen.centre, distance}
			}
		}
	}
	ratios := map[strand]number{}
	for key, seen := range spreads {
		ratios[key] = ball.Widen(seen.centre, seen.furthest.Add(seen.furthest))
		if ball.Accuracy(ratios[key]) < min(int(s.field.Goal())+16, own-6) {
			return nil
		}
	}
	return ratios
}

// isWithin is true only if x is less than twice y in size. Logarithms below 2⁴⁰ are rounded by far less than 1.
func isWithin(x, y number) bool {
	return rational.IsZero(x) || ball.Log2(x) <= ball.Log2(y) && math.Abs(ball.Log2(y)) < 0x1p40
}

// Geometric returns a level from which on, up to the level last, P(C = n, phase) lies in level/z*ⁿ and
// P(C > n, phase) in above/z*ⁿ. It returns nil rows if the levels have not settled after so many steps.
func (q *Queue) Geometric(steps, last int) (from int, level, above []rational.Number) {
	r, ok := q.levels.(*ramaswami)
	if !ok || !q.inBalls() || q.bounded() || r.prepare(last) != nil || r.period > 1 {
		return 0, nil, nil
	}
	var rows matrix.Matrix
	for _, s := range []*sequence{r.masses, r.tails} {
		for !s.envelope.settled() {
			if n := len(s.values); n > steps || len(r.recursion.r) == 0 || rational.Err(s.at(n)...) != nil {
				return 0, nil, nil
			}
		}
		from = max(from, len(s.values))
		rows = append(rows, rational.Scale(rational.PowInt(q.pole(), last), s.envelope.at(last)))
	}
	q.uses(byPole)
	return from, rows[0], rows[1]
}
