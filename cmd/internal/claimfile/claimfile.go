// Package claimfile reads claims from YAML. docs/verify.md defines the format.
package claimfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/paramfile"
	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
	"go.yaml.in/yaml/v3"
)

const (
	// Version is the newest format that this package reads.
	Version = 1
	// maxEntries limits the claims in a file, and maxDepth the nesting of groups.
	maxEntries = 100_000
	maxDepth   = 10
)

// An Entry is a claim with its model, which is "" for plain expressions.
type Entry struct {
	study.Claim
	Name, Model string
	// Place is the file and the line, if the claim is from a file.
	Place string
	// Doubt, if set, says that the name may be misread.
	Doubt string
	// Expect is the verdict that the file expects, or "".
	Expect study.Verdict
}

// Blame adds the entry's place to an error.
func (e Entry) Blame(err error) error {
	if e.Place == "" {
		return err
	}
	if e.Model == "" && len(e.Params) > 0 {
		return fmt.Errorf("%s, which names no model: %w", e.Place, err)
	}
	return fmt.Errorf("%s: %w", e.Place, err)
}

var (
	keys = []string{
		"version", "source", "name", "note", "model", "params", "for", "digits", "expect", "claim", "claims",
	}
	remarks  = []string{"name", "source", "note"} // the keys whose values decide nothing
	verdicts = []string{string(study.Proved), string(study.Agrees), string(study.Refuted), string(study.Undecided)}
)

// Parse returns the claims of a file, of which there is at least one.
func Parse(name, text string) ([]Entry, error) {
	n, err := paramfile.Document(name, text)
	if err != nil {
		return nil, err
	}
	r := &reader{name: name}
	if n != nil {
		err = r.group(n, Entry{}, 0)
	}
	if err == nil && len(r.entries) == 0 {
		err = rational.Errorf(rational.ErrDomain, "%s holds no claims", name)
	}
	share(r.entries)
	return r.entries, err
}

// share tells each claim the names that any of them mentions.
func share(entries []Entry) {
	names, seen := map[string]bool{}, map[string]bool{}
	for i, e := range entries {
		entries[i].Shared = names
		for _, text := range append(slices.Collect(maps.Values(e.Params)), e.Text) {
			if seen[text] {
				continue
			}
			seen[text] = true
			if tree, err := expr.Parse("", text); err == nil {
				for n := range tree.All() {
					names[n.Word] = true
				}
			}
		}
	}
}

type reader struct {
	name    string
	entries []Entry
	visited int
}

// group reads a claim, or a list of them that inherit what stands beside it.
func (r *reader) group(n *yaml.Node, e Entry, depth int) error {
	r.visited++
	if r.visited > maxEntries || depth > maxDepth {
		return rational.Errorf(rational.ErrLimit,
			"%s is too large: the limits are %d claims and %d levels", r.name, maxEntries, maxDepth)
	}
	n = paramfile.Resolve(n)
	if n.Kind == yaml.SequenceNode {
		for _, item := range n.Content {
			if err := r.group(item, e, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	var members *yaml.Node
	e.Text, e.Place = "", fmt.Sprintf("%s, line %d", r.name, n.Line)
	readField := func(key, value *yaml.Node) error {
		if key.Value == "claims" {
			members = value
			return nil
		}
		return r.field(&e, key, value)
	}
	if err := paramfile.Fields(r.name, n, readField); err != nil {
		return err
	}
	if e.Text != "" {
		r.entries = append(r.entries, e)
	} else if members == nil {
		return paramfile.Errorf(r.name, n, "this has neither a claim nor claims")
	}
	if members == nil || members.Tag == "!!null" {
		return nil
	}
	return r.group(members, e, depth)
}

func (r *reader) field(e *Entry, key, value *yaml.Node) error {
	text := strings.TrimSpace(value.Value)
	bad := func(format string, args ...any) error { return paramfile.Errorf(r.name, key, format, args...) }
	if err := paramfile.Legible(r.name, value); err != nil && !slices.Contains(remarks, key.Value) {
		return err
	}
	switch key.Value {
	case "params":
		params, err := paramfile.Params(r.name, value)
		inherited := engine.Params{}
		maps.Copy(inherited, e.Params)
		maps.Copy(inherited, params)
		e.Params = inherited
		return err
	case "for":
		return r.domain(e, value)
	}
	if !slices.Contains(keys, key.Value) {
		return bad("there is no key %.40q%s", key.Value, suggest.Hint(key.Value, keys))
	}
	if value.Kind != yaml.ScalarNode {
		return bad("%s must be one line of text; put it in quotes", key.Value)
	}
	switch number, err := strconv.Atoi(text); key.Value {
	case "version":
		if err != nil || number < 1 || number > Version {
			return bad("this tailor reads claim files up to version %d, not %.20s; upgrade it", Version, text)
		}
	case "digits":
		e.Digits = number
		if err != nil || number < 1 {
			return bad("digits must be a whole number above 0, not %.20q", text)
		}
	case "expect":
		e.Expect = study.Verdict(text)
		if !slices.Contains(verdicts, text) {
			return bad("%.20q is no verdict%s", text, suggest.Hint(text, verdicts))
		}
	case "name":
		e.Name = strings.TrimPrefix(e.Name+", "+strings.ReplaceAll(text, textfile.Unknown, ""), ", ")
		if strings.Contains(text, textfile.Unknown) {
			e.Doubt = r.name + " has names that are not UTF-8, and are read as Windows-1252; " +
				"a first line such as `# coding: windows-1251` names its code page"
		}
	case "model":
		e.Model = text
	case "claim":
		e.Text = text
	}
	return nil
}

// domain reads `for: p=0..1`, a list of those, or `for: {p: 0..1}`.
func (r *reader) domain(e *Entry, value *yaml.Node) error {
	e.For = slices.Clone(e.For)
	items := []*yaml.Node{value}
	switch value.Kind {
	case yaml.MappingNode:
		ranges, err := paramfile.Params(r.name, value)
		for _, name := range slices.Sorted(maps.Keys(ranges)) {
			e.For = append(e.For, name+"="+ranges[name])
		}
		return err
	case yaml.SequenceNode:
		items = value.Content
	}
	for _, item := range items {
		item = paramfile.Resolve(item)
		if item.Kind != yaml.ScalarNode {
			return paramfile.Errorf(r.name, item, "a range such as p=0..1 must stand here")
		}
		if err := paramfile.Legible(r.name, item); err != nil {
			return err
		}
		e.For = append(e.For, item.Value)
	}
	return nil
}
