package limiter

import (
	"cmp"
	"slices"
)

// A Manual describes a kind of limiter, for a form.
type Manual struct {
	Kind     string             `json:"kind"`
	Settings []DescribedSetting `json:"settings"`
}

// A DescribedSetting is a setting in a manual.
type DescribedSetting struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Default string   `json:"default,omitempty"`
	Choices []string `json:"choices,omitempty"`
	// Required is false for one that has a default, or may be left out.
	Required bool `json:"required"`
	// Findable is true for one that a search may find.
	Findable bool `json:"findable"`
}

// meanings explains the settings by their names, or as KIND.NAME where a product has its own meaning.
var meanings = map[string]string{
	"rate":               "requests a second, or with a unit, as in 30/m",
	"nginx.rate":         "as in 10r/s or 30r/m",
	"burst":              "the requests that may come ahead of the rate",
	"go-rate.burst":      "the size of the bucket",
	"traefik.burst":      "the size of the bucket",
	"max_burst":          "the size of the bucket, less one",
	"capacity":           "the size of the bucket",
	"max_tokens":         "the size of the bucket",
	"count":              "the requests allowed in a period",
	"average":            "the requests allowed in a period",
	"tokens":             "the tokens earned in a period",
	"tokens_per_fill":    "the tokens earned in an interval",
	"period":             "a time, as in 1s or 1m",
	"fill_interval":      "a time, as in 500ms",
	"refill":             "tokens come one by one, or all at the end of a period",
	"nodelay":            "whether a burst passes at once, or is slowed to the rate",
	"delay":              "the requests of a burst that pass at once",
	"deadline":           "how long a request may wait, or inf",
	"timeout":            "how long a request may wait, or inf",
	"timeoutDuration":    "how long a request may wait",
	"version":            "of the product, as in 1.24",
	"limit":              "the requests allowed in a window",
	"limitForPeriod":     "the requests allowed in a period",
	"requests_per_unit":  "the requests allowed in a unit",
	"window":             "a time, as in 10s or 1m",
	"limitRefreshPeriod": "a time, as in 1s",
	"windowMs":           "the window, in milliseconds",
	"unit":               "the window",
	"start":              "a window starts on the clock, or with a request",
	"round":              "how the share of the last window is rounded",
	"second":             "the requests allowed in a second",
	"minute":             "the requests allowed in a minute",
	"hour":               "the requests allowed in an hour",
	"day":                "the requests allowed in a day",
	replicasSetting:      "limiters that count alone, and take the requests in turn",
}

// Manuals describes each kind.
func Manuals() (all []Manual) {
	for _, k := range kinds {
		m := Manual{Kind: k.name}
		for _, s := range append(slices.Clip(k.settings), replicas) {
			m.Settings = append(m.Settings, DescribedSetting{
				Name: s.name, Summary: cmp.Or(meanings[k.name+"."+s.name], meanings[s.name]),
				Default: s.defaultValue, Choices: s.choices, Required: s.defaultValue == "" && !s.optional,
				Findable: slices.Contains(k.findable(), s.name),
			})
		}
		all = append(all, m)
	}
	return all
}
