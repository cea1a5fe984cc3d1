package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
)

// maxEntry limits an entry of a JSON document, in bytes. Those of a HAR archive hold whole responses.
const maxEntry = 256 << 20

var (
	archive = newPattern(`^\s*\{\s*"log"\s*:\s*\{`)
	// linewise is an array with one object a line, which is read as lines are.
	linewise     = newPattern(`^\s*\[[ \t]*[\r\n]\s*\{[^\r\n]*\},?[ \t]*[\r\n]`)
	objectList   = newPattern(`^\s*\[\s*\{`)
	plainList    = newPattern(`^\s*\[\s*(-?[\d.eE+]+|"[^"]*")\s*,[^\]]*(\]\s*)?$`)
	brokenObject = newPattern(`^\s*\{[ \t]*[\r\n]`)
	innerList    = newPattern(`:\s*\[\s*\{`)
)

// A document is JSON that is not one object a line. It reads as a line for each entry.
type document struct {
	decoder *json.Decoder
	// wrapped tells that the entries are in a list within an object. path leads there.
	wrapped bool
	path    string

	next    func() ([]byte, error, bool)
	stop    func()
	pending []byte
}

// asDocument returns the entries of a JSON document, and nil and the same text for anything else.
func asDocument(from io.Reader) (*document, io.Reader) {
	head := readHead(from)
	from = io.MultiReader(bytes.NewReader(head), from)
	d := &document{decoder: json.NewDecoder(from)}
	switch start := bytes.TrimSpace(head); {
	case archive.Match(head):
		d.wrapped, d.path = true, ".log.entries"
	case objectList.Match(head) && !linewise.Match(head), plainList.Match(head):
	case !fits(start, "{"):
		return nil, from
	case isLoneWrapper(start):
		d.wrapped = true
	case !brokenObject.Match(head):
		return nil, from
	}
	d.next, d.stop = iter.Pull2(d.entries)
	return d, d
}

// readHead reads enough to see where a first object ends, if that is within the limit of a line.
func readHead(from io.Reader) []byte {
	var head bytes.Buffer
	_, _ = io.CopyN(&head, from, 1<<16) // an error comes back on reading
	if start := bytes.TrimSpace(head.Bytes()); fits(start, "{") && !bytes.Contains(start, []byte("\n{")) {
		_, _ = io.CopyN(&head, from, maxLine)
	}
	return head.Bytes()
}

// isLoneWrapper reports whether a text is one object, or the start of one, with a list of objects in it.
func isLoneWrapper(text []byte) bool {
	d := json.NewDecoder(bytes.NewReader(text))
	err := d.Decode(new(json.RawMessage))
	return innerList.Match(text) && (errors.Is(err, io.ErrUnexpectedEOF) ||
		err == nil && d.InputOffset() == int64(len(text)))
}

func (d *document) Read(p []byte) (int, error) {
	for len(d.pending) == 0 {
		entry, err, ok := d.next()
		switch {
		case !ok:
			return 0, io.EOF
		case err != nil:
			return 0, fmt.Errorf("its JSON is damaged near byte %d: %w", d.decoder.InputOffset(), err)
		}
		d.pending = entry
	}
	n := copy(p, d.pending)
	d.pending = d.pending[n:]
	return n, nil
}

// errReaderGone ends the walk when its reader has gone.
var errReaderGone = errors.New("enough")

// entries visits the values of the text, or of the lists that it has.
func (d *document) entries(yield func([]byte, error) bool) {
	var raw json.RawMessage
	var line bytes.Buffer
	entry := func() error {
		if err := d.decoder.Decode(&raw); err != nil {
			return err
		}
		line.Reset()
		_ = json.Compact(&line, raw) // it has been decoded
		line.WriteByte('\n')
		if !yield(line.Bytes(), nil) {
			return errReaderGone
		}
		return nil
	}
	for d.peek() != 0 {
		var err error
		if d.peek() == '[' || d.wrapped {
			err = d.walk("", 0, entry)
		} else {
			err = entry()
		}
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			if !errors.Is(err, errReaderGone) {
				yield(nil, err)
			}
			return
		}
	}
	if _, err := d.decoder.Token(); !errors.Is(err, io.EOF) {
		yield(nil, err)
	}
}

// peek returns the next byte that is no space, or 0.
func (d *document) peek() byte {
	// More skips the spaces before a value, but not those at the end of the text.
	d.decoder.More()
	var next [1]byte
	_, _ = d.decoder.Buffered().Read(next[:])
	if next[0] <= ' ' {
		return 0
	}
	return next[0]
}

// walk passes over one value, and calls entry before each member of the list that is wanted.
func (d *document) walk(path string, depth int, entry func() error) error {
	const deepest = 100
	token, err := d.decoder.Token()
	opening, nests := token.(json.Delim)
	switch {
	case err != nil || !nests:
		return err
	case depth > deepest:
		return errors.New("it is nested too deeply")
	case opening == '[' && d.wrapped && d.path == "" && d.peek() == '{':
		d.path = path
	}
	for d.decoder.More() {
		switch {
		case opening == '[' && path == d.path:
			err = entry()
		case opening == '[':
			err = d.walk(path+"[]", depth+1, entry)
		default:
			token, err = d.decoder.Token()
			if err == nil {
				err = d.walk(fmt.Sprint(path, ".", token), depth+1, entry)
			}
		}
		if err != nil {
			return err
		}
	}
	_, err = d.decoder.Token()
	return err
}
