package app

import (
	"context"
	"io"

	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
)

// A TraceFile is a log of requests, and how to read it.
type TraceFile struct {
	// Path is - for standard input.
	Path string
	// Content, if set, is read in place of a file, and Path is only its name.
	Content io.Reader
	trace.Options
}

func (f TraceFile) read(ctx context.Context) (*trace.Trace, error) {
	if f.Content != nil {
		return trace.Read(ctx, f.Path, f.Content, f.Options)
	}
	file, err := textfile.Open(f.Path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	name := f.Path
	if name == "-" {
		name = "standard input"
	}
	return trace.Read(ctx, name, file, f.Options)
}
