package chain

import (
	"cmp"
	"slices"

	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// A far evaluates expressions at all high levels at once. The level is the variable without bounds, and a phase is a
// state in which that is 0. Each comparison raises from to where its answer is proved to stay.
type far struct {
	*machine
	level, from int
	rules       *semantics[ratio]
}

func (f *far) isConstant(e *prism.Expr) bool { return !slices.Contains(e.Variables, f.level) }

// sign returns that of a ratio at all high levels.
func (f *far) sign(e *prism.Expr, r ratio) int {
	if r.isZero() {
		return 0
	}
	f.from = settles(r.den, settles(r.num, f.from))
	return order(e, r.num[len(r.num)-1].Div(r.den[len(r.den)-1]), rational.Zero)
}

func (f *far) holds(e *prism.Expr, phase state) bool {
	if f.isConstant(e) {
		return f.machine.condition(e)(phase)
	}
	switch e.Op {
	case prism.Initial:
		f.from = max(f.from, f.start[f.level]+1)
		return false
	case prism.Deadlock:
		return f.semantics().isDeadlock(phase)
	}
	return decide(e, func(arg *prism.Expr) bool { return f.holds(arg, phase) }, func() int {
		return f.sign(e, f.ratio(e.Args[0], phase).sub(f.ratio(e.Args[1], phase)))
	})
}

// decide returns a logical operation from its arguments, or a comparison from the sign of their difference.
func decide(e *prism.Expr, holds func(*prism.Expr) bool, sign func() int) bool {
	arg := func(i int) bool { return holds(e.Args[i]) }
	switch e.Op {
	case "!":
		return !arg(0)
	case "&":
		return arg(0) && arg(1)
	case "|":
		return arg(0) || arg(1)
	case "=>":
		return !arg(0) || arg(1)
	case "?":
		return arg(2 - asInt(arg(0)))
	}
	return verdicts[e.Op][sign()+1]
}

// ratio returns an expression of any type.
func (f *far) ratio(e *prism.Expr, phase state) ratio {
	switch {
	case f.isConstant(e):
		return constantRatio(f.pool.At(f.value(e)(phase))).trimmed()
	case e.Type == prism.Bool:
		return constantRatio(rational.Int(asInt(f.holds(e, phase)))).trimmed()
	case e.Op == prism.OfVariable:
		return ratio{poly.Poly{rational.Zero, rational.One}, poly.Poly{rational.One}}
	case e.Op == "?":
		return f.ratio(e.Args[2-asInt(f.holds(e.Args[0], phase))], phase)
	}
	x := f.ratio(e.Args[0], phase)
	if len(e.Args) == 1 {
		return f.unary(e, x)
	}
	for _, arg := range e.Args[1:] {
		x = f.binary(e, x, f.ratio(arg, phase))
	}
	return x
}

func (f *far) unary(e *prism.Expr, x ratio) ratio {
	switch value := x.constant(); {
	case e.Op == prism.Negation:
		return x.scaled(rational.Int(-1))
	case value != nil:
		return constantRatio(unary(e, value)).trimmed()
	case e.Args[0].Type == prism.Int:
		return x
	}
	panic(f.notRational(e))
}

func (f *far) binary(e *prism.Expr, x, y ratio) ratio {
	a, b := x.constant(), y.constant()
	switch n, isWhole := rational.ToInt(cmp.Or[number](b, rational.New(1, 2))); {
	case a != nil && b != nil && e.Op == "mod" && n > 0:
		return constantRatio(rational.Int((f.whole(e.Place, a)%n + n) % n)).trimmed()
	case a != nil && b != nil && e.Op != "mod":
		return constantRatio(f.plain(e.Place, f.machine.binary(e, a, b))).trimmed()
	case e.Op == "+":
		return x.add(y)
	case e.Op == "-":
		return x.sub(y)
	case e.Op == "*":
		return x.mul(y)
	case e.Op == "/" || e.Op == "pow" && isWhole && n < 0:
		if e.Op == "pow" {
			x, y = constantRatio(rational.One), x.pow(-n)
		}
		if f.sign(e, y) == 0 {
			failAt(e.Place, "there is a division by zero")
		}
		return x.mul(y.inverse())
	case e.Op == "pow" && isWhole:
		return x.pow(n)
	case e.Op != "min" && e.Op != "max":
		panic(f.notRational(e))
	case (f.sign(e, x.sub(y)) < 0) == (e.Op == "min"):
		return x
	}
	return y
}

func (f *far) notRational(e *prism.Expr) *fault {
	name := f.Variables[f.level].Name
	return &fault{at: &e.Place,
		err: rational.Errorf(rational.ErrLimit, "this %s is no rational function of %s, which "+
			"has no bound; give %[2]s a range, or keep what repeats in a variable of its own", e.Op, name)}
}

// A far is the arithmetic of phases. An update gives the level its jump, or else its new value plus reset.
const reset = 1 << 50

func (f *far) semantics() *semantics[ratio] {
	if f.rules == nil {
		f.rules = newSemantics(f.Program, f)
	}
	return f.rules
}

func (f *far) condition(e *prism.Expr) func(state) bool {
	return func(phase state) bool { return f.holds(e, phase) }
}

func (f *far) rate(e *prism.Expr) func(state) ratio {
	return func(phase state) ratio {
		r := f.ratio(e, phase)
		if r.isZero() {
			return r
		}
		f.from = settles(r.den, settles(r.num, f.from))
		isZero, err := chains.CheckRate(r.num[len(r.num)-1].Div(r.den[len(r.den)-1]), f.Discrete)
		if check(e.Start(), err); isZero {
			return ratio{den: r.den}
		}
		return r
	}
}

func (f *far) update(a *prism.Assignment) func(state) int {
	name := f.Variables[f.level].Name
	return func(phase state) int {
		r := f.ratio(a.Value, phase)
		if a.Variable == f.level && r.constant() == nil {
			jump := r.sub(ratio{poly.Poly{rational.Zero, rational.One}, poly.Poly{rational.One}}).constant()
			if jump == nil {
				failAt(a.Place, "%s has no bound, so it must move by a fixed step, or to a fixed value", name)
			}
			return f.whole(a.Place, jump)
		}
		if r.constant() == nil {
			failAt(a.Place, "%s would leave its range, as it grows with %s", f.Variables[a.Variable].Name, name)
		}
		value := f.whole(a.Place, r.constant())
		f.checkRange(a.Place, a.Variable, value)
		return value + asInt(a.Variable == f.level)*reset
	}
}

func (*far) isZero(x ratio) bool  { return x.isZero() }
func (*far) add(x, y ratio) ratio { return x.add(y) }
func (*far) mul(x, y ratio) ratio { return x.mul(y) }
func (*far) share(n int) ratio    { return constantRatio(rational.New(1, int64(n))) }

func (f *far) checkSum(c *prism.Command, _ state, sum ratio) {
	for _, x := range sum.num.Sub(sum.den) {
		if !chains.MayBeOne(x.Add(rational.One)) {
			f.from += len(sum.num) + len(sum.den) // a state that shows it lies below
			failAt(c.Place, "the probabilities do not add up to 1")
		}
	}
}

func (f *far) inPhase(phase state) func() string {
	return func() string {
		text := "where " + f.Variables[f.level].Name + " is large"
		if len(phase) > 1 {
			text += ", with " + f.write(phase, f.level)
		}
		return text
	}
}
