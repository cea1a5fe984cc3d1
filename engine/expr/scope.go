package expr

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

// A Scope gives the names in an expression their meaning.
type Scope struct {
	// Context stops the constructors that have work to do. It may be nil for
	// reading numbers.
	Context context.Context
	// Field is the arithmetic of the literals.
	Field rational.Field
	// Defined holds names that stand for other expressions.
	Defined map[string]*Node
	// Lookup, if set, gives the value of any other name or call, or nil.
	Lookup func(*Node) rational.Number
	// Known lists what Lookup knows, for suggestions.
	Known []string
	// Counted, if set, is told each node that is read as a whole number.
	Counted func(*Node)

	values map[string]number // of Defined; nil while one is being evaluated
	bound  *binding
}

var functions = map[string]func(number) number{"exp": number.Exp, "log": number.Log, "sqrt": rational.Sqrt}

// IsBuiltin reports whether the language reserves a name. Some functions have names that it does not.
func IsBuiltin(name string) bool { return functions[name] != nil || name == "pi" || name == "inf" }

// With returns a copy of s over another field.
func (s *Scope) With(field rational.Field) *Scope {
	t := *s
	t.Field, t.values = field, nil
	return &t
}

// Resolve follows names to the expression that they stand for.
func (s *Scope) Resolve(n *Node) *Node {
	for range len(s.Defined) { // a cycle is reported when the name is evaluated
		next, ok := s.Defined[n.Word]
		if n.Kind != Name || !ok {
			break
		}
		n = next
	}
	return n
}

// Number evaluates n. An undefined result points at the text that caused it.
func (s *Scope) Number(n *Node) rational.Number {
	x := s.evaluate(n)
	if err := rational.Err(x); err != nil {
		if _, isOwn := errors.AsType[unblamed](err); !isOwn {
			return rational.Fail(n.Blame(err))
		}
	}
	return x
}

type unblamed struct{ error }

func (e unblamed) Unwrap() error { return e.error }

// Unblamed marks an error from Lookup that is no fault of the text, so that no
// marker is drawn for it.
func Unblamed(err error) error { return unblamed{err} }

func invalid(format string, args ...any) number {
	return rational.Failf(rational.ErrDomain, format, args...)
}

var operators = map[string]func(x, y number) number{
	"+": number.Add,
	"-": number.Sub,
	"*": number.Mul,
	"/": number.Div,
	"^": number.Pow,
}

func (s *Scope) evaluate(n *Node) number {
	switch n.Kind {
	case Literal:
		q, err := rational.Parse(n.Word)
		switch {
		case err == nil:
			return s.Field.Lift(q)
		case s.Field.Goal() > 0:
			return ball.Parse(n.Word, ball.Precision(s.Field.Goal()).Working())
		}
		return rational.Fail(err)
	case Negation:
		return s.Number(n.Args[0]).Neg()
	case Binary:
		x := s.Number(n.Args[0])
		if rational.Err(x) != nil {
			return x
		}
		y := s.Number(n.Args[1])
		if n.Word == "/" {
			assume.That(y, assume.NonZero) // Div records only short divisors, but a written one is always a condition.
		}
		return operators[n.Word](x, y)
	case Call:
		if f := functions[n.Word]; f != nil {
			if len(n.Args) != 1 {
				return invalid("%s takes one argument, not %d", n.Word, len(n.Args))
			}
			return f(s.Number(n.Args[0]))
		}
		return s.lookup(n)
	case Name:
		return s.name(n)
	case Range, Set:
		return invalid("one number must stand here, not several; `tailor sweep` takes ranges and sets of parameters")
	case Named:
		return invalid("this argument takes no name: leave out %.40s=", n.Word)
	case Text:
		return invalid("a number must stand here, not a text in quotes")
	case Relation:
		return invalid("a number must stand here, not a comparison")
	}
	return invalid("a number must stand here, not a list")
}

func (s *Scope) name(n *Node) number {
	if index := s.bound.find(n.Word); index != nil {
		return s.Field.Lift(index)
	}
	switch withPi, hasPi := s.Field.(interface{ Pi() number }); {
	case n.Word == "pi" && hasPi:
		return withPi.Pi()
	case n.Word == "pi" && s.Field.Goal() == 0:
		return rational.Failf(rational.ErrInexact, "pi is irrational")
	case n.Word == "pi":
		return ball.Pi(ball.Precision(s.Field.Goal()).Working())
	case n.Word == "inf":
		return invalid("a finite number must stand here")
	case functions[n.Word] != nil:
		return invalid("%s needs an argument, as in %s(2)", n.Word, n.Word)
	case s.Defined[n.Word] == nil || s.Defined[n.Word].IsName(n.Word): // x=x leaves x free
		return s.lookup(n)
	}
	x, started := s.values[n.Word]
	switch {
	case x != nil:
		return x
	case started:
		return invalid("%s is defined in terms of itself", n.Word)
	case s.values == nil:
		s.values = map[string]number{}
	}
	s.values[n.Word] = nil
	bound := s.bound
	s.bound = nil // a definition does not see the index of a sum that uses it
	x = s.Number(s.Defined[n.Word])
	s.values[n.Word], s.bound = x, bound
	return x
}

// otherNames holds our names for the functions that other languages call otherwise.
var otherNames = map[string]string{
	"ln": "log", "prod": "product", "binom": "choose", "binomial": "choose", "fact": "factorial", "ceiling": "ceil",
}

func (s *Scope) lookup(n *Node) number {
	if s.Lookup != nil {
		if x := s.Lookup(n); x != nil {
			return x
		}
	}
	if f, ok := unreserved[n.Word]; ok && n.Kind == Call {
		return s.call(n, f)
	}
	if n.isReduction() {
		return s.reduce(n)
	}
	if s.Defined[n.Word] != nil && n.Kind == Name {
		return invalid("%s is defined in terms of itself", n.Word)
	}
	if s.Defined[n.Word] != nil {
		return invalid("%s is not a function: write products with *", n.Word)
	}
	known := slices.Concat(s.Known, slices.Sorted(maps.Keys(s.Defined)), []string{"exp", "log", "sqrt", "pi"})
	if ours := otherNames[n.Word]; ours != "" && (n.Kind == Call || n.Word == "ln") {
		return invalid("unknown name %s; did you mean %s?", n.Word, ours)
	}
	if n.Kind == Call {
		known = slices.Concat(known, []string{"sum", "product"}, slices.Sorted(maps.Keys(unreserved)))
	}
	return invalid("unknown name %.60s%s", n.Word, suggest.Hint(n.Word, known))
}
