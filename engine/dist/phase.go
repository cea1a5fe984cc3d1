package dist

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tailor-engine/tailor/engine/internal/reach"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A Phases is a chain that starts in state i with probability Start[i], moves
// by Move and ends with Exit. With probability AtOnce it never starts.
type Phases struct {
	Start, Exit []rational.Number
	AtOnce      rational.Number
	Move        matrix.Matrix
}

// Geometric returns the geometric law of that mean on first, first + 1, …, for
// a first of 0 or 1.
func Geometric(mean rational.Number, first int) Count {
	extra := mean.Sub(rational.Int(first))
	if rational.IsZero(extra) {
		return Constant(first)
	}
	stop := rational.One.Div(extra.Add(rational.One))
	p := Phases{
		Start:  []number{rational.One},
		Exit:   []number{stop},
		AtOnce: rational.Zero,
		Move:   matrix.Matrix{{extra.Mul(stop)}},
	}
	if first == 0 {
		p.Start, p.AtOnce = p.Move[0], stop
	}
	return newSteps(p)
}

// steps is the law of the number of states that a chain visits.
type steps struct {
	Phases
	kept *keptSteps
}

// keptSteps holds the latest results, since each phase of a source asks for the same.
type keptSteps struct {
	sync.Mutex
	// ends is Moveⁿ·Exit, for the n after the last of pmf.
	pmf, ends         []number
	pgf, margin, mean keptValue
	isReal            bool
}

type keptValue struct {
	z, value number
}

func newSteps(p Phases) steps {
	k := &keptSteps{pmf: []number{p.AtOnce}, ends: p.Exit}
	k.isReal = append(matrix.Matrix{p.Start, p.Exit}, p.Move...).Rank() <= rational.RankReal
	return steps{p, k}
}

// at returns f(z). It keeps that for real numbers. A formula must be found anew, as that records its conditions.
func (k *keptSteps) at(last *keptValue, z number, f func() number) number {
	_, isFraction := z.(rational.Rat)
	if _, isBall := z.(*ball.Real); !k.isReal || !isBall && !isFraction {
		return f()
	}
	k.Lock()
	defer k.Unlock()
	if last.z != z {
		*last = keptValue{z, f()}
	}
	return last.value
}

// Max follows the states that each step can reach.
func (s steps) Max() int {
	reached := reach.Support(s.Start)
	for k := range len(s.Start) + 1 {
		if len(reached) == 0 {
			return k
		}
		var next []int
		for j := range s.Move {
			if slices.ContainsFunc(reached, func(i int) bool { return !rational.IsZero(s.Move[i][j]) }) {
				next = append(next, j)
			}
		}
		reached = next
	}
	return Unbounded
}

func (s steps) PMF(n int) []number {
	k := s.kept
	k.Lock()
	defer k.Unlock()
	for len(k.pmf) < n {
		k.pmf, k.ends = append(k.pmf, rational.Dot(s.Start, k.ends)), s.Move.Apply(k.ends)
	}
	return slices.Clone(k.pmf[:n])
}

func (s steps) Beyond(n int) (tail, excess number) {
	v := s.Move.Pow(n).Left(s.Start)
	steps := func() number { return rational.Dot(v, matrix.Visits(s.Move, s.Exit).RowSums()) }
	if n == 0 {
		return rational.Sum(v), s.kept.at(&s.kept.mean, rational.One, steps)
	}
	return rational.Sum(v), steps()
}

func (s steps) PGF(z number) number {
	return s.kept.at(&s.kept.pgf, z, func() number {
		ends := matrix.Identity(len(s.Move)).Sub(s.Move.Scale(z)).SolveVector(s.Exit)
		return s.AtOnce.Add(z.Mul(rational.Dot(s.Start, ends)))
	})
}

func (s steps) Margin(z number) number {
	return s.kept.at(&s.kept.margin, z, func() number { return s.Move.Scale(z).PerronMargin(rational.One) })
}

// walker returns a generator that walks the chain and calls visit in each state.
func (p Phases) walker() func(r *rand.Rand, visit func(state int)) {
	end := len(p.Start)
	first := Picker(append(slices.Clone(p.Start), p.AtOnce))
	next := make([]func(*rand.Rand) int, end)
	for i, row := range p.Move {
		next[i] = Picker(append(slices.Clone(row), p.Exit[i]))
	}
	return func(r *rand.Rand, visit func(int)) {
		for state := first(r); state != end; state = next[state](r) {
			visit(state)
		}
	}
}

func (s steps) Sampler() func(*rand.Rand) int {
	walk := s.walker()
	return func(r *rand.Rand) int {
		n := 0
		walk(r, func(int) { n++ })
		return n
	}
}

// reachable drops the states that the chain never enters, which would
// otherwise limit the radius of convergence.
func (p Phases) reachable() Phases {
	kept := reach.Graph(p.Move).From(reach.Support(p.Start)...)
	q := Phases{AtOnce: p.AtOnce, Move: p.Move.Submatrix(kept, kept)}
	for _, i := range kept {
		q.Start = append(q.Start, p.Start[i])
		q.Exit = append(q.Exit, p.Exit[i])
	}
	return q
}
