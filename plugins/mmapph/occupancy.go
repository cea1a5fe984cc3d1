package mmapph

import (
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// maxSteps limits the ages times the counts times the moves in a table of tails.
const maxSteps = 100_000_000

// maxCount limits the length of that table.
const maxCount = 5_000_000

// An occupancy is the number N of customers who wait, or with served of all who are
// there. They leave in order, so N > n just when the customer with n later ones is still
// there. Summed over that customer's age a,
//
//	Σ P(N > n)·zⁿ = Σ Yₐ(z)·D(z)ᵃ·1,
//
// where Yₐ(z) is the row of the customers who stay more than a slots, by the phase after
// their batch and the customers behind them in it, and D(z) counts a slot's arrivals.
// From some level on, the law of V is geometric with the ratio η. What those levels add to
// the sum is closed by (I − η·D(z))⁻¹.
type occupancy struct {
	*queue
	workload *walk.Queue // the work V that a batch finds
	time     *walk.Sum   // the wait, or with served the delay
	served   bool
	// tails is the last table, which rests on that cut. head and far hold the coefficients of the sums over the
	// listed and the geometric levels. dropped bounds the others at y, or is nil if they may matter.
	tails     []number
	cut       *cut
	head, far matrix.Matrix
	dropped   number
}

// survivors returns the Yₐ that some rows of P(V = a) and P(V > a) give, by the customers behind.
func (o *occupancy) survivors(c *cut, levels, above matrix.Matrix) ([]matrix.Matrix, error) {
	m, ages := o.shown.Phases(), len(levels)+c.work
	y := slices.Repeat([]matrix.Matrix{matrix.Filled(c.customers, m, rational.Zero)}, ages)
	for b, batch := range o.batches {
		if err := engine.Progress(o.env.Context(), "following the customers", b, len(o.batches)); err != nil {
			return nil, err
		}
		d := o.matrixOf(b)
		longer, behind := o.customersOf(batch, c)
		if behind == nil || rational.IsZero(rational.Sum(d.RowSums())) {
			continue
		}
		found, passing := levels.Mul(d).Transpose(), above.Mul(d).Transpose()
		stays, counts := behind.Transpose().Mul(longer), behind.Transpose().RowSums()
		added := make([]matrix.Matrix, ages)
		for r, count := range counts {
			byPhase := make(matrix.Matrix, m)
			for j := range byPhase {
				served := rational.Convolve(found[j], stays[r], ages)
				byPhase[j] = rational.Plus(served, rational.Scale(count, passing[j]))
			}
			for a, row := range byPhase.Transpose() {
				added[a] = append(added[a], row)
			}
		}
		for a := range y {
			y[a] = y[a].Add(added[a])
		}
	}
	return y, nil
}

// customersOf returns a row for each place of a shown customer in a batch: the tail of what the customer
// adds to V, and the chances that the place is taken with so many behind it.
func (o *occupancy) customersOf(batch []group, c *cut) (longer, behind matrix.Matrix) {
	for i, g := range batch {
		if !o.shows(g.kind) {
			continue
		}
		sizes := g.count.PMF(min(g.count.Max(), c.customers) + 1)
		later := sumOver(batch[i+1:], customers(o.shows)).PMF(c.customers)
		own := dist.Tabulate(o.ahead(batch, i, dist.Constant(0), o.served), c.work-1)
		service := dist.Tabulate(o.service[g.kind], c.work-1)
		for before := range len(sizes) - 1 {
			if before > 0 {
				own.Tail = rational.Plus(own.Tail, rational.Convolve(own.PMF, service.Tail, c.work))
				own.PMF = rational.Convolve(own.PMF, service.PMF, c.work)
			}
			longer = append(longer, own.Tail)
			behind = append(behind, rational.Convolve(sizes[before+1:], later, c.customers))
		}
	}
	return longer, behind
}

// terms returns the Yₐ of the levels that are listed, and those of the first geometric level, or nil.
func (o *occupancy) terms(c *cut) (head, far []matrix.Matrix, err error) {
	levels, above := make(matrix.Matrix, c.from), make(matrix.Matrix, c.from)
	for a := range slices.Backward(levels) {
		levels[a], above[a] = o.workload.Level(a), o.workload.Above(a)
	}
	head, err = o.survivors(c, levels, above)
	if err != nil || c.far == nil {
		return head, nil, err
	}
	first := c.far.Scale(rational.PowInt(o.workload.Decay(), c.from))
	far, err = o.survivors(c, first[:1], first[1:])
	return head, append(make([]matrix.Matrix, c.from), far...), err
}

// byAges returns the first n coefficients of Σ Yₐ(z)·D(z)ᵃ, by Horner's rule.
func (o *occupancy) byAges(slot *traffic.Slotted, y []matrix.Matrix, n int) (rows matrix.Matrix, err error) {
	zeros, stepper := rational.Zeros(slot.Phases()), slot.Stepper(n)
	for a, survivors := range slices.Backward(y) {
		if err := engine.Progress(o.env.Context(), "summing over ages", len(y)-a, len(y)); err != nil {
			return nil, err
		}
		more := max(slot.Max(), len(survivors))
		rows = append(rows, slices.Repeat([][]number{zeros}, min(n-len(rows), more))...)
		rows, _ = stepper.Forward(rows, nil)
		for r, row := range survivors[:min(n, len(survivors))] {
			rows[r] = rational.Plus(rows[r], row)
		}
	}
	return append(rows, slices.Repeat([][]number{zeros}, n-len(rows))...), nil
}

// closed returns the coefficients of rows times (I − η·D(z))⁻¹.
func (o *occupancy) closed(slot *traffic.Slotted, rows matrix.Matrix) (matrix.Matrix, error) {
	d, err := slot.Terms(o.env.Context(), slot.Max()+1)
	if err != nil {
		return nil, err
	}
	eta := o.workload.Decay()
	quiet := d[0].Scale(eta)
	leaving := rational.Plus(matrix.Ones(len(quiet)), rational.Scale(rational.Int(-1), quiet.RowSums()))
	visits := matrix.Visits(quiet, leaving)
	slices.Reverse(d)
	columns := slices.Concat(d[:len(d)-1]...).Scale(eta).Transpose()
	var history []number
	for n, row := range rows {
		if err := engine.Progress(o.env.Context(), "closing the sum over ages", n, len(rows)); err != nil {
			return nil, err
		}
		row = slices.Clone(row)
		for j, column := range columns {
			used := min(len(history), len(column))
			row[j] = row[j].Add(rational.Dot(history[len(history)-used:], column[len(column)-used:]))
		}
		rows[n] = visits.Left(row)
		history = append(history, rows[n]...)
	}
	return rows, nil
}

// tabulate finds the tails below n.
func (o *occupancy) tabulate(n int, c *cut) (err error) {
	slot := &traffic.Slotted{Moves: o.shown.Moves, Stationary: o.shown.Stationary}
	for _, law := range o.shown.Laws {
		slot.Laws = append(slot.Laws, dist.Finite(law.PMF(c.customers+1)))
	}
	if c != o.cut || o.dropped == nil {
		if err := o.expand(slot, n, c); err != nil {
			return err
		}
	}
	zeros := matrix.Filled(max(0, n-len(o.head)), slot.Phases(), rational.Zero)
	rows := slices.Concat(o.head, zeros)
	if o.far != nil {
		far, err := o.closed(slot, slices.Concat(o.far, zeros))
		if err != nil {
			return err
		}
		rows = rows.Add(far)
	}
	o.tails = rows.RowSums()
	return nil
}

// expand sets the coefficients of the two sums below n, or up to where the others are negligible. At y, those
// from k on add up to at most the value at 2y over 2ᵏ.
func (o *occupancy) expand(slot *traffic.Slotted, n int, c *cut) error {
	head, far, err := o.terms(c)
	if err != nil {
		return err
	}
	o.cut, o.tails, o.far, o.dropped = c, nil, nil, nil
	if !rational.IsZero(c.rest) {
		twice := c.y.Add(c.y)
		size := rational.Sum(slices.Concat(o.at(slot, head, twice), o.at(slot, far, twice)))
		size = size.Div(rational.One.Sub(c.fall))
		if k := ball.Log2(size) - c.floor + float64(o.env.Field().Goal()+8); k < 8*float64(n) {
			n = int(max(k, 1))
			o.dropped = size.Mul(rational.PowInt(rational.Int(2), -n))
		}
	}
	if n > maxSteps/(len(head)*len(slot.Moves)) {
		return rational.Errorf(rational.ErrLimit,
			"%d counts over %d ages are too many: the limit is %d steps", n, len(head), maxSteps)
	}
	if o.head, err = o.byAges(slot, head, n); err == nil && far != nil {
		o.far, err = o.byAges(slot, far, n)
	}
	return err
}

// at returns the row Σ Yₐ(z)·D(z)ᵃ.
func (o *occupancy) at(slot *traffic.Slotted, y []matrix.Matrix, z number) []number {
	row, columns := rational.Zeros(slot.Phases()), slot.PGF(z).Transpose()
	for a, survivors := range slices.Backward(y) {
		if err := engine.Progress(o.env.Context(), "summing over ages", len(y)-a, len(y)); err != nil {
			return rational.Scale(rational.Fail(err), row)
		}
		row = columns.Apply(row)
		for j, behind := range survivors.Transpose() {
			row[j] = row[j].Add(poly.Poly(behind).Eval(z))
		}
	}
	return row
}

// tail returns P(N > n). It cuts the sum further out until the remainder is small beside the result.
func (o *occupancy) tail(n int) number {
	o.env.Method(byAges)
	o.env.Method(o.workload.Method) // the table may be from an earlier measure
	if o.workload.DominantPole() != nil {
		o.env.Method("generating function")
		o.env.Method("dominant pole")
	}
	for c, floor := o.cut, -16.0; ; c = nil {
		var err error
		if c == nil {
			c, err = o.cutAt(floor, rational.One, true)
		}
		if err == nil && rational.IsZero(c.rest) && n >= (c.from+c.work)*c.customers {
			return rational.Zero
		}
		if err == nil && n > maxCount {
			err = rational.Errorf(rational.ErrLimit, "%d customers are too far out: the limit is %d", n, maxCount)
		}
		if err == nil && (c != o.cut || n >= len(o.tails)) {
			err = o.tabulate(max(n+8, len(o.tails)*3/2), c)
		}
		if err != nil {
			return rational.Fail(err)
		}
		x, rest := o.tails[n], c.rest
		if rational.IsZero(rest) || rational.Err(x) != nil {
			return x
		}
		if o.dropped != nil {
			rest = rest.Add(o.dropped)
		}
		tilted := x.Mul(rational.PowInt(c.y, n))
		if ball.Log2(rest) < ball.Log2(tilted)-float64(o.env.Field().Goal()+4) {
			return ball.Widen(x, rest.Div(rational.PowInt(c.y, n)))
		}
		floor = max(min(c.floor, ball.Log2(tilted))-16, 4*c.floor)
	}
}

// pgfOf returns the PGF that a cut sum gives.
func (o *occupancy) pgfOf(c *cut) (pgf func(z number) number, err error) {
	head, far, err := o.terms(c)
	return func(z number) number {
		tails := rational.Sum(o.at(o.shown, head, z))
		if far != nil {
			system := matrix.Identity(o.shown.Phases()).Sub(o.shown.PGF(z).Scale(o.workload.Decay()))
			tails = tails.Add(rational.Dot(o.at(o.shown, far, z), system.SolveVector(matrix.Ones(len(system)))))
		}
		return tails.Mul(z.Sub(rational.One)).Add(rational.One)
	}, err
}

// summed returns a statistic of the PGF. weight turns the remainder of a cut into that of the statistic.
func (o *occupancy) summed(
	least number, geometric bool, statistic func(pgf func(number) number) number, weight func(y number) number,
) number {
	o.env.Method(byAges)
	c, err := o.cutAt(-16, least, geometric)
	if err == nil && !rational.IsZero(c.rest) && ball.Log2(weight(c.y)) > 16 {
		c, err = o.cutAt(-ball.Log2(weight(c.y)), least, geometric)
	}
	if err != nil {
		return rational.Fail(err)
	}
	pgf, err := o.pgfOf(c)
	switch {
	case err != nil:
		return rational.Fail(err)
	case rational.IsZero(c.rest):
		return statistic(pgf)
	}
	return ball.Widen(statistic(pgf), c.rest.Mul(weight(c.y)))
}

// pgf returns E[z^N]. At a negative z the terms differ in sign, so the geometric levels are listed too.
func (o *occupancy) pgf(z number) number {
	if z.Rank() > rational.RankReal {
		return o.closedPGF(z)
	}
	return o.summed(ball.Abs(z), z.Sign() == rational.Positive,
		func(pgf func(number) number) number { return pgf(z) },
		func(number) number { return ball.Abs(z).Add(rational.One) })
}

// closedPGF is for customers who come one at a time, from a source with one phase. Then Yₐ is their rate times the
// chance of staying more than a slots, and the sum gives the PGF of that time at D(z).
func (o *occupancy) closedPGF(z number) number {
	if o.shown.Phases() > 1 || o.shown.Max() > 1 {
		return rational.Failf(rational.ErrInexact,
			"with batches or phases, the generating function is known only at real numbers")
	}
	return o.time.PGF(o.shown.PGF(z)[0][0])
}

// moment returns E[Nᵏ]. Its remainder is bounded through (n + 1)ᵏ ≤ (k/log y)ᵏ·yⁿ⁺¹.
func (o *occupancy) moment(k int) number {
	if err := o.needWholeLaws("a higher moment of the number of customers"); err != nil {
		return rational.Fail(err)
	}
	return o.summed(rational.One, true,
		func(pgf func(number) number) number {
			return engine.Statistic(o.env, &engine.Discrete{PGF: pgf}, "moment", rational.Int(k))
		},
		func(y number) number { return rational.PowInt(rational.Int(k).Div(y.Log()), k).Mul(y) })
}
