package limiter

import (
	"fmt"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// A kind is one make of limiter.
type kind struct {
	name     string
	settings []setting
	// burst and rate name the settings that a search may find.
	burst, rate string
	bucket      func(values) (Bucket, error)
	config      func(values) string
	// remark tells what its users often get wrong, or is "".
	remark func(values, Bucket) string
}

var millisecond = rational.New(1, 1000)

var kinds = []kind{
	{
		name: "go-rate", burst: "burst", rate: "rate",
		settings: []setting{{name: "rate", read: readRate}, whole("burst", 0), {name: "deadline", read: readSpan(expr.NonNegative), otherwise: "0"}},
		bucket: func(v values) (Bucket, error) {
			b := Plain(exact(rational.One.Div(v["rate"].rat)), v.int("burst"))
			b.Deadline, b.lenient = v["deadline"].rat, true
			return b, nil
		},
		config: func(v values) string {
			rate := expr.Decimal(v["rate"].rat)
			config := fmt.Sprintf("limiter := rate.NewLimiter(%s, %d)", strings.Replace(rate, "/", ".0/", 1), v.int("burst"))
			if wait := v["deadline"].rat; !rational.IsZero(wait) {
				config += "\nctx, cancel := context.WithTimeout(ctx, " + inUnits(wait, "%s*time.Second", "%s*time.Millisecond", "%s*time.Nanosecond") + ")\ndefer cancel()\nerr := limiter.Wait(ctx)"
			}
			return config
		},
	},
	{
		name: "nginx", burst: "burst", rate: "rate",
		settings: []setting{
			{name: "rate", read: readNginxRate, least: 1, whole: true}, whole("burst", 0).or("0"),
			word("nodelay", "false", "true"), whole("delay", 0).or("0"),
		},
		bucket: nginxBucket,
		config: func(v values) string {
			rule := "limit_req zone=tailor"
			if v.int("burst") > 0 { // nginx refuses burst=0 and delay=0
				rule += fmt.Sprintf(" burst=%d", v.int("burst"))
			}
			if v["nodelay"].word == "true" {
				rule += " nodelay"
			} else if v.int("delay") > 0 {
				rule += fmt.Sprintf(" delay=%d", v.int("delay"))
			}
			return fmt.Sprintf("limit_req_zone %s zone=tailor:10m rate=%d%s;\n%s;", v[zoneKey].word, v.int("rate"), v["rate"].word, rule)
		},
		remark: func(v values, b Bucket) string {
			if v["rate"].word != perMinute || b.thousandths*60 == int64(v.int("rate"))*1000 {
				return ""
			}
			return fmt.Sprintf("nginx rounds %dr/m down to one request every %s.", v.int("rate"), Span(b.T.Float64()))
		},
	},
	{
		name: "redis-cell", burst: "max_burst", rate: "count",
		settings: []setting{whole("max_burst", 0), whole("count", 1), {name: "period", read: readSpan(expr.Positive)}},
		bucket: func(v values) (Bucket, error) {
			if !v["period"].IsInt() {
				return Bucket{}, invalid("period must be a whole number of seconds, not %s; multiply count and period by %s", v["period"].rat, v["period"].Den())
			}
			return Plain(v.spacing("period", "count"), grown(v.int("max_burst"))), nil
		},
		config: func(v values) string {
			return fmt.Sprintf("CL.THROTTLE key %d %d %s", v.int("max_burst"), v.int("count"), v["period"].rat)
		},
		remark: func(v values, b Bucket) string {
			if b.Size >= v.int("count") {
				return ""
			}
			return fmt.Sprintf("The period sets the spacing, not a quota: %d in %s is one every %s, and only max_burst + 1 = %d at once.",
				v.int("count"), Span(v["period"].Float64()), Span(b.T.Float64()), b.Size)
		},
	},
	{
		name: "envoy", burst: "max_tokens", rate: "tokens_per_fill",
		settings: []setting{
			whole("max_tokens", 1), whole("tokens_per_fill", 1).or("1"), {name: "fill_interval", read: readSpan(expr.Positive)},
			{name: "version", read: readEnvoyVersion, otherwise: "1.31"},
		},
		bucket: func(v values) (Bucket, error) {
			if v["fill_interval"].Cmp(times(50, millisecond)) < 0 {
				return Bucket{}, invalid("Envoy needs a fill_interval of at least 50ms, not %s; raise it and tokens_per_fill alike", Span(v["fill_interval"].Float64()))
			}
			b := Plain(v.spacing("fill_interval", "tokens_per_fill"), v.int("max_tokens"))
			if v["version"].word == periodic {
				b.Refill = v.int("tokens_per_fill")
			}
			return b, nil
		},
		config: func(v values) string {
			return fmt.Sprintf("token_bucket:\n  max_tokens: %d\n  tokens_per_fill: %d\n  fill_interval: %ss", v.int("max_tokens"), v.int("tokens_per_fill"), expr.Decimal(v["fill_interval"].rat))
		},
	},
	{
		name: "bucket4j", burst: "capacity", rate: "tokens",
		settings: []setting{whole("capacity", 1), whole("tokens", 1), {name: "period", read: readSpan(expr.Positive)}, word("refill", "greedy", "intervally")},
		bucket: func(v values) (Bucket, error) {
			b := Plain(v.spacing("period", "tokens"), v.int("capacity"))
			if v["refill"].word == "intervally" {
				b.Refill = v.int("tokens")
			} else {
				b.Clock = millisecond
			}
			return b, nil
		},
		config: func(v values) string {
			refill := map[string]string{"greedy": "refillGreedy", "intervally": "refillIntervally"}[v["refill"].word]
			return fmt.Sprintf("Bucket.builder()\n    .addLimit(limit -> limit.capacity(%d).%s(%d, %s))\n    .build();",
				v.int("capacity"), refill, v.int("tokens"), inUnits(v["period"].rat, "Duration.ofSeconds(%s)", "Duration.ofMillis(%s)", "Duration.ofNanos(%sL)"))
		},
		remark: func(v values, b Bucket) string {
			if b.Refill > 0 || v.int("tokens") == 1 {
				return ""
			}
			return fmt.Sprintf("Greedy refill returns one token every %s. For %d tokens together every %s, use refill=intervally.",
				Span(b.T.Float64()), v.int("tokens"), Span(v["period"].Float64()))
		},
	},
}

// Kinds returns the names of the limiters.
func Kinds() (names []string) {
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// grown returns the size of a bucket that holds one more than its burst.
func grown(burst int) int {
	if burst == Endless {
		return Endless
	}
	return burst + 1
}

// zoneKey holds, among the values, what nginx tells clients apart by.
const zoneKey = "zone key"

func nginxBucket(v values) (Bucket, error) {
	thousandths := int64(v.int("rate")) * 1000
	if v["rate"].word == perMinute {
		thousandths /= 60
	}
	b := Plain(rational.New(1000, thousandths), grown(v.int("burst")))
	b.Clock, b.thousandths = millisecond, thousandths
	switch {
	case v["nodelay"].word == "false":
		b.Prompt = times(v.int("delay"), b.T)
	case v.int("delay") > 0:
		return b, invalid("give nodelay or delay, not both")
	}
	return b, nil
}

// inUnits writes a time as whole seconds, milliseconds or nanoseconds.
func inUnits(t rat, formats ...string) string {
	scale := []int{1, 1e3, 1e9}
	i := 0
	for i < 2 && !times(scale[i], t).IsInt() {
		i++
	}
	return fmt.Sprintf(formats[i], times(scale[i], t).Floor())
}
