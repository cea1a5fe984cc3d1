package chain

import (
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/rational"
)

// A sloped value is that of an expression in one state, and how it grows with the distance of the level from its
// lowest value and from its highest. Only a distance that is far counts; the slope of a near one is 0.
type sloped struct {
	value  number
	slopes [2]number
}

func flat(x number) sloped { return sloped{x, [2]number{rational.Zero, rational.Zero}} }

func (x sloped) isFlat() bool { return assume.Vanishes(x.slopes[0]) && assume.Vanishes(x.slopes[1]) }

func (x sloped) plus(y sloped) sloped {
	return sloped{x.value.Add(y.value), [2]number{x.slopes[0].Add(y.slopes[0]), x.slopes[1].Add(y.slopes[1])}}
}

func (x sloped) times(c number) sloped {
	return sloped{x.value.Mul(c), [2]number{x.slopes[0].Mul(c), x.slopes[1].Mul(c)}}
}

func (x sloped) minus(y sloped) sloped { return x.plus(y.times(rational.Int(-1))) }

// A surveyor evaluates the rules in a state for all sizes at once. It takes each distance that is at least far to be
// just that, and refuses a comparison that a greater one could turn. So what it accepts depends only on the other
// variables and on the near distances.
type surveyor struct {
	*machine
	*sizing
	far   int
	rules *semantics[sloped]
}

// errTooNear says that a comparison may settle further from the ends.
var errTooNear = rational.Errorf(rational.ErrInexact,
	"this comparison does not settle near the ends of the range, so the chain does not repeat from level to level")

// distances returns those of a state's level from its ends.
func (v *surveyor) distances(s state) [2]int {
	return [2]int{s[v.level] - v.fields[v.level].low, v.fields[v.level].high - s[v.level]}
}

// grown returns a number that grows with the first so many distances, at their least far values.
func (v *surveyor) grown(x number, s state, distances int) sloped {
	y := flat(x)
	for i, distance := range v.distances(s) {
		if i < distances && distance >= v.far {
			y.value, y.slopes[i] = y.value.Sub(rational.Int(distance-v.far)), rational.One
		}
	}
	return y
}

func (v *surveyor) varies(e *prism.Expr) bool {
	return slices.Contains(e.Variables, v.level) || v.hasSize(v.machine, e) || e.Op == prism.Deadlock ||
		e.Op == prism.Initial || slices.ContainsFunc(e.Args, v.varies)
}

func (v *surveyor) sign(e *prism.Expr, x sloped) int {
	side := order(e, x.value, rational.Zero)
	for _, slope := range x.slopes {
		if !assume.Vanishes(slope) && order(e, slope, rational.Zero) != side {
			check(e.Start(), errTooNear)
		}
	}
	return side
}

func (v *surveyor) holds(e *prism.Expr, s state) bool {
	if !v.varies(e) {
		return v.machine.condition(e)(s)
	}
	switch e.Op {
	case prism.Initial, prism.Deadlock:
		check(e.Place, rational.Errorf(rational.ErrInexact, "this label has no formula for every size"))
	case prism.OfConstant:
		return v.holds(v.Constants[e.Index].Value, s)
	}
	return decide(e, func(arg *prism.Expr) bool { return v.holds(arg, s) }, func() int {
		return v.sign(e, v.at(e.Args[0], s).minus(v.at(e.Args[1], s)))
	})
}

// at returns an expression of any type.
func (v *surveyor) at(e *prism.Expr, s state) sloped {
	switch {
	case !v.varies(e):
		return flat(v.pool.At(v.value(e)(s)))
	case e.Type == prism.Bool:
		return flat(rational.Int(asInt(v.holds(e, s))))
	case e.Op == prism.OfVariable:
		return v.grown(rational.Int(s[v.level]), s, 1)
	case e.Op == prism.OfConstant && v.isSize(e.Index):
		return v.grown(v.constant(e.Index), s, 2)
	case e.Op == prism.OfConstant:
		return v.at(v.Constants[e.Index].Value, s)
	case e.Op == "?":
		return v.at(e.Args[2-asInt(v.holds(e.Args[0], s))], s)
	}
	x := v.at(e.Args[0], s)
	switch {
	case e.Op == prism.Negation:
		return x.times(rational.Int(-1))
	case len(e.Args) == 1:
		return flat(unary(e, v.constantIn(e, x)))
	}
	for _, arg := range e.Args[1:] {
		x = v.binary(e, x, v.at(arg, s))
	}
	return x
}

func (v *surveyor) binary(e *prism.Expr, x, y sloped) sloped {
	switch {
	case e.Op == "+":
		return x.plus(y)
	case e.Op == "-":
		return x.minus(y)
	case e.Op == "*" && x.isFlat():
		return y.times(x.value)
	case e.Op == "*" || e.Op == "/":
		return x.times(v.machine.binary(e, rational.One, v.constantIn(e, y)))
	case e.Op == "mod":
		a, n := v.whole(e.Place, v.constantIn(e, x)), max(1, v.whole(e.Place, v.constantIn(e, y)))
		return flat(rational.Int((a%n + n) % n))
	case e.Op != "min" && e.Op != "max":
		return flat(v.machine.binary(e, v.constantIn(e, x), v.constantIn(e, y)))
	case (v.sign(e, x.minus(y)) < 0) == (e.Op == "min"):
		return x
	}
	return y
}

// constantIn returns a value that must not grow.
func (v *surveyor) constantIn(e *prism.Expr, x sloped) number {
	if !x.isFlat() {
		check(e.Start(), rational.Errorf(rational.ErrInexact, "this changes with %s or %s at every level, so "+
			"the chain does not repeat, and has no formula for every size", v.Variables[v.level].Name, v.param))
	}
	return x.value
}

// A surveyor is the arithmetic of a state at all sizes.

func (v *surveyor) semantics() *semantics[sloped] {
	if v.rules == nil {
		v.rules = newSemantics(v.Program, v)
	}
	return v.rules
}

func (v *surveyor) condition(e *prism.Expr) func(state) bool {
	return func(s state) bool { return v.holds(e, s) }
}

func (v *surveyor) rate(e *prism.Expr) func(state) sloped {
	return func(s state) sloped { return flat(v.constantIn(e, v.at(e, s))) }
}

func (v *surveyor) update(a *prism.Assignment) func(state) int {
	return func(s state) int {
		x, before := v.at(a.Value, s), 0
		if a.Variable == v.level {
			x, before = x.minus(v.grown(rational.Int(s[v.level]), s, 1)), s[v.level]
		}
		return before + v.whole(a.Place, v.constantIn(a.Value, x))
	}
}

func (*surveyor) isZero(x sloped) bool   { return x.isFlat() && assume.Vanishes(x.value) }
func (*surveyor) add(x, y sloped) sloped { return x.plus(y) }
func (*surveyor) share(n int) sloped     { return flat(rational.New(1, int64(n))) }

// mul takes a rate first, which is flat.
func (*surveyor) mul(x, y sloped) sloped { return y.times(x.value) }

// checkSum leaves that to the machine, which has explored the state.
func (*surveyor) checkSum(*prism.Command, state, sloped) {}

// observed returns the function of the state whose mean or law a measure is, or nil if it is none in the long run.
func (v *surveyor) observed(of measure) func(state) sloped {
	value := func(e *prism.Expr) func(state) sloped { return func(s state) sloped { return v.at(e, s) } }
	earn := func(r *prism.Rewards) func(state) sloped {
		return earning(r, true, v.semantics(), flat(rational.Zero), value)
	}
	switch p := of.property; {
	case of.expr != nil:
		return value(of.expr)
	case of.rewards != nil:
		return earn(of.rewards)
	case of.action > 0:
		return earn(each(of.action))
	case p != nil && p.Refusal == nil && p.Kind == prism.LongRun:
		return value(p.Target)
	case p != nil && p.Refusal == nil && p.Kind == prism.MeanReward:
		return earn(p.Rewards)
	}
	return nil
}
