package stackaccess

import (
	"math"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const (
	maxBranches = 32
	// maxSenders limits the senders in a slot that are followed, and maxEntries those
	// times the square of the phases.
	maxSenders = 400
	maxEntries = 4000
	// guard is the bits beyond the goal by which a slot with more senders should be rare.
	guard = 36
)

// A channel follows slots with up to most senders, and bounds what the others add. Its
// long vectors and matrices are indexed by senders·phases + phase.
type channel struct {
	env                    *engine.Env
	source                 *traffic.Slotted
	branches, phases, most int
	counts                 *traffic.Table
	// squares holds E[X²] by phase, for the new packets X of a slot.
	squares []number
	// inverse holds 1/n!.
	inverse []number
	// join takes a function of a slot's senders to its mean for a group of k, which the
	// new packets join.
	join matrix.Matrix
}

func newChannel(env *engine.Env, source *traffic.Slotted) (c *channel, err error) {
	c = &channel{env: env, source: source, branches: env.Int("branches"), phases: source.Phases()}
	f := env.Field()
	pgf := source.PGF(f.Lift(rational.New(1, 2)))
	if doubt.Absent(pgf.Err()) {
		return nil, pgf.Err()
	}
	if f.Goal() == 0 || pgf.Rank() > rational.RankReal {
		return nil, rational.Errorf(rational.ErrInexact, "it rests on an endless system of equations")
	}
	if c.branches > maxBranches {
		return nil, rational.Errorf(rational.ErrLimit, "there are too many branches: the limit is %d", maxBranches)
	}
	env.Method("collision resolution, with a bounded remainder")
	moments := func(k int) []number {
		return source.Weighted(func(law int) number {
			return engine.Statistic(env, &engine.Discrete{PGF: source.Laws[law].PGF}, "moment", rational.Int(k))
		}).RowSums()
	}
	c.squares = moments(2)
	mean, square := ball.UpperBound(moments(1)...), ball.UpperBound(c.squares...)
	for c.most = c.guessCutoff(); ; c.most += 1 + c.most/16 {
		if c.most > maxSenders || c.most*c.phases*c.phases > maxEntries {
			return nil, rational.Errorf(rational.ErrLimit,
				"too many senders in a slot must be followed: "+
					"the limit is %d, and %d over the square of the source's phases; ask for fewer digits",
				maxSenders, maxEntries)
		}
		if c.driftHolds(mean, square) {
			break
		}
	}
	if c.counts, err = traffic.Tabulate(env.Context(), f, source, c.most+1); err != nil {
		return nil, err
	}
	c.inverse = []number{f.Lift(rational.One)}
	for n := 1; n <= c.most; n++ {
		c.inverse = append(c.inverse, c.inverse[n-1].Div(rational.Int(n)))
	}
	c.join = c.blocks(func(k, n int) matrix.Matrix {
		if n < k {
			return nil
		}
		return c.counts.Exactly[n-k]
	})
	return c, nil
}

// driftHolds reports whether collisions of more than most senders split well enough for the
// linear and the quadratic bound on them, given bounds on E[X] and E[X²].
func (c *channel) driftHolds(mean, square number) bool {
	q, n := rational.Int(c.branches), rational.Int(c.most+1)
	b := q.Mul(mean).Add(rational.One).Div(q.Sub(rational.One))
	var few number = rational.Zero
	for k, p := range dist.Binomial(c.most+1, c.env.Field().Lift(rational.One.Div(q))).PMF(c.most + 2) {
		short := upper(b.Sub(rational.Int(k - 1)))
		if short.Sign() != rational.Positive {
			break
		}
		few = few.Add(p.Mul(short))
	}
	after := n.Mul(n.Div(q).Add(rational.One).Add(mean).Add(mean)).Add(q.Mul(square))
	return below(few.Mul(q), rational.New(1, 4)) && below(after, n.Mul(n).Mul(rational.New(3, 4)))
}

// guessCutoff guesses, by Chernoff's bound, a number of senders that a slot exceeds too seldom to
// matter. A bad guess only widens the result.
func (c *channel) guessCutoff() int {
	most := 8.0
	for _, law := range c.source.Laws {
		least := float64(maxSenders + 1)
		for s := 1.0 / 16; s < 1e9 && law.Margin(ball.FromFloat64(1+s, 53)).Sign() == rational.Positive; s *= 1.4 {
			bits := float64(c.env.Field().Goal() + guard)
			// A group keeps the share 1/branches of the senders before it, and new packets join it.
			for t := s; t > 0.03; t /= float64(c.branches) {
				bits += ball.Log2(law.PGF(ball.FromFloat64(1+t, 53)))
			}
			n := bits / math.Log2(1+s)
			if !(n < least) && least <= maxSenders {
				break
			}
			if n < least {
				least = n
			}
		}
		most = max(most, least)
	}
	return int(most)
}

// blocks returns a long matrix from its blocks, of which nil is zero.
func (c *channel) blocks(block func(row, column int) matrix.Matrix) (long matrix.Matrix) {
	for row := 0; row <= c.most; row++ {
		rows := make(matrix.Matrix, c.phases)
		for column := 0; column <= c.most; column++ {
			b := block(row, column)
			if b == nil {
				b = matrix.Zero(c.phases)
			}
			for i := range rows {
				rows[i] = append(rows[i], b[i]...)
			}
		}
		long = append(long, rows...)
	}
	return long
}

// column returns a long vector from its parts.
func (c *channel) column(part func(n int) []number) (long []number) {
	for n := 0; n <= c.most; n++ {
		long = append(long, part(n)...)
	}
	return long
}

// groups returns Hₖ = Σ Dₓ·Gₖ₊ₓ, given Gₙ through most and one matrix for all beyond.
func (c *channel) groups(g []matrix.Matrix, far matrix.Matrix) []matrix.Matrix {
	h := slices.Collect(slices.Chunk(c.join.Mul(slices.Concat(g...)), c.phases))
	for k := range h {
		h[k] = h[k].Add(c.counts.AtLeast[c.most-k+1].Mul(far))
	}
	return h
}

// turns returns, for q through branches, the coefficients of (Σ Hₖ·tᵏ/k!)^q. That of tⁿ
// is qⁿ/n! times the move of the phase while q groups with n senders in all take turns.
func (c *channel) turns(h []matrix.Matrix) [][]matrix.Matrix {
	none := slices.Repeat([]matrix.Matrix{matrix.Zero(c.phases)}, len(h))
	one := make([]matrix.Matrix, len(h))
	for k := range h {
		one[k] = h[k].Scale(c.inverse[k])
	}
	none[0] = matrix.Identity(c.phases)
	turns := [][]matrix.Matrix{none, one}
	for q := 2; q <= c.branches; q++ {
		next := make([]matrix.Matrix, len(h))
		left := make(matrix.Matrix, c.phases)
		for n := range next {
			for i := range left {
				left[i] = slices.Concat(turns[q-1][n][i], left[i])
			}
			next[n] = left.Mul(slices.Concat(one[:n+1]...))
		}
		turns = append(turns, next)
	}
	return turns
}

// expTerm returns qⁿ/n!.
func (c *channel) expTerm(q, n int) number {
	return c.inverse[n].Mul(rational.PowInt(rational.Int(q), n))
}

// resolved returns the right side of the equation for each Gₙ.
func (c *channel) resolved(turns [][]matrix.Matrix) []matrix.Matrix {
	g := []matrix.Matrix{matrix.Identity(c.phases), matrix.Identity(c.phases)}
	for n := 2; n <= c.most; n++ {
		g = append(g, turns[c.branches][n].Scale(rational.One.Div(c.expTerm(c.branches, n))))
	}
	return g
}

// split returns the matrix whose block n, k is the mean number of groups of k that a
// collision of n leaves, by the phase in which their turn comes. A group is weighed by a
// function of the groups that come after it and the senders in them.
func (c *channel) split(turns [][]matrix.Matrix, weight func(groups, senders int) number) matrix.Matrix {
	others := make(matrix.Matrix, c.phases*c.phases) // by entry, and by the senders in other groups
	for q := range c.branches {
		after, before := make([]number, c.most+1), make([]number, c.most+1)
		for t := range after {
			after[t] = c.expTerm(c.branches-1-q, t)
			if !rational.IsZero(after[t]) {
				after[t] = after[t].Mul(weight(c.branches-1-q, t))
			}
		}
		for e := range others {
			for j := range before {
				before[j] = turns[q][j][e/c.phases][e%c.phases]
			}
			sums := make([]number, c.most+1)
			for r, reversed := 0, []number(nil); r <= c.most; r++ {
				reversed = append([]number{after[r]}, reversed...)
				sums[r] = rational.Dot(before, reversed)
			}
			others[e] = rational.Plus(others[e], sums)
		}
	}
	ways := make([]number, c.most+1)
	for n := range ways {
		ways[n] = c.expTerm(c.branches, n)
	}
	return c.blocks(func(n, k int) matrix.Matrix {
		if n < 2 || k > n {
			return nil
		}
		scale := c.inverse[k].Div(ways[n])
		return matrix.New(c.phases, c.phases, func(i, j int) number { return others[i*c.phases+j][n-k].Mul(scale) })
	})
}

// unweighted is the weight with which split counts every group once.
func unweighted(int, int) number { return rational.One }

func below(x, y number) bool { return rational.Compare(x, y) == rational.Negative }

// upper and lower return the ends of a ball that stands for a nonnegative number.
func upper(x number) number {
	if r, ok := x.(*ball.Real); ok {
		return r.Upper()
	}
	return x
}

func lower(x number) number {
	if r, ok := x.(*ball.Real); ok {
		x = r.Lower()
	}
	if x.Sign() == rational.Negative {
		return rational.Zero
	}
	return x
}
