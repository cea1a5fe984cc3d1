package flat_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

type number = rational.Number

// The results are so long that their own rounding hides nothing.
var codec = ball.Codec(700)

func power(e int) number { return rational.PowInt(rational.Int(2), e) }

// A draw is a list of balls, and a point at an end of each.
type draw struct{ balls, points []number }

// newDraw spreads the exponents so far. With radii, the points are at the upper ends.
func newDraw(r *rand.Rand, n, spread int, signed, radii bool) (d draw) {
	for range n {
		man := new(big.Int).Abs(testkit.Int(r, 340))
		if signed && r.IntN(2) == 0 {
			man.Neg(man)
		}
		exp := -r.IntN(spread) - man.BitLen()
		var x, point number = ball.Dyadic(man, int64(exp), 700), rational.FromInt(man).Mul(power(exp))
		if radii {
			radius := power(exp + man.BitLen() - r.IntN(1<<r.IntN(11)))
			x = ball.Widen(x, radius)
			man, exp := x.(*ball.Real).Rad().MantExp()
			point = point.Add(rational.FromInt(man).Mul(power(int(exp))))
		}
		d.balls, d.points = append(d.balls, x), append(d.points, point)
	}
	return d
}

func TestBoundsOfProductsHoldTheirPoints(t *testing.T) {
	flat.EachKernel(t, func(t *testing.T) {
		r := testkit.Rand(t)
		for round := range testkit.Rounds(300) {
			n, spread, accuracy := 1+r.IntN(1<<r.IntN(7)), 1<<r.IntN(12), uint(60+r.IntN(200))
			x, y := newDraw(r, n, spread, round&1 > 0, round&2 > 0), newDraw(r, n, spread, false, round&4 > 0)
			want := rational.Dot(x.points, y.points)
			panel := flat.NewPanel(codec, accuracy, [][]number{y.balls})
			got := panel.Times([][]number{x.balls})[0][0]
			testkit.Holds(t, "a product", got, want)
			if round&7 == 0 && !rational.IsZero(want) {
				testkit.Encloses(t, "a positive product", got, want, int(accuracy)-3)
			}
			panel.Compact()
			testkit.Holds(t, "a product of a compact panel", panel.Times([][]number{x.balls})[0][0], want)
			got = flat.NewVector(codec, accuracy, x.balls).Dot(flat.NewVector(codec, accuracy, y.balls))
			if got != nil {
				testkit.Holds(t, "a dot product", got, want)
			}
		}
	})
}

// Each small term is lost when it is added to the radius of the first.
func TestBoundOnTheRoundingsOfTheRadii(t *testing.T) {
	const n = 1000
	one := ball.Dyadic(big.NewInt(1), 0, 700)
	xs := slices.Repeat([]number{ball.Hull(power(-55).Neg(), one.Mul(power(-55)))}, n)
	xs[0] = ball.Hull(one.Neg(), one)
	got := flat.NewPanel(codec, 90, [][]number{slices.Repeat([]number{one}, n)}).Times([][]number{xs})[0][0]
	testkit.Holds(t, "the sum", got, rational.One.Add(power(-55).Mul(rational.Int(n-1))))
}

// The radius is too small for a double, and the midpoint is just within the range.
func TestARadiusFarBelowTheScaleKeepsTheDigits(t *testing.T) {
	one := ball.Dyadic(big.NewInt(1), 0, 700)
	xs := []number{one, ball.Widen(one.Mul(power(-800)), power(-3000))}
	panel := flat.NewPanel(codec, 90, [][]number{{rational.Zero, one}})
	testkit.Encloses(t, "the product", panel.Times([][]number{xs})[0][0], power(-800), 90)
}

func TestAWindowFollowsASequenceThatRisesAndFalls(t *testing.T) {
	const order, width = 5, 3
	r := testkit.Rand(t)
	var columns, points [][]number
	for range width {
		d := newDraw(r, order*width, 50, false, false)
		columns, points = append(columns, d.balls), append(points, d.points)
	}
	history := newDraw(r, order*width, 5, false, false)
	window := flat.NewPanel(codec, 120, columns).NewWindow(history.balls)
	for step := range 300 {
		for j, got := range window.Product() {
			want := rational.Dot(history.points[len(history.points)-order*width:], points[j])
			testkit.Encloses(t, "a product", got, want, 117)
		}
		d, scale := newDraw(r, width, 5, false, false), power(30*max(-step, step-200))
		window.Push(rational.Scale(scale, d.balls))
		history.points = append(history.points, rational.Scale(scale, d.points)...)
	}
}

func TestZerosAndKnownFractionsStayExact(t *testing.T) {
	third, root := ball.New(rational.New(1, 3), 100), ball.New(rational.Int(2), 100).Pow(rational.New(1, 2))
	panel := flat.NewPanel(codec, 100, [][]number{{third, rational.Zero}, {rational.Zero, root}})
	table := panel.Times([][]number{{rational.Int(3), rational.Zero}})
	testkit.Equal(t, "a third of 3", table[0][0], rational.One)
	testkit.Equal(t, "a sum of no terms", table[0][1], rational.Zero)
}
