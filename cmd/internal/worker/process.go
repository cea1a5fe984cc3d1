package worker

import (
	"context"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

// grace is how long a worker has to stop its plugins, before it is killed.
const grace = time.Second

// A process is a running worker, as its pool sees it.
type process struct {
	cmd *exec.Cmd
	// lifeline is its standard input. It ends when that does, so it does not outlive a server that is killed.
	lifeline io.Closer
	calls    *gob.Encoder
	updates  *gob.Decoder
	output   io.Closer
	exited   chan struct{}
	// expiry runs while it is idle.
	expiry *time.Timer
}

func start(cmd *exec.Cmd) (*process, error) {
	// Wait would close a pipe of cmd's own before its last reply is read.
	output, stdout, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = stdout.Close() }()
	cmd.Stdout = stdout
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, errors.Join(err, output.Close())
	}
	p := &process{
		cmd: cmd, lifeline: input, calls: gob.NewEncoder(input),
		updates: gob.NewDecoder(output), output: output, exited: make(chan struct{}),
	}
	go func() {
		_ = cmd.Wait() // its state tells how it ended
		close(p.exited)
	}()
	return p, nil
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// answer returns an error if the worker ends first, as it does when ctx ends.
func (p *process) answer(ctx context.Context, c api.Call, progress Progress) (api.Reply, error) {
	keep := context.AfterFunc(ctx, p.stop)
	err := p.calls.Encode(c)
	var last update
	for err == nil && last.Reply == nil {
		last = update{}
		if err = p.updates.Decode(&last); err == nil && last.Reply == nil {
			progress(last.Stage, last.Done)
		}
	}
	if !keep() {
		return api.Reply{}, ctx.Err()
	}
	if err != nil {
		p.stop()
		return api.Reply{}, rational.Errorf(plugins.ErrPlugin,
			"the process that had this request ended before it answered (%s)", p.cmd.ProcessState)
	}
	return *last.Reply, nil
}

// stop returns once the worker is gone. It may be called more than once.
func (p *process) stop() {
	_ = p.lifeline.Close()
	select {
	case <-p.exited:
	case <-time.After(grace):
		_ = p.cmd.Process.Kill() // it fails only if the worker has just ended
		<-p.exited
	}
	_ = p.output.Close()
}
