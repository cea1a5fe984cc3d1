package web

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/worker"
)

// A gate stands in for the workers. It holds each call until it is opened.
type gate struct {
	entered atomic.Int64
	open    chan struct{}
}

func (g *gate) Answer(ctx context.Context, _ api.Call, _ worker.Progress) (api.Reply, error) {
	g.entered.Add(1)
	select {
	case <-g.open:
		return api.Reply{MediaType: "application/json", Body: []byte("{}")}, nil
	case <-ctx.Done():
		return api.Reply{}, ctx.Err()
	}
}

func newGate(isOpen bool) (*gate, http.Handler) {
	g := &gate{open: make(chan struct{})}
	if isOpen {
		close(g.open)
	}
	return g, Server{Workers: g, Timeout: time.Minute, Name: "lab"}.Handler()
}

// request returns one that has reached the address 192.0.2.7. No socket takes part.
func request(method, path string, body io.Reader) *http.Request {
	own := &net.TCPAddr{IP: net.IPv4(192, 0, 2, 7)}
	reached := context.WithValue(context.Background(), http.LocalAddrContextKey, own)
	return httptest.NewRequestWithContext(reached, method, "http://127.0.0.1:8245"+path, body)
}

func answer(h http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func TestOnlyTheServersOwnHostAndOriginPass(t *testing.T) {
	for _, c := range []struct {
		host, origin string
		passes       bool
	}{
		{"127.0.0.1:8245", "", true},
		{"127.0.0.1:8245", "http://127.0.0.1:8245", true},
		{"LOCALHOST:9000", "http://localhost:9000", true},
		{"[::1]:8245", "", true},
		{"lab:8245", "http://lab:8245", true},
		{"192.0.2.7:8245", "", true},
		{"192.0.2.8:8245", "", false},
		{"", "", false},
		{"other.example:8245", "", false},
		{"other.example:8245", "http://other.example:8245", false},
		{"localhost.other.example", "", false},
		{"127.0.0.1.other.example", "", false},
		{"127.0.0.1:8245", "http://other.example", false},
		{"127.0.0.1:8245", "http://127.0.0.1:8246", false},
		{"127.0.0.1:8245", "https://127.0.0.1:8245", false},
		{"127.0.0.1:8245", "null", false},
	} {
		for path, method := range map[string]string{"/": http.MethodGet, "/api/solve": http.MethodPost} {
			g, h := newGate(true)
			r := request(method, path, nil)
			r.Host = c.host
			if c.origin != "" {
				r.Header.Set("Origin", c.origin)
			}
			want := map[bool]int{true: http.StatusOK, false: http.StatusForbidden}[c.passes]
			if got := answer(h, r).Code; got != want || !c.passes && g.entered.Load() > 0 {
				t.Errorf("%s for %q from %q: got %d, want %d", path, c.host, c.origin, got, want)
			}
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestTheSizeOfARequestIsBounded(t *testing.T) {
	g, h := newGate(true)
	declared := request(http.MethodPost, "/api/fit", nil)
	declared.ContentLength = mostBody + 1
	for _, r := range []*http.Request{declared, request(http.MethodPost, "/api/fit", endless{})} {
		if w := answer(h, r); w.Code != http.StatusRequestEntityTooLarge || g.entered.Load() > 0 {
			t.Errorf("got %d %s", w.Code, w.Body)
		}
	}
	largest := io.LimitReader(endless{}, mostBody)
	if w := answer(h, request(http.MethodPost, "/api/fit", largest)); w.Code != http.StatusOK {
		t.Errorf("at the limit: %d %s", w.Code, w.Body)
	}
}

func TestTheNumberOfRequestsIsBounded(t *testing.T) {
	for size, most := range map[int64]int64{2: mostRequests, smallBody + 1: mostLarge} {
		g, h := newGate(false)
		post := func() int {
			return answer(h, request(http.MethodPost, "/api/solve", io.LimitReader(endless{}, size))).Code
		}
		var held sync.WaitGroup
		for range most {
			held.Go(func() {
				if code := post(); code != http.StatusOK {
					t.Errorf("within the limit of %d: %d", most, code)
					g.entered.Add(1)
				}
			})
		}
		for g.entered.Load() < most {
			time.Sleep(time.Millisecond)
		}
		if code := post(); code != http.StatusTooManyRequests {
			t.Errorf("past the limit of %d: %d", most, code)
		}
		close(g.open)
		held.Wait()
		if code := post(); code != http.StatusOK {
			t.Errorf("after the crowd: %d", code)
		}
	}
}

func TestThePageHasAllThatItLoads(t *testing.T) {
	_, h := newGate(true)
	reference := regexp.MustCompile(`(?:src=|href=|url\(|from |reach\()"([^"#]+)"`)
	seen, todo := map[string]bool{}, []string{"/"}
	for ; len(todo) > 0; todo = todo[1:] {
		w := answer(h, request(http.MethodGet, todo[0], nil))
		if w.Code != http.StatusOK || w.Header().Get("Content-Type") == "" ||
			!strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Fatalf("%s: %d %v", todo[0], w.Code, w.Header())
		}
		for _, found := range reference.FindAllStringSubmatch(w.Body.String(), -1) {
			if name := path.Join("/", found[1]); !seen[name] {
				seen[name], todo = true, append(todo, name)
			}
		}
	}
	entries, _ := embedded.ReadDir("page")
	for _, entry := range entries {
		if !seen["/"+entry.Name()] && entry.Name() != "index.html" {
			t.Errorf("nothing loads %s", entry.Name())
		}
	}
}
