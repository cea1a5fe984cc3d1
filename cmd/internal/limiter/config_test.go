package limiter

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"go.yaml.in/yaml/v3"
)

// awkward is a name that would end a comment or a string, were it printed as it is.
const awkward = "a\"b'; }\r\nexit \\u000a */ $x %d #\u2028\u0085\ufeff\x00\xff"

// keyed returns a limiter on one request from each of some clients. With no column it has no key.
func keyed(t *testing.T, line, column string, clients int) *Limiter {
	t.Helper()
	requests := make([]trace.Request, clients)
	for i := range requests {
		requests[i] = trace.Request{Time: int64(i), Key: i}
	}
	l, replayed := configured(t, line, nil, false), trace.New(requests)
	replayed.KeyName = column
	l.Replay(replayed)
	return l
}

// parts returns the comments at the top of a configuration, and all that follows.
func parts(config string) (comments, code string) {
	all := strings.Split(config, "\n")
	i := slices.IndexFunc(append(all, ""), func(line string) bool {
		return !strings.HasPrefix(line, "# ") && !strings.HasPrefix(line, "// ") && !strings.HasPrefix(line, "-- ")
	})
	return strings.Join(all[:i], "\n"), strings.Join(all[i:], "\n")
}

var oneOfEachKind = []string{
	"go-rate rate=1 burst=2", "nginx rate=1r/s", "redis-cell max_burst=1 count=1 period=1",
	"envoy max_tokens=2 fill_interval=1s", "bucket4j capacity=2 tokens=1 period=1",
	"traefik average=1", "guava rate=1/3", "resty rate=1 burst=1", "apisix rate=1 burst=1",
	"fixed-window limit=1 window=1", "sliding-log limit=1 window=1", "sliding-counter limit=1 window=1",
	"express-rate-limit", "kong hour=1", "envoy-global requests_per_unit=1 unit=day", "httprate limit=1 window=1",
	"haproxy limit=1 window=1", "resilience4j limitForPeriod=1 limitRefreshPeriod=1",
}

func TestTheNameOfAColumnStaysText(t *testing.T) {
	for _, line := range oneOfEachKind {
		comments, code := parts(keyed(t, line, awkward, 2).Config())
		_, plain := parts(keyed(t, line, "a-b-exit-u000a-x-d", 2).Config())
		if code != plain || !strings.Contains(comments, strconv.Quote(awkward)) {
			t.Errorf("%s prints\n%s\n%s\nwant the quoted name, and then\n%s", line, comments, code, plain)
		}
		if config := keyed(t, line, strings.Repeat("long", 2000), 2).Config(); len(config) > 1500 {
			t.Errorf("%s prints %d bytes for a long name", line, len(config))
		}
	}
}

func TestPrintedSettings(t *testing.T) {
	const zone = "limit_req_zone $"
	const rule = " rate=1r/s;\nlimit_req zone=tailor;"
	for _, c := range []struct {
		line, column  string
		clients       int
		comment, code string
	}{
		{"nginx rate=1r/s", "", 1, "1.21.4 or later", zone + "hostname zone=tailor:10m" + rule},
		{"nginx rate=1r/s version=1.18.0", "", 1, "every 4 ms", zone + "hostname zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "client", 2, "80000 addresses", zone + "binary_remote_addr zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "c-ip", 50_001, "has 50001", zone + "binary_remote_addr zone=tailor:13m" + rule},
		{"nginx rate=1r/s", "user", 2, "empty is not limited", zone + "remote_user zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "agent", 20_000, "40000 keys", zone + "http_user_agent zone=tailor:20m" + rule},
		{"nginx rate=1r/s", "http_x_api_key", 2, "each", zone + "http_x_api_key zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "API key", 2, "api-key stands in", zone + "http_api_key zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "2", 2, "x-key stands in", zone + "http_x_key zone=tailor:10m" + rule},
		{"nginx rate=1r/s", "status", 2, "cannot limit by", ""},
		{"envoy max_tokens=2 fill_interval=1s", "status", 2, "cannot limit by", ""},
		{"envoy max_tokens=2 fill_interval=1s version=1.33.9", "client", 2, "takes 1.34", ""},
		{"redis-cell max_burst=1 count=2 period=3", "", 1, "", "CL.THROTTLE key 1 2 3"},
		{"redis-cell max_burst=1 count=2 period=3", "user", 2, "in place of VALUE", "CL.THROTTLE key:VALUE 1 2 3"},
		{"bucket4j capacity=2 tokens=1 period=2147483647ms", "", 1, "8.9 or later", `Bucket.builder()
    .addLimit(limit -> limit.capacity(2).refillGreedy(1, Duration.ofMillis(2147483647)))
    .build();`},
		{"bucket4j capacity=2 tokens=1 period=2147483648ms", "user", 2, "tryConsume", `` +
			`Map<String, Bucket> buckets = new ConcurrentHashMap<>();
Function<String, Bucket> bucketFor = key -> buckets.computeIfAbsent(key, absent -> Bucket.builder()
    .addLimit(limit -> limit.capacity(2).refillGreedy(1, Duration.ofMillis(2147483648L)))
    .build());`},
	} {
		comments, code := parts(keyed(t, c.line, c.column, c.clients).Config())
		if code != c.code || !strings.Contains(comments, c.comment) {
			t.Errorf("%s by %q prints\n%s\n%s\nwant %q, and\n%s", c.line, c.column, comments, code, c.comment, c.code)
		}
	}
}

// compiled returns an importer of some packages, as the go command builds them.
func compiled(t *testing.T, files *token.FileSet, paths ...string) types.Importer {
	out, err := exec.Command("go", append([]string{"list", "-export", "-f", "{{.Export}}"}, paths...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := strings.Split(strings.TrimSpace(string(out)), "\n")
	return importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[slices.Index(paths, path)])
	})
}

func TestPrintedGoHasTheRightTypes(t *testing.T) {
	const above = `package p
import ("context"; "sync"; "time"; "golang.org/x/time/rate")
var _, _ = sync.NewCond, time.Now
func admits(ctx context.Context, key string) bool {
`
	files := token.NewFileSet()
	checker := types.Config{Importer: compiled(t, files, "context", "sync", "time", "golang.org/x/time/rate")}
	for _, c := range []struct{ settings, column, verdict string }{
		{"rate=20 burst=3", "", "limiter.Allow()"},
		{"rate=1/3 burst=3 deadline=1500ms", "", "err == nil"},
		{"rate=1e-9 burst=1000000000", awkward, "limiterFor(key).Allow()"},
		{"rate=7/h burst=0 deadline=999999999.000000001", "client", "err == nil"},
	} {
		config := keyed(t, "go-rate "+c.settings, c.column, 1).Config()
		file, err := parser.ParseFile(files, "p.go", above+config+"\nreturn "+c.verdict+"\n}", 0)
		if err == nil {
			_, err = checker.Check("p", files, []*ast.File{file}, nil)
		}
		if err != nil {
			t.Errorf("%v in\n%s", err, config)
		}
	}
}

func TestPrintedYAMLIsAFilterThatIsSwitchedOn(t *testing.T) {
	const (
		all    = "default_value: {numerator: 100, denominator: HUNDRED}"
		bucket = "token_bucket: {max_tokens: 7, tokens_per_fill: 3, fill_interval: 0.25s}"
		common = `'@type': type.googleapis.com/envoy.extensions.filters.http.local_ratelimit.v3.LocalRateLimit,
			stat_prefix: tailor, filter_enabled: {runtime_key: tailor_enabled, ` + all + `},
			filter_enforced: {runtime_key: tailor_enforced, ` + all + `}, ` + bucket
	)
	each := func(action, entry string) string {
		return ", rate_limits: [{actions: [{" + action + "}]}], max_dynamic_descriptors: 12000" +
			", always_consume_default_token_bucket: false" +
			", descriptors: [{entries: [{key: " + entry + "}], " + bucket + "}]"
	}
	header := func(name string) string {
		return each("request_headers: {header_name: '"+name+"', descriptor_key: client}", "client")
	}
	for column, more := range map[string]string{
		"": "", "client": each("remote_address: {}", "remote_address"),
		"host": header(":authority"), "agent": header("user-agent"), awkward: header("a-b-exit-u000a-x-d"),
	} {
		config := keyed(t, "envoy max_tokens=7 tokens_per_fill=3 fill_interval=250.9ms", column, 6000).Config()
		var got, want map[string]any
		if err := yaml.Unmarshal([]byte("{"+common+more+"}"), &want); err != nil {
			t.Fatal(err)
		}
		if err := yaml.Unmarshal([]byte(config), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s\nreads as %v with the error %v, want %v", config, got, err, want)
		}
	}
}

func TestTheNameOfACostStaysText(t *testing.T) {
	if len(oneOfEachKind) != len(kinds) {
		t.Fatalf("%d kinds are tried, of %d", len(oneOfEachKind), len(kinds))
	}
	for _, line := range oneOfEachKind {
		l := configured(t, line, nil, false)
		if !l.parts[0].takesCost {
			continue
		}
		l.parts[0].cost = awkward
		comments, code := parts(l.Config())
		if !strings.Contains(comments, quoted(awkward)) || strings.Contains(code, "exit") {
			t.Errorf("%s prints\n%s", line, l.Config())
		}
	}
}

func TestPrintedSettingsOfWindowsAndTheirLike(t *testing.T) {
	for _, c := range []struct{ line, column, want string }{
		{"fixed-window limit=7 window=90 start=request", "", "fixed-window limit=7 window=90s start=request"},
		{"express-rate-limit limit=7 windowMs=15*60*1000", "client", "rateLimit({ windowMs: 900000, limit: 7 })"},
		{"express-rate-limit windowMs=2s", "", `{ windowMs: 2000, limit: 5, keyGenerator: () => "all" }`},
		{"kong second=7 day=99", "agent", "header_name: \"user-agent\"\n    second: 7\n    day: 99"},
		{"envoy-global requests_per_unit=7 unit=Hour", "client", "key: remote_address\n  rate_limit:\n    unit: hour"},
		{"httprate limit=7 window=1m", "", `httprate.LimitBy(7, 60*time.Second, httprate.Key("all"))`},
		{"resilience4j limitForPeriod=7 limitRefreshPeriod=0.5", "", "Period(Duration.ofMillis(500))"},
		{"traefik average=7 period=1m burst=3", "client", "average: 7\n        period: 1m\n        burst: 3"},
		{"guava rate=1/3 timeout=inf", "", "RateLimiter.create(1.0/3);\nlimiter.acquire(1);"},
		{"resty rate=0.5 burst=7", "", `.new("tailor", 0.5, 7)`},
		{"apisix rate=0.5 burst=7", "user", "rate: 0.5\n    burst: 7\n    nodelay: false\n    key: remote_user"},
		{"go-rate rate=1 burst=7 deadline=inf", "", "NewLimiter(1, 7)\nerr := limiter.Wait(ctx)"},
	} {
		config := keyed(t, c.line, c.column, 1).Config()
		if _, code := parts(config); !strings.Contains(code, c.want) {
			t.Errorf("%s prints\n%s\nwithout %s", c.line, config, c.want)
		}
		if strings.Contains(config, ":\n") && yaml.Unmarshal([]byte(config), &map[string]any{}) != nil {
			t.Errorf("%s prints what is no YAML:\n%s", c.line, config)
		}
	}
}
