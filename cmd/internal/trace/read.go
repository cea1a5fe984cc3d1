package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// The limits of a trace.
const (
	MaxRequests = 1_000_000_000
	MaxKeys     = 20_000_000
	// maxLine is in bytes.
	maxLine = 4 << 20
	// A layout is judged by so many lines, and a format by more, within so many bytes.
	sampleLines, formatLines, sampleBytes = 100, 1000, 1 << 20
)

// Options settle what a file leaves open. Their names are those of the flags.
type Options struct {
	// The columns of the time, the client, the time taken and the number of requests are
	// names, or numbers from 1.
	Column, Key, Duration, Count             string
	Unit, DurationUnit, Delimiter, DateOrder string
	// Costs has the column of each cost, or several that are added, as in a+b.
	Costs []string
	// Where holds tests that a row must pass, such as status!=429.
	Where []string
	// Gaps, if set, says whether a number is the time since the request before.
	Gaps *bool
	// SkipBad counts the lines that cannot be read, rather than stop at the first.
	SkipBad bool
}

func invalid(format string, args ...any) error {
	return rational.Errorf(rational.ErrDomain, format, args...)
}

func (o Options) check() error {
	choice := func(flag, value string, choices []string) error {
		if value == "" || slices.Contains(choices, value) {
			return nil
		}
		return invalid("%s cannot be %.40q%s", flag, value, suggest.Hint(value, choices))
	}
	for _, text := range o.Where {
		if _, err := parseFilter(text); err != nil {
			return err
		}
	}
	if o.Count != "" && len(o.Costs) > 0 {
		return invalid("a cost needs a row for each request, so it does not go with --count")
	}
	if o.DurationUnit != "" && o.Duration == "" {
		return invalid("--duration-unit needs --duration")
	}
	return cmp.Or(
		choice("--duration-unit", o.DurationUnit, slices.Sorted(maps.Keys(units))),
		choice("--unit", o.Unit, slices.Sorted(maps.Keys(units))),
		choice("--delimiter", o.Delimiter, slices.Sorted(maps.Keys(delimiters))),
		choice("--date-order", o.DateOrder, []string{"dmy", "mdy"}),
	)
}

type reader struct {
	Options
	*plan
	*store
	tallies
	name    string
	scanner *bufio.Scanner
	// line is the number of the last line or entry, and noun says which of those the file has.
	line       int
	noun, list string
	longest    int // in bytes
	headerLine int
	heading    []byte
	firstRows  []row
	lastLabel  string
	requests   int

	numbers, durations numbers
	dates              dates
	dated, gaps        bool
	epoch              bool // the numbers count from 1970
	wholeSeconds       bool // as are the times of the sample
	bins               []bin
	rowCosts           []int64

	// The order of the rows with a request. They are irregular unless all that differ are a step apart.
	rows, descents                   int
	previous, latest, lateness, step int64
	irregular                        bool
}

// Read reads a trace, which may be gzipped, and calls it name in messages. Each
// line becomes a request, an error or a part of a note.
func Read(ctx context.Context, name string, from io.Reader, o Options) (*Trace, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	size := sizeOf(from)
	counted := &countingReader{Reader: from}
	raw := bufio.NewReaderSize(counted, 1<<16)
	from = raw
	if magic, _ := raw.Peek(2); string(magic) == "\x1f\x8b" { // an error comes back on reading
		var err error
		from, err = gzip.NewReader(raw)
		if err != nil {
			return nil, textfile.Unreadable(name, err)
		}
	}
	r := &reader{Options: o, name: name, noun: "line", longest: maxLine, store: newStore()}
	doc, text := asDocument(textfile.Decode(from))
	if doc != nil {
		defer doc.stop()
		r.noun, r.longest = "entry", maxEntry
	}
	r.scanner = bufio.NewScanner(text)
	r.scanner.Buffer(make([]byte, 1<<16), r.longest)
	r.scanner.Split(textfile.ScanLines)
	reading := func() error {
		return engine.Progress(ctx, "reading the trace", int(min(counted.n, size)>>10), int(size>>10)+1)
	}
	err := r.run(reading)
	r.finish()
	if err == nil && len(r.keys) > MaxKeys {
		err = r.tooLarge()
	}
	if err != nil {
		return nil, err
	}
	spreading := func(done, all int) error { return engine.Progress(ctx, "spreading the counts", done, all) }
	if err := r.spreadBins(spreading); err != nil {
		return nil, err
	}
	r.trace.close()
	if doc != nil {
		r.list = strings.TrimPrefix(doc.path, ".")
	}
	return r.trace, r.conclude()
}

func sizeOf(from io.Reader) (size int64) {
	if file, ok := from.(io.Seeker); ok {
		if at, err := file.Seek(0, io.SeekCurrent); err == nil {
			size, _ = file.Seek(0, io.SeekEnd)
			_, _ = file.Seek(at, io.SeekStart)
		}
	}
	return size
}

type countingReader struct {
	io.Reader
	n int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

func isEmpty(line []byte) bool { return len(bytes.Trim(line, ",;|\t \"\u00a0\ufeff\x1a")) == 0 }

func (r *reader) run(progress func() error) error {
	var sample [][]byte
	var numbers []int
	for size := 0; len(sample) < formatLines && size < sampleBytes && r.scanner.Scan(); {
		r.line++
		if isEmpty(r.scanner.Bytes()) {
			r.empty.add(r.line)
			continue
		}
		sample = append(sample, bytes.Clone(r.scanner.Bytes()))
		numbers = append(numbers, r.line)
		size = size + len(r.scanner.Bytes())
	}
	if err := cmp.Or(r.scanError(), r.settle(sample, numbers)); err != nil {
		return err
	}
	row, scanned := r.start, r.line
	next := func() ([]byte, bool) {
		if row < len(sample) {
			row, r.line = row+1, numbers[row]
			return sample[row-1], true
		}
		scanned++
		r.line = scanned
		more := r.scanner.Scan()
		return r.scanner.Bytes(), more
	}
	for line, more := next(); more; line, more = next() {
		number := r.line
		if r.delimiter.isOpen(line) {
			var err error
			line, err = r.rejoin(line, next)
			if err != nil {
				return cmp.Or(r.scanError(), r.blame(number, line, err))
			}
		}
		if err := r.take(number, line); err != nil {
			return cmp.Or(r.scanError(), err)
		}
		if number%blockLen == 0 {
			if err := progress(); err != nil {
				return err
			}
		}
	}
	return r.scanError()
}

func (r *reader) scanError() error {
	if errors.Is(r.scanner.Err(), bufio.ErrTooLong) {
		return rational.Errorf(rational.ErrLimit, "%s has too long a %s, near %[2]s %d: the limit is %d MB",
			r.name, r.noun, max(r.line, 1), r.longest>>20)
	}
	return textfile.Unreadable(r.name, r.scanner.Err())
}

func (r *reader) blame(line int, text []byte, err error) error {
	return invalid("%s, %s %d: %.80q %v", r.name, r.noun, line, text, err)
}

// rejoin completes a row that has line breaks in a quoted cell.
func (r *reader) rejoin(line []byte, next func() ([]byte, bool)) ([]byte, error) {
	const mostLines = 1000
	line = bytes.Clone(line)
	for range mostLines {
		more, ok := next()
		if !ok || len(line) > maxLine {
			break
		}
		r.continued.add(r.line)
		line = append(append(line, '\n'), more...)
		// In a cell that merely lacks its end, the next quote opens another one.
		tail := append([]byte{'"'}, more...)
		if end := r.delimiter.closing(tail); end >= 0 {
			if after := bytes.TrimLeft(tail[end+1:], " "); len(after) > 0 && after[0] != byte(r.delimiter) {
				break
			}
			if !r.delimiter.isOpen(tail) {
				return line, nil
			}
		}
	}
	return line, errOpenQuote
}
