// Package limiter maps real rate limiters onto a few rules, which are buckets and windows. It judges their settings
// against a model of the traffic, a trace or a scenario.
package limiter

import (
	"strconv"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

type (
	number = rational.Number
	rat    = rational.Rat
)

// A Bucket is the token bucket that a limiter's settings amount to. It starts full, accepts a request that comes
// just as its token does, and takes no token for a refused request. Times are in seconds.
type Bucket struct {
	// T is the time that it takes to earn a token.
	T rat
	// Size is the number of tokens that it holds, or Endless.
	Size int
	// Refill, if not 0, is the number of tokens that come together, Refill·T apart.
	Refill int
	// Clock, if not 0, is the tick in which it measures time.
	Clock rat
	// Deadline is how long a request may wait for its token.
	Deadline rat
	// Prompt is the backlog up to which an accepted request goes at once.
	Prompt rat
	// lenient tells that a wait is rounded down to nanoseconds before it is judged.
	lenient bool
	// thousandths, if not 0, is nginx's whole number for 1000/T.
	thousandths int64
	// skipsEmpty tells that a request whose key is empty passes, and is not counted.
	skipsEmpty bool
	// patient tells that a request may wait without end, whatever the Deadline.
	patient bool
	// forgets, if not 0, tells that an idle bucket is full once the clock's second has changed so often.
	forgets int64
	dialect dialect
}

// A dialect is a product whose arithmetic has a meter of its own.
type dialect int

const (
	ofResty dialect = iota + 1
	ofGuava
)

// Endless is the Size of a bucket without a limit.
const Endless = -1

func exact(x number) rat {
	q, _ := x.Rat()
	return q
}

func times(n int, x rat) rat { return exact(x.Mul(rational.Int(n))) }

var millisecond, nanosecond = rational.New(1, 1e3), rational.New(1, 1e9)

// cutTo rounds a time down to a whole number of steps.
func cutTo(step, t rat) rat { return exact(rational.FromInt(exact(t.Div(step)).Floor()).Mul(step)) }

// Plain returns the bucket that refills evenly and makes nobody wait.
func Plain(spacing rat, size int) Bucket {
	return Bucket{T: spacing, Size: size, Prompt: times(size-1, spacing)}
}

// tau is the greatest backlog at which a request is accepted.
func (b Bucket) tau() rat { return exact(times(b.Size-1, b.T).Add(b.Deadline)) }

func (b Bucket) period() rat { return times(b.Refill, b.T) }

// Waits reports whether an accepted request may be held back.
func (b Bucket) Waits() bool { return b.Size > 0 && (b.patient || b.Prompt.Cmp(b.tau()) < 0) }

func (b Bucket) rate() rat       { return exact(rational.One.Div(b.T)) }
func (b Bucket) memory() float64 { return exact(b.tau().Add(b.T).Add(b.period())).Float64() }

func (b Bucket) dearest() int64 {
	if b.dialect == ofGuava {
		return anyCost
	}
	return int64(b.Size)
}

// shortestIdle is the time that a bucket must be idle for at least, to be forgotten.
func (b Bucket) shortestIdle() rat { return rational.Int(b.forgets - 1) }

// mayForgetDebt reports whether the bucket can be forgotten before it is full.
func (b Bucket) mayForgetDebt() bool {
	return b.forgets > 0 && exact(b.tau().Add(b.T)).Cmp(b.shortestIdle()) > 0
}

func (b Bucket) form() (string, engine.Params) {
	if same, ok := b.unclockedEquivalent(); ok {
		b = same
	}
	return b.question()
}

// question returns the name of the bucket's model, and all its parameters except the arrivals.
func (b Bucket) question() (model string, params engine.Params) {
	size, tau := strconv.Itoa(b.Size), b.tau().String()
	if b.Size == Endless || b.patient {
		size, tau = "inf", "inf"
	}
	if b.Refill > 0 {
		return "token-bucket", engine.Params{
			"period": b.period().String(),
			"pool":   size,
			"buffer": "0",
			"refill": strconv.Itoa(b.Refill),
		}
	}
	params = engine.Params{"T": b.T.String(), "tau": tau}
	if !rational.IsZero(b.Clock) {
		params["clock"] = b.Clock.String()
	}
	return "gcra", params
}

func invalid(format string, args ...any) error {
	return rational.Errorf(rational.ErrDomain, format, args...)
}
