package app

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/awake"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

// A worker has a plugin to itself, so that a crash costs only its own point.
type worker struct {
	path    string
	timeout time.Duration
	cores   int              // its share of the machine
	process *plugins.Process // nil until it is needed
}

func (w *worker) start(ctx context.Context) (err error) {
	if w.process == nil {
		w.process, err = plugins.Host{Cores: w.cores}.Start(ctx, w.path)
	}
	return err
}

func (w *worker) stop() {
	if w.process != nil {
		w.process.Close()
		w.process = nil
	}
}

// attempt solves a point once. It stops a plugin that failed or is still busy.
func (w *worker) attempt(ctx context.Context, plan sweepfile.Plan, index int) (study.Sized, error) {
	if err := w.start(ctx); err != nil {
		return study.Sized{}, err
	}
	solve := func(ctx context.Context) (study.Sized, error) { return plan.Solve(ctx, w.process, index) }
	sized, err := awake.Within(ctx, cmp.Or(w.timeout, math.MaxInt64), solve)
	if errors.Is(err, plugins.ErrPlugin) || errors.Is(err, context.DeadlineExceeded) {
		w.stop()
	}
	return sized, err
}

// solve returns the row of a point, which means nothing if ctx has ended.
func (w *worker) solve(ctx context.Context, plan sweepfile.Plan, index int) *Point {
	used := w.process != nil
	sized, err := w.attempt(ctx, plan, index)
	if used && errors.Is(err, plugins.ErrPlugin) { // an earlier point, or a signal, may be to blame
		sized, err = w.attempt(ctx, plan, index)
	}
	p := &Point{Point: index + 1, At: map[string]string{}}
	for k, value := range plan.At(index) {
		p.At[plan.Query.Axes[k]] = value
	}
	if errors.Is(err, context.DeadlineExceeded) {
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < 10*time.Millisecond {
			<-ctx.Done() // it is the sweep's own time-out, which the plugin saw first
		}
		err = rational.Errorf(rational.ErrLimit, "the time-out of %s for a point stopped the work", w.timeout)
		p.Retry = true
	}
	switch {
	case err != nil:
		p.Error, _, _ = strings.Cut(err.Error(), "\n")
		p.pointer = err.Error()[len(p.Error):]
		p.Code = StatusOf(err)
		p.Retry = p.Retry || p.Code == StatusPlugin
		if plan.Find == "" {
			others := newReport(sized.Found.Answer)
			p.Partial, p.Notes = others.Results, others.Notes
		}
	case plan.Find != "":
		p.Report = *sizedReport(Search{Find: plan.Find, Target: plan.Target}, sized)
	default:
		p.Report = *newReport(sized.Found.Answer)
	}
	return p
}

// A crew computes the points of a sweep side by side.
type crew []*worker

func newCrew(path string, size int, timeout time.Duration) crew {
	c := make(crew, max(size, 1))
	for i := range c {
		c[i] = &worker{cores: max(1, runtime.GOMAXPROCS(0)/len(c)), path: path, timeout: timeout}
	}
	return c
}

func (c crew) describe(ctx context.Context, params engine.Params) (engine.Description, error) {
	if err := c[0].start(ctx); err != nil {
		return engine.Description{}, err
	}
	return c[0].process.DescribeFor(ctx, params)
}

func (c crew) close() {
	for _, w := range c {
		w.stop()
	}
}

// lead is how many points each worker may run ahead of the output. It bounds
// the memory.
const lead = 512

// run writes the rows in order. It computes those that kept, which may be nil,
// lacks, and adds each to it as soon as it is done.
func (c crew) run(ctx context.Context, plan sweepfile.Plan, kept *sweepfile.File, rows *stream) error {
	type job struct {
		index int
		row   chan *Point // nil for a point that is kept
	}
	ctx, stop := context.WithCancelCause(ctx)
	var all sync.WaitGroup
	defer all.Wait()
	defer stop(nil)
	queue := make(chan job, lead*len(c))
	todo := make(chan job, lead*len(c)+2)
	var finished atomic.Int64
	all.Go(func() {
		defer close(queue)
		defer close(todo)
		for index := range plan.Points() {
			j := job{index: index}
			if kept == nil || kept.State(index) != sweepfile.Done {
				j.row = make(chan *Point, 1)
				todo <- j // it has room for all that are in the queue
			} else {
				finished.Add(1)
			}
			select {
			case queue <- j:
			case <-ctx.Done():
				return
			}
		}
	})
	for _, w := range c {
		all.Go(func() {
			for j := range todo {
				p := w.solve(ctx, plan, j.index)
				if ctx.Err() != nil {
					return
				}
				if err := keep(kept, p); err != nil {
					stop(err)
					return
				}
				finished.Add(1)
				j.row <- p
			}
		})
	}
	tick := time.NewTicker(50 * time.Millisecond)
	defer tick.Stop()
	for j := range queue {
		var p *Point
		var err error
		if j.row == nil {
			p, err = readPoint(kept, j.index)
		}
		for p == nil && err == nil {
			select {
			case p = <-j.row:
			case <-tick.C:
				err = rows.out.Progress(int(finished.Load()))
			case <-ctx.Done():
				err = context.Cause(ctx)
			}
		}
		if err == nil {
			err = rows.write(p)
		}
		if err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}
