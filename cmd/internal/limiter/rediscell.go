package limiter

import (
	"fmt"
)

var redisCell = kind{
	name: "redis-cell", burst: "max_burst", rate: "count", takesCost: true,
	settings: []setting{whole("max_burst", 0), whole("count", 1), span("period")},
	rules:    only(redisCellBucket),
	config:   redisCellConfig,
	remarks:  redisCellRemarks,
}

func redisCellBucket(v values) (Bucket, error) {
	if period := v["period"].rat; !period.IsInt() {
		return Bucket{}, invalid("period must be a whole number of seconds, not %s; multiply count and period by %s",
			period, period.Den())
	}
	return Plain(cutTo(nanosecond, v.spacing("period", "count")), sizeForBurst(v.int("max_burst"))), nil
}

// Redis has no comments, so a command that is complete comes without any.
func redisCellConfig(v values, s scope) snippet {
	c, key := snippet{marker: "#"}, "key"
	if s.keyed() {
		key = "key:VALUE"
		c.comments.add("One bucket for each %s: put the request's own in place of VALUE.", s.quoted())
		c.comments.add("Send the last line alone, since Redis takes no comments.")
	}
	command := fmt.Sprintf("CL.THROTTLE %s %d %d %s", key, v.int("max_burst"), v.int("count"), v["period"].rat)
	if s.cost != "" {
		command += " " + s.charge(&c)
	}
	c.code.add("%s", command)
	return c
}

func redisCellRemarks(v values, _ scope) []string {
	b, _ := redisCellBucket(v)
	var remarks lines
	if b.Size < v.int("count") {
		remarks.add("The period sets the spacing, not a quota: %d in %s is one every %s, "+
			"and only max_burst + 1 = %d at once.",
			v.int("count"), Span(v["period"].Float64()), Span(b.T.Float64()), b.Size)
	}
	if b.T.Cmp(v.spacing("period", "count")) != 0 {
		remarks.add("The spacing is cut to whole nanoseconds, so it is %s ns.", times(1e9, b.T))
	}
	return remarks
}
