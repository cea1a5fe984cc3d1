// Package web serves the page, and the API behind it.
package web

import (
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/worker"
)

// The limits of a server.
const (
	mostConnections = 512
	// mostRequests counts those of the API that are read, wait or are worked on.
	mostRequests = 64
	mostHeader   = 64 << 10
	mostBody     = 32 << 20
	// Only mostLarge requests at once have a body above smallBody, which bounds the memory of all.
	smallBody, mostLarge = 1 << 20, 4
	// patience is how long a client may take to send a request, or to take a reply.
	patience = 30 * time.Second
)

// An Answerer does the work of the API, as [worker.Pool] does.
type Answerer interface {
	Answer(ctx context.Context, c api.Call, progress worker.Progress) (api.Reply, error)
}

// A Server answers browsers and scripts on this machine.
type Server struct {
	Workers Answerer
	// Timeout limits each request, with its wait for a worker.
	Timeout time.Duration
	// Name is the host that the user asked to listen on. Requests may name it, as they may localhost.
	Name string
}

// Serve answers until ctx ends, and then stops the work in hand.
func (s Server) Serve(ctx context.Context, l net.Listener) error {
	server := &http.Server{
		Handler:           s.Handler(),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes:    mostHeader,
		ReadHeaderTimeout: patience,
		IdleTimeout:       patience,
		ErrorLog:          log.New(io.Discard, "", 0),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(netutil.LimitListener(l, mostConnections)) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	soon, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if server.Shutdown(soon) != nil { // a client is slow
		return server.Close()
	}
	return nil
}

// Handler returns all that the server serves.
func (s Server) Handler() http.Handler {
	routes := http.NewServeMux()
	routes.Handle("/api/{command...}", &endpoint{
		Server: s, requests: make(chan struct{}, mostRequests), large: make(chan struct{}, mostLarge),
	})
	routes.Handle("/", pageFiles())
	return s.guarded(routes)
}
