package limiter

import (
	"math"

	"github.com/tailor-engine/tailor/engine/expr"
)

var resilience4j = kind{
	name: "resilience4j", burst: "limitForPeriod", takesCost: true,
	settings: []setting{
		wholeUpTo("limitForPeriod", 1, math.MaxInt32).
			needs("Resilience4j needs a limitForPeriod that is greater than 0, and fits an int"),
		span("limitRefreshPeriod").
			needs("Resilience4j needs a limitRefreshPeriod such as 1s, of whole nanoseconds, at least 1"),
		setting{name: "timeoutDuration", read: readSpan(expr.NonNegative), defaultValue: "5s"}.
			needs("Resilience4j needs a timeoutDuration such as 500ms, which is finite and not negative"),
	},
	rules:   only(resilience4jCycles),
	config:  resilience4jConfig,
	remarks: resilience4jRemarks,
}

func resilience4jCycles(v values) (fixedWindow, error) {
	w := window{limit: int64(v.int("limitForPeriod")), length: nanoseconds(v["limitRefreshPeriod"].rat)}
	return fixedWindow{w, nanoseconds(v["timeoutDuration"].rat)}, nil
}

func resilience4jConfig(v values, s scope) snippet {
	c := snippet{marker: "//"}
	c.comments.add("For Resilience4j's RateLimiter. Its cycles count from its own start, and not by the clock.")
	c.comments.add("%s", s.sharing("Make one limiter"))
	c.comments.add("Refuse a request unless its acquirePermission(%s) is true.", s.charge(&c))
	c.code.add("RateLimiterConfig config = RateLimiterConfig.custom()")
	c.code.add("    .limitForPeriod(%d)", v.int("limitForPeriod"))
	c.code.add("    .limitRefreshPeriod(%s)", javaDuration(v["limitRefreshPeriod"].rat))
	c.code.add("    .timeoutDuration(%s)", javaDuration(v["timeoutDuration"].rat))
	c.code.add("    .build();")
	return c
}

func resilience4jRemarks(v values, _ scope) []string {
	var remarks lines
	if timeout := v["timeoutDuration"].Float64(); timeout > 0 {
		remarks.add("A call waits for a later cycle if that starts within timeoutDuration, %s. "+
			"One that is refused waits that long too. Give timeoutDuration=0 to refuse at once.", Span(timeout))
	}
	return remarks
}
