package limiter

import (
	"fmt"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
)

// These are the three ways to count in windows, as no product's.
var (
	fixed   = plainWindow("fixed-window", fixedRule, word("start", "clock", "request"))
	log     = plainWindow("sliding-log", func(v values) rule { return slidingLog{v.window()} })
	counter = plainWindow("sliding-counter",
		func(v values) rule { return slidingCounter{v.window(), rounding(v["round"].word)} },
		word("round", string(roundUp), string(roundNearest), string(roundDown)))
)

// windowLimit is the setting for the limit of a window, which may count bytes.
var windowLimit = wholeUpTo("limit", 0, trace.MaxCost)

// window returns that of the settings limit and window.
func (v values) window() window {
	return window{limit: int64(v.int("limit")), length: nanoseconds(v["window"].rat)}
}

func fixedRule(v values) rule {
	w := fixedWindow{window: v.window()}
	w.fromRequest = v["start"].word == "request"
	return w
}

func plainWindow(name string, of func(values) rule, choices ...setting) kind {
	return kind{
		name: name, burst: "limit", takesCost: true,
		settings: append([]setting{windowLimit, span("window")}, choices...),
		rules:    func(v values) ([]rule, error) { return []rule{of(v)}, nil },
		config: func(v values, s scope) snippet {
			c := snippet{marker: "#"}
			c.comments.add("%s", s.sharing("One count"))
			s.charge(&c)
			line := fmt.Sprintf("%s limit=%d window=%s", name, v.int("limit"), withUnit(v["window"].rat))
			for _, choice := range choices {
				line += " " + choice.name + "=" + v[choice.name].word
			}
			c.code.add("%s", line)
			return c
		},
	}
}
