package rational

import "sync/atomic"

var variables atomic.Int64

// NewRank returns a rank above all that were handed out before. A newer
// variable is thus the outer one: its coefficients may hold older variables,
// and two variables are never confused.
func NewRank() Rank { return RankComplex + Rank(variables.Add(1)) }
