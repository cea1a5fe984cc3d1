package limiter

import (
	"strconv"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

var (
	resty  = restyKind("resty", "resty.limit.req", restyConfig)
	apisix = restyKind("apisix", "APISIX", apisixConfig)
)

func restyKind(name, product string, config func(values, scope) snippet) kind {
	return kind{
		name: name, burst: "burst", rate: "rate",
		settings: []setting{
			setting{name: "rate", read: readRate}.needs(product + " needs a rate above 0, from 1e-9 to 1e12 a second"),
			whole("burst", 0).needs(product + " needs a burst of at least 0, and here a whole one"),
			word("nodelay", "false", "true"),
		},
		rules:  only(restyBucket),
		config: config,
	}
}

func restyBucket(v values) (Bucket, error) {
	b := Plain(exact(rational.One.Div(v["rate"].rat)), sizeForBurst(v.int("burst")))
	b.Clock, b.dialect = millisecond, ofResty
	if v["nodelay"].word == "false" {
		b.Prompt = rational.Zero
	}
	return b, nil
}

func restyConfig(v values, s scope) snippet {
	c := snippet{marker: "--"}
	c.comments.add("For lua-resty-limit-traffic. It needs a lua_shared_dict named tailor.")
	c.comments.add("%s", s.sharing("Use one key"))
	c.comments.add("Refuse a request if limiter:incoming(key, true) gives nil.")
	if v["nodelay"].word == "false" {
		c.comments.add("Otherwise sleep for the delay that it gives.")
	}
	c.code.add(`local limiter = require("resty.limit.req").new("tailor", %s, %d)`,
		expr.Decimal(v["rate"].rat), v.int("burst"))
	return c
}

func apisixConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	c.comments.add("For APISIX's plugin limit-req, in a route.")
	c.comments.add("%s", s.sharing("One bucket"))
	key := "remote_addr"
	switch from, keyed := s.keySource(); {
	case !keyed:
		key = "hostname"
	case from.late || from.guessed:
		key = fromHeader(from.standIn(&c)).variable
	case from != address:
		key = from.variable
	}
	c.code.add("plugins:\n  limit-req:\n    rate: %s\n    burst: %d\n    nodelay: %s\n    key: %s",
		strconv.FormatFloat(v["rate"].Float64(), 'f', -1, 64), v.int("burst"), v["nodelay"].word, key)
	return c
}
