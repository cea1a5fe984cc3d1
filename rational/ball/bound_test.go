package ball

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/rational"
)

// These tests reach into the package, and so cannot use testkit, which imports it.

// fine is a precision at which sums and products of the numbers here are exact.
const fine = 2000

// dyadic returns the sum of the powers of two with those exponents, as a point.
func dyadic(exps ...int64) *Real {
	sum := newReal(fine)
	for _, e := range exps {
		sum = add(sum, small(1, fine).Ldexp(e))
	}
	return sum
}

// blurred returns a point with the radius 2^exp.
func blurred(x *Real, exp int64) *Real {
	z := x.Mid()
	z.rad = powerOfTwo(exp)
	return z.finish()
}

func exactMag(a mag) *Real {
	man, exp := a.dyadic()
	return Dyadic(man, exp, fine)
}

// edges returns the exact ends of a ball.
func edges(x *Real) []*Real {
	mid, rad := Dyadic(&x.man, x.exp, fine), exactMag(x.rad)
	return []*Real{add(mid, neg(rad)), add(mid, rad)}
}

func atLeast(t *testing.T, what string, got, least *Real) {
	t.Helper()
	if gap := add(got.Mid(), neg(least.Mid())); gap.man.Sign() < 0 {
		t.Errorf("%s is %s, and falls short of %s by %s", what, got, least, neg(gap))
	}
}

// covers fails the test unless a ball holds the midpoints of far narrower ones.
func covers(t *testing.T, what string, got rational.Number, wanted ...*Real) {
	t.Helper()
	ends := edges(got.(*Real))
	for _, want := range wanted {
		atLeast(t, "the upper end of "+what, ends[1], want)
		atLeast(t, "the truth of "+what, want, ends[0])
	}
}

func numbers(xs []*Real) (v []rational.Number) {
	for _, x := range xs {
		v = append(v, x)
	}
	return v
}

func TestBoundsOfMagnitudesRoundOutward(t *testing.T) {
	for k := range int64(40) {
		a, b := newMag(1/float64(2*k+3), 0), newMag(1/float64(2*k+7), -k)
		atLeast(t, "a sum", exactMag(a.add(b)), add(exactMag(a), exactMag(b)))
		atLeast(t, "a product", exactMag(a.mul(b)), mul(exactMag(a), exactMag(b)))
		atLeast(t, "a quotient", mul(exactMag(a.div(b)), exactMag(b)), exactMag(a))
	}
	long := dyadic(0, -100)
	atLeast(t, "a magnitude", exactMag(long.abs), long)
	near := blurred(dyadic(0), -70)
	atLeast(t, "the lower end", edges(near)[0], exactMag(near.least()))
}

func TestBoundsOfArithmeticReachTheCorners(t *testing.T) {
	x, y := blurred(dyadic(1, 0), -2), blurred(dyadic(2, 0), 0)
	for _, a := range edges(x) {
		for _, b := range edges(y) {
			covers(t, "a sum", add(x, y), add(a, b))
			covers(t, "a product", mul(x, y), mul(a, b))
			covers(t, "a quotient", div(x, y), div(a, b))
			covers(t, "a dot product", dot([]factors{{x, y}}, fine), mul(a, b))
			covers(t, "a hull", Hull(x, y), a, b)
		}
		covers(t, "a scaled ball", x.Ldexp(1), add(a, a))
		covers(t, "a shortened ball", x.WithPrec(20), a)
		covers(t, "a root", sqrt(x), sqrt(a))
	}
	around := blurred(dyadic(-1), 0)
	covers(t, "a magnitude", Abs(around), dyadic(), dyadic(0, -1))
	if _, err := Floor(around); err == nil || around.Sign() != rational.Unknown {
		t.Errorf("%s has a floor or a sign", around)
	}
	if d, ok := Decimal(blurred(dyadic(1), -6), 3); ok {
		t.Errorf("2 ± 1/64 is written as %s", d.Value)
	}
}

func TestBoundsOfRoundings(t *testing.T) {
	long, four := dyadic(0, -100), small(4, 8)
	covers(t, "a cut midpoint", long.WithPrec(8), long)
	covers(t, "a far smaller term", add(small(1, 8), dyadic(-100).WithPrec(8)), long)
	// What is kept of these two ends in zeros, so that no later cut adds a unit.
	covers(t, "a quotient", New(rational.New(1<<40+1, 1<<40-1), 8), div(small(1<<40+1, fine), small(1<<40-1, fine)))
	covers(t, "a root", sqrt(small(129, 8).Ldexp(-7).forgetPrec(2)), sqrt(dyadic(0, -7)))
	four.rad = powerOfTwo(-100)
	atLeast(t, "the upper end", four.finish().Upper(), dyadic(2, -100))
}

func TestBoundsOfWidening(t *testing.T) {
	covers(t, "a real ball", Widen(dyadic(0), dyadic(-1)), dyadic(-1), dyadic(0, -1))
	z := Widen(&Complex{re: dyadic(0), im: dyadic(0)}, dyadic(-1)).(*Complex)
	covers(t, "a real part", z.re, dyadic(-1))
	covers(t, "an imaginary part", z.im, dyadic(-1))
	around := blurred(dyadic(), 0)
	covers(t, "a modulus", (&Complex{re: around, im: around}).modulus(), dyadic(), sqrt(dyadic(1)))
	if bits := Accuracy(&Complex{re: dyadic(0), im: blurred(dyadic(), -10)}); bits > 10 {
		t.Errorf("1 ± i/1024 has %d certain bits", bits)
	}
}

func TestBoundsOfSeriesThatAreCutEarly(t *testing.T) {
	x := dyadic(-2)
	covers(t, "exp", expSeries(x, 8), expPoint(x, 300))
	got, want := cisSeries(x, 8), cisSeries(x, 300)
	covers(t, "cos", got.re, want.re)
	covers(t, "sin", got.im, want.im)
	// Σ (1/2)ᵏ/(2k+1) is √2·atanh(1/√2). Its rest is bounded by that of Σ (1/2)ᵏ.
	odd := oddSeries(small(1, 8), dyadic(-1))
	covers(t, "an odd series", odd, oddSeries(small(1, 300), dyadic(-1)))
	atLeast(t, "the rest of an odd series", odd.Rad(), dyadic(-7))
	covers(t, "atan(1/5)", atanInverse(5, 40), oddSeries(New(rational.New(1, 5), 300), New(rational.New(-1, 25), 300)))
}

func TestBoundsOfFunctionsOfWideBalls(t *testing.T) {
	for _, exp := range []int64{-2, -10} {
		x := blurred(dyadic(0).WithPrec(200), exp)
		turn := (&Complex{re: newReal(200), im: x}).Exp().(*Complex)
		for _, end := range edges(x) {
			end = end.WithPrec(400)
			covers(t, "exp", x.Exp(), end.Exp().(*Real))
			covers(t, "log", x.Log(), end.Log().(*Real))
			want := (&Complex{re: newReal(400), im: end}).Exp().(*Complex)
			covers(t, "cos", turn.re, want.re)
			covers(t, "sin", turn.im, want.im)
		}
	}
}

// The tables err far less than the last cut, so their bound is pinned to its count.
func TestBoundOfTheTablesIsAddedToTheLastCut(t *testing.T) {
	if bits.UintSize != 64 {
		t.Skip("the tables serve only 64-bit words")
	}
	// least is the last place, with 8|n| + 512 units of 2^−320 and the terms past the degree.
	least := func(z *Real, n, degree, scale int64) *Real {
		counted := add(small(8*n+512, fine).Ldexp(-320), dyadic(-23*(degree+1)))
		return add(dyadic(z.exp), counted.Ldexp(scale))
	}
	e := expByTables(small(100, tablePrec), tablePrec) // 1.2·2^144
	atLeast(t, "the radius of exp", e.Rad(), least(e, 144, 12, 144))
	l := logByTables(small(100, tablePrec), tablePrec) // 0.78·2^7
	atLeast(t, "the radius of log", l.Rad(), least(l, 7, 13, 0))
}

func TestBoundsOfDotProducts(t *testing.T) {
	const prec, n = 100, 4000
	ones := slices.Repeat([]*Real{small(1, prec)}, n)
	pack := func(xs []*Real) *Vector { return NewVector(numbers(xs), prec) }
	for name, sum := range map[string]func(xs []*Real) rational.Number{
		"plain":  func(xs []*Real) rational.Number { return ones[0].Dot(numbers(xs), numbers(ones[:len(xs)])) },
		"packed": func(xs []*Real) rational.Number { return pack(xs).Dot(pack(ones[:len(xs)])) },
	} {
		tiny := slices.Repeat([]*Real{dyadic(-1000).WithPrec(prec)}, 8)
		covers(t, name+" terms far below two that cancel", sum(append(tiny, ones[0], neg(ones[0]))), dyadic(-997))
		// Each of the small radii is lost when it is added to the first in float64.
		radii := slices.Repeat([]*Real{blurred(newReal(prec), -55)}, n)
		radii[0] = blurred(newReal(prec), 0)
		covers(t, name+" radii", sum(radii), add(dyadic(0), small(n-1, fine).Ldexp(-55)))
	}
}

// Each sum is what one kind of cut has lost, since its other terms cancel.
func TestBoundsOfTheCutsInADotProduct(t *testing.T) {
	const prec = 100
	one, tiny := small(1, prec), dyadic(-1000).WithPrec(prec)
	long := dyadic(0, -1000).forgetPrec(prec)
	for name, path := range dotPaths {
		for what, xs := range map[string][]*Real{
			"a term below the floor":      {one, tiny, neg(one)},
			"words that leave the window": {tiny, one, neg(one)},
			"the low bits of a term":      {one, neg(long)},
		} {
			want := newReal(fine)
			for _, x := range xs {
				want = add(want, x.WithPrec(fine))
			}
			covers(t, name+": "+what, path(xs, slices.Repeat([]*Real{one}, len(xs)), prec), want)
		}
		for exp := int64(-400); exp < 0; exp += 7 {
			xs := []*Real{one, one.Ldexp(exp), neg(one)}
			covers(t, name+": a term near the floor", path(xs, []*Real{one, one, one}, prec), dyadic(exp))
		}
	}
}

func TestBoundsOfTheRadiiInADotProduct(t *testing.T) {
	const prec = 100
	point, wide := small(3, prec), blurred(small(5, prec), -10)
	for name, path := range dotPaths {
		for _, pair := range [][2]*Real{{point, wide}, {wide, point}} {
			got := path([]*Real{wide, pair[0]}, []*Real{point, pair[1]}, prec)
			atLeast(t, name+": the radius", got.Rad(), small(6, fine).Ldexp(-10))
		}
		// The last radius moves the scale of their sum.
		growing := []*Real{blurred(point, -70), blurred(point, -6), blurred(point, -5)}
		got := path(growing, []*Real{point, point, point}, prec)
		atLeast(t, name+": radii that grow", got.Rad(), small(9, fine).Ldexp(-6))
	}
}

// The shifts err far less than the last cut, so their bound is pinned to its count.
func TestBoundOfTheShiftsIsAddedToTheLastCut(t *testing.T) {
	const prec = 320
	s := newShifter(prec)
	s.steps, s.terms = 1000, 100
	atLeast(t, "the error", s.result(big.NewInt(1), 0, -10, prec).Rad(), small(6942, fine).Ldexp(-int64(s.point)))

	s = newShifter(prec)
	s.shrink(new(big.Int), big.NewInt(8), 2)
	s.series(new(big.Int).Lsh(big.NewInt(1), uint(s.point-65)), func(_, _, _ *big.Int) {})
	if s.steps != 1 || s.terms*64 < int64(s.point) {
		t.Errorf("%d steps and %d terms are counted", s.steps, s.terms)
	}
}

func TestBoundsOfPacking(t *testing.T) {
	long := dyadic(0, -300)
	for _, x := range []*Real{long, blurred(long, -2)} {
		v := NewVector(slices.Repeat([]rational.Number{x}, 2000), 100).Compact()
		covers(t, "an unpacked entry", v.unpacked()[0], edges(x)...)
	}
}

// coversProduct checks a fast product against the plain one of the upper ends.
func coversProduct(t *testing.T, what string, got, x, y []*Real) {
	t.Helper()
	for k := range got {
		want := newReal(fine)
		for i := max(0, k+1-len(y)); i <= min(k, len(x)-1); i++ {
			want = add(want, mul(edges(x[i])[1], edges(y[k-i])[1]))
		}
		covers(t, what, cmp.Or(got[k], newReal(2)), want)
	}
}

func TestBoundsOfAFixedPointProduct(t *testing.T) {
	const n = 100
	check := func(what string, prec uint32, x, y []*Real) {
		t.Helper()
		p := &product{x: x, y: y, to: len(x), prec: prec, out: make([]*Real, len(x))}
		p.fixedPoint(run{x, 0}, run{y, 0}, 0, len(x), 0)
		coversProduct(t, what, p.out, x, y)
	}
	// Uneven sizes make the bound by chunks loose, so that the relative one is taken.
	var points, wide, signed []*Real
	for i := range int64(n) {
		size := i * i * i % 7 * 5 * (i % 2)
		points, wide = append(points, dyadic(size)), append(wide, blurred(dyadic(size), size-4))
		signed = append(signed, mul(dyadic(size), small(1-i%3, fine).Sub(dyadic(-1)).(*Real)))
	}
	for _, other := range [][]*Real{points, signed} {
		check("a wide first factor", 200, wide, other)
		check("a wide second factor", 200, other, wide)
	}
	cancelling := []*Real{dyadic(0), neg(dyadic(0))}
	check("terms that cancel", 200, cancelling, []*Real{wide[0], dyadic(0)})
	check("inputs that are cut", 8, []*Real{dyadic(0, -300)}, []*Real{dyadic(0)})

	z, long := newReal(8), dyadic(500, 0)
	z.setCut(&long.man)
	covers(t, "an output that is cut", z.finish(), long)
}

func TestBoundOfANegligibleBlock(t *testing.T) {
	const n = 64
	ones := slices.Repeat([]*Real{small(1, 50)}, n)
	p := &product{to: n + 1, prec: 50, out: make([]*Real, n+1), largest: slices.Repeat([]int64{1000}, n+1)}
	p.block(run{ones, 1}, run{ones, 0})
	coversProduct(t, "the block", p.out[1:], ones, ones)
}

func TestBoundOfAProfileCoversItsRounding(t *testing.T) {
	const n = 64
	radii, ones := slices.Repeat([]mag{powerOfTwo(-55)}, n), slices.Repeat([]mag{powerOfTwo(0)}, n)
	radii[0] = powerOfTwo(0)
	chunks := []int{0, n}
	bound := newProfile(radii, chunks).convolve(newProfile(ones, chunks), chunks)[0]
	atLeast(t, "the bound", exactMag(bound), add(dyadic(0), small(n-1, fine).Ldexp(-55)))
}

func TestBoundsInDecimalRoundOutward(t *testing.T) {
	if d, _ := Decimal(rational.New(1, 3), 1); d.Lower != "0.333" || d.Upper != "0.334" {
		t.Errorf("1/3 is written as %+v", d)
	}
	if d, _ := Decimal(blurred(dyadic(1), -4), 1); d.Lower != "1.93" || d.Upper != "2.07" {
		t.Errorf("2 ± 1/16 is written as %+v", d)
	}
}

// A product turns a square, whose corner must stay within the disk. Its radius grows only in step with the powers.
func TestBoundOfADiskHoldsItsCorners(t *testing.T) {
	point := func(re, im *Real) rational.Number { return &Complex{re: re, im: im} }
	part := dyadic(-1, -3, -4, -6, -8) // about √½
	wide := point(blurred(part, -30), blurred(part, -30))
	for _, re := range edges(blurred(part, -30)) {
		for _, im := range edges(blurred(part, -30)) {
			got, want := wide, point(re, im)
			for range 60 {
				got, want = got.Mul(wide).Add(blurred(dyadic(-9), -35)), want.Mul(point(re, im)).Add(dyadic(-9, -35))
				g, w := got.(*Complex), want.(*Complex)
				if !Overlap(g.re, w.re) || !Overlap(g.im, w.im) || g.re.rad.e > -22 {
					t.Fatalf("%s should hold %s, and not be wide", got, want)
				}
			}
		}
	}
}

func TestBoundOfADiskCoversTheRounding(t *testing.T) {
	third := func(prec uint) rational.Number {
		x := New(rational.New(1, 3), 40).Mid().WithPrec(prec)
		return &Complex{re: x, im: x.Ldexp(1)}
	}
	got, want := third(40), third(fine)
	for range 8 {
		got, want = got.Mul(third(40)).Add(third(40)), want.Mul(third(fine)).Add(third(fine))
		if g, w := got.(*Complex), want.(*Complex); !Overlap(g.re, w.re) || !Overlap(g.im, w.im) {
			t.Fatalf("%s should hold %s", got, want)
		}
	}
}

func TestBoundsOfManyFastProductsAddUp(t *testing.T) {
	const n, products = 600, 200
	x, step := slices.Repeat([]rational.Number{blurred(small(1, 100), -90)}, n), make([]rational.Number, n)
	for i := range step {
		step[i] = blurred(New(rational.New(1, int64(n+i)), 100), -100)
	}
	for range products {
		x = rational.Convolve(x, step, n)
	}
	if bits := Accuracy(x[n-1]); bits < 70 {
		t.Errorf("%d products leave %d of 90 bits", products, bits)
	}
}

func TestBoundOfADiskCoversAFractionOfFewerBits(t *testing.T) {
	third := rational.New(1, 3)
	z, exact := NewComplex(Pi(200), Pi(200), 200), NewComplex(Pi(fine), Pi(fine), fine)
	for _, op := range []func(x, y rational.Number) rational.Number{rational.Number.Add, rational.Number.Mul} {
		for _, y := range []rational.Number{New(third, 53), NewComplex(third, third, 53)} {
			re, im := Parts(y)
			a, _ := re.Rat()
			b, _ := im.Rat()
			got, want := op(z, y).(*Complex), op(exact, NewComplex(a, b, fine)).(*Complex)
			if !Overlap(got.re, want.re) || !Overlap(got.im, want.im) {
				t.Errorf("%s should hold %s", got, want)
			}
		}
	}
}
