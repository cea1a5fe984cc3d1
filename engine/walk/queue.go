package walk

import (
	"context"
	"slices"
	"sync"

	"github.com/tailor-engine/tailor/engine/internal/reach"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/whole"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/series"
)

type number = rational.Number

// A Queue is the stationary law of the level C and the phase. Its vectors are rows
// over the phases, and are undefined if the work fails. It works when asked, and is
// not safe for concurrent use.
type Queue struct {
	// Method names the recursion that gives the levels. Each call names its method to the engine, so
	// a model passes this on only where it answers from levels that it has kept.
	Method string
	// Growth is what [Queue.DominantPole] returns.
	//
	// Deprecated: Use DominantPole.
	Growth func() rational.Number

	ctx     context.Context
	field   rational.Field
	counts  traffic.Counts
	servers int
	phases  int
	// stride divides every level that is reached.
	stride int

	// classes gives each phase the first phase of its communicating class. Over the
	// steps of a periodic source there can be several classes.
	classes func() []int
	pole    func() number
	tilts   func() traffic.Tilts
	perron  func() *perron
	// inBalls reports that the numbers are real balls, so that sums may be truncated.
	inBalls func() bool
	// bounded reports that the source cannot outrun the servers for ever.
	bounded func() bool
	// idle returns P(C + A = k, phase) for each k below c.
	idle   func() matrix.Matrix
	levels levels
	// floor is nil for the plain queue.
	floor *solvedFloor
}

// levels is the recursion of Ramaswami or of Taylor.
type levels interface {
	at(n int) []number
	above(n int) []number
}

// The methods that a Queue names.
const (
	byRamaswami = "Ramaswami's recursion"
	byTaylor    = "Taylor's recursion"
	byPGF       = "generating function"
	byPole      = "dominant pole"
	byPowers    = "matrix powers"
)

func (q *Queue) uses(method string) { track.Method(q.ctx, method) }

// New returns the queue that serves up to servers ≥ 1 in a step. The caller has checked
// that the mean of A is below that.
func New(ctx context.Context, f rational.Field, counts traffic.Counts, servers int) *Queue {
	q := &Queue{Method: byRamaswami, ctx: ctx, field: f, counts: counts, servers: servers}
	q.phases = len(counts.PhaseLaw())
	q.stride = whole.GCD(servers, traffic.Span(counts))
	q.pole = sync.OnceValue(func() number {
		return traffic.DominantPole(ctx, f, counts, rational.Int(servers), rational.One)
	})
	q.Growth = q.pole
	q.classes = sync.OnceValue(q.findClasses)
	q.perron = sync.OnceValue(q.findPerron)
	q.idle = sync.OnceValue(q.findIdle)
	q.tilts = sync.OnceValue(func() traffic.Tilts { return traffic.Chernoff(f, counts, q.pole()) })
	q.inBalls = sync.OnceValue(func() bool {
		half := f.Lift(rational.New(1, 2))
		return f.Goal() > 0 && max(counts.Rate().Rank(), counts.PGF(half).Rank()) <= rational.RankReal
	})
	q.bounded = sync.OnceValue(func() bool {
		peak, ok := counts.Peak()
		return ok && peak.Cmp(rational.Int(servers)) <= 0
	})
	q.levels = &ramaswami{Queue: q}
	q.useRoots()
	return q
}

// DominantPole returns the least pole z* > 1 of the PGF, or nil if the level is bounded.
func (q *Queue) DominantPole() rational.Number { return q.pole() }

func (q *Queue) failed(err error) []number { return matrix.Filled(1, q.phases, rational.Fail(err))[0] }

// Level returns P(C = n, phase).
func (q *Queue) Level(n int) []rational.Number {
	q.uses(q.Method)
	return q.level(n)
}

func (q *Queue) level(n int) []number {
	if n < 0 || n%q.stride != 0 && q.floor == nil {
		return rational.Zeros(q.phases)
	}
	return q.levels.at(n)
}

// Above returns P(C > n, phase).
func (q *Queue) Above(n int) []rational.Number {
	if n < 0 {
		return q.counts.PhaseLaw()
	}
	q.uses(q.Method)
	return q.levels.above(n)
}

// Decay returns the limit of P(C > n)^(1/n), or 0 if the level is bounded.
func (q *Queue) Decay() rational.Number {
	q.uses(byPole)
	if q.pole() == nil {
		return rational.Zero
	}
	return rational.One.Div(q.pole())
}

// Margin is positive just where the PGF converges at a real z > 1.
func (q *Queue) Margin(z rational.Number) rational.Number {
	if q.bounded() {
		return rational.One
	}
	return traffic.Margin(q.counts, z, rational.PowInt(z, q.servers))
}

func (q *Queue) findClasses() []int {
	class := make([]int, q.phases)
	if q.phases == 1 {
		return class
	}
	// Transient phases join the classes that they lead to, so the moves count both ways.
	moves := q.counts.PGF(rational.One)
	linked := matrix.New(q.phases, q.phases, func(i, j int) number {
		if rational.IsZero(moves[i][j]) {
			return moves[j][i]
		}
		return moves[i][j]
	})
	for _, members := range reach.Graph(linked).Classes() {
		for _, phase := range members {
			class[phase] = members[0]
		}
	}
	return class
}

// sumOver adds up the entries of v in one class.
func (q *Queue) sumOver(v []number, class int) number {
	var sum number = rational.Zero
	for j, c := range q.classes() {
		if c == class {
			sum = sum.Add(v[j])
		}
	}
	return sum
}

// unusedService returns c − E[A].
func (q *Queue) unusedService() number { return rational.Int(q.servers).Sub(q.counts.Rate()) }

// rankOneRow returns the w with G = 1·w, if the queue serves one in a step and the
// steps without arrivals all end in the phases w. Otherwise it returns nil.
func (q *Queue) rankOneRow() []number {
	if q.servers > 1 {
		return nil
	}
	if q.phases == 1 {
		return []number{rational.One}
	}
	terms, err := q.counts.Terms(q.ctx, 1)
	if err != nil {
		return nil
	}
	sums, columns := terms[0].RowSums(), terms[0].Transpose().RowSums()
	first := slices.IndexFunc(columns, func(x number) bool { return !rational.IsZero(x) })
	if first >= 0 && rational.IsZero(rational.Sum(columns[first+1:])) {
		return matrix.Identity(q.phases)[first]
	}
	w := rational.Scale(rational.One.Div(rational.Sum(sums)), columns)
	for i, row := range terms[0] {
		for j, p := range row {
			if !assume.Vanishes(p.Sub(sums[i].Mul(w[j]))) {
				return nil
			}
		}
	}
	return w
}

func (q *Queue) findIdle() matrix.Matrix {
	if w := q.rankOneRow(); w != nil {
		return matrix.Matrix{rational.Scale(q.unusedService(), w)}
	}
	terms, err := q.counts.Terms(q.ctx, q.servers)
	if err != nil {
		return matrix.Filled(q.servers, q.phases, rational.Fail(err))
	}
	idle := make(matrix.Matrix, q.servers)
	var history []number
	for k := range idle {
		history = slices.Concat(q.level(k), history)
		idle[k] = slices.Concat(terms[:k+1]...).Left(history)
	}
	return idle
}

// boundary returns the right side of C(z)·(zᶜ·I − A(z)) = Σ idleₖ·(zᶜ − zᵏ).
func (q *Queue) boundary(z number) []number {
	if q.floor != nil {
		right := q.level(0) // which solves the floor
		if rational.Err(right...) != nil {
			return right
		}
		right = nil
		for _, column := range q.floor.shortfall.Transpose() {
			right = append(right, poly.Poly(column).Eval(z))
		}
		return right
	}
	weights, top := make([]number, q.servers), rational.PowInt(z, q.servers)
	var power number = rational.One
	for k := range weights {
		weights[k], power = top.Sub(power), power.Mul(z)
	}
	return q.idle().Left(weights)
}

// kernel returns zᶜ·I − A(z).
func (q *Queue) kernel(z number) matrix.Matrix {
	return matrix.Identity(q.phases).Scale(rational.PowInt(z, q.servers)).Sub(q.counts.PGF(z))
}

// PGF returns E[z^C; phase]. z may be a series around 1.
func (q *Queue) PGF(z rational.Number) []rational.Number {
	q.uses(byPGF)
	// The equations of a class add up to one that vanishes at z = 1. With that
	// factor divided out, the system is regular there.
	system := append(q.kernel(z), q.boundary(z))
	for _, row := range system {
		for j, class := range q.classes() {
			if j == class {
				row[j] = series.Removable(q.sumOver(row, class), z.Sub(rational.One))
			}
		}
	}
	return system[:q.phases].SolveLeft(system[q.phases])
}
