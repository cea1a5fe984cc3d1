package app

import (
	"bytes"
	"encoding/json"

	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
)

// A Point is one row of a sweep. Its JSON form is a line of a sweep file.
type Point struct {
	Point int               `json:"point"` // from 1
	At    map[string]string `json:"at"`
	Report
	Error string `json:"error,omitempty"`
	Code  Status `json:"code,omitempty"`
	Retry bool   `json:"retry,omitempty"`
	// Partial holds, beside an error, the results of the measures that did not fail.
	Partial []Result `json:"partial,omitempty"`

	// pointer has the further lines of an error that is new, which point into the input.
	pointer string
}

// Line returns the JSON form, without the end of the line.
func (p *Point) Line() []byte {
	var line bytes.Buffer
	_ = NewEncoder(&line).Encode(p) // text and numbers cannot fail
	return bytes.TrimSpace(line.Bytes())
}

func readPoint(f *sweepfile.File, index int) (*Point, error) {
	line, err := f.Line(index)
	if err != nil {
		return nil, err
	}
	p := &Point{}
	if err := json.Unmarshal(line, p); err != nil {
		return nil, Invalid("point %d of the sweep file is damaged: %v; delete its line, and run the sweep again",
			index+1, err)
	}
	return p, nil
}

func keep(f *sweepfile.File, p *Point) error {
	switch {
	case f == nil:
		return nil
	case p.Retry:
		return f.Add(p.Point-1, sweepfile.Unlucky, p.Line())
	}
	return f.Add(p.Point-1, sweepfile.Done, p.Line())
}
