//go:build nginx

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/internal/testkit"
)

// startNginx starts a real nginx with a printed configuration, and returns its URL.
func startNginx(t *testing.T, config string) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	dir, address := t.TempDir(), free.Addr().String()
	temporary := ""
	for _, use := range strings.Fields("client_body proxy fastcgi uwsgi scgi") {
		temporary += use + "_temp_path " + use + ";"
	}
	must(t, os.WriteFile(dir+"/nginx.conf", fmt.Appendf(nil, `daemon off; master_process off; pid nginx.pid; events {}
		http { access_log off; %s
		%s
		server { listen %s; location / { empty_gif; } } }`, temporary, config, address), 0o600))
	program, _ := exec.LookPath("nginx")
	args := []string{"-p", dir, "-e", "error.log", "-c", "nginx.conf"}
	check := exec.Command(cmp.Or(program, "/usr/sbin/nginx"), append(args, "-t")...)
	if out, err := check.CombinedOutput(); err != nil {
		t.Fatalf("nginx refuses\n%s\n%v: %s", config, err, out)
	}
	server := exec.Command(cmp.Or(program, "/usr/sbin/nginx"), args...)
	must(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		_ = server.Wait()
	})
	await(t, "nginx", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return "http://" + address
}

// The rates are so low that no token comes during a test.
func TestNginxPassesThePredictedNumber(t *testing.T) {
	const parallel = 20
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("burst.csv", []byte("time,client\n"+strings.Repeat("0,a\n", parallel)), 0o600))
	for _, settings := range []string{
		"rate=1r/m", "rate=2r/m burst=7 nodelay", "rate=1r/m burst=9 delay=3",
		"rate=1r/m burst=4 --key client", "rate=1r/m nodelay --target loss<=0.3",
	} {
		t.Run(settings, func(t *testing.T) {
			var r app.LimiterReport
			const measures = "-m loss -m refused -m delay.tail(0)*(requests-refused) "
			out := succeed(t, "limiter nginx --trace burst.csv --format json "+measures+settings)
			must(t, json.Unmarshal([]byte(out), &r))
			refused := int(testkit.Q(r.Results[1].Exact).Float64())
			waiting := int(testkit.Q(r.Results[2].Exact).Float64())
			url := startNginx(t, r.Config)
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
			defer cancel()
			statuses, client := make(chan int, parallel), &http.Client{Transport: &http.Transport{}}
			for range parallel {
				go func() {
					request, _ := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
					if response, err := client.Do(request); err == nil && response.Body.Close() == nil {
						statuses <- response.StatusCode
					} else {
						statuses <- 0
					}
				}()
			}
			got := map[int]int{}
			for i := range parallel {
				if i == parallel-waiting { // the rest must still be waiting a little later
					time.AfterFunc(300*time.Millisecond, cancel)
				}
				got[<-statuses]++
			}
			same(t, "passed, refused and waiting under\n"+r.Config+"\n",
				fmt.Sprint(got[http.StatusOK], got[http.StatusServiceUnavailable], got[0]),
				fmt.Sprint(parallel-refused-waiting, refused, waiting))
		})
	}
}

func TestNginxAcceptsAConfigurationFromAModel(t *testing.T) {
	for _, settings := range []string{"rate=100r/s nodelay arrivals=poisson(80)", "burst=5 arrivals=poisson(0.05)"} {
		var r app.LimiterReport
		must(t, json.Unmarshal([]byte(succeed(t, "limiter nginx --target loss<=1e-6 --format json "+settings)), &r))
		startNginx(t, r.Config)
	}
}

// sized returns the report on a trace of requests at one instant, which have some keys in a column.
func sized(t *testing.T, column string, keys []string, settings string) (r app.LimiterReport) {
	var trace []byte
	for _, key := range keys {
		line, err := json.Marshal(map[string]any{"time": 0, column: cmp.Or(key, "-")})
		must(t, err)
		trace = append(append(trace, line...), '\n')
	}
	path := t.TempDir() + "/keys.jsonl"
	must(t, os.WriteFile(path, trace, 0o600))
	out := succeed(t, "limiter nginx --format json -m refused "+settings, "--trace", path, "--key", column)
	must(t, json.Unmarshal([]byte(out), &r))
	return r
}

// refusals sends a request for each key in turn, and counts those that nginx refuses.
func refusals(t *testing.T, url string, keys []string, mark func(r *http.Request, key string)) string {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Second)
	defer cancel()
	client, refused := &http.Client{Transport: &http.Transport{}}, 0
	defer client.CloseIdleConnections()
	for _, key := range keys {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		must(t, err)
		if key != "" {
			mark(request, key)
		}
		response, err := client.Do(request)
		must(t, err)
		_, err = io.Copy(io.Discard, response.Body)
		must(t, cmp.Or(err, response.Body.Close()))
		if response.StatusCode == http.StatusServiceUnavailable {
			refused++
		} else {
			same(t, "the status", response.Status, "200 OK")
		}
	}
	return strconv.Itoa(refused)
}

func inHeader(name string) func(*http.Request, string) {
	return func(r *http.Request, key string) { r.Header.Set(name, key) }
}

// All come from one address, so only the right variable tells the clients apart.
func TestNginxTellsClientsApartByThePrintedKey(t *testing.T) {
	named := strings.Fields("a b a a c a b a b b")
	withEmpty := append(make([]string, 6), named...)
	for _, c := range []struct {
		column string
		keys   []string
		mark   func(*http.Request, string)
	}{
		{"user", withEmpty, func(r *http.Request, key string) { r.SetBasicAuth(key, "secret") }},
		{"host", named, func(r *http.Request, key string) { r.Host = key }},
		{"request", named, func(r *http.Request, key string) { r.URL.Path = "/" + key }},
		{"agent", named, inHeader("User-Agent")},
		{"referer", withEmpty, inHeader("Referer")},
		{"forwarded_for", withEmpty, inHeader("X-Forwarded-For")},
		{"http_x_api_key", withEmpty, inHeader("X-Api-Key")},
		{"it's; {a} $tenant #1", withEmpty, inHeader("It-S-A-Tenant-1")},
	} {
		t.Run(c.column, func(t *testing.T) {
			r := sized(t, c.column, c.keys, "rate=1r/m burst=1 nodelay")
			same(t, "the prediction", r.Results[0].Exact, "5")
			same(t, "the refusals under\n"+r.Config+"\n", refusals(t, startNginx(t, r.Config), c.keys, c.mark), "5")
		})
	}
}

// A zone of 10m would forget the first client before it came again.
func TestNginxRemembersEveryClientInThePrintedZone(t *testing.T) {
	var keys []string
	for i := range 22_000 {
		keys = append(keys, fmt.Sprintf("%0432d", i))
	}
	keys = append(keys, keys[0])
	r := sized(t, "agent", keys, "rate=1r/m")
	same(t, "the prediction", r.Results[0].Exact, "1")
	refused := refusals(t, startNginx(t, r.Config), keys, inHeader("User-Agent"))
	same(t, "the refusals under\n"+r.Config+"\n", refused, "1")
}
