package limiter

import (
	"math/big"

	"github.com/tailor-engine/tailor/rational"
)

// The methods of results for a simpler bucket than the real one.
const (
	slowed    = "at a slightly lower rate"
	unclocked = "without the clock"
)

// mostClockedWork limits the steps that the chain of a bucket with a clock may
// take to solve, to a second's worth or so.
const mostClockedWork = 3e8

// clockedWork guesses those steps, for a T of so many ticks. They grow with the
// time until T and the clock are in step again.
func clockedWork(ticks rat, size int) float64 {
	num, den, tokens := rational.FromInt(ticks.Num()).Float64(), rational.FromInt(ticks.Den()).Float64(), float64(size)
	if num < 2*den { // a state for each backlog
		return num * tokens * tokens * min(num*den, num*num*tokens)
	}
	return 2 * den * tokens * tokens * min(2*den*den, 4*tokens)
}

// affordable returns the bucket itself and "" if its chain can be solved soon.
// Otherwise it rounds T up to a simpler number of ticks, or leaves the clock
// out, whichever moves a full bucket's backlog less, and says which.
func (b Bucket) affordable() (Bucket, string) {
	if rational.IsZero(b.Clock) || b.Size < 1 {
		return b, ""
	}
	ticks := exact(b.T.Div(b.Clock))
	if clockedWork(ticks, b.Size) <= mostClockedWork {
		return b, ""
	}
	for den := ticks.Den().Int64() * 3 / 4; den > 0; den = den * 3 / 4 {
		_, simpler := rational.Neighbours(ticks, big.NewInt(den))
		if float64(b.Size)*exact(simpler.Sub(ticks)).Float64() > 0.5 { // a clock delays a request by half a tick
			break
		}
		if clockedWork(simpler, b.Size) <= mostClockedWork {
			b.T, b.Prompt = exact(simpler.Mul(b.Clock)), exact(b.Prompt.Mul(simpler).Div(ticks))
			return b, slowed
		}
	}
	b.Clock = rational.Zero
	return b, unclocked
}
