package sizes

import (
	"cmp"
	"errors"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/recurrence"
	"github.com/tailor-engine/tailor/internal/spectral"
	"github.com/tailor-engine/tailor/rational"
)

const method = "a recurrence in the size"

// budget is the effort that the sizes of one pass may take.
const budget = 15 * time.Second

// A solution is a sequence from the index 0 on, by its recurrence and its first terms.
type solution struct {
	recurrence.Recurrence
	first []number
}

// newSolution returns the one with some values from an index on.
func newSolution(r recurrence.Recurrence, values []number, from int) solution {
	return solution{r, r.Extend(values[:r.Order()], from, r.Order())}
}

func (s solution) terms(count int) []number { return s.Extend(s.first, 0, count) }

// A table keeps the values at the sizes that were solved.
type table struct {
	*family
	of    value
	known map[int]number
}

func (f *family) newTable(of value) table { return table{f, of, map[int]number{}} }

func (t table) at(levels int) number {
	if t.known[levels] == nil {
		t.known[levels] = t.of(levels)
	}
	return t.known[levels]
}

// exhausted returns an error if the budget is spent, or the model meets a limit at a size. Neither makes an edge.
func (t table) exhausted(levels int) error {
	if t.meter.Spent() > budget {
		return rational.Errorf(rational.ErrLimit,
			"the proof of a formula for every size takes over %v; give more of the names a value", budget)
	}
	if err := rational.Err(t.at(levels)); errors.Is(err, rational.ErrLimit) {
		return err
	}
	return nil
}

// run returns some values in a row.
func (t table) run(from, count int) (values []number, _ error) {
	if from+count > maxLevels {
		return nil, rational.Errorf(rational.ErrLimit,
			"the proof of a formula for every size takes %d levels: the limit is %d", from+count, maxLevels)
	}
	for i := range count {
		if err := engine.Progress(t.env.Context(), "solving each size", i, count); err != nil {
			return nil, err
		}
		if err := t.exhausted(from + i); err != nil {
			return nil, err
		}
		if values = append(values, t.at(from+i)); rational.Err(values[i]) != nil {
			return nil, rational.Err(values[i])
		}
	}
	return values, nil
}

// A quotient is a guess at a mean for every size.
type quotient struct{ above, below solution }

// guess looks for a quotient that fits the values from some size on, among those with the fewest terms first. It tries
// each at one point of the symbols, which is cheap.
func (f *family) guess(s *shape, w weight, t table, from int) (quotient, error) {
	const spare = 2
	for times := 1; times <= 2; times++ {
		for plus := 0; plus <= w.degree+1; plus++ {
			for _, bases := range s.products[:max(1, len(s.products)-1)] { // all roots together are like none
				above, below := raised(bases, times, plus), raised(bases, times, 0)
				for _, base := range below {
					if w.growth != nil {
						above = above.Plus(base.Value.Mul(w.growth), base.Multiplicity)
					}
				}
				count := above.Order() + below.Order() + spare
				if _, err := t.run(from, count); err != nil {
					return quotient{}, err
				}
				if q, fits := f.fitEarly(recurrence.New(above), recurrence.New(below), t, from, from+count); fits {
					return q, nil
				}
			}
		}
	}
	return quotient{}, f.noFit()
}

// fitEarly returns the quotient that fits the sizes from one up to another, if there is one. The formulas of small
// sizes are short, so it takes the earliest and the fewest that give that quotient at the sample point.
func (f *family) fitEarly(above, below recurrence.Recurrence, t table, from, end int) (q quotient, fits bool) {
	values, samples := make([]number, end), make([]number, end)
	for levels := range end {
		values[levels] = t.at(levels)
		samples[levels] = f.Sample(values[levels])
	}
	sampled := func(r recurrence.Recurrence) recurrence.Recurrence {
		r.Characteristic = matrix.Matrix{r.Characteristic}.Map(f.Sample)[0]
		return r
	}
	f.Quietly(func() {
		top, bottom := sampled(above), sampled(below)
		if _, fits = fit(top, bottom, samples[from:], from); !fits {
			return
		}
		for first := range from + 1 {
			for last := first + above.Order() + max(1, below.Order()-1); last <= end; last++ {
				if q, fits = fit(top, bottom, samples[first:last], first); !fits {
					break
				}
				if q.fits(samples, from) {
					q, fits = fit(above, below, values[first:last], first)
					return
				}
			}
		}
		fits = false
	})
	return q, fits
}

// fits reports whether a quotient gives all values from an index on, and has a divisor that is not degenerate.
func (q quotient) fits(values []number, from int) bool {
	above, below := q.above.terms(len(values)), q.below.terms(len(values))
	for i := from; i < len(values); i++ {
		if !matches(values[i], above[i], below[i]) {
			return false
		}
	}
	return !isDegenerate(below)
}

// fit finds a divisor with one recurrence, whose product with the values obeys another.
func fit(above, below recurrence.Recurrence, values []number, from int) (quotient, bool) {
	var residues matrix.Matrix
	for _, unit := range matrix.Identity(below.Order()) {
		product := products(values, below.Extend(unit, 0, len(values)))
		var residue []number
		for n := range len(values) - above.Order() {
			residue = append(residue, rational.Dot(above.Characteristic, product[n:]))
		}
		residues = append(residues, residue)
	}
	if rational.Err(values...) != nil || residues.Err() != nil {
		return quotient{}, false
	}
	divisors := spectral.NullSpace(residues)
	if divisors == nil {
		return quotient{}, false
	}
	product := products(values, below.Extend(divisors[0], 0, len(values)))
	return quotient{newSolution(above, product, from), newSolution(below, divisors[0], from)}, true
}

func products(x, y []number) []number {
	z := make([]number, len(x))
	for i := range z {
		z[i] = x[i].Mul(y[i])
	}
	return z
}

// matches reports whether a value times one term is another.
func matches(value, above, below number) bool { return assume.Vanishes(value.Mul(below).Sub(above)) }

// isDegenerate reports whether a divisor may be zero at every second size. If it is not, its zeros are few (Skolem,
// Mahler and Lech), and a factor that cancels in the quotient changes nothing there.
func isDegenerate(below []number) bool {
	for i := range below[1:] {
		if !assume.Vanishes(below[i]) && !assume.Vanishes(below[i+1]) {
			return false
		}
	}
	return true
}

// mean returns the formula of a mean, for the size that the model was given.
func (f *family) mean(w weight, of value) number {
	return engine.From(f.shape, func(s *shape) number {
		t, from := f.newTable(of), 2*s.start+w.reach+1
		q, err := f.guess(s, w, t, from)
		if err != nil {
			return rational.Fail(err)
		}
		above, below, err := f.closed(q)
		if err == nil {
			err = f.prove(s, q, t, from, s.proofLength(w, above.Bases(), below.Bases()))
		}
		if err != nil {
			return rational.Fail(err)
		}
		return f.divided(s, above.At(s.levels), below.At(s.levels))
	})()
}

func (f *family) closed(q quotient) (above, below recurrence.Sequence, err error) {
	if above, err = q.above.Closed(f.Formulas, q.above.first); err != nil {
		return nil, nil, err
	}
	below, err = q.below.Closed(f.Formulas, q.below.first)
	return above, below, err
}

// prove checks a guess at some sizes in a row, and makes an edge of each smaller size at which it is wrong. A size at
// which the divisor is 0 was not checked, and is an edge too.
func (f *family) prove(s *shape, q quotient, t table, from, length int) error {
	values, err := t.run(from, max(length, 2))
	if err != nil {
		return err
	}
	var above, below []number
	var holds bool
	f.Quietly(func() {
		above, below = q.above.terms(from), q.below.terms(from+len(values))
		holds = q.fits(append(make([]number, from), values...), from)
	})
	if !holds {
		return f.noFit()
	}
	for levels := range below {
		if !mayBe(s.levels, levels) {
			continue
		}
		if assume.Vanishes(below[levels]) || levels < from && !matches(t.at(levels), above[levels], below[levels]) {
			edgeAt(s.levels, levels)
		}
	}
	return nil
}

// noFit says why a guess has failed: the field has reached a limit, or else the guess is wrong.
func (f *family) noFit() error {
	size := f.env.Real(f.Param)
	return cmp.Or(rational.Err(size.Add(rational.One)), f.noFormula("the measure"))
}

// mayBe reports whether a formula is not known to differ from a whole number.
func mayBe(x number, n int) bool {
	sign := assume.That(x.Sub(rational.Int(n)), assume.Known)
	return sign != rational.Positive && sign != rational.Negative
}

// edgeAt records that the result need not hold where a formula is a whole number.
func edgeAt(x number, n int) { assume.That(x.Sub(rational.Int(n)), assume.Generic) }

// divided returns the quotient of two closed forms. Both may vanish where two roots meet, so that is a condition.
func (f *family) divided(s *shape, above, below number) (x number) {
	var inverses []number
	f.Quietly(func() {
		x = above.Div(below)
		for i, root := range s.roots {
			for _, other := range s.roots[:i] {
				inverses = append(inverses, rational.One.Div(root.Value.Sub(other.Value)))
			}
		}
	})
	if _, isConstant := x.Rat(); !isConstant {
		for _, y := range append(inverses, x) {
			f.Defined(y)
		}
	}
	f.env.Method(method)
	return x
}
