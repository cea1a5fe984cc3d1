package multiplexer

import (
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/engine/walk"
	"github.com/tailor-engine/tailor/internal/whole"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// maxServers limits the channels. The work grows as their square.
const maxServers = 10_000

// Model is the multiplexer.
var Model engine.Model = &engine.Definition{
	Description: engine.Description{
		Name:    "multiplexer",
		Summary: "slotted buffer with several channels",
		Detail: "In each slot, up to servers of the packets that were there at its start leave, " +
			"in the order of their arrival. Then the slot's packets arrive.",
		Source: `"Performance of Telecommunication Systems", a survey, section 2`,
		Params: []engine.Param{
			{
				Name:    "servers",
				Type:    engine.Integer,
				Bounds:  expr.Bounds{Min: rational.One},
				Default: "1",
				Summary: "the channels, each of which sends one packet a slot",
			},
			{Name: "arrivals", Type: engine.Structure, Summary: "a slotted source, or trains(messages, length)"},
			{
				Name:     "buffer",
				Type:     engine.Integer,
				Bounds:   expr.Bounds{Min: rational.One},
				Infinite: true,
				Default:  "inf",
				Symbolic: true,
				Summary:  "the most packets held",
			},
		},
		Measures: []engine.Measure{
			{Name: "queue", Random: true, Summary: "the packets held at the start of a slot"},
			{
				Name:   "delay",
				Random: true,
				Summary: "the slots from the end of a packet's arrival slot to the end of the one in which it " +
					"leaves",
			},
			{Name: "load", Summary: "the arrival rate over servers"},
			{Name: "throughput", Summary: "the packets that leave in a slot"},
			{Name: "loss", Summary: "the share of packets that find the buffer full"},
			{Name: "decay", Summary: "the limit of queue.tail(n)^(1/n), for an infinite buffer"},
			{
				Name:          "queue.asymptote",
				Args:          []string{"n"},
				Approximation: true,
				Summary:       "the dominant pole's share of queue.tail(n)",
			},
			{Name: "delay.asymptote", Args: []string{"n"}, Approximation: true, Summary: "the same for the delay"},
		},
		Examples: []engine.Params{
			{"servers": "4", "arrivals": "poisson(3.2)"},
			{"servers": "1", "arrivals": "onoff(0.15,5,4)"},
			{"servers": "2", "buffer": "12", "arrivals": "onoff(0.3,4,5)"},
			{"servers": "1", "arrivals": "trains(poisson(0.2),pmf(0,0.5,0.25,0.25))"},
		},
	},
	Main:  []string{"load", "loss", "queue.mean", "delay.mean", "decay"},
	Build: anyBuffer.BuildAny,
	Play:  play,
}

// contents is the law of s, from which every other measure follows.
type contents struct {
	*engine.Discrete
	servers    int
	throughput number
	// With an infinite buffer, pole gives z*, or nil if s is bounded, and
	// P(s > n) ~ asymptote(n).
	pole      func() number
	asymptote func(n number) number
	// lost is the mean number of packets that a slot turns away.
	lost number
	// stride divides the servers and every value of s. It is 0 if the PGF takes no complex series.
	stride int
}

func build(env *engine.Env) (engine.Measures, error) {
	source, err := engine.Read(env, "arrivals", traffic.ReadPackets)
	if err != nil {
		return nil, err
	}
	rate := source.Rate()
	load := rate.Div(env.Real("servers"))
	if !env.Has("buffer") {
		const advice = "add servers, or give a finite buffer="
		if err := env.Stable(load, "the arrival rate over servers", advice); err != nil {
			return nil, err
		}
	}
	solved := engine.Once(env, func() (*contents, error) {
		if env.Int("servers") > maxServers {
			return nil, rational.Errorf(rational.ErrLimit, "there are too many servers: the limit is %d", maxServers)
		}
		if t, ok := source.(*traffic.Trains); ok {
			return ofTrains(env, t)
		}
		return ofSlots(env, source.(*traffic.Slotted))
	})
	measures := measuresOf(env, solved, rate)
	measures["load"] = engine.Constant(load)
	if !env.Has("buffer") {
		measures["loss"], measures["throughput"] = engine.Constant(rational.Zero), engine.Constant(rate)
		measures["decay"] = engine.Scalar(func() number { return decay(env, source) })
	}
	if rational.IsZero(rate) {
		measures["delay"], measures["delay.asymptote"], measures["loss"] = nil, nil, engine.Constant(rational.Zero)
	}
	return measures, nil
}

// decay returns 1/z* for the dominant pole z*.
func decay(env *engine.Env, source traffic.Source) number {
	env.Method("dominant pole")
	if pole := dominantPole(env, source); pole != nil {
		return rational.One.Div(pole)
	}
	return rational.Zero
}

// dominantPole is nil if s is bounded. Trains have the same pole as if each message arrived whole.
func dominantPole(env *engine.Env, source traffic.Source) number {
	slotted, ok := source.(*traffic.Slotted)
	if !ok {
		t := source.(*traffic.Trains)
		slotted = t.Messages.Compound(env.Field(), t.Length)
	}
	return traffic.DominantPole(env.Context(), env.Field(), slotted, env.Real("servers"), rational.One)
}

func measuresOf(env *engine.Env, solved func() (*contents, error), rate number) engine.Measures {
	measures := engine.Measures{
		"queue": engine.LazyFrom(env, solved, func(s *contents) (*engine.Discrete, error) {
			return s.Discrete, nil
		}),
		"delay": engine.LazyFrom(env, solved, func(s *contents) (*engine.Discrete, error) {
			return s.delay(env), nil
		}),
		"throughput": engine.From(solved, func(s *contents) number { return s.throughput }),
		"loss":       engine.From(solved, func(s *contents) number { return s.lost.Div(rate) }),
	}
	if !env.Has("buffer") {
		measures["queue.asymptote"] = engine.Of(func(n number) number {
			return engine.From(solved, func(s *contents) number { return s.asymptote(n) })()
		})
		measures["delay.asymptote"] = engine.Of(func(n number) number {
			return engine.From(solved, func(s *contents) number { return s.delayAsymptote(n) })()
		})
	}
	return measures
}

// ofSlots solves for the carry max(s − c, 0), to which s adds a slot's arrivals.
func ofSlots(env *engine.Env, source *traffic.Slotted) (*contents, error) {
	ctx, f, c := env.Context(), env.Field(), env.Int("servers")
	if !env.Has("buffer") {
		carry := walk.New(ctx, f, source, c)
		s := carry.Plus(walk.Arrivals(ctx, f, source))
		law := &engine.Discrete{PMF: s.PMF, Tail: s.Tail, PGF: s.PGF, Margin: carry.Margin} // (4)
		stride := whole.GCD(c, traffic.Span(source))
		return &contents{law, c, source.Rate(), carry.DominantPole, s.Asymptote, rational.Zero, stride}, nil
	}
	carry, err := walk.Finite(ctx, f, source, c, env.Int("buffer"))
	if err != nil {
		return nil, err
	}
	env.Method(carry.Method)
	law := engine.Finite(carry.Plus(walk.Columns(carry.Counts.Exactly), walk.Columns(carry.Counts.AtLeast)))
	s := &contents{Discrete: law, servers: c, pole: func() number { return nil }, lost: carry.Lost()}
	s.throughput = s.block(0)
	return s, nil
}
