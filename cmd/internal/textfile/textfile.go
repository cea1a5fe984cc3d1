// Package textfile reads text as editors and spreadsheets save it.
package textfile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/tailor-engine/tailor/rational"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// MaxSize limits a file that is read whole, in bytes.
const MaxSize = 16 << 20

// Decode returns r as UTF-8 without a byte-order mark. It knows UTF-16 and UTF-32
// by their marks, and UTF-16 without one by the zeros beside ASCII characters.
func Decode(r io.Reader) io.Reader {
	b := bufio.NewReaderSize(r, 1<<16)
	start, _ := b.Peek(4) // an error comes back on reading
	head := string(start)
	utf16 := func(order unicode.Endianness) io.Reader {
		return transform.NewReader(b, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
	}
	switch {
	case strings.HasPrefix(head, "\xef\xbb\xbf"):
		_, _ = b.Discard(3)
	case head == "\xff\xfe\x00\x00" || head == "\x00\x00\xfe\xff":
		return transform.NewReader(b, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder())
	case strings.HasPrefix(head, "\xfe\xff") || len(head) > 1 && head[0] == 0 && head[1] != 0:
		return utf16(unicode.BigEndian)
	case strings.HasPrefix(head, "\xff\xfe") || len(head) > 1 && head[0] != 0 && head[1] == 0:
		return utf16(unicode.LittleEndian)
	}
	return b
}

// Open opens a file, or standard input for "-". Its errors are bad input.
func Open(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	f, err := os.Open(path)
	return f, Unreadable(path, err)
}

// Unreadable turns an error in reading a file into one of bad input.
func Unreadable(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return rational.Errorf(rational.ErrDomain, "cannot read %s: %v", path, err)
}

// Read returns the text of a file, with "\n" ending its lines.
func Read(path string) (string, error) {
	f, err := Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	return ReadFrom(path, f)
}

// ReadFrom is [Read] on a reader. Bytes of a legacy code page become [Unknown],
// unless the text declares its page.
func ReadFrom(name string, r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(Decode(r), MaxSize+1))
	switch {
	case err != nil:
		return "", Unreadable(name, err)
	case len(data) > MaxSize:
		return "", rational.Errorf(rational.ErrLimit, "%s is too large: the limit is %d MB", name, MaxSize>>20)
	}
	text := strings.TrimRight(string(data), "\x1a") // DOS marks the end
	return fromCodePage(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)), nil
}
