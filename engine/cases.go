package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/names"
	"github.com/tailor-engine/tailor/internal/algebra"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

// maxCases limits the runs of a model for one formula.
const maxCases = 48

// inFormulas finds the open results as formulas, case by case if there are symbols.
func (s *solver) inFormulas(ctx context.Context) error {
	if len(s.symbols) == 0 {
		return symbolic.Compute(ctx, func(f *symbolic.Field) error { return s.once(ctx, f) })
	}
	for s.results == nil || len(s.open) > 0 {
		if err := s.nextInCases(ctx); err != nil {
			return err
		}
	}
	return nil
}

// An outcome is what one case gives for one measure.
type outcome struct {
	Result
	edges, wholes []string
	err           error
}

// refused reports whether the model takes the case for bad input.
func (o outcome) refused() bool { return errors.Is(o.err, rational.ErrDomain) }

// nextInCases settles the first open measure, and those after it that the same run of
// the model serves.
func (s *solver) nextInCases(ctx context.Context) error {
	var cases, sharing []outcome
	complete := assume.Explore(ctx, func(ctx context.Context, ledger *assume.Ledger) bool {
		outcomes := s.runCase(ctx, ledger)
		cases, sharing = append(cases, outcomes[0]), outcomes[1:]
		first := slices.IndexFunc(cases, func(o outcome) bool { return !o.refused() })
		return len(cases) < maxCases && ctx.Err() == nil && (first < 0 || cases[first].err == nil)
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	r, err := mergeCases(cases, complete)
	if err != nil {
		return err
	}
	s.settle(r)
	for _, o := range sharing {
		r, _ := mergeCases([]outcome{o}, true)
		s.settle(r)
	}
	return nil
}

func (s *solver) settle(r Result) { s.results[s.open[0]], s.open = r, s.open[1:] }

// runCase evaluates the first open measure in one case. It goes on to the next ones for as long as none
// adds an assumption, which the later ones would inherit as a needless condition.
func (s *solver) runCase(ctx context.Context, ledger *assume.Ledger) (outcomes []outcome) {
	conclude := func(r Result, err error) outcome {
		r.Conditions = append(ledger.Conditions(), r.Conditions...)
		for _, name := range ledger.Wholes() {
			r.Conditions = append(r.Conditions, names.Whole(name, "=="))
		}
		return outcome{r, ledger.Edges(), ledger.Wholes(), err}
	}
	err := symbolic.Compute(ctx, func(f *symbolic.Field) error {
		outcomes = nil
		if err := s.assumeDomain(ctx, f, ledger); err != nil {
			return err
		}
		evaluate, err := s.evaluator(ctx, f)
		if err != nil {
			return err
		}
		s.openAll()
		shared := ledger.Size()
		for k, i := range s.open {
			x, basis := evaluate(s.measures[i])
			r, err := s.result(i, x, basis)
			switch {
			case k == 0 && err != nil:
				return err
			case k > 0 && (err != nil || ledger.Splits() > 0):
				return nil
			}
			outcomes = append(outcomes, conclude(r, nil))
			if ledger.Splits() > 0 || ledger.Size() > shared {
				return nil
			}
		}
		return nil
	})
	if err != nil {
		return []outcome{conclude(Result{}, err)}
	}
	return outcomes
}

// assumeDomain assumes the domain of the query.
func (r *request) assumeDomain(ctx context.Context, f *symbolic.Field, ledger *assume.Ledger) error {
	scope := r.symbolEnv(ctx, f, nil).scope
	for _, n := range r.domain {
		if n.Word == "==" {
			algebra.Of(f.Lift(rational.One)).Whole(scope.Number(n.Args[0]))
			continue
		}
		excess := scope.Number(n.Args[0]).Sub(scope.Number(n.Args[1]))
		if n.Word == "<" {
			excess = excess.Neg()
		}
		if err := rational.Err(excess); err != nil {
			return err
		}
		if assume.That(excess, assume.Positive) != rational.Positive {
			return invalid("no point of the domain has %s", n)
		}
	}
	ledger.Grant()
	return nil
}

func (r *request) parseDomain(texts []string) error {
	for _, text := range texts {
		n, err := expr.Parse("", text)
		if err != nil {
			return err
		}
		_, isWhole := names.ReadWhole(text)
		if !isWhole && (n.Kind != expr.Relation || n.Word != "<" && n.Word != ">") {
			return n.Errorf("a domain is made of strict inequalities, such as p < 1/2, and of n == floor(n)")
		}
		r.domain = append(r.domain, n)
	}
	return nil
}

// mergeCases makes one result of the cases. The first case that is not refused gives the main formula, and
// the others go into Cases. If that first case failed, its error is returned.
func mergeCases(cases []outcome, complete bool) (Result, error) {
	lead := max(0, slices.IndexFunc(cases, func(o outcome) bool { return !o.refused() }))
	r := cases[lead].Result
	if err := cases[lead].err; err != nil {
		return r, err
	}
	var edges, wholes []string
	for i, o := range cases {
		edges, wholes = append(edges, o.edges...), append(wholes, o.wholes...)
		if i == lead {
			continue
		}
		c := Case{Conditions: o.Conditions, Refused: o.refused()}
		switch {
		case o.err != nil:
			c.Reason, _, _ = strings.Cut(o.err.Error(), "\n")
		case o.Guarantee == Estimate:
			c.Reason = "it is only an estimate"
		default:
			c.Value, c.Terms = o.Value, o.Terms
		}
		r.Cases = append(r.Cases, c)
	}
	for _, equation := range slices.Compact(slices.Sorted(slices.Values(edges))) {
		r.Cases = append(r.Cases, Case{
			Conditions: []string{equation},
			Reason:     "the model may take another branch there",
		})
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(wholes))) {
		r.Cases = append(r.Cases, Case{
			Conditions: []string{names.Whole(name, "!=")},
			Reason:     "the formula is for whole " + name,
		})
	}
	if !complete {
		r.Cases = append(r.Cases, Case{Reason: fmt.Sprintf("there are more cases than the limit of %d", maxCases)})
	}
	return r, nil
}
