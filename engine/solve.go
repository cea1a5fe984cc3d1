package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/poly/symbolic"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// formulaBudget limits the search for irrational parts that cancel.
	formulaBudget = 2 * time.Second
	// failureBudget is the effort that measures may spend on failing. Those after them are not tried.
	failureBudget = 5 * time.Second
	// namedFailures is the number of failed measures that get a note each.
	namedFailures = 10
)

// Solve evaluates the measures, at the precision that their digits need. If some fail, it
// returns the error of the first, with the results of the others and notes that name them.
func (d *Definition) Solve(ctx context.Context, q Query) (a Answer, err error) {
	defer d.recoverPanic(&err)
	r, err := d.parse(q)
	if err != nil {
		return a, err
	}
	ctx, meter := effort.Start(ctx)
	defer meter.Stop()
	s := &solver{request: r, meter: meter, failures: map[int]error{}}
	for s.results == nil || len(s.open) > 0 && s.wasted < failureBudget {
		start := meter.Spent()
		if err := s.run(ctx); err != nil {
			if len(s.open) == 0 || ctx.Err() != nil {
				return a, err
			}
			s.fail(s.open[0], err, meter.Spent()-start)
			s.open = s.open[1:]
		}
	}
	return s.answer()
}

// A solver holds the results of a request while it tries one arithmetic after another.
type solver struct {
	*request
	meter   *effort.Meter
	results []Result
	// open lists the measures that are still tried.
	open []int
	// failures holds the errors of those that are given up, and wasted the effort that they took.
	failures map[int]error
	wasted   time.Duration
	// doubts holds why the last round left each open measure undecided, in their order. If the
	// model could not be built, it holds that one reason.
	doubts []error
}

func (s *solver) fail(i int, err error, took time.Duration) {
	if len(s.failures) > 0 && !s.passesOver(err) { // one failure is always allowed
		s.wasted += took
	}
	s.failures[i] = err
}

// passesOver reports whether a failure is none of the query: a main measure may lack an exact value,
// be infinite, or have no method.
func (s *solver) passesOver(err error) bool {
	lacking := errors.Is(err, rational.ErrInexact) || doubt.Absent(err) || doubt.Unsolved(err)
	return lacking && len(s.query.Measures) == 0
}

// answer gathers the results, and accounts for each measure that has none.
func (s *solver) answer() (a Answer, first error) {
	failed := slices.Sorted(maps.Keys(s.failures))
	a.Results = slices.DeleteFunc(s.results, func(r Result) bool { return r.Guarantee == "" })
	if len(a.Results) == 0 && len(failed) > 0 {
		return Answer{}, s.failures[failed[0]]
	}
	a.Notes = s.notes
	named, unnamed, firstReason := 0, len(s.open), ""
	for _, i := range failed {
		err := s.failures[i]
		reason, _, _ := strings.Cut(err.Error(), "\n")
		switch {
		case s.passesOver(err) && !errors.Is(err, rational.ErrInexact):
			a.Notes = append(a.Notes, fmt.Sprintf("%s is left out: %s", s.measures[i], reason))
			continue
		case s.passesOver(err):
			a.Notes = append(a.Notes, fmt.Sprintf("%s is left out, as no exact form of it was found", s.measures[i]))
			continue
		}
		if first == nil {
			first, firstReason = err, reason
		}
		switch named++; {
		case named > namedFailures:
			unnamed++
		case reason == firstReason:
			a.Notes = append(a.Notes, fmt.Sprintf("%s has no result, for the reason in the error", s.measures[i]))
		default:
			a.Notes = append(a.Notes, fmt.Sprintf("%s has no result: %s", s.measures[i], reason))
		}
	}
	if unnamed > 0 {
		a.Notes = append(a.Notes, fmt.Sprintf("%d more measures have no result", unnamed))
	}
	return a, first
}

// run settles the open measures. If it fails, the first that is still open is the one at fault.
func (s *solver) run(ctx context.Context) error {
	switch {
	case s.query.Expansion != nil:
		return s.expand(ctx)
	case s.query.Form == Formulas:
		return s.derive(ctx)
	case s.query.Form == Decimals:
		return s.certify(ctx, maxGoal)
	}
	err := s.exactly(ctx, formulaBudget)
	const advice = "no exact result was found; ask for digits instead"
	if errors.Is(err, rational.ErrInexact) && !strings.Contains(err.Error(), advice) { // a model may have asked another
		return fmt.Errorf("%s: %w", advice, err)
	}
	return err
}

// exactly finds the open results as fractions. If an irrational number turns up,
// it spends some effort on formulas, in which that may cancel.
func (s *solver) exactly(ctx context.Context, budget time.Duration) error {
	err := s.once(ctx, rational.Exact)
	if !errors.Is(err, rational.ErrInexact) {
		return err
	}
	stuck := slices.Clone(s.open[:min(1, len(s.open))])
	limited, cancel := effort.WithBudget(ctx, budget)
	defer cancel()
	if symbolic.Compute(limited, func(f *symbolic.Field) error { return s.once(limited, f) }) == nil {
		return nil
	}
	if len(stuck) > 0 && !slices.Contains(s.open, stuck[0]) {
		return s.exactly(ctx, budget) // that one is settled, and a later one is stuck
	}
	return err
}

// once runs a single round, and fails if that leaves a measure undecided.
func (s *solver) once(ctx context.Context, field rational.Field) error {
	if err := s.round(ctx, field); err != nil || len(s.doubts) == 0 {
		return err
	}
	return uncertified(s.doubts[0])
}

func uncertified(reason error) error {
	return rational.Errorf(rational.ErrUndecided, "the digits cannot be certified: %v", reason)
}

// round evaluates the open measures in one field. In balls it gives up those that fail for good. In
// an exact arithmetic it stops at the first failure, which another arithmetic may not meet.
func (s *solver) round(ctx context.Context, field rational.Field) error {
	s.doubts = nil
	evaluate, err := s.evaluator(ctx, field)
	if doubt.Liftable(err) {
		s.doubts = []error{err}
		return nil
	}
	if err != nil {
		return err
	}
	s.openAll()
	open := slices.Clone(s.open)
	s.open = s.open[:0]
	for k, i := range open {
		var start time.Duration
		if len(s.failures) > 0 { // the clock is costly to read
			start = s.meter.Spent()
		}
		x, basis := evaluate(s.measures[i])
		switch r, err := s.result(i, x, basis); {
		case err == nil:
			s.results[i] = r
		case doubt.Liftable(err):
			s.open, s.doubts = append(s.open, i), append(s.doubts, err)
		case field.Goal() == 0 || ctx.Err() != nil || s.wasted >= failureBudget:
			s.open = slices.Concat(open[k:k+1], s.open, open[k+1:])
			return err
		default:
			s.fail(i, err, s.meter.Spent()-start)
		}
		if len(open) > 1 {
			// A cancelled ctx is reported by evaluate.
			_ = Progress(ctx, "evaluating measures", k+1, len(open))
		}
	}
	return nil
}

// openAll lists the measures as open, once they are known.
func (s *solver) openAll() {
	if s.results == nil {
		s.results = make([]Result, len(s.measures))
		for i := range s.measures {
			s.open = append(s.open, i)
		}
	}
}
