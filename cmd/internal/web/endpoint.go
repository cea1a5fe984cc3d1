package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/rational"
)

// pageStream is the media type that the page asks for: lines of JSON with the progress, and last the reply. It is
// no promise to scripts.
const pageStream = "application/vnd.tailor.page+ndjson"

// An endpoint serves /api/COMMAND.
type endpoint struct {
	Server
	// These hold a token for each request, and for each with a large body.
	requests, large chan struct{}
}

var statusCodes = map[app.Status]int{
	0:                     http.StatusOK,
	app.StatusNo:          http.StatusUnprocessableEntity,
	app.StatusInput:       http.StatusBadRequest,
	app.StatusLimit:       http.StatusUnprocessableEntity,
	app.StatusPlugin:      http.StatusBadGateway,
	app.StatusInterrupted: http.StatusServiceUnavailable,
}

var (
	errBusy = rational.Errorf(rational.ErrLimit,
		"the server has too many requests: the limits are %d, and %d of over %d MB; try again",
		mostRequests, mostLarge, smallBody>>20)
	errLarge = rational.Errorf(rational.ErrLimit,
		"the request is too large: the limit is %d MB; gzip a log, or use the command", mostBody>>20)
)

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	call := api.Call{Command: r.PathValue("command"), ForPage: r.Header.Get("Accept") == pageStream}
	switch {
	case !slices.Contains(api.Commands(), call.Command):
		refuse(w, http.StatusNotFound, api.Unknown(call.Command))
	case r.Method != http.MethodPost:
		w.Header().Set("Allow", http.MethodPost)
		refuse(w, http.StatusMethodNotAllowed, app.Invalid("the API takes POST, not %.20s", r.Method))
	case r.ContentLength > mostBody:
		refuse(w, http.StatusRequestEntityTooLarge, errLarge)
	default:
		admit(w, e.requests, func() { e.receive(w, r, call) })
	}
}

// admit serves a request if there is room for one more token.
func admit(w http.ResponseWriter, tokens chan struct{}, serve func()) {
	select {
	case tokens <- struct{}{}:
		defer func() { <-tokens }()
		serve()
	default:
		w.Header().Set("Retry-After", "1")
		refuse(w, http.StatusTooManyRequests, errBusy)
	}
}

// receive reads the body of a call, and answers it.
func (e *endpoint) receive(w http.ResponseWriter, r *http.Request, call api.Call) {
	var body bytes.Buffer
	finish := func() {
		_, err := body.ReadFrom(io.LimitReader(r.Body, int64(mostBody+1-body.Len())))
		switch {
		case err != nil:
			refuse(w, http.StatusBadRequest, app.Invalid("the request did not arrive whole within %s", patience))
		case body.Len() > mostBody:
			refuse(w, http.StatusRequestEntityTooLarge, errLarge)
		default:
			call.Body = body.Bytes()
			e.answer(w, r, call)
		}
	}
	if _, err := io.CopyN(&body, r.Body, smallBody+1); err == nil {
		admit(w, e.large, finish)
	} else { // the body has ended, or its error comes again
		finish()
	}
}

func (e *endpoint) answer(w http.ResponseWriter, r *http.Request, call api.Call) {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Time{}) // the read that notices when the client leaves must go on
	prolong := func() { _ = control.SetWriteDeadline(time.Now().Add(patience)) }
	streams := false
	progress := func(stage string, done float64) {
		if !call.ForPage {
			return
		}
		streams = true
		prolong()
		w.Header().Set("Content-Type", pageStream)
		_ = app.NewEncoder(w).Encode(step{stage, done}) // a client that is gone ends the context
		_ = control.Flush()
	}
	ctx, cancel := context.WithTimeout(r.Context(), e.Timeout)
	defer cancel()
	reply, err := e.Workers.Answer(ctx, call, progress)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		reply = api.Failure(fmt.Errorf("%w; `tailor serve --timeout` allows more", app.TimedOut(e.Timeout)))
	case errors.Is(err, context.Canceled):
		reply = api.Failure(rational.Errorf(err, "the server is stopping, or the client has closed its end"))
	case err != nil:
		reply = api.Failure(err)
	}
	prolong()
	if streams {
		_, _ = w.Write(reply.Body)
		return
	}
	send(w, statusCodes[reply.Status], reply)
}

// A step is a line of progress.
type step struct {
	Stage string  `json:"stage"`
	Done  float64 `json:"done"`
}

func refuse(w http.ResponseWriter, code int, err error) { send(w, code, api.Failure(err)) }

// The notes in the header are few and short, since clients refuse a long one.
const mostNotes, longestNote = 20, 600

func send(w http.ResponseWriter, code int, reply api.Reply) {
	for _, note := range reply.Notes[:min(len(reply.Notes), mostNotes)] {
		w.Header().Add("Tailor-Note", fmt.Sprintf("%+.*q", longestNote, note))
	}
	w.Header().Set("Content-Type", reply.MediaType)
	w.WriteHeader(code)
	_, _ = w.Write(reply.Body) // nobody is left to tell
}
