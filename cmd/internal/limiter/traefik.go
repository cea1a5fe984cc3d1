package limiter

import (
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

var traefik = kind{
	name: "traefik", burst: "burst", rate: "average",
	settings: []setting{
		whole("average", 1).needs("Traefik limits only with a whole average from 1 on, since 0 switches it off"),
		setting{name: "period", read: readSpan(expr.NonNegative), defaultValue: "1s"}.
			needs("Traefik needs a period that is not negative, in whole nanoseconds"),
		whole("burst", 0).or("1"),
	},
	rules:   only(traefikBucket),
	config:  traefikConfig,
	remarks: traefikRemarks,
}

// traefikBucket takes a period or a burst of 0 as 1, as Traefik does.
func traefikBucket(v values) (Bucket, error) {
	spacing := v.spacing("period", "average")
	if rational.IsZero(spacing) {
		spacing = rational.New(1, int64(v.int("average")))
	}
	b := Plain(spacing, max(v.int("burst"), 1))
	b.lenient = true
	if rate := floor(b.rate()); rational.IsZero(rate) {
		b.Deadline, b.forgets = rational.New(1, 2), 1+spacing.Floor().Int64()
	} else {
		b.Deadline, b.forgets = cutTo(nanosecond, exact(rational.New(1, 2).Div(rate))), 2
	}
	return b, nil
}

func traefikConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	c.comments.add("For Traefik 2 or 3, in its dynamic configuration.")
	c.code.add("http:\n  middlewares:\n    tailor:\n      rateLimit:")
	c.code.add("        average: %d\n        period: %s\n        burst: %d",
		v.int("average"), withUnit(v["period"].rat), v.int("burst"))
	c.comments.add("%s", s.sharing("One bucket"))
	switch from, keyed := s.keySource(); {
	case !keyed:
		c.comments.add("Each host has its own bucket.")
		c.code.add("        sourceCriterion: {requestHost: true}")
	case from != address:
		c.code.add("        sourceCriterion: {requestHeaderName: %q}", from.standIn(&c))
	}
	return c
}

func traefikRemarks(v values, _ scope) []string {
	b, _ := traefikBucket(v)
	var remarks lines
	if b.Size < v.int("average") {
		remarks.add("The period sets the spacing, not a quota: Traefik earns a token every %s, "+
			"passes only burst = %d at once, and holds a request back for at most %s.",
			Span(b.T.Float64()), b.Size, Span(b.Deadline.Float64()))
	}
	if b.mayForgetDebt() {
		remarks.add("Traefik forgets a bucket that is idle for %d to %d s, so it may be full again sooner.",
			b.forgets-1, b.forgets)
	}
	return remarks
}
