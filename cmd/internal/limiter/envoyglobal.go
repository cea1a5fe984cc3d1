package limiter

import "math"

var envoyGlobal = kind{
	name: "envoy-global", burst: "requests_per_unit", takesCost: true,
	settings: []setting{
		wholeUpTo("requests_per_unit", 0, math.MaxUint32).
			needs("Envoy's rate limit service needs a whole requests_per_unit from 0 to 4294967295"),
		word("unit", "second", "minute", "hour", "day", "week", "month", "year").or("").
			needs("Envoy's rate limit service takes the unit second, minute, hour, day, week, month or year"),
	},
	rules:   only(envoyGlobalWindow),
	config:  envoyGlobalConfig,
	remarks: envoyGlobalRemarks,
}

func envoyGlobalRemarks(v values, s scope) []string {
	var remarks lines
	if s.cost != "" {
		remarks.add("Envoy's service charges a refused request too, so after one all fail until the window ends.")
	}
	if v.int(replicasSetting) > 1 {
		remarks.add("These replicas are services that each have their own store. " +
			"Envoys that share one count as one limiter, so leave replicas out for those.")
	}
	return remarks
}

func envoyGlobalWindow(v values) (w fixedWindow, _ error) {
	for _, period := range periods {
		if period.name == v["unit"].word {
			w.length = int64(period.length)
		}
	}
	w.limit, w.countsRefusals = int64(v.int("requests_per_unit")), true
	return w, nil
}

func envoyGlobalConfig(v values, s scope) snippet {
	c, entry := snippet{marker: "#"}, "remote_address"
	c.comments.add("For the service envoyproxy/ratelimit, whose counts all Envoys share.")
	c.comments.add("%s", s.sharing("One count"))
	action := "remote_address: {}"
	switch from, keyed := s.keySource(); {
	case !keyed:
		entry, action = "generic_key", "generic_key: {descriptor_value: all}"
	case from != address:
		entry, action = "client", `request_headers: {header_name: "`+from.standIn(&c)+`", descriptor_key: client}`
	}
	c.comments.add("Envoy's rate_limits need the action %s", action)
	addHitsAddend(&c, s)
	c.code.add("domain: tailor\ndescriptors:\n- key: %s\n  rate_limit:", entry)
	c.code.add("    unit: %s\n    requests_per_unit: %d", v["unit"].word, v.int("requests_per_unit"))
	return c
}
