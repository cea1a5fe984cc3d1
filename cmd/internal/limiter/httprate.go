package limiter

var httprate = kind{
	name: "httprate", burst: "limit", takesCost: true,
	settings: []setting{windowLimit, span("window")},
	rules:    only(func(v values) (slidingCounter, error) { return slidingCounter{v.window(), roundNearest}, nil }),
	config:   httprateConfig,
}

func httprateConfig(v values, s scope) snippet {
	c, key := snippet{marker: "//"}, `httprate.Key("all")`
	c.comments.add("For github.com/go-chi/httprate, as of v0.16. Its windows count from when it is made.")
	c.comments.add("%s", s.sharing("One count"))
	if _, keyed := s.keySource(); keyed {
		key = "keyOf"
		c.comments.add("Write keyOf, an httprate.KeyFunc that tells them apart.")
	}
	if s.cost != "" {
		c.comments.add("Before it, give each request the context httprate.WithIncrement(ctx, %s).", s.charge(&c))
	}
	c.code.add("limit := httprate.LimitBy(%d, %s, %s)", v.int("limit"), goDuration(v["window"].rat), key)
	return c
}
