package ball

import (
	"math"
	"math/big"
	"sync"

	"github.com/ALTree/bigfloat"
)

// longGuessPrec is the precision from which a long starting value saves more
// terms of the logarithm's series than it costs.
const longGuessPrec = 8192

// bigfloatLock guards the cache of π inside bigfloat, which races.
var bigfloatLock sync.Mutex

// guessLog returns a point near the logarithm of x's positive midpoint. No
// bound rests on how near.
func guessLog(x *Real, prec uint) *Real {
	if prec < longGuessPrec || max(x.top(), -x.top()) > 2 {
		lower, _ := magnitude(&x.man, x.exp)
		return FromFloat64(math.Log(lower.m)+float64(lower.e)*math.Ln2, x.Prec()).(*Real)
	}
	// bigfloat sees only arguments between 1/8 and 4.
	guessPrec := prec / 8
	f := new(big.Float).SetPrec(guessPrec).SetInt(&x.man)
	f.SetMantExp(f, int(x.exp))
	bigfloatLock.Lock()
	f = bigfloat.Log(f)
	bigfloatLock.Unlock()
	man, _ := f.SetMantExp(f, int(guessPrec)).Int(nil)
	return Dyadic(man, -int64(guessPrec), x.Prec())
}
