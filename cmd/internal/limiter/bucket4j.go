package limiter

import (
	"fmt"
	"math"
)

var bucket4j = kind{
	name: "bucket4j", burst: "capacity", rate: "tokens", takesCost: true,
	settings: []setting{
		whole("capacity", 1),
		whole("tokens", 1),
		span("period"),
		word("refill", "greedy", "intervally"),
	},
	rules:   only(bucket4jBucket),
	config:  bucket4jConfig,
	remarks: bucket4jRemarks,
}

func refillsIntervally(v values) bool { return v["refill"].word == "intervally" }

func bucket4jBucket(v values) (Bucket, error) {
	b := Plain(v.spacing("period", "tokens"), v.int("capacity"))
	if b.T.Cmp(nanosecond) < 0 {
		return b, invalid("Bucket4j takes at most one token a nanosecond, not %d in %s ns",
			v.int("tokens"), times(1e9, v["period"].rat))
	}
	b.Clock = millisecond
	if refillsIntervally(v) {
		b.Refill = v.int("tokens")
	}
	return b, nil
}

func bucket4jConfig(v values, s scope) snippet {
	c, refill := snippet{marker: "//"}, "refillGreedy"
	if refillsIntervally(v) {
		refill = "refillIntervally"
	}
	c.comments.add("For Bucket4j 8.9 or later, on its default clock of milliseconds.")
	end, cost := ";", s.charge(&c)
	if s.keyed() {
		end = ");"
		c.comments.add("One bucket for each key, which is the request's %s. Make the map once.", s.quoted())
		c.comments.add("It only grows. Refuse a request unless bucketFor.apply(key).tryConsume(%s).", cost)
		c.code.add("Map<String, Bucket> buckets = new ConcurrentHashMap<>();")
		c.code.add("Function<String, Bucket> bucketFor = " +
			"key -> buckets.computeIfAbsent(key, absent -> Bucket.builder()")
	} else {
		c.comments.add("One bucket for all of this traffic. Build it once.")
		c.comments.add("Refuse a request unless its tryConsume(%s) is true.", cost)
		c.code.add("Bucket.builder()")
	}
	if refillsIntervally(v) && s.traced && !s.keyed() && !s.sent {
		c.comments.add("Its periods count from when it is built, and the replay's from the first request.")
	}
	c.code.add("    .addLimit(limit -> limit.capacity(%d).%s(%d, %s))",
		v.int("capacity"), refill, v.int("tokens"), javaDuration(v["period"].rat))
	c.code.add("    .build()%s", end)
	return c
}

func javaDuration(t rat) string {
	count, of := inUnits(t)
	if count > math.MaxInt32 {
		return fmt.Sprintf("Duration.of%s(%dL)", of.inJava, count)
	}
	return fmt.Sprintf("Duration.of%s(%d)", of.inJava, count)
}

func bucket4jRemarks(v values, _ scope) []string {
	b, _ := bucket4jBucket(v)
	var remarks lines
	if b.Refill == 0 && v.int("tokens") > 1 {
		remarks.add("Greedy refill returns one token every %s. For %d tokens together every %s, use refill=intervally.",
			Span(b.T.Float64()), v.int("tokens"), Span(v["period"].Float64()))
	}
	return remarks
}
