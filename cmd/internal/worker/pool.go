package worker

import (
	"context"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// A worker whose call was slower or larger than this has a heap to match, and is ended.
	// A new one costs next to nothing beside such a call.
	quickCall = time.Second
	smallCall = 1 << 20
	// idleLife is how long a worker waits for its next call.
	idleLife = 5 * time.Minute
	// describers is the number of workers that may describe models, beside those that compute.
	describers = 2
)

// Progress takes the stage of a call, and the share of it that is done.
type Progress func(stage string, done float64)

// A Pool starts workers as they are needed, and keeps them for a while.
type Pool struct {
	command func() *exec.Cmd
	// These hold a token for each call in hand. Descriptions have their own, so that long work holds up no form.
	working, describing chan struct{}

	mu   sync.Mutex
	idle []*process // from the longest unused
}

// NewPool returns a pool in which at most so many workers compute. command returns a program that calls [Work] on
// its standard input and output.
func NewPool(size int, command func() *exec.Cmd) *Pool {
	return &Pool{command: command, working: make(chan struct{}, size), describing: make(chan struct{}, describers)}
}

// Answer waits for a worker, and has it answer the call. If ctx ends first, all the work has ended when it returns.
func (p *Pool) Answer(ctx context.Context, c api.Call, progress Progress) (api.Reply, error) {
	busy := p.working
	if c.OnlyDescribes() {
		busy = p.describing
	}
	if len(busy) == cap(busy) {
		progress("waiting for other requests", 0)
	}
	select {
	case busy <- struct{}{}:
		defer func() { <-busy }()
	case <-ctx.Done():
		return api.Reply{}, ctx.Err()
	}
	w, err := p.take()
	if err != nil {
		return api.Reply{}, rational.Errorf(plugins.ErrPlugin, "cannot start a process for the request: %v", err)
	}
	began := time.Now()
	reply, err := w.answer(ctx, c, progress)
	isLight := time.Since(began) < quickCall && len(c.Body)+len(reply.Body) < smallCall
	if err == nil && isLight && reply.Status != app.StatusLimit {
		p.keep(w)
	} else {
		w.stop()
	}
	return reply, err
}

// take returns the worker that was used last, since its plugins are the likeliest to be wanted.
func (p *Pool) take() (*process, error) {
	for w := p.pop(); w != nil; w = p.pop() {
		if !w.hasExited() {
			return w, nil
		}
		w.stop()
	}
	return start(p.command())
}

func (p *Pool) pop() *process {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return nil
	}
	w := p.idle[last]
	p.idle = slices.Delete(p.idle, last, last+1)
	w.expiry.Stop()
	return w
}

func (p *Pool) keep(w *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, w)
	w.expiry = time.AfterFunc(idleLife, func() { p.expire(w) })
}

func (p *Pool) expire(w *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.Index(p.idle, w); i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
		go w.stop()
	}
}

// Close stops the workers. The calls must have ended.
func (p *Pool) Close() {
	for w := p.pop(); w != nil; w = p.pop() {
		w.stop()
	}
}
