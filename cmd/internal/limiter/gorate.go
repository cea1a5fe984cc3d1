package limiter

import (
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

var goRate = kind{
	name: "go-rate", burst: "burst", rate: "rate", takesCost: true,
	settings: []setting{
		{name: "rate", read: readRate},
		whole("burst", 0),
		{name: "deadline", read: readPatience, defaultValue: "0"},
	},
	rules:  only(goRateBucket),
	config: goRateConfig,
}

func goRateBucket(v values) (Bucket, error) {
	b := Plain(exact(rational.One.Div(v["rate"].rat)), v.int("burst"))
	b.Deadline, b.lenient = v["deadline"].rat, true
	b.patient = v["deadline"].word == endless
	return b, nil
}

const goLimiterMap = `var limiters sync.Map
limiterFor := func(key string) *rate.Limiter {
	limiter, found := limiters.Load(key)
	if !found {
		limiter, _ = limiters.LoadOrStore(key, %s)
	}
	return limiter.(*rate.Limiter)
}`

func goRateConfig(v values, s scope) snippet {
	c := snippet{marker: "//"}
	c.comments.add("For golang.org/x/time/rate, as of v0.16.")
	rate := strings.Replace(expr.Decimal(v["rate"].rat), "/", ".0/", 1)
	limiter := "limiter"
	fresh := fmt.Sprintf("rate.NewLimiter(%s, %d)", rate, v.int("burst"))
	if s.keyed() {
		limiter = "limiterFor(key)"
		c.comments.add("One limiter for each key, which is the request's %s. Make the map once.", s.quoted())
		c.comments.add("It only grows: a limiter that is full again may be deleted.")
		c.code.add(goLimiterMap, fresh)
	} else {
		c.comments.add("One limiter for all of this traffic. Make it once.")
		c.code.add("limiter := %s", fresh)
	}
	allow, wait := "Allow()", "Wait(ctx)"
	if s.cost != "" {
		cost := s.charge(&c)
		allow, wait = "AllowN(time.Now(), "+cost+")", "WaitN(ctx, "+cost+")"
	}
	switch {
	case v["deadline"].word == endless:
		c.comments.add("Run the last line for each request, with a context that has no deadline.")
	case rational.IsZero(v["deadline"].rat):
		c.comments.add("Refuse a request unless %s.%s.", limiter, allow)
		return c
	default:
		c.comments.add("Run the last three lines for each request, and refuse it if err is not nil.")
		c.code.add("ctx, cancel := context.WithTimeout(ctx, %s)", goDuration(v["deadline"].rat))
		c.code.add("defer cancel()")
	}
	c.code.add("err := %s.%s", limiter, wait)
	return c
}

func goDuration(t rat) string {
	count, of := inUnits(t)
	return fmt.Sprintf("%d*time.%s", count, of.inGo)
}
