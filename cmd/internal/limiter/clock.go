package limiter

import (
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

// These are added to the method of a result that was computed for a simpler bucket than the real one.
const (
	slowed    = "at a slightly lower rate"
	unclocked = "without the clock"
	unrounded = "without the product's rounding"
	// unforgetting is for a bucket that is forgotten too rarely for a simulation to see.
	unforgetting = "without forgetting"
)

const (
	// anyRate is the greatest size of a bucket that is solved on its clock whatever the rate.
	anyRate = 600
	// mostClockedWork limits the steps that the chain of a larger one may take to solve, to some seconds.
	mostClockedWork = 1e9
)

// clockedWork guesses those steps, for a T of so many ticks. They grow with the
// time until T and the clock are in step again.
func clockedWork(ticks rat, size int) float64 {
	num := rational.FromInt(ticks.Num()).Float64()
	den := rational.FromInt(ticks.Den()).Float64()
	tokens, segments := float64(size), min(num, 2*den)
	return segments * tokens * tokens * min(segments*max(segments, den)/2, 4*tokens)
}

func (b Bucket) tickMilliseconds() int64 { return times(1e3, b.Clock).Floor().Int64() }

// unclockedEquivalent returns a bucket without a clock that decides just as a periodic
// one does on its clock, if there is one.
func (b Bucket) unclockedEquivalent() (same Bucket, ok bool) {
	if b.Refill == 0 || rational.IsZero(b.Clock) {
		return b, false
	}
	same = b
	same.Clock = rational.Zero
	fills := exact(b.Clock.Div(b.period())) // in a tick
	fewest := int(fills.Floor().Int64()) * b.Refill
	switch {
	case fills.IsInt():
		same.Refill = fewest
	case exact(b.period().Div(b.Clock)).IsInt() || b.Size == Endless:
	case fewest >= b.Size: // every tick fills it
		same = Plain(exact(b.Clock.Div(rational.Int(b.Size))), b.Size)
		same.Refill = b.Size
	default:
		return b, false
	}
	return same, true
}

var errUnevenTicks = rational.Errorf(rational.ErrLimit, "a period below 1 ms that does not divide it "+
	"gives the ticks of the clock unequal refills, which no model here follows; use --trace, or another period")

// tractable returns a bucket that a model can solve quickly. If that makes the same
// decisions as b, how is "". Otherwise how says what was simplified.
func (b Bucket) tractable() (simple Bucket, how string, err error) {
	if same, ok := b.unclockedEquivalent(); ok {
		return same, "", nil
	}
	switch {
	case rational.IsZero(b.Clock) || b.Size < 1:
		return b, "", nil
	case b.Refill == 0:
		simple, how = b.withSmallChain()
		return simple, how, nil
	case b.period().Cmp(b.Clock) < 0:
		return b, "", errUnevenTicks
	}
	b.Clock = rational.Zero
	return b, unclocked, nil
}

// withSmallChain returns the bucket itself and "" if its chain can be solved soon.
// Otherwise it rounds T up to a simpler number of ticks, or leaves the clock
// out, whichever moves a full bucket's backlog less, and says which.
func (b Bucket) withSmallChain() (Bucket, string) {
	ticks := exact(b.T.Div(b.Clock))
	if b.Size <= anyRate || clockedWork(ticks, b.Size) <= mostClockedWork {
		return b, ""
	}
	for den := ticks.Den().Int64() * 3 / 4; den > 0; den = den * 3 / 4 {
		_, simpler := rational.Neighbours(ticks, big.NewInt(den))
		if float64(b.Size)*exact(simpler.Sub(ticks)).Float64() > 0.5 { // a clock delays a request by half a tick
			break
		}
		if clockedWork(simpler, b.Size) <= mostClockedWork {
			b.T = exact(simpler.Mul(b.Clock))
			b.Prompt = exact(b.Prompt.Mul(simpler).Div(ticks))
			return b, slowed
		}
	}
	b.Clock = rational.Zero
	return b, unclocked
}
