package markov

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// smallChain is the size up to which balls are used as they are. Their radii
// grow by under two bits a state, and short fractions stay exact.
const smallChain = 24

// A kernel is the elimination in one rounding format.
type kernel struct {
	name string
	bits int // the format's unit is 2^−bits
	run  func(context.Context, *band) (weights, error)
	// onFronts is the elimination in the order of a dissection, and step is the motion of a chain in time.
	onFronts func(context.Context, *dissection) (weights, error)
	step     func(context.Context, *motion) ([]number, error)
	// watch and spread find the weights of a loop: first those of its head, and then the others.
	watch  func(context.Context, *loop, stays) (weights, error)
	spread func(context.Context, *loop, stays, weights) (weights, error)
	// wide tells that the format's exponents can hold any probability.
	wide bool
}

func newKernel[E any](name string, bits int, f format[E]) kernel {
	_, wide := f.load(ball.Dyadic(big.NewInt(1), -2000, 64))
	return kernel{
		name: name, bits: bits, wide: wide,
		run:      func(ctx context.Context, b *band) (weights, error) { return gth(ctx, b, f) },
		onFronts: func(ctx context.Context, d *dissection) (weights, error) { return frontalGTH(ctx, d, f) },
		step:     func(ctx context.Context, m *motion) ([]number, error) { return evolve(ctx, m, f) },
		watch:    func(ctx context.Context, l *loop, s stays) (weights, error) { return watch(ctx, l, s, f) },
		spread: func(ctx context.Context, l *loop, s stays, head weights) (weights, error) {
			return spread(ctx, l, s, head, f)
		},
	}
}

func limbKernel[M mantissa]() kernel {
	var m M
	return newKernel(fmt.Sprintf("%d-bit floats", 64*len(m)), 64*len(m)-3, limbFormat[M]{})
}

func longKernel(prec int) kernel {
	return newKernel(fmt.Sprintf("%d-bit floats", prec), prec-3, numberFormat{prec: uint(prec)})
}

// kernels lists the fixed formats from the cheapest. Those made of doubles give
// way to the rest if a number leaves their range.
var kernels = []kernel{
	newKernel[float64]("doubles", 52, doubleFormat{}),
	newKernel[pair]("double-doubles", pairBits, pairFormat{}),
	newKernel[triple]("triple-doubles", 151, tripleFormat{}),
	newKernel[quad]("128-bit floats", 124, quadFormat{}),
	limbKernel[[3]uint64](), limbKernel[[4]uint64](), limbKernel[[6]uint64](), limbKernel[[8]uint64](),
}

// roundings bounds, in units of a format, the logarithm of the factor by which
// a computed probability can be off. docs/certified.md derives each term.
func (b *band) roundings() float64 {
	n := float64(len(b.states))
	m := float64(b.down)
	depth := float64(bits.Len(uint(b.up)))
	loading := 2 * float64(b.repeats+1)
	eliminating := 2 * m * (depth + 3)
	substituting := depth + 2 + m
	const normalising = 1
	// The last factor covers the terms of second order, in the units of the
	// formats and in e^x − 1, and the rounding of this formula.
	return n * (loading + eliminating + substituting + normalising) * 1.01
}

// solve returns the stationary vector, up to a factor.
func (b *band) solve(ctx context.Context, f rational.Field) (x weights, method string, err error) {
	n := len(b.states)
	if err := Fits(float64(n), float64(b.down), float64(b.up)); err != nil {
		return weights{}, "", err
	}
	if f.Goal() == 0 && n > smallChain {
		if rates := b.wholeRates(); rates != nil {
			x, err = fractionFreeGTH(ctx, b, rates, func(w *big.Int) number { return rational.FromInt(w) })
			return x, "banded GTH", err
		}
		if packed := b.packedRates(); packed != nil {
			x, err = fractionFreeGTH(ctx, b, packed.Values, packed.Unpack)
			return x, "banded GTH", err
		}
	}
	if !mayRound(f, b.chain.rates) || n <= smallChain {
		x, err = gth(ctx, b, numberFormat{})
		return x, "banded GTH", err
	}
	x, format, err := rounded(f, b.chain.rates, n, b.roundings(), func(k kernel) (weights, error) {
		return k.run(ctx, b)
	})
	return x, "banded GTH in " + format, err
}

// mayRound reports whether the field is one of balls, and the rates are real.
func mayRound(f rational.Field, rates []number) bool {
	return f.Goal() > 0 && !slices.ContainsFunc(rates, func(r number) bool { return r.Rank() > rational.RankReal })
}

// accuracyOf returns an a such that each rate is within a factor 1 ± 2^−a of its midpoint.
func accuracyOf(rates []number) int {
	accuracy := math.MaxInt32
	for _, r := range rates {
		accuracy = min(accuracy, ball.Accuracy(r))
	}
	return accuracy
}

func errFewBits(accuracy int) error {
	return rational.Errorf(rational.ErrUndecided, "the transition probabilities have only %d certain bits", accuracy)
}

// kernelsWith lists the kernels that have so many bits, from the cheapest.
func kernelsWith(need float64) []kernel {
	all := append(slices.Clone(kernels), longKernel(int(need)+8))
	return slices.DeleteFunc(all, func(k kernel) bool { return float64(k.bits) < need })
}

// rounded runs an elimination of n states in the cheapest format that meets the goal after so many roundings.
func rounded(
	f rational.Field, rates []number, n int, roundings float64, run func(kernel) (weights, error),
) (x weights, format string, err error) {
	accuracy := accuracyOf(rates)
	if accuracy < bits.Len(uint(n))+10 {
		return weights{}, "", errFewBits(accuracy)
	}
	for _, k := range kernelsWith(float64(max(f.Goal(), 10)) + math.Log2(roundings)) {
		if x, err = run(k); err == nil {
			x.total = certify(x.total, units(roundings, k.bits).Add(units(2.02*float64(n), accuracy)))
		}
		if !errors.Is(err, errRange) {
			return x, k.name, err
		}
	}
	return weights{}, "", rational.Errorf(rational.ErrLimit, "a transition probability is too small")
}

// units returns count·2^−bits.
func units(count float64, bits int) number {
	return ball.FromFloat64(count, 53).(*ball.Real).Ldexp(int64(-bits))
}

// certify widens the sum of the weights by the whole relative error, so that each
// weight divided by it encloses the true probability.
func certify(total, bound number) number { return ball.Widen(total, total.Mul(bound)) }
