package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

// A server is a running `tailor serve`.
type server struct {
	*exec.Cmd
	address string
}

func serve(t *testing.T, flags ...string) server {
	t.Helper()
	cmd := exec.Command("tailor", append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		if cmd.ProcessState != nil {
			return
		}
		if runtime.GOOS == "windows" { // which has no interrupt to send
			_, _ = cmd.Process.Kill(), cmd.Wait()
		} else if err := errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil {
			t.Error("the server did not end well:", err)
		}
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+\n$`).MatchString(line) {
		t.Fatalf("the first line is %q: %v", line, err)
	}
	return server{cmd, strings.TrimSpace(line)}
}

// An answer has the status 0 if the request did not get through.
type answer struct {
	status int
	header http.Header
	body   string
}

func (s server) post(ctx context.Context, command, body string) answer {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.address+"/api/"+command, strings.NewReader(body))
	if err != nil {
		return answer{body: err.Error()}
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{body: err.Error()}
	}
	defer func() { _ = response.Body.Close() }()
	text, _ := io.ReadAll(response.Body) // a part of it fails the test
	return answer{response.StatusCode, response.Header, string(text)}
}

// fails checks an answer's status, its exit code and a pattern for its error.
func (a answer) fails(t *testing.T, status int, code app.Status, pattern string) {
	t.Helper()
	var got struct {
		Error string
		Code  app.Status
	}
	err := json.Unmarshal([]byte(a.body), &got)
	if err != nil || a.status != status || got.Code != code || !regexp.MustCompile(pattern).MatchString(got.Error) {
		t.Errorf("got %d %s, want %d with the code %d and /%s/", a.status, a.body, status, code, pattern)
	}
}

func quoted(text string) string {
	data, _ := json.Marshal(text) // text cannot fail
	return string(data)
}

const mm2 = `"model": "station", "params": {"arrivals": 1, "service": "exponential(1)", "servers": 2}`

func TestTheAPIReturnsWhatTheCommandPrints(t *testing.T) {
	t.Parallel()
	s, dir := serve(t), t.TempDir()
	var log strings.Builder
	for i := range 300 {
		fmt.Fprintf(&log, "%d.%02d,c%d\r\n", i/3, i*i%100, i%2)
	}
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	_, err := io.WriteString(zipper, "time,client\r\n"+log.String())
	path := filepath.Join(dir, "log.gz")
	must(t, errors.Join(err, zipper.Close(), os.WriteFile(path, packed.Bytes(), 0o600)))
	encoded := base64.StdEncoding.EncodeToString(packed.Bytes())
	const chain = "../../docs/examples/mm2k.prism"
	fill := strings.NewReplacer(
		"MM2", "station arrivals=1 service=exponential(1) servers=2", "@mm2", mm2, "LOG", path, "CHAIN", chain,
		"@log", fmt.Sprintf(`{"name": %s, "base64": %q}`, quoted(path), encoded),
		"@chain", fmt.Sprintf(`{"name": "mm2k.prism", "text": %s}`, quoted(contents(chain))),
	)
	for line, body := range map[string]string{
		"models":                             `{`,
		"describe gcra":                      `{"model": "gcra",`,
		"solve MM2 -m delayed --digits 40":   `{@mm2, "measures": ["delayed"], "digits": 40,`,
		"solve MM2 -m wait.mean --exact":     `{@mm2, "measure": "wait.mean", "exact": true, "digits": null,`,
		"simulate MM2 --seed 7 --steps 9000": `{@mm2, "seed": "7", "steps": 9000,`,
		"solve CHAIN a=0.1 K=3":              `{"model": "chain", "params": {"file": @chain, "a": 0.1, "K": 3},`,
		"eval x/3 x=0.10000000000000000000001 --exact": `{"expression": "x/3", "exact": true,
			"params": {"x": 0.10000000000000000000001},`,
		"series 1/(exp(z)-1) --in z --order 3": `{"expression": "1/(exp(z)-1)", "in": "z", "order": 3,`,
		"size gcra T=2 arrivals=bernoulli(0.1) --find tau --target loss<=1e-8 --step 2": `{"model": "gcra",
			"params": {"T": 2, "arrivals": "bernoulli(0.1)"}, "find": "tau", "target": "loss<=1e-8", "step": 2,`,
		"sweep gcra tau=0..2 T={2,0} arrivals=bernoulli(0.1) -m loss": `{"model": "gcra",
			"params": {"tau": "0..2", "T": "{2,0}", "arrivals": "bernoulli(0.1)"}, "measures": ["loss"],`,
		"derive gcra T=2 tau=1 arrivals=bernoulli(p) -m loss": `{"model": "gcra",
			"params": {"T": 2, "tau": 1, "arrivals": "bernoulli(p)"}, "measures": ["loss"],`,
		"expand gcra T=2 tau=1 arrivals=bernoulli(p) -m loss --in p --at 1/2": `{"model": "gcra",
			"params": {"T": 2, "tau": 1, "arrivals": "bernoulli(p)"}, "measures": ["loss"], "in": "p", "at": "1/2",`,
		"verify --claim x^2==x*x --claim x==2*x --for x=1..2": `{"claim": ["x^2==x*x", "x==2*x"], "for": "x=1..2",`,
		"solve bufferless sources=[const(1),fluid_onoff(1,1,3)] counts=[1,9] capacity=6": `{"model": "bufferless",
			"params": {"sources": ["const(1)", "fluid_onoff(1,1,3)"], "counts": [1, 9], "capacity": 6},`,
		"limiter nginx rate=2r/s nodelay --trace LOG --key client --target loss<=0.1": `{"kind": "nginx",
			"params": {"rate": "2r/s", "nodelay": true}, "trace": @log, "key": "client", "target": "loss<=0.1",`,
		"fit LOG --rate 4": `{"trace": @log, "rate": 4,`,
	} {
		for _, format := range []string{"json", "csv"} {
			args := strings.Fields(fill.Replace(line))
			want, _, _ := tailor(t, append(args, "--format", format)...)
			request := fill.Replace(body) + `"format": "csv"}`
			if format == "json" { // it needs no asking
				request = strings.TrimSuffix(fill.Replace(body), ",") + "}"
			}
			got := s.post(t.Context(), args[0], request)
			if got.status != http.StatusOK || got.body != want || want == "" {
				t.Errorf("%s as %s: got %d\n%s\nwant\n%s", line, format, got.status, got.body, want)
			}
		}
	}

	picture := filepath.Join(dir, "plot.svg")
	succeed(t, fill.Replace("solve MM2 -m queue.tail(0..9) --scale log --plot"), picture)
	got := s.post(t.Context(), "solve", `{`+mm2+`, "measures": "queue.tail(0..9)", "scale": "log", "format": "svg"}`)
	if got.body != contents(picture) || got.header.Get("Content-Type") != "image/svg+xml" {
		t.Errorf("the plot differs from the command's: %.200s", got.body)
	}
	got = s.post(t.Context(), "sweep",
		`{"model": "gcra", "params": {"T": "{0,2}", "tau": 1, "arrivals": "poisson(1)"}}`)
	if notes := got.header.Values("Tailor-Note"); !slices.Contains(notes, `"1 of 2 points failed"`) {
		t.Errorf("the notes are %q", notes)
	}
}

func TestTheAPINamesTheCauseOfAnError(t *testing.T) {
	t.Parallel()
	s := serve(t)
	for _, c := range []struct {
		command, body string
		status        int
		code          app.Status
		says          string
	}{
		{"slove", `{}`, 404, exitInput, "did you mean solve"},
		{"plugin", `{}`, 404, exitInput, "no command"},
		{"solve", ``, 400, exitInput, "needs a model"},
		{"solve", `{"model": `, 400, exitInput, "not JSON"},
		{"solve", `{} {}`, 400, exitInput, "not JSON"},
		{"solve", `[1]`, 400, exitInput, "must be a JSON object"},
		{"solve", `null`, 400, exitInput, "must be a JSON object"},
		{"solve", "{\"model\": \"\xff\"}", 400, exitInput, "not UTF-8"},
		{"solve", `{@, "digit": 3}`, 400, exitInput, "did you mean digits"},
		{"solve", `{@, "digits": 0}`, 400, exitInput, "at least 1"},
		{"solve", `{@, "digits": 2.5}`, 400, exitInput, "digits must be a whole number"},
		{"solve", `{@, "digits": 10001}`, 422, exitLimit, "too many"},
		{"solve", `{@, "model": "gcra"}`, 400, exitInput, "model is given twice"},
		{"solve", `{@, "measure": "loss", "measures": []}`, 400, exitInput, "not both"},
		{"solve", `{@, "measures": [null]}`, 400, exitInput, "measures must be a string"},
		{"solve", `{@, "format": "latex"}`, 400, exitInput, "format cannot be latex"},
		{"solve", `{@, "timeout": 3}`, 400, exitInput, "timeout must be a time"},
		{"solve", `{@, "scale": "log"}`, 400, exitInput, `need "format": "svg"`},
		{"solve", `{"model": "gcra", "params": {"T": {"a": 1}}}`, 400, exitInput, "T must be a string"},
		{"solve", `{"model": "gcra", "params": {"T": [[[[[[[[[[1]]]]]]]]]]}}`, 400, exitInput, "more than 8 deep"},
		{"solve", `{"model": "no-such-thing"}`, 502, 4, "not installed"},
		{"size", `{"model": "gcra", "params": {"T": 3, "arrivals": "bernoulli(0.5)"},
			"find": "tau", "target": "loss<=1e-8"}`, 422, exitNo, "no tau meets"},
		{"sweep", `{"model": "gcra", "params": {"T": "1..200000"}}`, 422, exitLimit, "200000 points are too many"},
		{"verify", `{@}`, 400, exitInput, "needs a claim"},
		{"limiter", `{"kind": "go-rate", "send": "2 at once", "key": "a"}`, 400, exitInput, "key needs a trace"},
		{"fit", `{"trace": {"name": "a"}}`, 400, exitInput, "needs its content"},
		{"fit", `{"trace": {"base64": "?"}}`, 400, exitInput, "must be in base64"},
		{"simulate", `{@, "steps": 100000000000, "timeout": "50ms"}`, 422, exitLimit, "time-out of 50ms"},
	} {
		s.post(t.Context(), c.command, strings.ReplaceAll(c.body, "@", mm2)).fails(t, c.status, c.code, c.says)
	}

	partly := s.post(t.Context(), "solve", `{`+mm2+`, "measures": ["delayed", "1/(load-load)"]}`)
	partly.fails(t, 400, exitInput, "zero")
	if !strings.Contains(partly.body, `"exact": "1/3"`) {
		t.Errorf("the measure that did not fail is lost: %s", partly.body)
	}
}

// Each of these files would serve, if it were opened.
func TestTheAPIOpensNoPath(t *testing.T) {
	t.Parallel()
	s, dir := serve(t), t.TempDir()
	for name, text := range map[string]string{
		"m.prism": contents("../../docs/examples/mm2k.prism"), "m.props": "S=? [ n=0 ]\n", "log": "1\n2\n3\n",
		"p.yaml": "x: 1\n", "claims.yaml": "claims: [{claim: 1==1}]\n",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	fill := strings.NewReplacer("@", mm2, "DIR", strings.Trim(quoted(dir), `"`),
		"TEXT", quoted(contents(dir+"/m.prism")))
	for request, says := range map[string]string{
		`solve {"model": "DIR/m.prism", "params": {"a": 1, "K": 2}}`:                         "opens no path",
		`describe {"model": "DIR/m.prism"}`:                                                  "opens no path",
		`solve {"model": "chain", "params": {"file": "DIR/m.prism", "a": 1, "K": 2}}`:        "never its path",
		`sweep {"model": "chain", "params": {"file": "DIR/m.prism", "a": "1..2", "K": 2}}`:   "never its path",
		`verify {"model": "chain", "params": {"file": "DIR/m.prism"}, "claim": "full<=1"}`:   "never its path",
		`solve {"model": "chain", "params": {"file": TEXT, "props": "DIR/m.props"}}`:         "never its path",
		`solve {"model": "chain", "params": {"file": {"name": "DIR/m.prism", "text": "x"}}}`: "line 1",
		`limiter {"kind": "go-rate", "params": {"rate": 1, "burst": 1}, "trace": "DIR/log"}`: "never its path",
		`fit {"trace": "-"}`:                             "never its path",
		`fit {"trace": {"name": "DIR/log", "text": ""}}`: "empty|no request",
		`eval {"expression": "x", "file": "DIR/p.yaml"}`: "opens no path",
		`eval {"expression": "x", "list": "x=DIR/log"}`:  "opens no path",
		`verify {"files": ["DIR/claims.yaml"]}`:          "opens no path",
		`solve {@, "plot": "DIR/new.svg"}`:               "opens no path",
		`sweep {@, "out": "DIR/new.jsonl"}`:              "opens no path",
		`sweep {@, "slurm": 1}`:                          "starts no job",
		`solve {"model": "../tailor-model-gcra"}`:        "not the name of a model",
	} {
		command, body, _ := strings.Cut(fill.Replace(request), " ")
		s.post(t.Context(), command, body).fails(t, http.StatusBadRequest, exitInput, says)
	}
	if made, _ := filepath.Glob(dir + "/new*"); len(made) > 0 {
		t.Error("the server wrote", made)
	}
}

// M/M/1 at the load k/(k+1) holds k customers on average.
func TestEachOfManyClientsGetsItsOwnAnswer(t *testing.T) {
	t.Parallel()
	s := serve(t)
	var clients sync.WaitGroup
	for client := range 20 {
		clients.Go(func() {
			for k := 10*client + 1; k <= 10*client+5; k++ {
				model := []string{"mg1", "station"}[k%2]
				got := s.post(t.Context(), "solve", fmt.Sprintf(`{"model": %q, "measures": "system.mean", "exact": true,
					"params": {"arrivals": "poisson(%d/%d)", "service": "exponential(1)"}}`, model, k, k+1))
				if !strings.Contains(got.body, fmt.Sprintf(`"exact": "%d",`, k)) {
					t.Errorf("want %d, got %d %s", k, got.status, got.body)
				}
			}
		})
	}
	clients.Wait()
}

func TestServeRefusesAnAddressThatItCannotHave(t *testing.T) {
	t.Parallel()
	taken := strings.TrimPrefix(serve(t).address, "http://")
	for address, says := range map[string]string{
		taken: "picks a free port", "8245": "HOST:PORT", ":http": "HOST:PORT",
	} {
		_, stderr, code := tailor(t, "serve", "--listen", address)
		if code != exitInput || !strings.Contains(stderr, says) {
			t.Errorf("--listen %s: exit code %d: %s", address, code, stderr)
		}
	}
}
