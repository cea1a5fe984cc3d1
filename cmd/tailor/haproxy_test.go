//go:build peers

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/internal/testkit"
)

// startHAProxy serves a printed configuration on 127.0.0.1, and returns its URL.
func startHAProxy(t *testing.T, config string) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	file, address := filepath.Join(t.TempDir(), "haproxy.cfg"), free.Addr().String()
	must(t, os.WriteFile(file, fmt.Appendf(nil, `global
		nbthread 1
		maxconn 100
	frontend limited
		mode http
		timeout client 20s
		bind %s
		%s
		http-request return status 200
`, address, config), 0o600))
	program, _ := exec.LookPath("haproxy")
	program = cmp.Or(program, "/usr/sbin/haproxy")
	if out, err := exec.Command(program, "-c", "-f", file).CombinedOutput(); err != nil {
		t.Fatalf("HAProxy refuses\n%s\n%v: %s", config, err, out)
	}
	server := exec.Command(program, "-db", "-f", file)
	must(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	await(t, "HAProxy", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return "http://" + address
}

// fates sends requests at some times, and returns a + for each that passes. It reports false if one was late.
func fates(t *testing.T, url string, times []time.Duration) (got string, punctual bool) {
	const margin = 150 * time.Millisecond
	client, start := &http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{}}, time.Now()
	defer client.CloseIdleConnections()
	for _, at := range times {
		time.Sleep(time.Until(start.Add(at)))
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
		must(t, err)
		request.Header.Set("Api-Key", "ann")
		response, err := client.Do(request)
		must(t, err)
		must(t, response.Body.Close())
		if time.Since(start) > at+margin {
			return got, false
		}
		got += map[int]string{http.StatusOK: "+", http.StatusTooManyRequests: "-"}[response.StatusCode]
	}
	return got, true
}

// No decision here changes if a step is 300 ms off. The second step tells that refusals are counted and that the weight
// of the window before is rounded down. The third and the fourth tell that the windows start anew after a pause.
func TestHAProxyDecidesAsTheReplay(t *testing.T) {
	const settings = "haproxy limit=4 window=4s"
	const scenario = "6 at once, wait 6.333s, 4 at once, wait 8s, 5 at once, wait 3.5s, 1"
	report := func(args ...string) (r app.LimiterReport) {
		out, complaint, _ := tailor(t, append(strings.Fields("limiter --format json "+settings), args...)...)
		if err := json.Unmarshal([]byte(out), &r); err != nil {
			t.Fatal(err, complaint)
		}
		return r
	}
	sent := report("--send", scenario)
	var times []time.Duration
	want := ""
	for _, d := range sent.Decisions {
		times = append(times, time.Duration(testkit.Q(d.Time).Float64()*1e9))
		want += map[string]string{"passed": "+", "refused": "-"}[d.Fate]
	}
	if want != "++++--"+"++--"+"++++-"+"-" {
		t.Errorf("the replay decides %s", want)
	}
	log := filepath.Join(t.TempDir(), "log.csv")
	must(t, os.WriteFile(log, []byte("time,api-key\n0,ann\n"), 0o600))
	for name, c := range map[string]struct {
		config   string
		requests int
	}{
		"by address":  {sent.Config, len(times)},
		"all as one":  {report("--trace", log).Config, 6},
		"by a header": {report("--trace", log, "--key", "api-key").Config, 6},
	} {
		t.Run(name, func(t *testing.T) {
			for range 3 {
				got, punctual := fates(t, startHAProxy(t, c.config), times[:c.requests])
				if got != want[:len(got)] && punctual {
					t.Fatalf("HAProxy decides %s, and the replay %s, with\n%s", got, want, c.config)
				}
				if punctual && len(got) == c.requests {
					return
				}
			}
			t.Error("the machine was too slow to keep to the times, in three tries")
		})
	}
}
