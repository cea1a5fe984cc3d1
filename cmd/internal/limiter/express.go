package limiter

import (
	"math"

	"github.com/tailor-engine/tailor/engine/expr"
)

var express = kind{
	name: "express-rate-limit", burst: "limit",
	settings: []setting{
		whole("limit", 0).or("5"),
		setting{name: "windowMs", read: readMilliseconds, defaultValue: "60000"}.
			needs("express-rate-limit needs a windowMs of whole milliseconds from 1 to 2147483647"),
	},
	rules:  only(expressWindow),
	config: expressConfig,
}

// readMilliseconds reads a time that fits a timer of 32 bits. A number without a unit counts milliseconds.
func readMilliseconds(name, text string) (value, error) {
	if !endsInLetter(text) {
		text = "(" + text + ")/1000"
	}
	return readTimer(name, text)
}

// readTimer reads a time of whole milliseconds, which fit in 31 bits.
func readTimer(name, text string) (value, error) {
	v, err := readSpan(expr.Bounds{Min: millisecond, Max: times(math.MaxInt32, millisecond)})(name, text)
	if err == nil && !times(1000, v.rat).IsInt() {
		err = invalid("%s must be whole milliseconds", name)
	}
	return v, err
}

func expressWindow(v values) (fixedWindow, error) {
	return fixedWindow{window: window{
		limit: int64(v.int("limit")), length: nanoseconds(v["windowMs"].rat),
		fromRequest: true, tick: nanoseconds(millisecond), countsRefusals: true,
	}}, nil
}

func expressConfig(v values, s scope) snippet {
	c, key := snippet{marker: "//"}, ""
	c.comments.add("For express-rate-limit 7 or later, with its store in memory.")
	c.comments.add("%s", s.sharing("One count"))
	switch from, keyed := s.keySource(); {
	case !keyed:
		key = `, keyGenerator: () => "all"`
	case from != address:
		key = ", keyGenerator: (req) => keyOf(req)"
		c.comments.add("Write keyOf, which returns that of a request.")
	default:
		c.comments.add("It goes by req.ip, and takes the IPv6 addresses of one subnet as one client.")
	}
	c.code.add("app.use(rateLimit({ windowMs: %s, limit: %d%s }));",
		times(1000, v["windowMs"].rat), v.int("limit"), key)
	return c
}
