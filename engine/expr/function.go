package expr

import (
	"math/big"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/rational/special"
)

// A function takes from least to most arguments.
type function struct {
	usage       string
	least, most int
	of          func(f rational.Field, args []number) number
}

func unary(usage string, of func(x number) number) function {
	return function{usage, 1, 1, func(_ rational.Field, args []number) number { return of(args[0]) }}
}

// unreserved holds the functions whose names may also be those of parameters and measures.
var unreserved = map[string]function{
	"abs":   unary("abs(x)", abs),
	"floor": unary("floor(x)", floor),
	"ceil":  unary("ceil(x)", func(x number) number { return floor(x.Neg()).Neg() }),
	"max":   {"max(a, b, ...)", 1, MaxLength, func(_ rational.Field, args []number) number { return greatest(args) }},
	"min": {"min(a, b, ...)", 1, MaxLength, func(_ rational.Field, args []number) number {
		return greatest(rational.Scale(rational.Int(-1), args)).Neg()
	}},
	"factorial": {"factorial(n)", 1, 1, func(f rational.Field, args []number) number { return factorial(f, args[0]) }},
	"choose": {"choose(n, k)", 2, 2, func(f rational.Field, args []number) number {
		return choose(f, args[0], args[1])
	}},
}

// IsFunction reports whether n calls a function of the language, and not a law or a measure.
func (n *Node) IsFunction() bool {
	_, isUnreserved := unreserved[n.Word]
	return n.Kind == Call && (functions[n.Word] != nil || isUnreserved || n.isReduction())
}

func (s *Scope) call(n *Node, f function) number {
	if len(n.Args) < f.least || len(n.Args) > f.most {
		return invalid("%s has %d arguments here, but is written %s", n.Word, len(n.Args), f.usage)
	}
	args := make([]number, len(n.Args))
	for i, arg := range n.Args {
		args[i] = s.Number(arg)
	}
	if err := rational.Err(args...); err != nil {
		return rational.Fail(err)
	}
	return s.Field.Lift(f.of(s.Field, args))
}

// side returns the sign of a real number, a formula or a series, as a case if need be.
func side(x number) (int, error) {
	if x.Rank() == rational.RankComplex {
		return 0, rational.Errorf(rational.ErrInexact, "abs, min, max, floor and ceil take no complex number")
	}
	return rational.Order(x, rational.Zero)
}

func abs(x number) number {
	if x.Rank() == rational.RankReal {
		return ball.Abs(x)
	}
	sign, err := side(x)
	if err != nil {
		return rational.Fail(err)
	}
	return x.Mul(rational.Int(sign))
}

func greatest(args []number) number {
	most := args[0]
	for _, x := range args[1:] {
		if max(x.Rank(), most.Rank()) <= rational.RankReal {
			most = ball.Max(most, x)
			continue
		}
		sign, err := side(x.Sub(most))
		if err != nil {
			return rational.Fail(err)
		}
		if sign > 0 {
			most = x
		}
	}
	return most
}

// A powerSeries is the part of a series that the functions here need.
type powerSeries interface {
	At(power int) number
	Valuation() (power int, ok bool)
}

func floor(x number) number {
	if formulas := algebra.OfSymbolic(x); formulas != nil {
		return formulas.Floor(x)
	}
	if s, isSeries := x.(powerSeries); isSeries {
		return floorNear(x, s)
	}
	n, err := ball.Floor(x)
	if err != nil {
		return rational.Fail(err)
	}
	return rational.FromInt(n)
}

// floorNear returns the floor of a series near its point. At a whole number, that depends on the side.
func floorNear(x number, s powerSeries) number {
	if power, ok := s.Valuation(); ok && power < 0 {
		return rational.Failf(rational.ErrInexact, "floor and ceil have no series where their argument has a pole")
	}
	n := floor(s.At(0))
	if rational.Err(n) != nil || assume.That(s.At(0).Sub(n), assume.Generic).NonZero() {
		return n
	}
	sign, err := side(x.Sub(n))
	if err != nil {
		return rational.Fail(err)
	}
	return n.Add(rational.Int(min(sign, 0)))
}

// wholeNumber returns x as a fraction or a formula that is whole.
func wholeNumber(x number, what string) number {
	if q, known := x.Rat(); known && q.IsInt() {
		return q
	}
	formulas := algebra.OfSymbolic(x)
	switch {
	case rational.Err(x) != nil || formulas != nil && formulas.Whole(x):
		return x
	case formulas != nil:
		return rational.Failf(rational.ErrInexact, "%s is %.60s, which need not be whole", what, x)
	case x.Rank() == rational.RankReal && mayBeWhole(x):
		return rational.Failf(rational.ErrUndecided, "cannot tell whether %s, %.60s, is whole", what, x)
	}
	return invalid("%s must be a whole number, not %.60s", what, x)
}

func mayBeWhole(x number) bool {
	n, err := ball.Floor(x)
	return err != nil || ball.Overlap(x, rational.FromInt(n))
}

// listedFactors is the most factors that are multiplied one by one where a ball will do, and exactFactors where not.
const listedFactors, exactFactors = 2000, 200_000

func factorial(f rational.Field, x number) number {
	x = wholeNumber(x, "the argument of factorial")
	switch n, fits := rational.ToInt(x); {
	case rational.Err(x) != nil:
		return x
	case assume.That(x.Add(rational.One), assume.Positive) != rational.Positive:
		return invalid("the argument of factorial must be at least 0, not %.60s", x)
	case algebra.OfSymbolic(x) != nil:
		return algebra.Of(x).Factorial(x)
	case f.Goal() > 0 && (!fits || n > listedFactors):
		return special.Gamma(f, x.Add(rational.One))
	case !fits || n > exactFactors:
		return rational.Failf(rational.ErrLimit, "an exact factorial is too large: the limit is %d", exactFactors)
	default:
		return rational.FromInt(new(big.Int).MulRange(1, int64(n)))
	}
}

// choose returns x·(x − 1)···(x − k + 1)/k! for any x and a whole k, and 0 for k < 0.
func choose(f rational.Field, x, k number) number {
	k = wholeNumber(k, "the second argument of choose")
	if rational.Err(k) != nil {
		return k
	}
	if negative, err := algebra.IsNegative(k); err != nil {
		return rational.Fail(err)
	} else if negative {
		return rational.Zero
	}
	if count, fits := rational.ToInt(k); fits && count <= listedFactors {
		if n, isWhole := rational.ToInt(x); isWhole && n >= count {
			count = min(count, n-count)
		}
		var product number = rational.One
		for i := 0; i < count && rational.Err(product) == nil; i++ {
			product = product.Mul(x.Sub(rational.Int(i))).Div(rational.Int(i + 1))
		}
		return product
	}
	return chooseMany(f, x, k)
}

// chooseMany takes factorials, and so needs a whole x.
func chooseMany(f rational.Field, x, k number) number {
	x = wholeNumber(x, "with a second one so large or unknown, the first argument of choose")
	if err := rational.Err(x); err != nil {
		return rational.Failf(rational.ErrInexact, "%v", err) // the value exists
	}
	negative, err := algebra.IsNegative(x)
	if err == nil && negative {
		return chooseAmong(f, k.Sub(x).Sub(rational.One), k).Mul(f.Lift(rational.Int(-1)).Pow(k))
	}
	if err == nil {
		negative, err = algebra.IsNegative(x.Sub(k))
	}
	switch {
	case err != nil:
		return rational.Fail(err)
	case negative:
		return rational.Zero
	}
	return chooseAmong(f, x, k)
}

// chooseAmong takes a whole x of at least k.
func chooseAmong(f rational.Field, x, k number) number {
	rest := x.Sub(k)
	if count, fits := rational.ToInt(rest); fits && count <= listedFactors {
		return choose(f, x, rest)
	}
	return factorial(f, x).Div(factorial(f, k)).Div(factorial(f, rest))
}
