package api

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
)

// An upload is the content of a file, and its name for messages.
type upload struct {
	name    string
	content []byte
}

// upload reads a file that comes as its text, or as an object with its name and its text or base64.
func (f *fields) upload(m member) upload {
	if m.value[0] != '{' {
		text := f.scalar(m)
		if !strings.ContainsAny(text, "\r\n;[") {
			f.fail("%s takes the text of the file, and never its path: %.60q is one line of neither a log nor a chain",
				m.name, text)
		}
		return upload{m.name, []byte(text)}
	}
	inner := &fields{command: m.name, members: f.object(m.name, m.value)}
	u := upload{cmp.Or(inner.text("name"), m.name), []byte(inner.text("text"))}
	if inner.has("text") == inner.has("base64") {
		inner.fail("%s needs its content, in either text or base64", m.name)
	}
	if decoded := parsed(inner, "base64", "in base64", nil, base64.StdEncoding.DecodeString); decoded != nil {
		u.content = decoded
	}
	f.keep(inner.finish())
	return u
}

// chainFile returns the parameter for a chain or its properties. It may be one already, as in a report.
func (f *fields) chainFile(m member) string {
	if m.value[0] == '"' {
		text := f.scalar(m)
		if n, err := expr.Parse("", text); err == nil && app.IsText(text) && n.Kind != expr.Binary {
			return text
		}
	}
	u := f.upload(m)
	text, err := textfile.ReadFrom(u.name, bytes.NewReader(u.content))
	f.keep(err)
	return app.AsText(u.name, text)
}

// trace reads a log and the flags that say how. Without a log, its path is "".
func (f *fields) trace() app.TraceFile {
	before := len(f.known)
	t := app.TraceFile{Options: trace.Options{
		Column: f.text("column"), Key: f.text("key"), Where: f.texts("where"), Count: f.text("count"),
		Duration: f.text("duration"), DurationUnit: f.text("duration-unit"), Unit: f.text("unit"),
		Delimiter: f.text("delimiter"), DateOrder: f.text("date-order"), SkipBad: f.flag("skip-bad"),
	}}
	if gaps := f.flag("gaps"); f.has("gaps") {
		t.Gaps = &gaps
	}
	if i := slices.IndexFunc(f.known[before:], f.has); i >= 0 && !f.has("trace") {
		f.fail("%s needs a trace", f.known[before+i])
	}
	if m, ok := f.find("trace"); ok {
		u := f.upload(m)
		t.Path, t.Content = u.name, bytes.NewReader(u.content)
	}
	return t
}
