package rational

// A Number is an immutable element of a field. If the operands stand for true
// values, the result stands for the true result, or is undefined (see [Err]).
type Number interface {
	Add(Number) Number
	Sub(Number) Number
	Mul(Number) Number
	Div(Number) Number
	Neg() Number
	Pow(Number) Number
	Exp() Number
	Log() Number

	// Sign reports only what is certain.
	Sign() Sign
	// Rat returns the value if it is known to be that fraction.
	Rat() (Rat, bool)
	String() string

	// Rank orders the kinds: mixed arithmetic is done in the higher one.
	Rank() Rank
	// Lift returns x, whose rank is no higher, in the receiver's kind.
	Lift(x Number) Number
}

// A Rank is the place of a kind of Number in the order of lifting.
type Rank int64

// The ranks of the kinds without a variable. Each variable of a series or a
// rational function takes a rank of its own from [NewRank].
const (
	RankRat Rank = iota
	RankReal
	RankComplex
	rankUndefined Rank = 1<<63 - 1
)

// Raise returns x and y in the kind of the one with the higher rank.
func Raise(x, y Number) (Number, Number) {
	switch rx, ry := x.Rank(), y.Rank(); {
	case rx < ry:
		return y.Lift(x), y
	case rx > ry:
		return x, x.Lift(y)
	}
	return x, y
}

// A Field is the arithmetic in which a computation starts.
type Field interface {
	// Lift brings a fraction into the arithmetic.
	Lift(Number) Number
	// Goal is the relative accuracy, in bits, that truncations and iterations
	// should reach. It is 0 when nothing may be rounded.
	Goal() uint
}

// Exact is the Field of fractions.
var Exact Field = exactField{}

type exactField struct{}

func (exactField) Lift(x Number) Number { return x }
func (exactField) Goal() uint           { return 0 }
