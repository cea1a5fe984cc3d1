// Package api answers a command that comes as JSON, with the requests of package app.
//
// A call holds all its input. Nothing here opens a path, and only installed models are started.
package api

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/internal/suggest"
)

// A Call is one command, with its arguments and flags as a JSON object.
type Call struct {
	Command string
	Body    []byte
	// ForPage asks for the reply as the page shows it.
	ForPage bool
}

// OnlyDescribes reports whether a call asks about models, and computes nothing.
func (c Call) OnlyDescribes() bool { return c.Command == "models" || c.Command == "describe" }

// A Reply is the output of a call. That of a failure is JSON, with the fields error and code.
type Reply struct {
	// Status is the exit code of the command, but 0 for any verdict on a claim.
	Status    app.Status
	MediaType string
	Body      []byte
	// Notes are what the command writes to standard error.
	Notes []string
}

// Commands returns the names of the commands that can be called.
func Commands() []string { return slices.Sorted(maps.Keys(commands)) }

// Answer runs a call. Work that its time-out stops may go on in the background, so a process that must stay
// idle ends after a reply of [app.StatusLimit].
func Answer(ctx context.Context, c Call) Reply {
	r, err := read(c)
	if err != nil {
		return Failure(err)
	}
	if r.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.timeout)
		defer cancel()
	}
	done, err := r.work(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return Failure(app.TimedOut(r.timeout))
	}
	if done == nil {
		return Failure(err)
	}
	return r.reply(done, err)
}

// A request is a call that has been read.
type request struct {
	*fields
	forPage bool
	format  render.Format
	timeout time.Duration
	work    work
	// paramNames has the order in which the parameters came, which is that of a sweep's axes.
	paramNames []string

	// chart is the plot, unless noChart says why there is none.
	chart   *chart.Chart
	noChart error
}

// A work may return a result beside its error.
type work func(context.Context) (result, error)

func read(c Call) (*request, error) {
	prepare, ok := commands[c.Command]
	if !ok {
		return nil, Unknown(c.Command)
	}
	r := &request{fields: parseFields(c.Command, c.Body), forPage: c.ForPage}
	r.format = render.Format(cmp.Or(r.text("format"), string(render.JSON)))
	r.timeout = r.duration("timeout")
	r.work = prepare(r)
	if err := r.finish(); err != nil {
		return nil, err
	}
	return r, r.checkFormat()
}

// Unknown returns the error for a command that is not among [Commands].
func Unknown(command string) error {
	return app.Invalid("the API has no command %.40q%s", command, suggest.Hint(command, Commands()))
}
