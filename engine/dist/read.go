package dist

import (
	"fmt"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
)

// maxTrials limits binomial(n, p), whose table has n + 1 entries.
const maxTrials = 1_000_000

// ReadCount reads a law such as bernoulli(0.1).
func ReadCount(s *expr.Scope, n *expr.Node) (Count, error) {
	if fixed := s.Resolve(n); fixed.Kind == expr.Literal {
		return nil, fixed.Errorf("a law of counts must stand here, such as bernoulli(p); "+
			"for always so many, write const(%.20s)", fixed.Word)
	}
	return expr.Construct(s, n, "a law of counts", Counts())
}

// Counts returns the constructors of counts.
func Counts() []expr.Constructor[Count] {
	return []expr.Constructor[Count]{
		{Usage: "bernoulli(p)", Build: func(s *expr.Scope, call *expr.Node) (Count, error) {
			p, err := s.Within(call.Args[0], "the probability", expr.Probability)
			return Finite([]number{rational.One.Sub(p), p}), err
		}},
		{Usage: "const(n)", Build: func(s *expr.Scope, call *expr.Node) (Count, error) {
			n, err := s.Int(call.Args[0], "the count", 0)
			return Constant(n), err
		}},
		{Usage: "binomial(n, p)", Build: readBinomial},
		{Usage: "poisson(mean)", Build: func(s *expr.Scope, call *expr.Node) (Count, error) {
			mean, err := s.Within(call.Args[0], "the mean", expr.NonNegative)
			return Poisson(s.Field, mean), err
		}},
		{Usage: "geometric(mean)", Build: readGeometric(0)},
		{Usage: "geometric1(mean)", Build: readGeometric(1)},
		{Usage: "pmf(p0, ...)", Build: readPMF},
		{Usage: "mix(weights, laws)", Build: func(s *expr.Scope, call *expr.Node) (Count, error) {
			m, err := readMixture(s, call, ReadCount)
			return mixedCount{m}, err
		}},
		{Usage: "dph(alpha, T)", Build: func(s *expr.Scope, call *expr.Node) (Count, error) {
			p, err := readPhases(s, call, rational.One)
			if err == nil && len(p.Start) == 0 {
				return Constant(0), nil
			}
			return newSteps(p), err
		}},
		{Usage: "moments(m1[, m2, ...])", Build: readCountMoments},
	}
}

func readBinomial(s *expr.Scope, call *expr.Node) (Count, error) {
	n, err := s.Int(call.Args[0], "the number of trials", 0)
	if err != nil {
		return nil, err
	}
	if n > maxTrials {
		return nil, rational.Errorf(rational.ErrLimit,
			"%d trials are too many: the limit is %d; poisson(mean) stands for very many", n, maxTrials)
	}
	p, err := s.Within(call.Args[1], "the probability", expr.Probability)
	return Binomial(n, p), err
}

func readGeometric(first int) func(*expr.Scope, *expr.Node) (Count, error) {
	return func(s *expr.Scope, call *expr.Node) (Count, error) {
		mean, err := s.Within(call.Args[0], "the mean", expr.Bounds{Min: rational.Int(first)})
		return Geometric(mean, first), err
	}
}

func readPMF(s *expr.Scope, call *expr.Node) (Count, error) {
	pmf := make([]number, len(call.Args))
	for i, arg := range call.Args {
		var err error
		if pmf[i], err = s.Within(arg, "a probability", expr.Probability); err != nil {
			return nil, err
		}
	}
	return Finite(pmf), s.SumsTo(rational.One, call.Args, "the probabilities")
}

func readMixture[T any](
	s *expr.Scope, call *expr.Node, read func(*expr.Scope, *expr.Node) (T, error),
) (m mixture[T], err error) {
	weights, err := s.Vector(call.Args[0], "the weights", expr.Probability)
	if err != nil {
		return m, err
	}
	if err := s.SumsTo(rational.One, s.Entries(call.Args[0]), "the weights"); err != nil {
		return m, call.Args[0].Blame(err)
	}
	laws, err := expr.Items(s, call.Args[1], "the laws", func(n *expr.Node) (T, error) { return read(s, n) })
	if err != nil {
		return m, err
	}
	if len(laws) != len(weights) {
		return m, call.Errorf("there are %d weights for %d laws", len(weights), len(laws))
	}
	for i, w := range weights {
		if !rational.IsZero(w) {
			m.weights = append(m.weights, w)
			m.laws = append(m.laws, laws[i])
		}
	}
	return m, nil
}

// readPhases reads alpha and T, whose rows sum to at most rowSum: 1 in discrete
// time, and 0 in continuous time, where the diagonal is then cleared.
func readPhases(s *expr.Scope, call *expr.Node, rowSum rational.Rat) (p Phases, err error) {
	if p.Start, err = s.Vector(call.Args[0], "alpha", expr.Probability); err != nil {
		return p, err
	}
	if p.AtOnce, err = shortfall(s, s.Entries(call.Args[0]), rational.One, "alpha"); err != nil {
		return p, call.Args[0].Blame(err)
	}
	if p.Move, err = s.Square(call.Args[1], "T", len(p.Start), expr.Bounds{}); err != nil {
		return p, err
	}
	for i, row := range p.Move {
		what := fmt.Sprintf("row %d of T", i+1)
		exit, err := shortfall(s, s.Entries(call.Args[1], i), rowSum, what)
		if rational.IsZero(rowSum) {
			row[i] = rational.Zero
		}
		for j := 0; j < len(row) && err == nil; j++ {
			err = expr.NonNegative.Check(row[j], fmt.Sprintf("entry %d of %s", j+1, what))
		}
		if err != nil {
			return p, call.Args[1].Blame(err)
		}
		p.Exit = append(p.Exit, exit)
	}
	if err := matrix.Visits(p.Move, p.Exit).Err(); err != nil {
		return p, call.Args[1].Blame(fmt.Errorf("the chain T must end: %w", err))
	}
	return p.reachable(), nil
}

// shortfall returns how far the sum of some entries lies below a total, and refuses a sum above it.
func shortfall(s *expr.Scope, nodes []*expr.Node, total rational.Rat, what string) (number, error) {
	rest := s.Shortfall(total, nodes)
	if assume.That(rest, assume.NonNegative) == rational.Negative {
		return nil, rational.Errorf(rational.ErrDomain,
			"%s sums to %.60s, but may sum to at most %s", what, total.Sub(rest), total)
	}
	return rest, rational.Err(rest)
}
