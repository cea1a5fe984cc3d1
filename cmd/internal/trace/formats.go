package trace

import (
	"bytes"
	"time"
)

// A format is a kind of log. To add one, add an entry to formats, a sample to the test of
// them, and a row to docs/traces.md.
type format struct {
	name string

	// A log of plain words is known by its shape, which its requests match. Its cells have
	// the names in columns. A line that is no request is damaged if it matches opening.
	shape, opening pattern
	columns        string
	// mark is a text that every request has.
	mark string
	// anchored tells that the columns are counted from the bracketed time.
	anchored bool

	// A log in JSON, or with a header, is known by the columns that it needs. With
	// directive, that header must be a #Fields line.
	needs     string
	directive bool

	// starts lists the ways to tell when a request began. The first whose columns are there is used.
	starts []start
	// clients lists the columns that may hold the client's address, likewise. With ported, it
	// always ends in a port.
	clients string
	ported  bool
	// A row is a request if it passes the rules only and also. If sparse is set, most
	// rows are expected to fail them.
	only, also rule
	sparse     bool
	// parents, if set, is a column of labels. A row labelled x stands for a next one labelled x-0.
	parents string
	// ends, if set, is a duration that the time may include.
	ends start
	// caveat is a warning for every log of the format.
	caveat string
}

// A start is a time, less a duration in some unit if the time is that of the end. A time
// in several columns has their names joined by +.
type start struct {
	time, less string
	unit       time.Duration
}

// A rule is a test of one column. It passes every row if there is no column.
type rule struct {
	column string
	test   func(cell []byte) bool
}

func is(column, value string) rule {
	return rule{column, func(cell []byte) bool { return string(cell) == value }}
}

func isNot(column, value string) rule {
	return rule{column, func(cell []byte) bool { return string(cell) != value }}
}

func has(column string) rule { return rule{column, func(cell []byte) bool { return cell != nil }} }

func begins(column, prefix string, want bool) rule {
	return rule{column, func(cell []byte) bool { return bytes.HasPrefix(cell, []byte(prefix)) == want }}
}

func at(columns ...string) (starts []start) {
	for _, column := range columns {
		starts = append(starts, start{time: column})
	}
	return starts
}

// The parts of shapes.
const (
	clfDate  = `\[\d\d/[A-Za-z]{3}/\d{4}:\d\d:\d\d:\d\d[^\]]*\]`
	isoDate  = `\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[^\] ]*`
	quoted   = `"(?:[^"\\]|\\.)*"`
	clfHead  = `^[\w.:%\[\]-]+,? (?:\S+ ){2,8}(?:` + clfDate + `|\[` + isoDate + `\]) "`
	combined = clfHead + `(?:[^"\\]|\\.)*" \S+ \S+ ` + quoted + ` ` + quoted
	envoy    = `^\[` + isoDate + `\] ` + quoted + ` \d+ \S+ `
	counters = `\d+ \d+ \S+ \S+ "`
)

// The parts of lists of columns.
const (
	combinedColumns = "time request status bytes referer agent "
	envoyHead       = "time request status response_flags "
	envoyTail       = " bytes_received bytes duration upstream_service_time " +
		"forwarded_for agent request_id host upstream_host"
	istioTail = envoyTail + " upstream_cluster upstream_local_address downstream_local_address " +
		"downstream_remote_address requested_server_name route_name"
	balancerColumns = "time elb client target request_processing_time target_processing_time " +
		"response_processing_time status target_status received_bytes bytes request agent ssl_cipher ssl_protocol"
)

var (
	shape = newPattern

	anAddress    = shape(`^(\d+\.\d+\.|[0-9a-fA-F]*:[0-9a-fA-F]*:)\S*( \S+ [^"]*\[|( \S*){0,2}$)`)
	anEnvoyStart = shape(`^\[\d{4}-\d\d-\d\dT`)

	// nginx logs a request when it ends. Apache's time is the start, and has none of these fields.
	nginxStarts = []start{
		{"msec", "request_time", time.Second}, {"msec", "rt", time.Second}, {time: "msec"},
		{"time", "request_time", time.Second}, {"time", "rt", time.Second}, {time: "time"},
	}
)

func istio(middle, columns string) format {
	return format{
		name: "an Istio access log", shape: shape(envoy + middle + counters), opening: anEnvoyStart, mark: `] "`,
		columns: envoyHead + columns + istioTail, starts: at("time"),
		clients: "downstream_remote_address", only: isNot("request", "- - -"),
	}
}

func apacheErrors(level string, ported bool) format {
	return format{
		name:    "an Apache error log",
		shape:   shape(`^\[\w{3} \w{3} [ \d]\d [\d:.]+ \d{4}\] \[` + level + `\] .*\[client `),
		columns: "time level",
		starts:  at("time"),
		clients: "client",
		ported:  ported,
		only:    has("client"),
		caveat:  errorsOnly,
	}
}

func k6(needs, metric, when, value string) []format {
	timed := format{
		name: "the output of k6", needs: needs, sparse: true,
		starts: []start{{when, value, time.Millisecond}}, only: is(metric, "http_req_duration"),
		// A row of this type declares a metric, and is no sample of it.
		also: isNot("type", "Metric"),
	}
	counted := timed
	counted.starts, counted.only = at(when), is(metric, "http_reqs")
	return []format{timed, counted}
}

const errorsOnly = "an error log has only the requests that went wrong, and may have one of them twice"

// formats is tried in order.
var formats = append([]format{
	{
		name: "an S3 access log", shape: shape(`^\S+ \S+ ` + clfDate + ` \S+ \S+ \S+ (REST|SOAP|WEBSITE|BATCH|S3)\.`),
		opening: shape(`^[0-9a-f]{32}`),
		columns: "owner bucket time client user request_id operation key request status error_code bytes " +
			"object_size total_time turn_around_time referer agent",
		starts: at("time"), clients: "client", only: isNot("request", "-"),
	},
	{
		name: "a HAProxy log", shape: shape(`^\S+:\d+ ` + clfDate + ` \S+ \S+/\S+ [-+\d]+(/[-+\d]+){2,4} `),
		opening: shape(`^\S+:\d+ \[[^\]]*$`),
		columns: "client time frontend backend timers status bytes request_cookie response_cookie " +
			"termination_state connections queues ... request",
		starts: at("time"), clients: "client", ported: true,
		only: rule{"timers", func(cell []byte) bool { return cell == nil || bytes.Count(cell, []byte("/")) >= 2 }},
	},
	{
		name: "an ALB access log", shape: shape(`^(https?|h2|grpcs|wss?) ` + isoDate + ` \S+ \S+:\d+ `),
		opening: shape(`^(https?|h2|grpcs|wss?) `),
		columns: "type " + balancerColumns + " target_group_arn trace_id host chosen_cert_arn " +
			"matched_rule_priority request_creation_time actions_executed",
		starts: at("request_creation_time", "time"), clients: "client", ported: true,
	},
	{
		name:    "a Classic ELB access log",
		shape:   shape(`^` + isoDate + ` \S+ \S+:\d+ \S+( -?[\d.]+){3} \S+ \S+ \d+ \d+ "`),
		opening: shape(`^\d{4}-\S*( \S*$| \S+ [\d.]+:)`),
		mark:    ` "`,
		columns: balancerColumns,
		starts:  at("time"),
		clients: "client",
		ported:  true,
	},
	istio(`\S+ \S+ `+quoted+` `,
		"response_code_details connection_termination_details upstream_transport_failure_reason"),
	istio(quoted+` `+quoted+` `, "mixer_status upstream_transport_failure_reason"),
	istio(quoted+` `, "upstream_transport_failure_reason"),
	{
		name: "an Envoy access log", shape: shape(envoy + counters), opening: anEnvoyStart, mark: `] "`,
		columns: envoyHead + envoyTail, starts: at("time"), clients: "forwarded_for", only: isNot("request", "- - -"),
	},
	{
		name:     "a Traefik access log",
		shape:    shape(combined + ` \d+ \S+ \S+ \d+ms$`),
		opening:  anAddress,
		mark:     `] "`,
		anchored: true,
		columns:  combinedColumns + "number router server duration",
		starts:   at("time"),
		clients:  "client",
	},
	{
		name: "an ingress-nginx access log", shape: shape(combined + ` \d+ \d+\.\d{3} \[`),
		opening: anAddress, mark: `] "`, anchored: true,
		columns: combinedColumns + "request_length request_time upstream", starts: nginxStarts, clients: "client",
	},
	{
		name: "an nginx or Apache access log", shape: shape(clfHead), opening: anAddress, mark: `] "`, anchored: true,
		columns: combinedColumns + "forwarded_for", starts: nginxStarts, clients: "client",
	},
	{
		name:    "an nginx error log",
		shape:   shape(`^\d{4}/\d\d/\d\d \d\d:\d\d:\d\d \[\w+\] \d+#\d+: .*, client: `),
		columns: "date time level",
		starts:  at("date+time"),
		clients: "client",
		only:    has("request"),
		caveat:  errorsOnly,
	},
	apacheErrors(`\w*:\w+`, true),
	apacheErrors(`\w+`, false),
	{
		name: "JMeter's results", shape: shape(`^\s*<httpSample `), opening: shape(`^\s*<httpSample`),
		columns: "element", starts: at("ts"), only: is("element", "<httpSample"), parents: "lb", sparse: true,
	},
	{
		name: "a CloudFront log", needs: "x-edge-location", clients: "c-ip",
		starts: []start{
			{"timestamp(ms)", "time-taken", time.Second}, {"date+time", "time-taken", time.Second}, {time: "date+time"},
		},
	},
	{
		name: "a W3C or IIS log", needs: "date time", directive: true, starts: at("date+time"), clients: "c-ip",
		ends: start{less: "time-taken"},
	},
	{name: "a Cloudflare log", needs: "EdgeStartTimestamp", starts: at("EdgeStartTimestamp"), clients: "ClientIP"},
	{
		name: "a Caddy access log", needs: "ts logger request.uri",
		starts:  []start{{"ts", "duration", time.Second}, {time: "ts"}},
		clients: "request.client_ip request.remote_ip request.remote_addr",
		only:    begins("logger", "http.log.access", true),
	},
	{
		name: "a Traefik access log", needs: "StartUTC", starts: at("StartUTC"),
		clients: "ClientHost ClientAddr", only: has("StartUTC"),
	},
	{
		name: "a Traefik access log", needs: "StartLocal", starts: at("StartLocal"),
		clients: "ClientHost ClientAddr", only: has("StartLocal"),
	},
	{
		name: "an Envoy or Istio access log", needs: "start_time response_flags", starts: at("start_time"),
		clients: "downstream_remote_address x_forwarded_for x-forwarded-for",
		only: rule{"method", func(cell []byte) bool {
			return cell != nil && string(cell) != "null" &&
				string(cell) != "-"
		}},
	},
	{
		name:    "an App Engine log",
		needs:   "protoPayload.startTime protoPayload.ip",
		starts:  at("protoPayload.startTime"),
		clients: "protoPayload.ip",
		only:    has("protoPayload.startTime"),
	},
	{
		name: "a Google Cloud log", needs: "timestamp httpRequest.requestMethod", starts: at("timestamp"),
		clients: "httpRequest.remoteIp", only: has("httpRequest.requestMethod"),
	},
	{
		name:    "an nginx access log",
		needs:   "remote_addr request_time",
		clients: "remote_addr",
		only:    has("remote_addr"),
		starts: []start{
			{"msec", "request_time", time.Second},
			{"time_iso8601", "request_time", time.Second},
			{"time_local", "request_time", time.Second},
		},
	},
	{
		name: "a HAR archive", needs: "startedDateTime request.url", starts: at("startedDateTime"),
		only: rule{"request.url", func(url []byte) bool { return !fits(url, "data:") && !fits(url, "blob:") }},
		also: rule{"_fromCache", func(cell []byte) bool { return len(cell) == 0 || string(cell) == "null" }},
	},
	{
		name: "JMeter's results", needs: "timeStamp elapsed label", starts: at("timeStamp"),
		only: begins("responseMessage", "Number of samples in transaction", false),
		also: isNot("label", "Debug Sampler"), parents: "label",
	},
}, append(
	k6("metric_name timestamp metric_value", "metric_name", "timestamp", "metric_value"),
	k6("metric type data.time data.value", "metric", "data.time", "data.value")...)...)

// These take what no format in the table does, if most lines have their shape.
var (
	looseAccessLog = format{
		name: "an access log", shape: shape(`\S ` + clfDate + ` \S`), opening: shape(``), anchored: true,
		columns: combinedColumns, starts: at("time"), clients: "client",
	}
	plainSyslog = format{
		name: "a syslog", shape: shape(`^[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(\.\d+)? `), opening: shape(``),
		columns: "month day time host program", starts: at("month+day+time"),
	}
)

// synonyms lists other names of the columns that many logs have.
var synonyms = map[string]string{
	"client": "remote_addr binary_remote_addr c-ip ip client_ip clientip client-ip client.ip remote_ip remoteip " +
		"src_ip source_ip source.ip sourceIPAddress id.orig_h",
	"user": "remote_user cs-username ClientUsername user_id",
	"agent": "http_user_agent user_agent cs(User-Agent) ClientRequestUserAgent httpRequest.userAgent " +
		"request.headers.User-Agent",
	"forwarded_for": "http_x_forwarded_for x_forwarded_for x-forwarded-for",
	"referer":       "http_referer cs(Referer)",
	"host":          "cs-host request.host ClientRequestHost RequestHost authority",
	"status": "sc-status response_code responseCode EdgeResponseStatus DownstreamStatus httpRequest.status " +
		"response.status data.tags.status",
	"method": "request_method cs-method request.method ClientRequestMethod RequestMethod httpRequest.requestMethod " +
		"data.tags.method",
	"path": "request_uri uri cs-uri-stem request.uri ClientRequestURI RequestPath " +
		"request.url httpRequest.requestUrl url",
}
