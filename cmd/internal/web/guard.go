package web

import (
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

// policy lets the page load only its own files, and no text become markup or script.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// guarded keeps the pages of other sites out. A browser names such a page in Origin. If a site makes its own name
// point at this machine, the browser sends that name in Host.
func (s Server) guarded(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		control := http.NewResponseController(w)
		_ = control.SetReadDeadline(time.Now().Add(patience)) // a connection that is gone fails again later
		_ = control.SetWriteDeadline(time.Now().Add(2 * patience))
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-cache")
		isForeign := func(origin string) bool { return !strings.EqualFold(origin, "http://"+r.Host) }
		switch {
		case !s.isCalled(r):
			refuse(w, http.StatusForbidden,
				app.Invalid("this server is not the host %.80q; use the address that it printed", r.Host))
		case slices.ContainsFunc(r.Header.Values("Origin"), isForeign):
			refuse(w, http.StatusForbidden,
				app.Invalid("only its own page may call this server, not the origin %.80q", r.Header.Get("Origin")))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isCalled reports whether a request names this server. The port is free, since a tunnel may change it.
func (s Server) isCalled(r *http.Request) bool {
	host := (&url.URL{Host: r.Host}).Hostname()
	if strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, s.Name) {
		return true
	}
	named := net.ParseIP(host)
	reached, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return named.IsLoopback() || ok && named.Equal(reached.IP)
}
