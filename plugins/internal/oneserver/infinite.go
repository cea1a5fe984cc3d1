package oneserver

import (
	"errors"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/md1"
	"github.com/tailor-engine/tailor/engine/root"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/derivative"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
	"github.com/tailor-engine/tailor/series"
)

// listedBatch is the greatest batch whose law is taken as a polynomial.
const listedBatch = 1000

// An infiniteQueue is a server with no limit on its customers.
type infiniteQueue struct {
	*server
	// walk counts those who wait as a service starts, if no service is exceptional.
	walk *walk.Queue
	// emptied is the share of departures that leave nobody.
	emptied number
}

// infinite returns the queue without its capacity, for a load below 1.
func (q *server) infinite() *infiniteQueue {
	meanBatch := q.source.Rate().Div(q.batchRate)
	inFirstService := q.source.Rate().Mul(q.first.Mean())
	emptied := rational.One.Sub(q.load).Div(meanBatch.Add(inFirstService).Sub(q.load))
	return &infiniteQueue{q, newWalk(q.env, q.during(q.service), q.service), emptied}
}

// newWalk returns the queue that serves one in a step, for the counts in a service.
func newWalk(env *engine.Env, counts traffic.Counts, service dist.Duration) *walk.Queue {
	if dist.HeavyTailed(service) {
		return walk.HeavyTailed(env.Context(), env.Field(), counts)
	}
	return walk.New(env.Context(), env.Field(), counts, 1)
}

// waiting returns the customers of a system who are not in service.
func waiting(env *engine.Env, system *engine.Discrete) *engine.Discrete {
	at := func(name string, n int) number { return engine.Statistic(env, system, name, rational.Int(n)) }
	return &engine.Discrete{
		Margin: system.Margin, Moment: system.Moment,
		Tail: func(n int) number { return at("tail", n+1) },
		PGF:  func(z number) number { return series.Removable(system.PGF(z).Sub(at("pmf", 0)), z).Add(at("pmf", 0)) },
		PMF: func(n int) number {
			if n == 0 {
				return at("pmf", 0).Add(at("pmf", 1))
			}
			return at("pmf", n+1)
		},
	}
}

// idleShare makes a system's chance of being empty come from its formula, which needs only the mean services.
func idleShare(system *engine.Discrete, busy number) {
	pmf, tail := system.PMF, system.Tail
	system.PMF = func(n int) number {
		if n == 0 {
			return rational.One.Sub(busy)
		}
		return pmf(n)
	}
	system.Tail = func(n int) number {
		if n == 0 {
			return busy
		}
		return tail(n)
	}
}

func (q *server) addInfinite(m engine.Measures) {
	ctx, f, counts, o := q.env.Context(), q.env.Field(), q.during(q.service), q.infinite()
	system := &engine.Discrete{PGF: o.pgf, Margin: o.margin, Moment: q.needsMoment(1)}
	single := q.source.IsPoisson()
	switch {
	case !q.exceptional:
		sum := o.walk.Plus(walk.Arrivals(ctx, f, counts))
		system.PMF, system.Tail, system.PGF = sum.PMF, sum.Tail, sum.PGF
		idleShare(system, q.load)
	case single:
		place := walk.Position(ctx, f, q.during(q.first))
		place.Converges = q.during(q.first).Converges
		sum, busy := o.walk.Plus(place), rational.One.Sub(o.emptied)
		system.Tail = func(n int) number { return sum.Tail(n).Mul(busy) }
		system.PMF = func(n int) number { return sum.PMF(n).Mul(busy) }
		idleShare(system, busy)
	default:
		expanded := &engine.Discrete{PGF: o.pgf}
		system.PMF = func(n int) number {
			if n == 0 { // batches find nobody as often as departures leave nobody
				return o.emptied.Mul(q.source.Rate()).Div(q.batchRate)
			}
			return engine.Statistic(q.env, expanded, "pmf", rational.Int(n))
		}
	}
	wait := o.wait()
	m["system"], m["queue"], m["wait"], m["sojourn"] = system, waiting(q.env, system), wait, o.sojourn(wait)
	m["decay"] = engine.Scalar(o.decay)
	m["system.asymptote"] = engine.Of(o.asymptote)
	m["queue.asymptote"] = engine.Of(func(n number) number { return o.asymptote(n.Add(rational.One)) })
	m["wait.asymptote"] = engine.Of(o.waitAsymptote)
}

// offset is the PGF of the system over that of the walk.
func (o *infiniteQueue) offset(z number) number {
	batch := o.batch(z)
	scale := o.emptied.Mul(o.source.Rate()).Div(o.batchRate.Mul(rational.One.Sub(o.load)))
	regular := o.during(o.service).PGF(z)[0][0]
	opening := batch.Mul(o.during(o.first).PGF(z)[0][0])
	return series.Removable(regular.Sub(opening), rational.One.Sub(batch)).Mul(scale)
}

func (o *infiniteQueue) pgf(z number) number { return o.walk.PGF(z)[0].Mul(o.offset(z)) }

func (o *infiniteQueue) margin(z number) number {
	if first := o.during(o.first).Converges(z); first.Sign() != rational.Positive {
		return first
	}
	return o.walk.Margin(z)
}

// hasOwnPole reports whether the walk's pole comes before any of the first service.
func (o *infiniteQueue) hasOwnPole() (bool, error) {
	if o.isHeavy() {
		return false, nil
	}
	z := o.walk.DominantPole()
	if z == nil || !o.exceptional {
		return z != nil, nil
	}
	order, err := rational.Order(o.during(o.first).Converges(z), rational.Zero)
	return order > 0, err
}

// decay is the greater of the walk's and that of the arrivals in a first service.
func (o *infiniteQueue) decay() number {
	leads, err := o.hasOwnPole()
	switch {
	case o.isHeavy():
		return rational.One
	case leads:
		return o.walk.Decay()
	case errors.Is(err, rational.ErrUndecided): // the poles may coincide
		return ball.Hull(o.walk.Decay(), o.firstDecay())
	case err != nil:
		return rational.Fail(err)
	}
	return o.firstDecay()
}

// firstDecay is 1/z for the radius z of the PGF of the arrivals in a first service.
func (o *infiniteQueue) firstDecay() number {
	converges := o.during(o.first).Converges
	if erlang, ok := o.first.(dist.Erlang); ok && o.source.IsPoisson() {
		return o.batchRate.Div(o.batchRate.Add(erlang.Rate))
	}
	if endless := rational.One.Div(series.Var("h", 2)); converges(endless).Sign() == rational.Positive {
		return rational.Zero
	}
	excess := root.Positive(o.env.Context(), o.env.Field(), func(w number) number {
		return converges(w.Add(rational.One)).Neg()
	})
	return rational.One.Div(rational.One.Add(excess))
}

func (q *server) isHeavy() bool { return dist.HeavyTailed(q.service) || dist.HeavyTailed(q.first) }

var errHeavy = rational.Errorf(rational.ErrDomain,
	"the service has a heavy tail, so the queue's has no dominant pole; ask for the tail itself")

// needPole fails unless the queue has a dominant pole of its own.
func (o *infiniteQueue) needPole() error {
	leads, err := o.hasOwnPole()
	switch {
	case err != nil || leads:
		return err
	case o.isHeavy():
		return errHeavy
	}
	return rational.Errorf(rational.ErrDomain,
		"the tail is that of the first service, and has no dominant pole of the queue's own; ask for the tail itself")
}

func (o *infiniteQueue) asymptote(n number) number {
	if err := o.needPole(); err != nil {
		return rational.Fail(err)
	}
	z := o.walk.DominantPole()
	return o.walk.Residue()[0].Mul(o.offset(z)).Div(z.Pow(n).Mul(z.Sub(rational.One)))
}

// exponent is the s at which the LST of a service is the PGF of its arrivals at z.
func (o *infiniteQueue) exponent(z number) number { return o.source.Exponent(z)[0][0].Neg() }

// waitAsymptote uses the pole at s = exponent(z*), where the service's LST is z*.
func (o *infiniteQueue) waitAsymptote(t number) number {
	if err := o.needPole(); err != nil {
		return rational.Fail(err)
	}
	z := o.walk.DominantPole()
	s := o.exponent(z)
	_, slope := derivative.Of(func(s number) number { return s.Sub(o.exponent(o.service.LST(s))) }, s)
	_, numerator := o.waitParts(z, o.first.LST(s))
	return numerator.Div(slope.Mul(s).Neg()).Mul(s.Mul(t).Exp())
}

// othersInBatch is batch(z)/z, the PGF of the customers of a batch other than its first.
func (q *server) othersInBatch(z number) number {
	if most := q.source.Batch.Max(); most <= listedBatch {
		return poly.Poly(q.source.Batch.PMF(most + 1)[1:]).Eval(z).Div(q.nonEmpty)
	}
	return series.Removable(q.batch(z), z)
}

// batchTail is Σ P(batch > k)·z^(k−1) over k ≥ 1, for a batch that is not empty.
func (q *server) batchTail(z number) number {
	if most := q.source.Batch.Max(); most <= listedBatch {
		return poly.Poly(dist.Tabulate(q.source.Batch, most).Tail[1:]).Eval(z).Div(q.nonEmpty)
	}
	return series.Removable(rational.One.Sub(q.othersInBatch(z)), rational.One.Sub(z))
}

// waitParts returns the wait's LST as opening + numerator/(s − exponent(z)), from the
// LSTs z and first of the services. The opening part is from those who find nobody.
func (o *infiniteQueue) waitParts(z, first number) (opening, numerator number) {
	if !o.exceptional && o.source.Batch.Max() > listedBatch { // no division by z is needed
		// Empty batches count like the others, so the chance of one is not needed.
		exponent := o.exponent(z)
		opening = series.Removable(exponent, rational.One.Sub(z)).Mul(rational.One.Sub(o.load)).Div(o.source.Rate())
		return opening, opening.Mul(exponent)
	}
	tail := o.batchTail(z)
	opening = first.Mul(tail).Add(rational.One).Mul(o.emptied)
	aheadInBatch := tail.Mul(z).Add(rational.One)
	openingWork := first.Mul(o.othersInBatch(z)) // the LST of the work that starts a busy period
	numerator = aheadInBatch.Mul(rational.One.Sub(openingWork)).Mul(o.batchRate).Mul(o.emptied)
	return opening, numerator
}

func (o *infiniteQueue) transform(s, z, first number) number {
	opening, numerator := o.waitParts(z, first)
	if !assume.StartsAtZero(s) { // any other zero of the divisor is a pole
		return numerator.Div(s.Sub(o.exponent(z))).Add(opening)
	}
	return series.Removable(numerator, s.Sub(o.exponent(z))).Add(opening)
}

func (o *infiniteQueue) wait() *engine.Continuous {
	w := o.waitFrom(o.transform)
	w.Moment = o.needsMoment(1)
	w.Margin = func(s number) number {
		for _, d := range []dist.Duration{o.first, o.service} {
			if inside := d.Margin(s); inside.Sign() != rational.Positive {
				return inside
			}
		}
		z := o.service.LST(o.env.Field().Lift(s))
		if inside := o.source.Batch.Margin(z); inside.Sign() != rational.Positive || rational.IsZero(s) {
			return inside
		}
		return o.exponent(z).Sub(s)
	}
	length, fixed := o.length()
	switch {
	case fixed && o.source.IsPoisson():
		erlang := md1.New(o.env.Context(), o.env.Field(), o.load)
		w.Tail = func(t number) number {
			return walk.InSteps(t.Div(length), func(n int, part number) number {
				v := erlang.At(rational.Int(n + 1).Sub(part))
				o.env.Method(v.Method)
				return v.Tail
			})
		}
	case fixed:
		// Those ahead of a customer are the walk, the arrivals since, and its own batch.
		w.Tail = func(t number) number {
			return walk.InSteps(t.Div(length), func(n int, part number) number {
				since := o.during(dist.Fixed{Length: length.Mul(part)})
				arrivals := walk.Arrivals(o.env.Context(), o.env.Field(), since)
				return o.walk.Plus(walk.InBatch(arrivals, o.source.Batch)).Tail(n)
			})
		}
		w.PMF = o.atoms(length, func() (number, error) { return o.emptied, nil })
	default:
		w.Tail = o.tailOf(w.LST, false)
		w.PDF = func(t number) number {
			if !o.source.IsPoisson() || !assume.Vanishes(t) {
				return nil
			}
			// The work falls to 0 as often as an arrival finds it there, and brings some.
			return o.emptied.Mul(o.batchRate).Mul(rational.One.Sub(o.first.PMF(t)))
		}
	}
	return w
}

// tailOf returns the tail of the wait or the sojourn with that transform, or nil where that must be inverted.
func (o *infiniteQueue) tailOf(lst func(number) number, served bool) func(t number) number {
	byPoles, onLattice := o.byPoles(lst), o.lattice()
	return func(t number) number {
		switch {
		case !served && !o.exceptional && o.source.IsPoisson() && assume.Vanishes(t):
			return o.load
		case byPoles != nil:
			return byPoles(t)
		}
		return onLattice.tail(t, served)
	}
}

func (o *infiniteQueue) sojourn(wait *engine.Continuous) *engine.Continuous {
	s := o.sojournAfter(wait, o.emptied)
	if _, fixed := o.length(); !fixed {
		s.Tail = tailFromStart(o.tailOf(s.LST, true), o.service, o.first)
	}
	if o.source.IsPoisson() { // a wait has no atom but that at 0
		s.PMF = func(t number) number { return o.first.PMF(t).Mul(o.emptied) }
	}
	return s
}

// atoms returns the chance of waiting just t, where each service lasts length: only
// those who find the server idle wait for whole services.
func (q *server) atoms(length number, emptied func() (number, error)) func(t number) number {
	return func(t number) number {
		return engine.From(emptied, func(share number) number {
			ahead := &engine.Discrete{Unit: length, PMF: func(n int) number {
				if n >= q.capacity {
					return rational.Zero
				}
				tail, _ := q.source.Batch.Beyond(n)
				return tail
			}}
			return engine.Statistic(q.env, ahead, "pmf", t).Mul(share).Div(q.nonEmpty)
		})()
	}
}
