package limiter

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A scope tells which requests share a bucket.
type scope struct {
	// traced tells that the traffic is a trace, and not a model of one client.
	traced bool
	// sent tells that this trace is a scenario.
	sent bool
	// cost is the column that a request is charged, or "".
	cost string
	// column is the one that tells the clients apart, or "".
	column string
	// clients counts those that get a bucket, and anonymous the requests without a key.
	clients, anonymous int
}

func (s scope) keyed() bool { return s.column != "" }

// longestName limits the characters that are taken from the name of a column.
const longestName = 40

// quoted returns the name of a column as text that ends no comment in any
// language. Its backslashes are doubled, so Java finds no escape in it either.
func quoted(column string) string {
	if name := []rune(column); len(name) > longestName {
		return strconv.Quote(string(name[:longestName]) + "...")
	}
	return strconv.Quote(column)
}

func (s scope) quoted() string { return quoted(s.column) }

// sharing ends a sentence about one limiter with the requests that share it.
func (s scope) sharing(start string) string {
	switch {
	case s.keyed():
		return start + " for each " + s.quoted() + "."
	case s.ofOneClient():
		return start + " for each client: the traffic is that of one."
	}
	return start + " for all requests."
}

// ofOneClient reports whether the traffic stands for that of any one client, as a model and a scenario do.
func (s scope) ofOneClient() bool { return !s.traced || s.sent }

// charge returns the code for the cost of a request, and comments on it.
func (s scope) charge(c *snippet) string {
	if s.cost == "" {
		return "1"
	}
	c.comments.add("The cost is the request's %s.", quoted(s.cost))
	return "cost"
}

// keySource is source, but the address for the traffic of one client. It reports false if all requests share a limit.
func (s scope) keySource() (source, bool) {
	if s.keyed() {
		return s.source(), true
	}
	return address, s.ofOneClient()
}

// room returns the number of clients for which a table should have space.
func (s scope) room() int { return max(10_000, (2*s.clients+999)/1000*1000) }

// A source is where a proxy finds the key of a request.
type source struct {
	// variable is nginx's, without its $.
	variable string
	// header is the one that Envoy reads, or "" for the address of the client.
	header string
	// nearly tells that the header is only the nearest thing to the column.
	nearly bool
	// guessed tells that the column is not known, so that a header of its name stands in.
	guessed bool
	// late tells that the value is not known until the response.
	late bool
}

var address = source{variable: "binary_remote_addr"}

func fromHeader(name string) source {
	return source{variable: "http_" + strings.ReplaceAll(name, "-", "_"), header: name}
}

// sources has the names that logs give to the parts of a request, as slug writes them.
var sources = []struct {
	names string
	source
}{
	{"client ip client-ip clientip c-ip remote-ip remote-addr remote-address binary-remote-addr", address},
	{"request-remote-ip request-client-ip httprequest-remoteip clienthost downstream-remote-address", address},
	{"user remote-user cs-username clientusername",
		source{variable: "remote_user", header: "authorization", nearly: true}},
	{"agent user-agent useragent cs-user-agent request-headers-user-agent clientrequestuseragent",
		fromHeader("user-agent")},
	{"host authority cs-host request-host requesthost clientrequesthost",
		source{variable: "host", header: ":authority"}},
	{"referer referrer cs-referer", fromHeader("referer")},
	{"forwarded-for x-forwarded-for", fromHeader("x-forwarded-for")},
	{"request", source{variable: "request", header: ":path", nearly: true}},
	{"request-uri clientrequesturi", source{variable: "request_uri", header: ":path"}},
	{"path cs-uri-stem", source{variable: "uri", header: ":path", nearly: true}},
	{"method request-method cs-method", source{variable: "request_method", header: ":method"}},
	{"status sc-status response-code bytes body-bytes-sent sc-bytes", source{late: true}},
}

var notInSlug = regexp.MustCompile(`[^a-z0-9]+`)

// slug writes a name in small letters, digits and hyphens, as a header may have it.
func slug(name string) string {
	name = notInSlug.ReplaceAllString(strings.ToLower(name), "-")
	return strings.Trim(name[:min(len(name), longestName)], "-")
}

// source returns where a request has what the column holds.
func (s scope) source() source {
	name := slug(s.column)
	for _, known := range sources {
		if slices.Contains(strings.Fields(known.names), name) {
			return known.source
		}
	}
	if strings.HasPrefix(s.column, "http_") && name != "http" { // as nginx names a header
		return fromHeader(strings.TrimPrefix(name, "http-"))
	}
	if strings.Trim(name, "0123456789-") == "" {
		name = "x-key"
	}
	guess := fromHeader(name)
	guess.guessed = true
	return guess
}

// standIn returns an ordinary header for the key, and comments on it unless it is just the column.
func (from source) standIn(c *snippet) string {
	header := from.header
	switch {
	case header == ":authority":
		return "host"
	case header == "" || header[0] == ':':
		header = "x-key"
	case !from.guessed && !from.nearly:
		return header
	}
	c.comments.add("The header %s stands in for that column.", header)
	c.comments.add("If it does not tell the same clients apart, change it.")
	return header
}
