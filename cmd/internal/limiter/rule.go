package limiter

import (
	"math"
	"math/bits"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
)

// A rule decides on the requests of one client. Each product is one or more rules: a [Bucket] or a window.
type rule interface {
	// meter returns the rule's state for so many clients. They are made at the time born, or if that is unseen, each
	// at its first request.
	meter(clients int, born int64) (meter, error)
	// form returns the name of the rule and its parameters, with times in seconds.
	form() (name string, params engine.Params)
	// rate returns the requests a second that it allows in the long run.
	rate() rat
	// memory returns about how many seconds a request bears on later ones.
	memory() float64
	// dearest returns the greatest cost that can pass.
	dearest() int64
	// Waits reports whether an accepted request may be held back.
	Waits() bool
	// peak returns the most requests that it can accept in t seconds, ends included.
	peak(t rat) peak
}

// A meter decides in whole numbers. Times are in nanoseconds, and come in order.
type meter interface {
	// judge returns the delay of a request, or refused. It charges nothing.
	judge(client int, now, cost int64) (delay int64)
	// reason says why the request that was just judged got that delay.
	reason(client int, now, cost, delay int64) string
	// settle ends that request. It has passed if no rule has refused it.
	settle(client int, now, cost int64, passed bool)
}

const (
	// refused stands in place of a delay, and so does tooLate, for one that is too long to count.
	refused, tooLate = -1, -2
	// unseen is the last time of a client that has made no request.
	unseen = math.MinInt64
	// anyCost is the dearest of a rule that has no greatest cost.
	anyCost = math.MaxInt64
	second  = 1_000_000_000
)

var errReplayRange = rational.Errorf(rational.ErrLimit, "the settings are too large or too fine to replay: "+
	"a full bucket must drain within 146 years, in steps of at least 1e-18 ns")

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// onClock returns a time as a clock with that tick reads it. A tick of 0 leaves it.
func onClock(now, tick int64) int64 {
	if tick > 1 {
		return floorDiv(now, tick) * tick
	}
	return now
}

// mulDiv returns the quotient and the remainder of a·b by c, where none is negative.
// A quotient above 2^62 comes as that.
func mulDiv(a, b, c int64) (quotient, remainder int64) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high >= uint64(c) {
		return 1 << 62, 0
	}
	q, r := bits.Div64(high, low, uint64(c))
	return int64(min(q, 1<<62)), int64(r)
}

func nanoseconds(t rat) int64 { return times(second, t).Floor().Int64() }
func seconds(ns int64) rat    { return rational.New(ns, second) }
