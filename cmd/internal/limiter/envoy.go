package limiter

import "github.com/tailor-engine/tailor/engine/expr"

var envoy = kind{
	name: "envoy", burst: "max_tokens", rate: "tokens_per_fill", takesCost: true,
	settings: []setting{
		whole("max_tokens", 1),
		whole("tokens_per_fill", 1).or("1"),
		span("fill_interval"),
		versionOf("Envoy", "1.30 or 1.31.2"),
	},
	rules:   only(envoyBucket),
	config:  envoyConfig,
	remarks: envoyRemarks,
}

var (
	// evenRefill is the first Envoy that refills without a timer.
	evenRefill = release(31, 0)
	// wildcards is the first that makes a bucket for each value of a descriptor.
	wildcards = release(34, 0)
)

// fillInterval returns what Envoy makes of the setting.
func fillInterval(v values) rat { return cutTo(millisecond, v["fill_interval"].rat) }

func envoyBucket(v values) (Bucket, error) {
	if fillInterval(v).Cmp(times(50, millisecond)) < 0 {
		return Bucket{}, invalid("Envoy needs a fill_interval of at least 50ms, not %s ms; "+
			"raise it and tokens_per_fill alike", expr.Decimal(times(1e3, v["fill_interval"].rat)))
	}
	b := Plain(exact(fillInterval(v).Div(v["tokens_per_fill"].rat)), v.int("max_tokens"))
	if v.version() < evenRefill {
		b.Refill = v.int("tokens_per_fill")
	}
	return b, nil
}

const envoySwitchedOn = `"@type": type.googleapis.com/envoy.extensions.filters.http.local_ratelimit.v3.LocalRateLimit
stat_prefix: tailor
filter_enabled:
  runtime_key: tailor_enabled
  default_value: {numerator: 100, denominator: HUNDRED}
filter_enforced:
  runtime_key: tailor_enforced
  default_value: {numerator: 100, denominator: HUNDRED}`

func envoyConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	if obstacle := envoyObstacle(v, s); obstacle != "" {
		c.comments.add("%s", obstacle)
		c.comments.add("There is nothing to paste: all clients would share this bucket, sized for one.")
		addTokenBucket(&c.comments, v, "")
		return c
	}
	switch {
	case s.keyed():
		c.comments.add("For Envoy 1.34 or later. Older ones cannot make a bucket for each client.")
	case v.version() < evenRefill:
		c.comments.add("For Envoy up to 1.30, whose timer for the refill starts with Envoy itself.")
	default:
		c.comments.add("For Envoy 1.31 or later. For an older one, give its version.")
	}
	c.comments.add("This is the typed_config of the HTTP filter envoy.filters.http.local_ratelimit.")
	addHitsAddend(&c, s)
	c.code.add(envoySwitchedOn)
	if s.keyed() {
		addDescriptor(&c, v, s)
	} else {
		c.comments.add("One bucket for all requests, in each Envoy process.")
	}
	addTokenBucket(&c.code, v, "")
	return c
}

func addHitsAddend(c *snippet, s scope) {
	if s.cost != "" {
		c.comments.add("This charges 1 for a request. To charge its %s, add a hits_addend to an entry of rate_limits.",
			quoted(s.cost))
	}
}

// envoyObstacle tells why Envoy cannot have a bucket for each client, or is "".
func envoyObstacle(v values, s scope) string {
	switch {
	case !s.keyed():
		return ""
	case v.version() < wildcards:
		return "Envoy " + v["version"].word + " cannot make a bucket for each " + s.quoted() +
			": that takes 1.34 or later."
	case s.source().late:
		return "Envoy cannot limit by " + s.quoted() + ", which it knows only after the response."
	}
	return ""
}

// addDescriptor gives each key a bucket. The default bucket is left to the requests
// without a key, which the replay takes for one client too.
func addDescriptor(c *snippet, v values, s scope) {
	from, entry := s.source(), "client"
	c.comments.add("One bucket for each %s, in each Envoy process.", s.quoted())
	c.comments.add("Requests without a key share the last bucket.")
	c.comments.add("Envoy keeps the latest %d clients; the trace has %d.", s.room(), s.clients)
	c.code.add("rate_limits:\n- actions:")
	if from == address {
		entry = "remote_address"
		c.comments.add("The address is the trusted one: see use_remote_address and xff_num_trusted_hops.")
		c.code.add("  - remote_address: {}")
	} else {
		c.code.add("  - request_headers: {header_name: %q, descriptor_key: %s}", from.header, entry)
	}
	if from.guessed || from.nearly {
		c.comments.add("Envoy has no known action for that column, so the header %s stands in.", from.header)
		c.comments.add("If that does not tell the same clients apart, change the action.")
	}
	c.code.add("max_dynamic_descriptors: %d", s.room())
	c.code.add("descriptors:\n- entries:\n  - key: %s", entry)
	addTokenBucket(&c.code, v, "  ")
	c.code.add("always_consume_default_token_bucket: false")
}

func addTokenBucket(to *lines, v values, indent string) {
	to.add("%stoken_bucket:", indent)
	to.add("%s  max_tokens: %d", indent, v.int("max_tokens"))
	to.add("%s  tokens_per_fill: %d", indent, v.int("tokens_per_fill"))
	to.add("%s  fill_interval: %ss", indent, expr.Decimal(fillInterval(v)))
}

func envoyRemarks(v values, s scope) []string {
	b, _ := envoyBucket(v)
	var remarks lines
	if interval := fillInterval(v); interval.Cmp(v["fill_interval"].rat) != 0 {
		remarks.add("Envoy cuts fill_interval to whole milliseconds, so it is %s ms.", times(1e3, interval))
	}
	switch obstacle := envoyObstacle(v, s); {
	case obstacle != "":
		remarks.add("%s", obstacle)
	case v.version() != latest:
	case s.keyed():
		remarks.add("A bucket for each client takes Envoy 1.34 or later.")
	default:
		remarks.add("This is Envoy 1.31 or later, which earns a token every %s. "+
			"Up to 1.30 a timer adds %d every %s, which can refuse more: give version=1.30 for that.",
			Span(b.T.Float64()), v.int("tokens_per_fill"), Span(fillInterval(v).Float64()))
	}
	return remarks
}
