//go:build nginx

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/internal/testkit"
)

// serve starts a real nginx with a printed configuration, and returns its URL.
func serve(t *testing.T, config string) string {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	dir, address := t.TempDir(), free.Addr().String()
	zone, rule, _ := strings.Cut(config, "\n")
	temporary := ""
	for _, use := range strings.Fields("client_body proxy fastcgi uwsgi scgi") {
		temporary += use + "_temp_path " + use + ";"
	}
	must(t, os.WriteFile(dir+"/nginx.conf", fmt.Appendf(nil, `daemon off; master_process off; pid nginx.pid; events {}
		http { access_log off; %s %s server { listen %s; location / { %s empty_gif; } } }`, temporary, zone, address, rule), 0o600))
	program, _ := exec.LookPath("nginx")
	args := []string{"-p", dir, "-e", "error.log", "-c", "nginx.conf"}
	if out, err := exec.Command(cmp.Or(program, "/usr/sbin/nginx"), append(args, "-t")...).CombinedOutput(); err != nil {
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
		"rate=1r/m", "rate=2r/m burst=7 nodelay", "rate=1r/m burst=9 delay=3", "rate=1r/m burst=4 --key client", "rate=1r/m nodelay --target loss<=0.3",
	} {
		t.Run(settings, func(t *testing.T) {
			var r limiterReport
			must(t, json.Unmarshal([]byte(succeed(t, "limiter nginx --trace burst.csv --format json -m loss -m refused -m delay.tail(0)*(requests-refused) "+settings)), &r))
			refused, waiting := int(testkit.Q(r.Results[1].Exact).Float64()), int(testkit.Q(r.Results[2].Exact).Float64())
			url := serve(t, r.Config)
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
			same(t, "passed, refused and waiting under\n"+r.Config+"\n", fmt.Sprint(got[http.StatusOK], got[http.StatusServiceUnavailable], got[0]), fmt.Sprint(parallel-refused-waiting, refused, waiting))
		})
	}
}

func TestNginxAcceptsAConfigurationFromAModel(t *testing.T) {
	for _, settings := range []string{"rate=100r/s nodelay arrivals=poisson(80)", "burst=5 arrivals=poisson(0.05)"} {
		var r limiterReport
		must(t, json.Unmarshal([]byte(succeed(t, "limiter nginx --target loss<=1e-6 --format json "+settings)), &r))
		serve(t, r.Config)
	}
}
