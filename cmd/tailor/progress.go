package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tailor-engine/tailor/cmd/internal/render"
)

const (
	// progressDelay keeps quick commands from flashing a bar.
	progressDelay = 500 * time.Millisecond
	progressScale = 1000
)

// A progress is a bar on a terminal, and nothing elsewhere.
type progress struct {
	mu    sync.Mutex
	out   io.Writer // nil if there is no terminal, or once closed
	due   time.Time
	bar   *progressbar.ProgressBar
	stage string
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func newProgress(stderr io.Writer) *progress {
	if !isTerminal(stderr) {
		return &progress{}
	}
	return &progress{out: stderr, due: time.Now().Add(progressDelay)}
}

// show draws the bar, at most ten times a second. A failure to draw is ignored.
func (p *progress) show(stage string, done float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.out == nil || time.Now().Before(p.due) {
		return
	}
	p.due = time.Now().Add(100 * time.Millisecond)
	if p.bar == nil || stage != p.stage {
		p.erase()
		p.stage = stage
		p.bar = progressbar.NewOptions(progressScale,
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetDescription(render.Printable(stage)),
			progressbar.OptionSetPredictTime(false),
		)
	}
	_ = p.bar.Set(min(int(done*progressScale), progressScale-1))
}

func (p *progress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	p.out, p.bar = nil, nil
}

// clear takes the bar off the screen until it is next shown.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	p.bar = nil
}
