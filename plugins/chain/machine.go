package chain

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/chains"
	"github.com/tailor-engine/tailor/plugins/internal/prism"
	"github.com/tailor-engine/tailor/rational"
)

// maxInt limits a whole number in an expression, so that no sum overflows.
const maxInt = 1 << 42

// A binding is a program with the values of its constants.
type binding struct {
	*query
	env   *engine.Env
	field rational.Field
	// parameter returns the value that the user gave to a name.
	parameter func(name string) number
	*layout
	start state
	// inexact tells that a number has come up that is no fraction.
	inexact *atomic.Bool
}

// A machine turns expressions into functions of the state. Those keep what they have found, so each goroutine has a
// machine of its own.
type machine struct {
	*binding
	constants  []number
	sums       map[[2]chains.ID]chains.ID
	products   map[[2]chains.ID]chains.ID
	conditions map[*prism.Expr]func(state) bool
	values     map[*prism.Expr]func(state) chains.ID
	shares     map[int]chains.ID
	sumsToOne  map[chains.ID]bool
	rules      *semantics[chains.ID]
}

func (b *binding) newMachine() *machine {
	return &machine{
		binding: b, constants: make([]number, len(b.Constants)),
		sums: map[[2]chains.ID]chains.ID{}, products: map[[2]chains.ID]chains.ID{},
		conditions: map[*prism.Expr]func(state) bool{}, values: map[*prism.Expr]func(state) chains.ID{},
		shares: map[int]chains.ID{}, sumsToOne: map[chains.ID]bool{},
	}
}

// plain returns a number as a fraction if it is one.
func (m *machine) plain(at prism.Place, x number) number {
	check(at, rational.Err(x))
	if q, ok := x.Rat(); ok {
		return q
	}
	m.inexact.Store(true)
	return x
}

func (m *machine) constant(index int) number {
	if m.constants[index] != nil {
		return m.constants[index]
	}
	c, name := m.Constants[index], m.given[index]
	var x number
	switch {
	case m.env.Has(name) && c.Type == prism.Bool:
		x = rational.Int(asInt(m.env.Word(name) == "true"))
	case m.env.Has(name):
		x = m.plain(c.Place, m.parameter(name))
	case c.Value == nil:
		failAt(c.Place, "this needs %s, which the file leaves open; give it as in %[1]s=1", name)
	default:
		x = m.real(c.Value)(nil)
	}
	m.constants[index] = x
	return x
}

func asInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (m *machine) whole(at prism.Place, x number) int {
	n, ok := rational.ToInt(x)
	if algebra.OfSymbolic(x) != nil {
		check(at, rational.Errorf(rational.ErrInexact, "this is %.40s, but must be a number; only the highest value "+
			"of one variable may be a symbol plus a constant", x))
	}
	if !ok || max(n, -n) > maxInt {
		check(at,
			cmp.Or(rational.Err(x), rational.Errorf(rational.ErrLimit, "an int is too large here: the limit is 2^42")))
	}
	return n
}

// memo returns f, which keeps its value for each combination of the variables in an expression.
func memo[T any](m *machine, e *prism.Expr, f func(state) T) func(state) T {
	const listed, kept = 1 << 12, 1 << 20
	type digit struct{ variable, low, unit int }
	var digits []digit
	size := 1
	for _, v := range e.Variables {
		values := m.fields[v].high - m.fields[v].low + 1
		if size > math.MaxInt/values {
			return f
		}
		digits, size = append(digits, digit{v, m.fields[v].low, size}), size*values
	}
	key := func(s state) (k int) {
		for _, d := range digits {
			k += (s[d.variable] - d.low) * d.unit
		}
		return k
	}
	if size <= listed {
		values, known := make([]T, size), make([]bool, size)
		return func(s state) T {
			k := key(s)
			if !known[k] {
				values[k], known[k] = f(s), true
			}
			return values[k]
		}
	}
	values := map[int]T{}
	return func(s state) T {
		k := key(s)
		x, known := values[k]
		if !known {
			if x = f(s); len(values) < kept {
				values[k] = x
			}
		}
		return x
	}
}

// value returns an expression of any type, by the IDs of its values.
func (m *machine) value(e *prism.Expr) func(state) chains.ID {
	if m.values[e] == nil {
		of := m.real(e)
		m.values[e] = memo(m, e, func(s state) chains.ID { return m.pool.Add(of(s)) })
	}
	return m.values[e]
}

func (m *machine) add(x, y chains.ID) chains.ID {
	if x == chains.Zero {
		return y
	}
	return m.combine(m.sums, x, y, number.Add)
}

func (m *machine) mul(x, y chains.ID) chains.ID {
	if x == chains.One {
		return y
	}
	if y == chains.One {
		return x
	}
	return m.combine(m.products, x, y, number.Mul)
}

func (m *machine) combine(known map[[2]chains.ID]chains.ID, x, y chains.ID, op func(x, y number) number) chains.ID {
	z, seen := known[[2]chains.ID{x, y}]
	if !seen {
		z = m.pool.Add(op(m.pool.At(x), m.pool.At(y)))
		known[[2]chains.ID{x, y}] = z
	}
	return z
}

// findStart sets the first state. A variable without an init starts at its least value, or at 0 if it has none.
func (m *machine) findStart() {
	m.start = make(state, len(m.Variables))
	for i, v := range m.Variables {
		if v.Init != nil {
			m.start[i] = m.integer(v.Init)(nil)
			m.checkRange(v.Init.Place, i, m.start[i])
		} else if v.Low != nil {
			m.start[i] = m.fields[i].low
		}
	}
	if m.Init != nil {
		m.solveInit()
	}
}

// solveInit fixes the variables that the condition sets equal to a constant, and tries every value of the others.
func (m *machine) solveInit() {
	const mostTried = 1 << 22
	ranges, count := slices.Clone(m.fields), 1.0
	var narrow func(e *prism.Expr)
	narrow = func(e *prism.Expr) {
		switch {
		case e.Op == "&":
			narrow(e.Args[0])
			narrow(e.Args[1])
		case e.Op == "=" && e.Args[0].Op == prism.OfVariable && e.Args[1].Variables == nil &&
			e.Args[1].Type != prism.Double:
			value := m.integer(e.Args[1])(nil)
			m.checkRange(e.Place, e.Args[0].Index, value)
			ranges[e.Args[0].Index] = field{low: value, high: value}
		case e.Op == prism.OfVariable:
			ranges[e.Index] = field{low: 1, high: 1}
		case e.Op == "!" && e.Args[0].Op == prism.OfVariable:
			ranges[e.Args[0].Index] = field{}
		}
	}
	narrow(m.Init)
	for _, r := range ranges {
		count *= float64(r.high - r.low + 1)
	}
	holds, s, found := m.boolean(m.Init), make(state, len(ranges)), 0
	for k := 0; k < int(count) && count <= mostTried && found < 2; k++ {
		rest := k
		for i, r := range ranges {
			s[i], rest = r.low+rest%(r.high-r.low+1), rest/(r.high-r.low+1)
		}
		if holds(s) {
			copy(m.start, s)
			found++
		}
	}
	if found != 1 {
		failAt(m.Init.Place, "init … endinit must hold in just one state, as several first states are not solved; "+
			"set each variable, as in x=0 & y=1")
	}
}
