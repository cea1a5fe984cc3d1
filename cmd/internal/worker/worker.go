// Package worker answers calls in processes of their own, each of which takes one at a time.
//
// A goroutine cannot be stopped, and some arithmetic runs in the host. A process can, and takes its plugins with it.
// It also has its own budgets of processor time, so that no verdict depends on another client's work, and its
// crash fails one call alone.
package worker

import (
	"context"
	"encoding/gob"
	"io"
	"sync"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/api"
	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/engine"
)

// An update is what a worker sends back: its progress, and at last the reply.
type update struct {
	Stage string
	Done  float64
	Reply *api.Reply
}

// pace is the least time between two updates of progress.
const pace = 100 * time.Millisecond

// Work is the life of a worker. It answers the calls of a [Pool] until in or ctx ends, which stops the call in hand.
func Work(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	calls := make(chan api.Call, 1)
	go func() {
		defer stop()
		for decoder := gob.NewDecoder(in); ; {
			var c api.Call
			if decoder.Decode(&c) != nil {
				return
			}
			calls <- c // a pool sends one at a time
		}
	}()
	var plugins app.Standby
	defer plugins.Close()
	encoder := gob.NewEncoder(out)
	for {
		select {
		case <-ctx.Done():
			return nil
		case c := <-calls:
			s := &sender{encoder: encoder, due: time.Now().Add(pace)}
			reply := api.Answer(engine.WithProgress(app.WithStandby(ctx, &plugins), s.progress), c)
			if ctx.Err() != nil {
				return nil
			}
			if err := s.reply(reply); err != nil {
				return err
			}
		}
	}
}

// A sender sends the updates of one call.
type sender struct {
	mu      sync.Mutex
	encoder *gob.Encoder // nil after the reply
	due     time.Time
}

func (s *sender) progress(stage string, done float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.encoder != nil && time.Now().After(s.due) {
		s.due = time.Now().Add(pace)
		_ = s.encoder.Encode(update{Stage: stage, Done: done}) // the reply will fail too
	}
}

func (s *sender) reply(r api.Reply) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	encoder := s.encoder
	s.encoder = nil
	return encoder.Encode(update{Reply: &r})
}
