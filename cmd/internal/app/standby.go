package app

import (
	"context"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/tailor-engine/tailor/plugins"
)

// mostOnStandby limits the plugins that wait for a request.
const mostOnStandby = 3

// A Standby keeps plugins running from one request to the next, since a start costs far more than a small query.
// The zero value is ready to use.
type Standby struct {
	mu      sync.Mutex
	waiting []*process // from the longest unused
}

// A process is a running plugin, with what its file was when it started.
type process struct {
	*plugins.Process
	path string
	file fs.FileInfo // nil if it could not be seen
}

type standbyKey struct{}

// WithStandby returns a context whose requests take their plugins from s, and leave them there.
func WithStandby(ctx context.Context, s *Standby) context.Context {
	return context.WithValue(ctx, standbyKey{}, s)
}

func standbyOf(ctx context.Context) *Standby {
	s, _ := ctx.Value(standbyKey{}).(*Standby)
	return s
}

// take returns the plugin at a path. It starts one unless s, which may be nil, has one that is still good.
func (s *Standby) take(ctx context.Context, path string) (*process, error) {
	file, _ := os.Stat(path) // a start says what is wrong
	if p := s.remove(path); p != nil {
		if p.isBuiltFrom(file) && p.answers(ctx) {
			return p, nil
		}
		p.Close()
	}
	started, err := plugins.Host{}.Start(ctx, path)
	if err != nil {
		return nil, err
	}
	return &process{started, path, file}, nil
}

// isBuiltFrom is false once the plugin's author has built it anew.
func (p *process) isBuiltFrom(file fs.FileInfo) bool {
	return file != nil && p.file != nil && os.SameFile(file, p.file) && file.ModTime().Equal(p.file.ModTime())
}

// answers is false if the plugin has died, so that no later request pays for that.
func (p *process) answers(ctx context.Context) bool {
	_, err := p.Describe(ctx)
	return err == nil
}

func (s *Standby) remove(path string) *process {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.waiting, func(p *process) bool { return p.path == path })
	if i < 0 {
		return nil
	}
	p := s.waiting[i]
	s.waiting = slices.Delete(s.waiting, i, i+1)
	return p
}

func (s *Standby) keep(p *process) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waiting = append(s.waiting, p)
	if len(s.waiting) > mostOnStandby {
		s.waiting[0].Close()
		s.waiting = slices.Delete(s.waiting, 0, 1)
	}
}

// Close stops the plugins that wait.
func (s *Standby) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, p := range s.waiting {
		p.Close()
	}
	s.waiting = nil
}
