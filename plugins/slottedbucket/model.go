package slottedbucket

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

var atLeastOne = expr.Bounds{Min: rational.One}

// Model is the bucket.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "slotted-bucket",
		Summary: "buffered leaky bucket in slotted time, with a modulated source",
		Detail: "A token joins the pool every period slots, unless it is full. " +
			"In each slot, one cell leaves the queue if there is a token for it, and then the slot's cells arrive. " +
			"Quantities are counted after the arrivals.",
		Source: `Sohraby and Sidi, "On the Performance of Bursty and Modulated Sources ` +
			`Subject to Leaky Bucket Rate-Based Access Control Schemes", 1994`,
		Params: []engine.Param{
			{
				Name:     "period",
				Type:     engine.Integer,
				Bounds:   atLeastOne,
				Symbolic: true,
				Summary:  "the slots from one token to the next (the paper's K)",
			},
			{
				Name:     "pool",
				Type:     engine.Integer,
				Bounds:   atLeastOne,
				Symbolic: true,
				Optional: true,
				Summary:  "the most tokens held (M-1); load, decay and deficit do without",
			},
			{Name: "arrivals", Type: engine.Structure, Summary: "a slotted source"},
			{
				Name:     "buffer",
				Type:     engine.Integer,
				Bounds:   atLeastOne,
				Infinite: true,
				Default:  "inf",
				Symbolic: true,
				Summary:  "the most cells in the queue",
			},
			{
				Name:    "method",
				Type:    engine.Word,
				Choices: []string{"auto", "taylor"},
				Default: "auto",
				Summary: "taylor is the paper's route, by roots and Taylor recursions",
			},
		},
		Measures: []engine.Measure{
			{Name: "queue", Random: true, Summary: "the cells that wait"},
			{Name: "tokens", Random: true, Summary: "the tokens in the pool"},
			{Name: "deficit", Random: true, Summary: "queue - tokens + pool"},
			{Name: "wait", Random: true, Summary: "the slots from a cell's arrival to its departure, at least 1"},
			{Name: "gap", Random: true, Summary: "the slots between two departures"},
			{
				Name:    "state",
				Args:    []string{"q", "x", "t", "j"},
				Summary: "P(q cells, x tokens, token phase t, source phase j); a token comes at t = 0",
			},
			{Name: "load", Summary: "the cells that arrive in a period"},
			{Name: "throughput", Summary: "the cells that leave in a slot"},
			{Name: "loss", Summary: "the share of cells that find the buffer full, for a finite buffer"},
			{Name: "decay", Summary: "the limit of queue.tail(n)^(1/n), for an infinite buffer"},
			{
				Name:          "queue.asymptote",
				Args:          []string{"n"},
				Approximation: true,
				Summary:       "the dominant pole's share of queue.tail(n)",
			},
			{Name: "deficit.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the deficit"},
			{Name: "wait.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the wait"},
		},
		Examples: []engine.Params{
			{"period": "10", "pool": "19", "arrivals": "onoff(0.02,10)"},
			{"period": "3", "pool": "4", "arrivals": "pmf(0.85,0.1,0.05)"},
			{"period": "2", "pool": "3", "buffer": "8", "arrivals": "geometric(0.6)"},
		},
	},
	Main:  []string{"load", "loss", "queue.mean", "tokens.mean", "wait.mean", "decay"},
	Build: anyBuffer.BuildAny,
	Play:  play,
}

// params holds the parameters, which the finite and the infinite bucket share.
type params struct {
	env          *engine.Env
	source       *traffic.Slotted
	rate         number
	period, pool int
	taylor       bool
}

func (s *params) readPool() (err error) {
	if !s.env.Has("pool") {
		return rational.Errorf(rational.ErrDomain,
			"slotted-bucket needs pool for this, as in pool=19: the most tokens held")
	}
	s.pool, err = s.env.Whole("pool")
	return err
}

func build(env *engine.Env) (engine.Measures, error) {
	source, err := engine.Read(env, "arrivals", traffic.ReadSlotted)
	if err != nil {
		return nil, err
	}
	s := &params{env: env, source: source, rate: source.Rate()}
	load := s.rate.Mul(env.Real("period"))
	var measures engine.Measures
	if env.Has("buffer") {
		if env.Word("method") == "taylor" {
			return nil, env.Refuse("method", "the paper's method is for an infinite buffer")
		}
		measures = s.finite()
	} else {
		const advice = "lower period, or give a finite buffer="
		if err := env.Stable(load, "period times the arrival rate", advice); err != nil {
			return nil, err
		}
		measures = s.infinite()
		if env.Word("method") == "taylor" {
			paper := &params{env: env, source: source, rate: s.rate, taylor: true}
			for name, q := range paper.infinite() {
				measures[name] = engine.ZerosFrom(q, measures[name])
			}
		}
	}
	measures["load"] = engine.Constant(load)
	if rational.IsZero(s.rate) {
		measures["wait"], measures["gap"], measures["wait.asymptote"] = nil, nil, nil
	}
	return measures, nil
}

// joint returns the measure state(q, x, t, j). Once solve has succeeded, at gives the
// row over the source's phases for q cells and x tokens at an age.
func (s *params) joint(solve func() error, at func(q, x, age int) []number) engine.Function {
	return func(args []number) number {
		var index [4]int
		err := solve()
		for i := 0; i < len(args) && err == nil; i++ {
			index[i], err = engine.Index(args[i])
		}
		q, x, t, j := index[0], index[1], index[2], index[3]
		switch {
		case err != nil:
			return rational.Fail(err)
		case t < 0 || t >= s.period || j < 0 || j >= s.source.Phases():
			return rational.Failf(rational.ErrDomain,
				"in state(q,x,t,j), t runs from 0 to %d and j from 0 to %d", s.period-1, s.source.Phases()-1)
		case q < 0 || x < 0 || x > s.pool:
			return rational.Zero
		}
		return at(q, x, (t+s.period-1)%s.period+1)[j]
	}
}
