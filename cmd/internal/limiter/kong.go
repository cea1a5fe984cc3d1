package limiter

import "time"

var kong = kind{
	name:     "kong",
	settings: []setting{kongLimit("second"), kongLimit("minute"), kongLimit("hour"), kongLimit("day")},
	rules:    kongWindows,
	config:   kongConfig,
	remarks: func(values, scope) []string {
		return []string{"With its default policy, local, each Kong node counts alone: give replicas for several."}
	},
}

// periods are the lengths of time that Kong and Envoy know by name, from the shortest. Kong's end with the day.
var periods = []struct {
	name   string
	length time.Duration
}{
	{"second", time.Second}, {"minute", time.Minute}, {"hour", time.Hour}, {"day", day},
	{"week", 7 * day}, {"month", 30 * day}, {"year", 365 * day},
}

const day = 24 * time.Hour

func kongLimit(period string) setting {
	s := whole(period, 1).needs("Kong needs a limit for " + period + " that is greater than 0, and here a whole one")
	s.optional = true
	return s
}

func kongWindows(v values) (rules []rule, _ error) {
	shorter := ""
	for _, period := range periods {
		if _, given := v[period.name]; !given {
			continue
		}
		if shorter != "" && v.int(period.name) < v.int(shorter) {
			return nil, invalid("in Kong, the limit for %s (%d) cannot be lower than the limit for %s (%d)",
				period.name, v.int(period.name), shorter, v.int(shorter))
		}
		shorter = period.name
		w := window{limit: int64(v.int(period.name)), length: int64(period.length)}
		rules = append(rules, fixedWindow{window: w})
	}
	if len(rules) == 0 {
		return nil, invalid("Kong needs at least one of second, minute, hour and day")
	}
	return rules, nil
}

func kongConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	c.comments.add("For Kong's plugin rate-limiting, in a declarative configuration.")
	c.comments.add("%s", s.sharing("One count"))
	c.code.add("plugins:\n- name: rate-limiting\n  config:\n    policy: local")
	switch from, keyed := s.keySource(); {
	case !keyed:
		c.comments.add("Each service has its own count.")
		c.code.add("    limit_by: service")
	case from == address:
		c.code.add("    limit_by: ip")
	default:
		c.code.add("    limit_by: header\n    header_name: %q", from.standIn(&c))
		c.comments.add("A request without that header is counted by its address.")
	}
	for _, period := range periods {
		if _, given := v[period.name]; given {
			c.code.add("    %s: %d", period.name, v.int(period.name))
		}
	}
	return c
}
