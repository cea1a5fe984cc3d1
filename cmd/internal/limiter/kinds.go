package limiter

import "strings"

// A kind is one make of limiter.
type kind struct {
	name     string
	settings []setting
	// burst and rate name the settings that a search may find, if it has them. The limit of a window is its burst.
	burst, rate string
	rules       func(values) ([]rule, error)
	// takesCost tells that the product can charge a request more than 1.
	takesCost bool
	config    func(values, scope) snippet
	// remarks, if set, tells what its users often get wrong.
	remarks func(values, scope) []string
}

var kinds = []kind{
	goRate, nginx, redisCell, envoy, bucket4j, traefik, guava, resty, apisix,
	fixed, log, counter, express, kong, envoyGlobal, httprate, haproxy, resilience4j,
}

// only returns the rules of a kind that has one.
func only[R rule](of func(values) (R, error)) func(values) ([]rule, error) {
	return func(v values) ([]rule, error) {
		r, err := of(v)
		return []rule{r}, err
	}
}

// Kinds returns the names of the limiters.
func Kinds() (names []string) {
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// A snippet is a configuration to paste. Its comments come first, since scripts
// take the settings from the end.
type snippet struct {
	// marker starts a comment in its language.
	marker   string
	comments lines
	code     lines
}

func (s snippet) String() string {
	var all lines
	for _, comment := range s.comments {
		all.add("%s %s", s.marker, comment)
	}
	return strings.Join(append(all, s.code...), "\n")
}

// sizeForBurst returns the size of a bucket that holds one more than its burst.
func sizeForBurst(burst int) int {
	if burst == Endless {
		return Endless
	}
	return burst + 1
}
