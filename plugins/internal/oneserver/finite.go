package oneserver

import (
	"context"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
)

// opening counts the batch that finds nobody, with the arrivals in its first service.
type opening struct {
	traffic.Counts
	q *server
}

func (o opening) Rate() number { return o.Counts.Rate().Add(o.q.source.Rate().Div(o.q.batchRate)) }

func (o opening) Max() int {
	if o.Counts.Max() == 0 {
		return o.q.source.Batch.Max()
	}
	return dist.Unbounded
}

func (o opening) PGF(z number) matrix.Matrix { return o.Counts.PGF(z).Scale(o.q.batch(z)) }

func (o opening) Terms(ctx context.Context, n int) ([]matrix.Matrix, error) {
	terms, err := o.Counts.Terms(ctx, n)
	if err != nil {
		return nil, err
	}
	for k, row := range walk.Advance(column(o.q.sizes(n)), terms) {
		terms[k] = matrix.Matrix{row}
	}
	return terms, nil
}

// sizes returns the law of a batch that is not empty, below n.
func (q *server) sizes(n int) []number {
	fromOne := rational.Scale(rational.One.Div(q.nonEmpty), q.source.Batch.PMF(n)[1:])
	return append([]number{rational.Zero}, fromOne...)
}

func column(v []number) matrix.Matrix { return matrix.Matrix{v}.Transpose() }

// A finiteQueue is the solved chain of the customers that departures leave behind.
type finiteQueue struct {
	*server
	// departures holds the law of that number.
	departures []number
	// regular and opening hold the arrivals in an ordinary service, and up to the end of a first one.
	regular, opening *traffic.Table
	// lost counts the customers lost for each one served.
	lost number
}

func (q *server) solve() (*finiteQueue, error) {
	ctx, f, n := q.env.Context(), q.env.Field(), q.capacity
	c := &finiteQueue{server: q}
	err := markov.Fits(float64(n), 1, float64(n)/2)
	if err == nil {
		c.regular, err = traffic.Tabulate(ctx, f, q.during(q.service), n)
	}
	if err == nil {
		c.opening, err = traffic.Tabulate(ctx, f, opening{q.during(q.first), q}, n)
	}
	if n == 1 && doubt.Absent(err) { // all but the first of a busy period are lost, so that the means are enough
		c.departures, c.lost = []number{rational.One}, opening{q.during(q.first), q}.Rate().Sub(rational.One)
		return c, rational.Err(c.lost)
	}
	if err != nil {
		return nil, err
	}
	var chain markov.Chain
	rates := walk.Register(&chain, c.regular)
	excess := []number{c.opening.Excess[n][0]}
	walk.Register(&chain, c.opening).Add(0, n, func(a int) int { return max(a-1, 0) })
	for level := 1; level < n; level++ {
		if err := engine.Progress(ctx, "building the chain", level, n); err != nil {
			return nil, err
		}
		rates.Add(level, n-level, func(a int) int { return level + a - 1 })
		excess = append(excess, c.regular.Excess[n-level][0])
	}
	law, err := markov.Stationary(ctx, f, &chain, []number{rational.One})
	if err != nil {
		return nil, err
	}
	q.env.Method(law.Method)
	for level := range n {
		c.departures = append(c.departures, law.At(level))
	}
	c.lost = rational.Dot(c.departures, excess)
	return c, nil
}

func (c *finiteQueue) loss() number { return c.lost.Div(c.lost.Add(rational.One)) }

// instant returns the law at a random instant. Each level is crossed upward as often as
// departures cross it downward, and the full one accounts for the rest of the loss.
func (c *finiteQueue) instant() []number {
	n, mean := c.capacity, dist.Mean(c.source.Batch)
	batch := dist.Tabulate(c.source.Batch, min(n, c.source.Batch.Max()))
	scale := mean.Div(c.lost.Add(rational.One))
	p := rational.Recur(batch.Tail, n, func(level int, fromBelow number) number {
		return c.departures[level].Mul(scale).Sub(fromBelow).Div(c.nonEmpty)
	})
	lostBelowFull := rational.ConvolveRange(p, batch.Excess, n, n+1)[0].Div(mean)
	return append(p, c.loss().Sub(lostBelowFull))
}

// starts returns the customers present as first services start, and as others do.
func (c *finiteQueue) starts() (first, others matrix.Matrix) {
	first = column(rational.Scale(c.departures[0], c.sizes(c.capacity)))
	others = column(append([]number{rational.Zero}, c.departures[1:]...))
	return first, others
}

// places returns the shares of the customers who find the server idle, by their place.
func (c *finiteQueue) places() poly.Poly {
	batch := dist.Tabulate(c.source.Batch, min(c.capacity, c.source.Batch.Max())-1)
	return rational.Scale(c.departures[0].Div(c.nonEmpty), batch.Tail)
}

// transform returns the wait's LST from the LSTs z and first of the services, for the customers who find
// less than most. One who finds n customers waits for the end of a service, and then for n − 1 more.
func (c *finiteQueue) transform(most int) transform {
	firsts, others := c.starts()
	ends := column(append([]number{rational.Zero}, c.departures[:most-1]...))
	places := c.places()
	places = places[:min(most, len(places))]
	return func(s, z, first number) number {
		starts := firsts[:most].Scale(first).Add(others[:most].Scale(z))
		rows, err := c.source.Discounted(c.env.Context(), s, rational.Zero, starts[1:], ends[1:])
		if err != nil {
			return rational.Fail(err)
		}
		findBusy := poly.Poly(c.source.Finding(rows)).Eval(z)
		return findBusy.Add(places[1:].Eval(z).Mul(first)).Add(places[0])
	}
}

// sojourn returns the sojourn after that wait.
func (c *finiteQueue) sojourn(wait *engine.Continuous) *engine.Continuous {
	s := c.sojournAfter(wait, c.departures[0])
	if _, fixed := c.length(); !fixed {
		short := c.shortcut(s.Margin, true)
		s.Tail = tailFromStart(short.tail, c.service, c.first)
		s.PDF = fromStart(short.density, rational.Zero, c.service, c.first)
	}
	return s
}

// wait is for a capacity of 2 or more.
func (c *finiteQueue) wait() *engine.Continuous {
	w := c.waitFrom(c.transform(c.capacity))
	w.Moment = c.needsMoment(0)
	w.Margin = func(s number) number {
		if first := c.first.Margin(s); first.Sign() != rational.Positive {
			return first
		}
		return c.service.Margin(s)
	}
	length, fixed := c.length()
	if !fixed {
		s := c.shortcut(w.Margin, false)
		w.Tail, w.PDF = s.tail, s.density
		return w
	}
	firsts, others := c.starts()
	starts, places := firsts.Add(others), c.places()
	w.PMF = c.atoms(length, func() (number, error) { return c.departures[0], nil })
	w.Tail = func(t number) number {
		tables := map[number]*traffic.Table{rational.One: c.regular}
		return walk.Waiting(t.Div(length), func(part number, services int) number {
			if tables[part] == nil {
				early := c.during(dist.Fixed{Length: length.Mul(part)})
				table, err := traffic.Tabulate(c.env.Context(), c.env.Field(), early, c.capacity)
				if err != nil {
					return rational.Fail(err)
				}
				tables[part] = table
			}
			findBusy := walk.Admitted(starts, tables[part], services+1, c.capacity)
			findIdle := rational.Sum(places[min(services+1, len(places)):])
			return findBusy.Add(findIdle)
		})
	}
	return w
}

func (q *server) addFinite(m engine.Measures) {
	solved := engine.Once(q.env, q.solve)
	m["loss"] = engine.From(solved, (*finiteQueue).loss)
	wait := engine.Once(q.env, func() (*engine.Continuous, error) {
		c, err := solved()
		if err != nil {
			return nil, err
		}
		return c.wait(), nil
	})
	m["wait"] = engine.LazyFrom(q.env, wait, func(w *engine.Continuous) (engine.Quantity, error) { return w, nil })
	m["sojourn"] = engine.LazyFrom(q.env, wait, func(w *engine.Continuous) (engine.Quantity, error) {
		c, err := solved()
		return c.sojourn(w), err
	})
	if q.capacity == 1 {
		m["wait"], m["sojourn"] = engine.Finite([]number{rational.One}), Alone(q.env, q.first)
	}
	m["system"] = engine.LazyFrom(q.env, solved, func(c *finiteQueue) (*engine.Discrete, error) {
		return engine.Finite(c.instant()), nil
	})
	m["queue"] = engine.LazyFrom(q.env, solved, func(c *finiteQueue) (*engine.Discrete, error) {
		p := c.instant()
		return engine.Finite(append([]number{p[0].Add(p[1])}, p[2:]...)), nil
	})
}
