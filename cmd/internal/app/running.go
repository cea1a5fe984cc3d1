package app

import (
	"context"
	"sync"

	"github.com/tailor-engine/tailor/engine"
)

// running holds the plugins that a request has started, by the names of their models.
type running struct {
	mu        sync.Mutex
	processes map[string]*process // nil once closed
	standby   *Standby            // nil if the plugins end with the request
}

// model starts the plugin of a model, unless it runs already.
func (r *running) model(ctx context.Context, name string) (engine.Model, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.processes == nil {
		return nil, context.Canceled
	}
	if r.processes[name] == nil {
		found, err := findModel(name)
		if err != nil {
			return nil, err
		}
		p, err := r.standby.take(ctx, found.Path)
		if err != nil {
			return nil, err
		}
		r.processes[name] = p
	}
	return r.processes[name].Process, nil
}

// close stops the plugins, or leaves them on standby. Those of a request that was cut short may still be busy.
func (r *running) close(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range r.processes {
		if r.standby == nil || ctx.Err() != nil {
			p.Close()
		} else {
			r.standby.keep(p)
		}
	}
	r.processes = nil
}

// withModels does work, and then stops the plugins that it started. It stops waiting when
// ctx ends, since neither one huge product nor a read that is stuck can be interrupted.
func withModels[T any](ctx context.Context, work func(*running) (*T, error)) (*T, error) {
	type outcome struct {
		report *T
		err    error
	}
	models := &running{processes: map[string]*process{}, standby: standbyOf(ctx)}
	defer models.close(ctx)
	done := make(chan outcome, 1)
	go func() {
		report, err := work(models)
		done <- outcome{report, err}
	}()
	select {
	case o := <-done:
		return o.report, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
