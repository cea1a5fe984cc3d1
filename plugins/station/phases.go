package station

import (
	"slices"
	"sync"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/dist"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/engine/qbd"
	"github.com/tailor-engine/tailor/engine/root"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/rational"
)

// A phased station is MAP/PH/c/K. Its level is the number of customers. A phase is that of the source, and then the
// spread of the busy servers.
type phased struct {
	*station
	source *traffic.MAP
	own    dist.Phases
	// busy is the source of the departures while all servers work.
	busy func() departures
	law  func() (*qbd.ChainLaw, error)
}

// departures holds the rates at which the spread of all servers changes: without a departure, and with one and a
// new start.
type departures struct{ moving, replacing matrix.Matrix }

// generator returns the first of those with its diagonal.
func (d departures) generator() matrix.Matrix {
	return dist.PhaseType{Phases: dist.Phases{Move: d.moving, Exit: d.replacing.RowSums()}}.Generator()
}

func (s *station) newPhased(source *traffic.MAP, own dist.Phases) *phased {
	p := &phased{station: s, source: source, own: own}
	p.busy = sync.OnceValue(func() departures {
		all, fewer := p.crew(s.servers), p.crew(s.servers-1)
		return departures{all.moving(own), all.ending(fewer, own).Mul(fewer.starting(all, own))}
	})
	return p
}

func (s *station) inPhases(source *traffic.MAP, own dist.Phases) (engine.Measures, error) {
	if count := spreads(s.servers, len(own.Start)) * float64(len(source.D0)); count > qbd.MaxStates {
		return nil, rational.Errorf(rational.ErrLimit,
			"%d servers with %d phases of service make %.3g phases in a level: the limit is %d; "+
				"take a service with fewer, as fitted(mean=…, scv=…) has two from scv=0.5 on, or use `tailor simulate`",
			s.servers, len(own.Start), count, qbd.MaxStates)
	}
	p := s.newPhased(source, own)
	p.law = engine.Once(s.env, func() (*qbd.ChainLaw, error) { return p.chain().Solve(s.env.Context(), s.env.Field()) })
	excess := func(floor int) engine.Quantity {
		return engine.LazyFrom(s.env, p.law, func(l *qbd.ChainLaw) (*engine.Discrete, error) {
			return l.Excess(s.env, floor)
		})
	}
	m := engine.Measures{"system": excess(0), "queue": excess(s.servers)}
	if s.capacity == unbounded {
		p.addEndless(m)
	} else {
		p.addBounded(m)
	}
	return m, nil
}

func (p *phased) crew(servers int) crew { return newCrew(servers, len(p.own.Start)) }

// both returns a ⊗ b, and keeps its zeros cheap.
func both(a, b matrix.Matrix) matrix.Matrix {
	rows, columns := len(b), len(b[0])
	return matrix.New(len(a)*rows, len(a[0])*columns, func(i, j int) number {
		x, y := a[i/rows][j/columns], b[i%rows][j%columns]
		if assume.Vanishes(x) || assume.Vanishes(y) {
			return rational.Zero
		}
		return x.Mul(y)
	})
}

// level returns the rates with n customers.
func (p *phased) level(n int) qbd.Level {
	working := p.crew(min(n, p.servers))
	same, samePhase := matrix.Identity(len(working.spreads)), matrix.Identity(len(p.source.D0))
	source := p.source.D0
	if n == p.capacity {
		source = source.Add(p.source.D1)
	}
	l := qbd.Level{Within: both(source, same).Add(both(samePhase, working.moving(p.own)))}
	if n < p.servers {
		l.Up = both(p.source.D1, working.starting(p.crew(n+1), p.own))
	} else {
		l.Up = both(p.source.D1, same)
	}
	if n > p.servers {
		l.Down = both(samePhase, p.busy().replacing)
	} else if n > 0 {
		l.Down = both(samePhase, working.ending(p.crew(n-1), p.own))
	}
	return l
}

func (p *phased) chain() *qbd.Chain {
	repeating := sync.OnceValue(func() qbd.Level { return p.level(p.servers + 1) })
	c := &qbd.Chain{Last: p.capacity, Level: func(n int) qbd.Level {
		if n > p.servers && n < p.capacity {
			return repeating()
		}
		return p.level(n)
	}}
	if p.capacity == unbounded {
		c.Last, c.Endless = p.servers+1, true
	}
	return c
}

// found returns, from the row of a level, the rate of the arrivals who find each spread.
func (p *phased) found(row []number) []number {
	return matrix.Matrix(slices.Collect(slices.Chunk(row, len(row)/len(p.source.D0)))).Left(p.source.D1.RowSums())
}

// foundBelow returns the rate of the arrivals who find less than n customers.
func (p *phased) foundBelow(l *qbd.ChainLaw, n int) number {
	var rate number = rational.Zero
	for _, row := range l.Levels[:n] {
		rate = rate.Add(rational.Sum(p.found(row)))
	}
	return rate
}

// withMean makes the mean of a time come from that of a count, by Little's law.
func (p *phased) withMean(m engine.Measures, time *engine.Continuous, count string) *engine.Continuous {
	time.Moment = engine.WithMean(func() number {
		return engine.Statistic(p.env, m[count], "mean").Div(engine.Statistic(p.env, m["throughput"], ""))
	}, time.Moment)
	return time
}

func (p *phased) addEndless(m engine.Measures) {
	wait := engine.Once(p.env, func() (*qbd.Exponential, error) {
		l, err := p.law()
		if err != nil {
			return nil, err
		}
		return p.endlessWait(l), nil
	})
	m["wait"] = engine.LazyFrom(p.env, wait, func(w *qbd.Exponential) (*engine.Continuous, error) {
		return p.withMean(m, w.Continuous(p.env), "queue"), nil
	})
	m["sojourn"] = engine.LazyFrom(p.env, wait, func(w *qbd.Exponential) (*engine.Continuous, error) {
		return p.withMean(m, p.thenServed(w).Continuous(p.env), "system"), nil
	})
	m["decay"] = engine.By(p.env, "dominant pole", engine.Scalar(p.decay))
	asymptote := engine.Once(p.env, func() (func(number) number, error) {
		l, err := p.law()
		if err != nil {
			return nil, err
		}
		return l.Repeating().Asymptote(p.env.Context(), p.env.Field()), nil
	})
	for name, first := range map[string]int{"system": p.servers + 1, "queue": 1} {
		m[name+".asymptote"] = engine.Of(func(n number) number {
			return engine.From(asymptote, func(of func(number) number) number {
				return of(n.Sub(rational.Int(first)))
			})()
		})
	}
}

// endlessWait follows the age of the customer who last started service, while all servers work (Asmussen and Møller,
// 2001). It starts at 0 with an arrival who takes the last free server. At each departure it falls back by a gap
// between arrivals, and a fall that reaches below a level has the phases of a first passage down, G.
func (p *phased) endlessWait(l *qbd.ChainLaw) *qbd.Exponential {
	busy := p.busy().generator()
	next := l.Passage.Mul(both(p.source.D1, matrix.Identity(len(busy))))
	perCustomer := rational.One.Div(p.arrivals.rate)
	return &qbd.Exponential{
		AtOnce:    p.foundBelow(l, p.servers).Mul(perCustomer),
		Start:     p.level(p.servers - 1).Up.Left(l.Levels[p.servers-1]),
		Generator: both(matrix.Identity(len(p.source.D0)), busy).Add(next),
		End:       rational.Scale(perCustomer, next.RowSums()),
	}
}

// thenServed returns a wait followed by a service.
func (p *phased) thenServed(w *qbd.Exponential) *qbd.Exponential {
	s := &qbd.Exponential{
		AtOnce: rational.Zero,
		Start:  slices.Concat(w.Start, rational.Scale(w.AtOnce, p.own.Start)),
		End:    slices.Concat(rational.Zeros(len(w.End)), p.own.Exit),
	}
	for i, row := range w.Generator {
		s.Generator = append(s.Generator, slices.Concat(row, rational.Scale(w.End[i], p.own.Start)))
	}
	for _, row := range (dist.PhaseType{Phases: p.own}).Generator() {
		s.Generator = append(s.Generator, slices.Concat(rational.Zeros(len(w.End)), row))
	}
	return s
}

// decay is 1/z at the rate w of the wait's tail: there z is the service's transform at −w/c, and D0 + z·D1 has the
// Perron root w. That takes the phases of one server only.
func (p *phased) decay() number {
	at := func(w number) number { return w.Div(rational.Int(-p.servers)) }
	w := root.Positive(p.env.Context(), p.env.Field(), func(w number) number {
		switch inside := p.service.Margin(at(w)); inside.Sign() {
		case rational.Negative, rational.Null:
			return rational.One
		case rational.Unknown:
			return inside
		}
		return p.source.D0.Add(p.source.D1.Scale(p.service.LST(at(w)))).PerronMargin(w).Div(w).Neg()
	})
	return rational.One.Div(p.service.LST(at(w)))
}
