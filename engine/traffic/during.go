package traffic

import (
	"cmp"
	"context"
	"slices"

	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// During returns the counts in a duration. For a source with several phases, the
// duration must be [dist.Fixed], or [dist.Uniform] from 0.
func (c *Continuous) During(f rational.Field, d dist.Duration) Counts { return during{c, f, d} }

type during struct {
	*Continuous
	field    rational.Field
	duration dist.Duration
}

func (d during) PhaseLaw() []number { return d.Stationary }
func (d during) Rate() number       { return d.Continuous.Rate().Mul(d.duration.Mean()) }

func (d during) Max() int {
	if rational.IsZero(d.Rate()) {
		return 0
	}
	return dist.Unbounded
}

func (d during) Peak() (rational.Rat, bool) { return rational.Zero, d.Max() == 0 }

// Exponent returns the matrix E(z) with the PGF exp(E(z)·t) over a time t.
func (c *Continuous) Exponent(z rational.Number) matrix.Matrix {
	batch := derivative.Anchored(c.Batch.PGF(z), rational.One, z.Sub(rational.One))
	return c.Generator.Add(matrix.Diagonal(rational.Scale(batch.Sub(rational.One), c.Rates)))
}

func (d during) PGF(z number) matrix.Matrix {
	exponent := d.Exponent(z)
	if d.Phases() == 1 {
		return matrix.Matrix{{d.duration.LST(d.field.Lift(exponent[0][0]).Neg())}}
	}
	length, toInstant, err := d.span()
	switch {
	case err != nil:
		return matrix.Filled(d.Phases(), d.Phases(), rational.Fail(err))
	case toInstant:
		return exponent.Scale(length).MeanExp(d.field)
	}
	return exponent.Scale(length).Exp(d.field)
}

func (d during) Converges(z number) number {
	if inside := d.Batch.Margin(z); inside.Sign() != rational.Positive || d.Phases() > 1 {
		return inside
	}
	return d.duration.Margin(d.Exponent(z)[0][0].Neg())
}

func (d during) Terms(ctx context.Context, n int) ([]matrix.Matrix, error) {
	if err := checkTable(d, n); err != nil {
		return nil, err
	}
	if d.Phases() > 1 {
		return d.modulatedTerms(ctx, n)
	}
	pmf := rational.Zeros(n)
	weights, parts := dist.Parts(d.duration)
	for i, part := range parts {
		terms, err := during{d.Continuous, d.field, part}.poissonTerms(ctx, n)
		if err != nil {
			return nil, err
		}
		pmf = rational.Plus(pmf, rational.Scale(weights[i], terms))
	}
	terms := make([]matrix.Matrix, n)
	for k, p := range pmf {
		terms[k] = matrix.Matrix{{p}}
	}
	return terms, rational.Err(pmf...)
}

// expansion returns the first terms of the PGF. A long series of fractions cannot be interrupted, so one of half the
// length comes first, for a small share of the work.
func (d during) expansion(ctx context.Context, n int) ([]number, error) {
	const short = 256
	if d.field.Goal() == 0 && n > short {
		if _, err := d.expansion(ctx, n/2); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	return series.Taylor(func(z number) number { return d.PGF(z)[0][0] }, rational.Zero, n)
}

// poissonTerms expands the PGF, which subtracts nothing unless the duration is
// uniform. Then the batches that are not empty are counted first, as an integral
// of Poisson probabilities, which is a difference of their tails.
func (d during) poissonTerms(ctx context.Context, n int) ([]number, error) {
	u, isUniform := d.duration.(dist.Uniform)
	if !isUniform || d.Max() == 0 {
		return d.expansion(ctx, n)
	}
	nonEmpty, _ := d.Batch.Beyond(0)
	rate := d.Rates[0].Mul(nonEmpty)
	short := dist.Tabulate(dist.Poisson(d.field, rate.Mul(u.Min)), n)
	long := dist.Tabulate(dist.Poisson(d.field, rate.Mul(u.Max)), n)
	batches := make([]number, n)
	// The difference of the tails is also that of the cdfs. The more accurate one is kept.
	var head number = rational.Zero
	for k := range batches {
		head = head.Add(short.PMF[k]).Sub(long.PMF[k])
		batches[k] = long.Tail[k].Sub(short.Tail[k])
		if ball.Accuracy(head) > ball.Accuracy(batches[k]) {
			batches[k] = head
		}
		batches[k] = batches[k].Div(rate.Mul(u.Max.Sub(u.Min)))
	}
	if d.Batch.Max() == 1 {
		return batches, nil
	}
	sizes := rational.Scale(rational.One.Div(nonEmpty), d.Batch.PMF(n + 1)[1:])
	return d.compound(batches, long.Tail, sizes)
}

// compound returns the law of the arrivals in a random number of batches, from the
// laws of that number and of a size from 1 on. more[k] bounds the chance of over k
// batches. Numbers of batches are left out once they are far less likely than
// a single batch that brings the greatest count.
func (d during) compound(batches, more, sizes []number) ([]number, error) {
	n, kept := len(batches), len(batches)
	if d.Batch.Max() == dist.Unbounded && d.field.Goal() > 0 && n > 2 {
		least := ball.Log2(batches[1].Mul(sizes[n-2])) - float64(d.field.Goal()+48)
		k := slices.IndexFunc(more[:n-1], func(p number) bool { return ball.Log2(p) < least })
		if k >= 0 && max(more[k].Rank(), sizes[0].Rank()) <= rational.RankReal {
			kept = k + 1
		}
	}
	// Paterson and Stockmeyer's scheme: Horner's rule in a power of the sizes' PGF.
	powers := matrix.Matrix{append([]number{rational.One}, rational.Zeros(n-1)...)}
	size := append([]number{rational.Zero}, sizes[:min(n-1, d.Batch.Max())]...)
	for k := 0; k*k < kept; k++ {
		powers = append(powers, rational.Convolve(powers[k], size, n))
	}
	stride, pmf := len(powers)-1, rational.Zeros(n)
	for k := (kept - 1) / stride * stride; k >= 0; k -= stride {
		block := batches[k:min(k+stride, kept)]
		pmf = rational.Plus(rational.Convolve(pmf, powers[stride], n), powers[:len(block)].Left(block))
	}
	for k := kept; k < n; k++ {
		pmf[k] = ball.Widen(pmf[k], more[kept-1])
	}
	return pmf, rational.Err(pmf...)
}
