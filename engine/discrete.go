package engine

import (
	"math"
	"math/big"
	"sync"

	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// maxSummed limits the probabilities that the engine adds up one by one.
const maxSummed = 1 << 20

// A Discrete is a random quantity Unit·N, for a whole number N ≥ 0. Set the
// functions that come naturally, and the rest follow. A PGF alone is enough,
// but a Tail of its own keeps small tails cheap.
type Discrete struct {
	// Unit is 1 if it is nil.
	Unit rational.Number
	// PMF returns P(N = n), and Tail returns P(N > n), for n ≥ 0.
	PMF, Tail func(n int) rational.Number
	// PGF returns E[z^N]. z may be a series, which is how moments are found.
	PGF func(z rational.Number) rational.Number
	// Margin, if set, is positive just where the PGF converges at a real z > 1.
	Margin func(z rational.Number) rational.Number
	// Moment, if set, returns E[Nᵏ] for k ≥ 1, or nil to leave it to the PGF.
	Moment func(k int) rational.Number

	// Total is 1 if it is nil. It serves an approximation whose probabilities do not
	// add up to 1.
	Total rational.Number

	atZero, atOne taylorCache
	cdf           []number
	cdfBasis      provenance
	// closed holds the formulas of the pmf and the tail.
	closed map[string]func() (closedSequence, error)
}

// Deferred returns the quantity that build gives when it is first needed. It must
// set PMF, Tail, PGF and Moment, as [Finite] does. The caller may then replace
// those that it knows a shorter way to.
func Deferred(env *Env, build func() (*Discrete, error)) *Discrete {
	built := Once(env, build)
	via := func(f func(*Discrete) number) number {
		d, err := built()
		if err != nil {
			return rational.Fail(err)
		}
		return f(d)
	}
	return &Discrete{
		PMF:    func(n int) number { return via(func(d *Discrete) number { return d.PMF(n) }) },
		Tail:   func(n int) number { return via(func(d *Discrete) number { return d.Tail(n) }) },
		PGF:    func(z number) number { return via(func(d *Discrete) number { return d.PGF(z) }) },
		Moment: func(k int) number { return via(func(d *Discrete) number { return d.Moment(k) }) },
		Margin: func(z number) number {
			return via(func(d *Discrete) number {
				if d.Margin == nil {
					return rational.One
				}
				return d.Margin(z)
			})
		},
	}
}

// WithMean returns a Moment function that knows the mean, and leaves the other
// moments to others, or to the PGF if that is nil.
func WithMean(mean Scalar, others func(k int) rational.Number) func(k int) rational.Number {
	return func(k int) number {
		switch {
		case k == 1:
			return mean()
		case others == nil:
			return nil
		}
		return others(k)
	}
}

// Finite returns the quantity with P(N = n) = pmf[n].
func Finite(pmf []rational.Number) *Discrete {
	tails := sync.OnceValue(func() []number {
		tails := rational.Zeros(len(pmf) + 1)
		for n := len(pmf) - 1; n > 0; n-- {
			tails[n-1] = tails[n].Add(pmf[n])
		}
		return tails
	})
	return &Discrete{
		PMF: func(n int) number {
			if n >= len(pmf) {
				return rational.Zero
			}
			return pmf[n]
		},
		Tail: func(n int) number { return tails()[min(n, len(pmf))] },
		PGF:  poly.Poly(pmf).Eval,
		Moment: func(k int) number {
			powers := make([]number, len(pmf))
			for n := range powers {
				powers[n] = rational.FromInt(new(big.Int).Exp(big.NewInt(int64(n)), big.NewInt(int64(k)), nil))
			}
			return rational.Dot(pmf, powers)
		},
	}
}

func (d *Discrete) total() number {
	if d.Total == nil {
		return rational.One
	}
	return d.Total
}

func (d *Discrete) unit() number {
	if d.Unit == nil {
		return rational.One
	}
	return d.Unit
}

func (d *Discrete) statistic(env *Env, name string, args []number) number {
	if x := momentStatistic(env, name, args, d.moment); x != nil {
		mayBeZero := x.Rank() == rational.RankReal && !x.Sign().NonZero()
		if (name == "var" || name == "scv") && mayBeZero && d.isConstant(env) {
			return rational.Zero
		}
		return x
	}
	switch name {
	case "pgf":
		if d.Unit != nil {
			return d.transform(env, args[0].Pow(d.Unit))
		}
		return d.transform(env, args[0])
	case "lst":
		return d.transform(env, args[0].Mul(d.unit()).Neg().Exp())
	case "quantile":
		return d.quantile(env, args[0])
	case "pdf":
		if d.Tail != nil && rational.IsZero(d.Tail(0)) { // such as a wait where nobody waits
			return rational.Zero
		}
		return rational.Fail(errNoDensity)
	}
	x := args[0].Div(d.unit())
	floor, err := ball.Floor(x)
	if formulas := algebra.OfSymbolic(x); err != nil && formulas != nil {
		return d.atIndex(env, formulas, name, x)
	}
	if err != nil {
		return rational.Fail(err)
	}
	n, err := Index(rational.FromInt(floor))
	if err != nil {
		return rational.Fail(err)
	}
	switch {
	case name == "tail" && n < 0:
		return d.total()
	case name == "tail":
		return d.tail(env, n)
	case n < 0 || name == "pmf" && rational.Compare(x, rational.Int(n)).NonZero():
		return rational.Zero
	case name == "pmf":
		if _, err := rational.Order(x, rational.Int(n)); err != nil {
			return rational.Fail(err)
		}
		return d.pmf(env, n)
	}
	if cdf := d.total().Sub(d.tail(env, n)); env.meetsGoal(cdf) || d.PMF == nil || n >= maxSummed {
		return cdf
	}
	return d.summedCDF(env, n)
}

// isConstant reports whether the probabilities of all values but one are known to be 0.
func (d *Discrete) isConstant(env *Env) bool {
	mean := ball.Float64(d.moment(env, 1).Div(d.unit()))
	if d.Total != nil || d.Tail == nil || !(mean < maxSummed) {
		return false
	}
	n := int(math.Round(mean))
	return rational.IsZero(d.Tail(n)) && (n == 0 || rational.IsZero(d.summedCDF(env, n-1)))
}

func (d *Discrete) pmf(env *Env, n int) number {
	switch {
	case d.PMF != nil:
		return d.PMF(n)
	case d.Tail != nil && n == 0:
		return rational.One.Sub(d.tail(env, 0))
	case d.Tail != nil:
		return d.tail(env, n-1).Sub(d.tail(env, n))
	case n > MaxOrder:
		return tooFar(n, MaxOrder)
	}
	coef, err := d.atZero.upTo(env, d.PGF, rational.Zero, n)
	if err != nil {
		return rational.Fail(err)
	}
	return coef[n]
}

func tooFar(n, most int) number {
	return rational.Failf(rational.ErrLimit, "the value %d is too far out for this model: the limit is %d", n, most)
}

// summedCDF returns P(N ≤ n) as a sum.
func (d *Discrete) summedCDF(env *Env, n int) number {
	if n >= maxSummed {
		return tooFar(n, maxSummed)
	}
	if last := d.pmf(env, n); rational.Err(last) != nil {
		return last
	}
	for k := len(d.cdf); k <= n; k++ {
		if err := Progress(env.Context(), "summing probabilities", k, n); err != nil {
			return rational.Fail(err)
		}
		d.cdfBasis.merge(env.provenanceOf(func() { d.cdf = append(d.cdf, d.pmf(env, k)) }))
		if k > 0 {
			d.cdf[k] = d.cdf[k].Add(d.cdf[k-1])
		}
	}
	env.provenance.merge(d.cdfBasis)
	return d.cdf[n]
}

func (d *Discrete) tail(env *Env, n int) number {
	if d.Tail != nil {
		return d.Tail(n)
	}
	// This subtraction may cancel. The solver then repeats it at a higher precision.
	return rational.One.Sub(d.summedCDF(env, n))
}

func (d *Discrete) transform(env *Env, z number) number {
	// For |z| from about 2^−8 to just below 1, the formula is tried before the sum.
	goal := env.Field().Goal()
	if d.PGF != nil && goal > 0 && z.Rank() <= rational.RankReal && math.Abs(ball.Log2(z)+4) < 3.9 {
		if x := d.PGF(z); rational.Err(x) == nil && ball.Accuracy(x) > int(goal) {
			return x // a sum would be long, and the formula has not cancelled
		}
	}
	if sum := d.shortSum(env, z); sum != nil {
		return sum
	}
	if d.PGF == nil {
		return rational.Fail(invalid("this model gives no transform of that quantity"))
	}
	if rational.IsZero(z.Sub(rational.One)) {
		return d.total()
	}
	if err := d.converges(z); err != nil {
		return rational.Fail(err)
	}
	return limit(d.PGF, z)
}

// converges returns an error for a z at which the PGF diverges. It always converges for −1 ≤ z ≤ 1.
func (d *Discrete) converges(z number) error {
	if d.Margin == nil || z.Rank() == rational.RankComplex {
		return nil
	}
	for _, size := range []number{z, z.Neg()} {
		if side := rational.Compare(rational.One, size); side == rational.Negative || side == rational.Unknown {
			return checkConvergence(d.Margin, size, "generating function")
		}
	}
	return nil
}

// shortSum returns the PGF as a sum, or nil unless z is so small that few terms
// are enough. Formulas for a PGF often divide by a power of z, and cancel there.
func (d *Discrete) shortSum(env *Env, z number) number {
	const mostTerms = 1500
	bits := float64(env.Field().Goal() + 32)
	// A z that vanishes only for some values of its symbols needs no case, as the PGF is continuous.
	if assume.Vanishes(z) {
		return d.pmf(env, 0)
	}
	if env.Field().Goal() == 0 || d.Tail == nil || z.Rank() > rational.RankReal || !(ball.Log2(z) < -bits/mostTerms) {
		return nil
	}
	var sum number = rational.Zero
	n, power := 0, env.Field().Lift(rational.One)
	significant := func() bool { return rational.IsZero(sum) || ball.Log2(power) > ball.Log2(sum)-bits }
	for ; n < maxSummed && significant() && rational.Err(sum) == nil; n++ {
		sum = sum.Add(d.pmf(env, n).Mul(power))
		power = power.Mul(z)
	}
	return ball.Widen(sum, power.Mul(d.tail(env, n-1)))
}

func (d *Discrete) moment(env *Env, k int) number {
	scale := rational.PowInt(d.unit(), k)
	if d.Moment != nil {
		if x := d.Moment(k); x != nil {
			return x.Mul(scale)
		}
	}
	if d.PGF == nil {
		return rational.Fail(invalid("this model gives no moments of that quantity"))
	}
	coef, err := d.atOne.upTo(env, d.PGF, rational.One, k)
	if err != nil {
		return rational.Fail(err)
	}
	// coef[j] is the binomial moment E[C(N, j)], and Nᵏ = Σ C(N, j)·surjections[j], where
	// surjections[j] = j!·S(k, j) for Stirling's numbers S of the second kind.
	surjections := append([]number{rational.One}, rational.Zeros(k)...)
	for range k {
		for j := k; j > 0; j-- {
			surjections[j] = surjections[j].Add(surjections[j-1]).Mul(rational.Int(j))
		}
		surjections[0] = rational.Zero
	}
	return rational.Dot(coef[1:], surjections[1:]).Mul(scale)
}
