package limiter

import (
	"math"

	"github.com/tailor-engine/tailor/rational/ball"
)

var haproxy = kind{
	name: "haproxy", burst: "limit",
	settings: []setting{
		whole("limit", 0),
		setting{name: "window", read: readHAProxyWindow}.
			needs("HAProxy needs a window of whole milliseconds, from 1ms to 2147483647ms (24.8 days)"),
	},
	rules:   only(haproxyCounter),
	config:  haproxyConfig,
	remarks: haproxyRemarks,
}

// bare marks a time that was given without a unit.
const bare = "bare"

func readHAProxyWindow(name, text string) (value, error) {
	v, err := readTimer(name, text)
	if !endsInLetter(text) {
		v.word = bare
	}
	return v, err
}

func haproxyRemarks(v values, _ scope) []string {
	remarks := lines{"HAProxy counts refused requests too, so a client that stays above the limit gets nothing."}
	if v["window"].word == bare {
		remarks.add("The window is taken as %s. In HAProxy's own file, a time without a unit counts milliseconds.",
			Span(v["window"].Float64()))
	}
	return remarks
}

func haproxyCounter(v values) (slidingCounter, error) {
	w := v.window()
	w.fromRequest, w.tick, w.countsRefusals = true, nanoseconds(millisecond), true
	return slidingCounter{w, roundDown}, nil
}

func haproxyConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	c.comments.add("For HAProxy 2.0 or later. The lines go in a frontend.")
	c.comments.add("%s", s.sharing("One count"))
	table, key := "ipv6", "src"
	switch from, keyed := s.keySource(); {
	case !keyed:
		table, key = "integer", "int(1)"
	case from != address:
		table, key = "string len 128", "req.fhdr("+from.standIn(&c)+")"
		c.comments.add("A request without that header is not limited.")
	}
	// An entry must outlive the window after its own.
	expire := exact(ball.Min(times(2, v["window"].rat), times(math.MaxInt32, millisecond)))
	c.code.add("stick-table type %s size %d expire %s store http_req_rate(%s)",
		table, s.room(), withUnit(expire), withUnit(v["window"].rat))
	c.code.add("http-request track-sc0 %s", key)
	c.code.add("http-request deny deny_status 429 if { sc_http_req_rate(0) gt %d }", v.int("limit"))
	return c
}
