package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/internal/suggest"
)

// A member is one entry of a JSON object.
type member struct {
	name  string
	value json.RawMessage
}

// fields reads the members of a call. Like a scanner it keeps its first error, which finish returns.
type fields struct {
	command string
	members []member
	// known has the names that were asked for, which are all that the command takes.
	known []string
	err   error
}

func parseFields(command string, body []byte) *fields {
	f := &fields{command: command}
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	var whole json.RawMessage
	switch err := json.Unmarshal(body, &whole); {
	case len(body) == 0:
	case !utf8.Valid(body):
		f.fail("the request is not UTF-8")
	case err != nil:
		f.fail("the request is not JSON: %v", err)
	default:
		f.members = f.object("the request", whole)
	}
	return f
}

func (f *fields) fail(format string, args ...any) { f.keep(app.Invalid(format, args...)) }

func (f *fields) keep(err error) { f.err = cmp.Or(f.err, err) }

// object returns the members of valid JSON in their order, which is that of a sweep's axes. One that is null is
// left out.
func (f *fields) object(what string, value json.RawMessage) (members []member) {
	if value[0] != '{' {
		f.fail("%s must be a JSON object, not %.40s", what, value)
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, _ = decoder.Token() // here and below, valid JSON cannot fail
	seen := map[string]bool{}
	for decoder.More() {
		token, _ := decoder.Token()
		m := member{name: fmt.Sprint(token)}
		_ = decoder.Decode(&m.value)
		if seen[m.name] {
			f.fail("%.60s is given twice", m.name)
		}
		seen[m.name] = true
		if string(m.value) != "null" {
			members = append(members, m)
		}
	}
	return members
}

// find returns the member that has one of the names, which mean the same.
func (f *fields) find(names ...string) (found member, ok bool) {
	f.known = append(f.known, names...)
	for _, m := range f.members {
		if !slices.Contains(names, m.name) {
			continue
		}
		if ok {
			f.fail("give %s or %s, not both", found.name, m.name)
		}
		found, ok = m, true
	}
	return found, ok
}

func (f *fields) has(name string) bool {
	return slices.ContainsFunc(f.members, func(m member) bool { return m.name == name })
}

// scalar returns a string, or else a number or a truth value as it is written, so that 0.1 stays 1/10.
func (f *fields) scalar(m member) (text string) {
	switch m.value[0] {
	case '"':
		_ = json.Unmarshal(m.value, &text) // it is valid
	case '[', '{', 'n':
		f.fail("%.60s must be a string or a number, not %.40s", m.name, m.value)
	default:
		text = string(m.value)
	}
	return text
}

func itemsOf(m member) (items []member) {
	var values []json.RawMessage
	_ = json.Unmarshal(m.value, &values) // it is a valid array
	for _, value := range values {
		items = append(items, member{m.name, value})
	}
	return items
}

func (f *fields) text(names ...string) string {
	if m, ok := f.find(names...); ok {
		return f.scalar(m)
	}
	return ""
}

// texts reads a flag that may be repeated: an array, or one value.
func (f *fields) texts(names ...string) (texts []string) {
	m, ok := f.find(names...)
	switch {
	case !ok:
		return nil
	case m.value[0] != '[':
		return []string{f.scalar(m)}
	}
	for _, item := range itemsOf(m) {
		texts = append(texts, f.scalar(item))
	}
	return texts
}

// parsed reads a field that parse takes. wanted describes those for a message.
func parsed[T any](f *fields, name, wanted string, otherwise T, parse func(string) (T, error)) T {
	m, ok := f.find(name)
	if !ok {
		return otherwise
	}
	value, err := parse(strings.TrimSpace(f.scalar(m)))
	if err != nil {
		f.fail("%s must be %s, not %.40s", name, wanted, m.value)
	}
	return value
}

func (f *fields) whole(name string, otherwise int) int {
	return parsed(f, name, "a whole number", otherwise, strconv.Atoi)
}

func (f *fields) flag(name string) bool {
	return parsed(f, name, "true or false", false, strconv.ParseBool)
}

func (f *fields) duration(name string) time.Duration {
	d := parsed(f, name, `a time such as "30s"`, 0, time.ParseDuration)
	if d < 0 {
		f.fail("%s cannot be negative", name)
	}
	return d
}

// expression reads a parameter's value, in which an array is a list.
func (f *fields) expression(m member, depth int) string {
	if m.value[0] != '[' {
		return f.scalar(m)
	}
	if depth > deepestList {
		f.fail("%.60s has lists more than %d deep", m.name, deepestList)
		return ""
	}
	var items []string
	for _, item := range itemsOf(m) {
		items = append(items, f.expression(item, depth+1))
	}
	return "[" + strings.Join(items, ",") + "]"
}

// deepestList is enough for any list of matrices.
const deepestList = 8

// notOffered has the flags that name a path or start a program, each with what to do instead.
var notOffered = map[string]string{
	"plot":   `ask for "format": "svg"`,
	"file":   "send the values in params",
	"files":  "send each claim in claim",
	"list":   "send the list in params",
	"out":    "keep the reply, or use the command",
	"resume": "use the command",
	"slurm":  "use the command",
	"sbatch": "use the command",
}

// finish returns an error for a member that nothing asked for, or else the first error.
func (f *fields) finish() error {
	for _, m := range f.members {
		if remedy, ok := notOffered[m.name]; ok && !slices.Contains(f.known, m.name) {
			return app.Invalid("the API opens no path and starts no job, so it has no %s; %s", m.name, remedy)
		}
		if !slices.Contains(f.known, m.name) {
			return app.Invalid("%s has no field %.40q%s", f.command, m.name, suggest.Hint(m.name, f.known))
		}
	}
	return f.err
}
