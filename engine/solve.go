package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// How far the driver goes for digits that do not come.
const (
	// maxGoal is the most bits that it aims for.
	maxGoal = 1 << 18
	// exactRound is the round after which it tries fractions, once: only they
	// can show that a value is zero or that two are equal.
	exactRound = 2
	// patience is how long a round may take that still brings no digit.
	patience = 10 * time.Second
)

// Solve evaluates the measures, at the precision that their digits need.
func (d *Definition) Solve(ctx context.Context, q Query) (a Answer, err error) {
	defer d.guard(&err)
	r, err := d.parse(q)
	if err != nil {
		return a, err
	}
	s := &solver{request: r}
	if q.Form == Decimals {
		err = s.certify(ctx)
	} else if err = s.round(ctx, rational.Exact); err == nil && s.doubt != nil {
		err = s.failure()
	}
	if errors.Is(err, rational.ErrInexact) && q.Form == Fractions {
		err = fmt.Errorf("there is no exact result; ask for digits instead: %w", err)
	}
	if err != nil {
		return a, err
	}
	return Answer{s.results, r.notes}, nil
}

// A solver holds the results of a request while it tries arithmetics.
type solver struct {
	*request
	results []Result
	// open lists the measures without a result.
	open []int
	// doubt says why the first of them has none.
	doubt error
	// blind is true if such a measure has not even a sign.
	blind bool
}

// certify raises the precision until every measure has its digits.
func (s *solver) certify(ctx context.Context) error {
	// A radius under a quarter of a unit in the last place is enough.
	goal := uint(math.Ceil(float64(s.digits)*math.Log2(10) + 2.2))
	began := time.Now()
	for round := 0; ; round++ {
		start := time.Now()
		if err := s.round(ctx, ball.Precision(goal)); err != nil {
			return err
		}
		took := time.Since(start)
		if s.doubt == nil {
			return nil
		}
		if round == exactRound && s.blind && s.tryFractions(ctx, time.Second+4*time.Since(began)) {
			return nil
		}
		if goal >= maxGoal || round >= exactRound && s.blind && took > patience {
			return s.failure()
		}
		goal = min(max(2*goal, goal+64), maxGoal)
	}
}

// tryFractions reports whether exact arithmetic settles the rest in time.
func (s *solver) tryFractions(ctx context.Context, budget time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	doubt := s.doubt
	if s.round(ctx, rational.Exact) == nil && s.doubt == nil {
		return true
	}
	s.doubt, s.blind = doubt, true
	return false
}

func (s *solver) failure() error {
	return rational.Errorf(rational.ErrUndecided, "the digits cannot be certified: %v", s.doubt)
}

// round evaluates the open measures in one field. It fails only for reasons
// that more precision would not mend.
func (s *solver) round(ctx context.Context, field rational.Field) error {
	s.doubt, s.blind = nil, false
	p, err := s.env(ctx, field).build()
	if err != nil {
		return s.absorb(err, field)
	}
	if s.results == nil {
		s.results = make([]Result, len(s.measures))
		for i := range s.measures {
			s.open = append(s.open, i)
		}
	}
	open := slices.Clone(s.open)
	s.open = s.open[:0]
	for k, i := range open {
		x, touched := p.evaluate(s.measures[i])
		if err := s.record(i, x, touched); err != nil {
			s.open = append(s.open, i)
			if err = s.absorb(err, field); err != nil {
				s.open = append(s.open, open[k+1:]...)
				return err
			}
		}
		if len(open) > 1 {
			_ = Progress(ctx, "evaluating measures", k+1, len(open)) // evaluate looks at ctx
		}
	}
	return nil
}

// errWide is the doubt about a value that has a sign but too few digits.
var errWide = fmt.Errorf("too wide: %w", rational.ErrUndecided)

// absorb notes a doubt that another round may lift, and returns other errors.
func (s *solver) absorb(err error, field rational.Field) error {
	tolerated := s.query.Form == Decimals && field.Goal() == 0 && errors.Is(err, rational.ErrInexact)
	if !errors.Is(err, rational.ErrUndecided) && !tolerated {
		return err
	}
	if s.blind = s.blind || !errors.Is(err, errWide); s.doubt == nil {
		s.doubt = err
	}
	return nil
}

// record stores x as a result if it has the digits.
func (s *solver) record(i int, x number, touched marks) (err error) {
	r := Result{Measure: s.measures[i].String(), Approximation: touched.approximation, Method: strings.Join(touched.methods, "; ")}
	if r.Value, err = s.write(r.Measure, x); err != nil {
		return err
	}
	switch r.Guarantee = Certified; {
	case touched.estimate:
		r.Guarantee, r.Fraction = Estimate, ""
	case r.Fraction != "":
		r.Guarantee = Exact
	}
	s.results[i] = r
	return nil
}

// write returns the digits of x.
func (s *solver) write(what string, x number) (v Value, err error) {
	if _, err := ball.From(x, 64); err != nil {
		return v, err
	}
	d, ok := ball.Decimal(x, s.digits)
	if !ok {
		if !x.Sign().NonZero() {
			d, _ = ball.Decimal(x, 1)
			return v, rational.Errorf(rational.ErrUndecided, "%.80s lies between %s and %s, and may be exactly 0", what, d.Lower, d.Upper)
		}
		return v, rational.Errorf(errWide, "%.80s is known only as %s", what, x)
	}
	v = Value{Decimal: d.Value, Lower: d.Lower, Upper: d.Upper}
	if q, ok := x.Rat(); ok {
		v.Fraction = q.String()
	}
	return v, nil
}
