package dist

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/internal/lattice"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// Plus returns the law of the sum of two independent counts.
func Plus(x, y Count) Count {
	switch {
	case x.Max() == 0:
		return y
	case y.Max() == 0:
		return x
	}
	return pair{x, y, min(x.Max(), Unbounded-y.Max()) + y.Max()}
}

type pair struct {
	x, y Count
	most int
}

func (p pair) Max() int            { return p.most }
func (p pair) Span() int           { return lattice.Span(p.x, p.y) }
func (p pair) PMF(n int) []number  { return rational.Convolve(p.x.PMF(n), p.y.PMF(n), n) }
func (p pair) PGF(z number) number { return p.x.PGF(z).Mul(p.y.PGF(z)) }

func (p pair) Beyond(n int) (tail, excess number) {
	x, y := Tabulate(p.x, n), Tabulate(p.y, n)
	t := x.plus(y)
	if n == 0 { // the means add up, even where no probability is known
		return t.Tail[0], x.Excess[0].Add(y.Excess[0])
	}
	return t.Tail[n], t.Excess[n]
}

func (p pair) Margin(z number) number {
	if inside := p.x.Margin(z); inside.Sign() != rational.Positive {
		return inside
	}
	return p.y.Margin(z)
}

func (p pair) Sampler() func(*rand.Rand) int {
	x, y := p.x.Sampler(), p.y.Sampler()
	return func(r *rand.Rand) int { return x(r) + y(r) }
}

// plus returns the table of a sum, without subtracting.
func (t Table) plus(u Table) Table {
	n := len(t.PMF)
	// Where the first count alone is past k, all of the second adds to the excess.
	firstPast := rational.Plus(t.Excess, rational.Scale(u.Excess[0], t.Tail))
	return Table{
		PMF:    rational.Convolve(t.PMF, u.PMF, n),
		Tail:   rational.Plus(t.Tail, rational.Convolve(t.PMF, u.Tail, n)),
		Excess: rational.Plus(firstPast, rational.Convolve(t.PMF, u.Excess, n)),
	}
}

// Compound returns the law of the sum of a random number of independent parts. Its
// tails are summed to the goal of f.
func Compound(f rational.Field, parts, each Count) Count {
	switch {
	case parts.Max() == 0 || each.Max() == 0:
		return Constant(0)
	case parts.Max() == 1 && rational.IsZero(parts.PMF(1)[0]):
		return each
	case each.Max() == 1 && rational.IsZero(each.PMF(1)[0]):
		return parts
	}
	most := Unbounded
	if parts.Max() < Unbounded/each.Max() {
		most = parts.Max() * each.Max()
	}
	return compound{f, parts, each, most, sync.OnceValue(func() number { return Mean(each) })}
}

type compound struct {
	field       rational.Field
	parts, each Count
	most        int
	eachMean    func() number
}

func (c compound) Max() int { return c.most }

func (c compound) Span() int {
	span := lattice.Span(c.each)
	if span == c.each.Max() && rational.IsZero(c.each.PMF(1)[0]) { // the parts are all alike
		return span * lattice.Span(c.parts)
	}
	return span
}

func (c compound) PGF(z number) number {
	return c.parts.PGF(derivative.Anchored(c.each.PGF(z), rational.One, z.Sub(rational.One)))
}

// fewParts is the most parts for which powers are cheaper than a PGF of a series.
const fewParts = 16

func (c compound) PMF(n int) []number {
	if n == 0 {
		return nil
	}
	each, pmf := c.each.PMF(n), rational.Zeros(n)
	if most := c.parts.Max(); most <= fewParts {
		weights := c.parts.PMF(most + 1)
		for i := most; i >= 0; i-- {
			pmf = rational.Convolve(pmf, each, n)
			pmf[0] = pmf[0].Add(weights[i])
		}
		return pmf
	}
	z := series.Var("z", n)
	pgf := c.parts.PGF(z.New(0, each))
	for k := range min(n-1, c.most) + 1 {
		pmf[k] = z.Coeff(pgf, k)
	}
	return pmf
}

// Beyond adds up the sums of 1, 2, … parts. More than n parts of at least 1 each
// exceed n for certain.
func (c compound) Beyond(n int) (tail, excess number) {
	if n >= c.most {
		return rational.Zero, rational.Zero
	}
	mean := c.eachMean()
	if !rational.IsZero(c.each.PMF(1)[0]) {
		return Subtracted(c.PMF(n+1), Mean(c.parts).Mul(mean))
	}
	if n == 0 {
		tail, excess = c.parts.Beyond(0)
		return tail, excess.Mul(mean)
	}
	if size := c.each.Max(); lattice.Span(c.each) == size { // the parts are all alike
		tail, _ = c.parts.Beyond(n / size)
		_, excess = c.parts.Beyond(n/size + 1)
		return tail, excess.Mul(mean).Add(tail.Mul(rational.Int(size - n%size)))
	}
	if tail, excess = c.summed(n); tail != nil {
		return tail, excess
	}
	each, last := Tabulate(c.each, n), min(n, c.parts.Max())
	parts := Tabulate(c.parts, last)
	slices.Reverse(each.Tail)
	slices.Reverse(each.Excess)
	tail, excess = rational.Zero, rational.Zero
	// before is the law of i − 1 parts. over and past are the tail and the excess of i parts at n.
	before, over, past := []number{rational.One}, tail, excess
	for i := 1; i <= last; i++ {
		past = past.Add(over.Mul(mean)).Add(rational.Dot(before, each.Excess))
		over = over.Add(rational.Dot(before, each.Tail))
		tail, excess = tail.Add(parts.PMF[i].Mul(over)), excess.Add(parts.PMF[i].Mul(past))
		rest := parts.Excess[i].Add(parts.Tail[i].Mul(rational.Int(i))).Mul(mean) // E[sum; more than i parts]
		goal := c.field.Goal()
		inBalls := goal > 0 && rest.Rank() <= rational.RankReal
		if inBalls && i < last && ball.Log2(rest) < ball.Log2(tail)-float64(goal+48) {
			return ball.Widen(tail, rest), ball.Widen(excess, rest)
		}
		if i < last {
			before = rational.Convolve(before, each.PMF, n+1)
		}
	}
	more := parts.Excess[last].Mul(mean).Add(parts.Tail[last].Mul(mean.Sub(rational.One)).Mul(rational.Int(n)))
	return tail.Add(parts.Tail[last]), excess.Add(more)
}

// summed adds up the probabilities past a far n, or returns nil if they fall too slowly.
func (c compound) summed(n int) (tail, excess number) {
	const far = 100
	goal := float64(c.field.Goal())
	if n < far || c.parts.Max() <= fewParts || goal == 0 || Mean(c.parts).Mul(c.eachMean()).Rank() > rational.RankReal {
		return nil, nil
	}
	for more := n / 2; more <= 8*n; more *= 2 {
		last := min(n+more, c.most)
		tail, excess = rational.Zero, rational.Zero
		for _, p := range slices.Backward(c.PMF(last + 1)[n+1:]) {
			tail = tail.Add(p)
			excess = excess.Add(tail)
		}
		if last == c.most {
			return tail, excess
		}
		if rest := meanPast(c.field, c, last); ball.Log2(rest) < ball.Log2(tail)-goal-48 {
			return ball.Widen(tail, rest), ball.Widen(excess, rest)
		}
	}
	return nil, nil
}

// meanPast bounds E[X; X > n] for n ≥ 1. There X ≤ n·θ^(X − n), for any θ ≥ 1 + 1/n.
func meanPast(f rational.Field, c Count, n int) number {
	least := Mean(c)
	for rise := f.Lift(rational.New(1, int64(n))); ; rise = rise.Mul(rational.New(5, 4)) {
		theta := rise.Add(rational.One)
		if c.Margin(theta).Sign() != rational.Positive {
			return least
		}
		bound := c.PGF(theta).Mul(rational.PowInt(theta, -n)).Mul(rational.Int(n))
		switch {
		case ball.Log2(bound) < ball.Log2(least):
			least = bound
		case !(ball.Log2(bound) < ball.Log2(least)+64):
			return least
		}
		if ball.Log2(rise) > 64 {
			return least
		}
	}
}

// Subtracted returns what [Count.Beyond] does at the last index of pmf, from the
// mean. It cancels, so it is for laws that have no better way.
func Subtracted(pmf []rational.Number, mean rational.Number) (tail, excess rational.Number) {
	tail, excess = rational.One, mean
	for k, p := range pmf {
		tail = tail.Sub(p)
		if k < len(pmf)-1 {
			excess = excess.Sub(tail)
		}
	}
	return tail, excess
}

func (c compound) Margin(z number) number {
	if inside := c.each.Margin(z); inside.Sign() != rational.Positive {
		return inside
	}
	return c.parts.Margin(c.each.PGF(z))
}

func (c compound) Sampler() func(*rand.Rand) int {
	parts, each := c.parts.Sampler(), c.each.Sampler()
	return func(r *rand.Rand) (sum int) {
		for range parts(r) {
			sum += each(r)
		}
		return sum
	}
}
