package limiter

import (
	"fmt"

	"github.com/tailor-engine/tailor/rational"
)

var nginx = kind{
	name: "nginx", burst: "burst", rate: "rate",
	settings: []setting{
		{name: "rate", read: readNginxRate, least: 1, most: mostWhole, whole: true},
		whole("burst", 0).or("0"),
		word("nodelay", "false", "true"),
		whole("delay", 0).or("0"),
		versionOf("nginx", "1.18.0 or 1.24"),
	},
	rules:   only(nginxBucket),
	config:  nginxConfig,
	remarks: nginxRemarks,
}

const perSecond, perMinute = "r/s", "r/m"

func readNginxRate(name, text string) (value, error) {
	count, unit := text, perSecond
	if m := perTime.FindStringSubmatch(text); m != nil {
		count, unit = m[1], "r/"+m[2][:1]
	}
	v, err := whole(name, 1).read(name, count)
	if err != nil || unit != perSecond && unit != perMinute {
		return v, invalid("nginx takes a whole rate from 1 to %d, as in 10r/s or 30r/m, not %.40s", mostWhole, text)
	}
	return value{v.rat, unit}, nil
}

// hasCoarseClock reports whether a version of nginx reads the clock that Linux
// moves on only at its own ticks.
func hasCoarseClock(v version) bool { return release(13, 10) <= v && v <= release(21, 3) }

// kernelTick is that of a Linux with HZ=250, which is usual.
var kernelTick = times(4, millisecond)

func nginxBucket(v values) (Bucket, error) {
	thousandths := int64(v.int("rate")) * 1000
	if v["rate"].word == perMinute {
		thousandths /= 60
	}
	b := Plain(rational.New(1000, thousandths), sizeForBurst(v.int("burst")))
	b.Clock, b.thousandths, b.skipsEmpty = millisecond, thousandths, true
	if hasCoarseClock(v.version()) {
		b.Clock = kernelTick
	}
	switch {
	case v.int("delay") > 0 && v["nodelay"].word == "true":
		return b, invalid("give nodelay or delay, not both")
	case v.int("delay") > 0 && v.version() < release(15, 7):
		return b, invalid("delay needs nginx 1.15.7 or later, not %s", v["version"].word)
	case v["nodelay"].word == "false":
		b.Prompt = times(v.int("delay"), b.T)
	}
	return b, nil
}

func nginxConfig(v values, s scope) snippet {
	c := snippet{marker: "#"}
	switch {
	case hasCoarseClock(v.version()):
		c.comments.add("For nginx %s on a Linux whose clock ticks every 4 ms (HZ=250).", v["version"].word)
	case v.version() != latest:
		c.comments.add("For nginx %s.", v["version"].word)
	default:
		c.comments.add("For nginx 1.21.4 or later. For an older one, give its version.")
	}
	c.comments.add("The zone goes in the http block, and the limit there or in a server or location.")
	variable, megabytes := nginxZone(s, &c.comments)
	rule := "limit_req zone=tailor"
	if v.int("burst") > 0 { // nginx refuses burst=0 and delay=0
		rule += fmt.Sprintf(" burst=%d", v.int("burst"))
	}
	if v["nodelay"].word == "true" {
		rule += " nodelay"
	} else if v.int("delay") > 0 {
		rule += fmt.Sprintf(" delay=%d", v.int("delay"))
	}
	if s.keyed() && s.source().late {
		c.comments.add("The numbers were rate=%d%s and: %s;", v.int("rate"), v["rate"].word, rule)
		return c
	}
	c.code.add("limit_req_zone $%s zone=tailor:%dm rate=%d%s;", variable, megabytes, v.int("rate"), v["rate"].word)
	c.code.add("%s;", rule)
	return c
}

// The states that a megabyte of a zone holds. On 64 bits a state takes 80 bytes and
// its key, rounded up to a power of two: 128 for an address, and 512 up to longestKey.
const (
	addressesPerMegabyte = 8000
	keysPerMegabyte      = 2000
	longestKey           = 512 - 80
	leastMegabytes       = 10
)

// nginxZone returns the key and the size of the zone, and comments on them.
func nginxZone(s scope, comments *lines) (variable string, megabytes int) {
	from := s.source()
	switch {
	case s.ofOneClient():
		comments.add("One bucket for each client address: the arrivals are those of one.")
		return address.variable, leastMegabytes
	case !s.keyed():
		comments.add("One bucket for all requests, since $hostname is the same for all.")
		return "hostname", leastMegabytes
	case from.late:
		comments.add("nginx cannot limit by %s, which it knows only after the response.", s.quoted())
		return "", 0
	}
	comments.add("One bucket for each %s. A request whose key is empty is not limited.", s.quoted())
	if from.guessed {
		comments.add("nginx has no known variable for that column, so the header %s stands in.", from.header)
		comments.add("If requests carry the key elsewhere, change $%s, or nothing is limited.", from.variable)
	}
	density := keysPerMegabyte
	keys := fmt.Sprintf("keys of up to %d bytes", longestKey)
	if from == address {
		density, keys = addressesPerMegabyte, "addresses"
	}
	megabytes = max(leastMegabytes, (s.room()+density-1)/density)
	comments.add("The zone holds %d %s; the trace has %d.", megabytes*density, keys, s.clients)
	return from.variable, megabytes
}

func nginxRemarks(v values, _ scope) []string {
	b, _ := nginxBucket(v)
	var remarks lines
	if v["rate"].word == perMinute && b.thousandths*60 != int64(v.int("rate"))*1000 {
		remarks.add("nginx rounds %dr/m down to one request every %s.", v.int("rate"), Span(b.T.Float64()))
	}
	if b.Waits() {
		remarks.add("nginx holds back accepted requests to even them out, for up to %s. "+
			"With nodelay it passes them at once, and refuses just as many.",
			Span(exact(b.tau().Sub(b.Prompt)).Float64()))
	}
	return remarks
}
