// Package paramfile reads parameters from YAML or JSON, keeping each number as
// the text that was written, so that 0.1 stays 1/10.
package paramfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
	"go.yaml.in/yaml/v3"
)

// Document parses the one YAML or JSON document in text. It is nil if the text
// holds nothing but comments.
func Document(name, text string) (*yaml.Node, error) {
	text = strings.ReplaceAll(text, "\u00a0", " ") // as pasted from a web page
	if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "{") {
		text = strings.ReplaceAll(text, "\t", " ") // JSON may indent with tabs
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var found *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return found, nil
		case err != nil:
			return nil, rational.Errorf(rational.ErrDomain, "%s is not valid YAML or JSON: %s%s",
				name, strings.TrimPrefix(err.Error(), "yaml: "), likelyCause(text))
		case len(document.Content) == 0 || document.Content[0].Tag == "!!null":
		case found != nil:
			return nil, Errorf(name, document.Content[0],
				"a second document starts here, but the file may hold only one")
		default:
			found = document.Content[0]
		}
	}
}

// likelyCause names a common slip in a text that does not parse, or is "".
func likelyCause(text string) string {
	number := 0
	for line := range strings.Lines(text) {
		number++
		for start, remedy := range map[string]string{
			"```": "is a Markdown fence: remove it",
			"\t":  "is indented with a tab: use spaces",
			"//":  "starts with //: a comment starts with #",
		} {
			if strings.HasPrefix(strings.TrimLeft(line, " "), start) {
				return fmt.Sprintf("; line %d %s", number, remedy)
			}
		}
	}
	number = 0
	for line := range strings.Lines(text) {
		number++
		if content, _, _ := strings.Cut(line, "#"); strings.Contains(content, textfile.Unknown) {
			return fmt.Sprintf("; line %d %s", number, notUTF8)
		}
	}
	return ""
}

const notUTF8 = "is not UTF-8; save the file as UTF-8, " +
	"or name its code page in a first line such as `# coding: windows-1252`"

// Legible refuses a node whose own text is in an unknown code page.
func Legible(name string, n *yaml.Node) error {
	if !strings.Contains(n.Value, textfile.Unknown) {
		return nil
	}
	return Errorf(name, n, "%.40q %s", strings.ReplaceAll(n.Value, textfile.Unknown, ""), notUTF8)
}

// Errorf returns an error for bad input at a place in a file.
func Errorf(name string, at *yaml.Node, format string, args ...any) error {
	return rational.Errorf(rational.ErrDomain, "%s, line %d: %s", name, at.Line, fmt.Sprintf(format, args...))
}

// Resolve follows an alias.
func Resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// Fields calls visit on each entry of a mapping, and refuses a repeated key.
func Fields(name string, n *yaml.Node, visit func(key, value *yaml.Node) error) error {
	n = Resolve(n)
	if n.Kind != yaml.MappingNode {
		return cmp.Or(Legible(name, n), Errorf(name, n, "names with values must stand here, as in `tau: 22`"))
	}
	seen := map[string]bool{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		key := Resolve(n.Content[i])
		if err := Legible(name, key); err != nil {
			return err
		}
		if seen[key.Value] {
			return Errorf(name, key, "%.40s is given twice", key.Value)
		}
		seen[key.Value] = true
		if err := visit(key, Resolve(n.Content[i+1])); err != nil {
			return err
		}
	}
	return nil
}

// Parse reads a parameter file: a mapping from names to expressions, or
// Tailor's own JSON output, whose "params" are taken.
func Parse(name, text string) (engine.Params, error) {
	n, err := Document(name, text)
	if err != nil {
		return nil, err
	}
	if n == nil {
		return nil, rational.Errorf(rational.ErrDomain, "%s is empty", name)
	}
	for i := 0; n.Kind == yaml.MappingNode && i+1 < len(n.Content); i += 2 {
		if n.Content[i].Value == "params" && n.Content[i+1].Kind == yaml.MappingNode {
			return Params(name, n.Content[i+1])
		}
	}
	return Params(name, n)
}

// Params reads a mapping from names to expressions. A sequence is a list.
func Params(name string, n *yaml.Node) (engine.Params, error) {
	params := engine.Params{}
	return params, Fields(name, n, func(key, value *yaml.Node) error {
		var b strings.Builder
		if err := write(&b, value, 0); err != nil {
			return fmt.Errorf("%s, line %d: %.40s %w", name, key.Line, key.Value, err)
		}
		if !expr.IsIdentifier(key.Value) {
			return Errorf(name, key, "%.40q cannot name a parameter", key.Value)
		}
		params[key.Value] = b.String()
		return nil
	})
}

func write(b *strings.Builder, n *yaml.Node, depth int) error {
	n = Resolve(n)
	switch {
	case depth > expr.MaxNesting || b.Len() > expr.MaxLength:
		return rational.Errorf(rational.ErrLimit,
			"is too large: the limits are %d bytes and %d levels", expr.MaxLength, expr.MaxNesting)
	case strings.Contains(n.Value, textfile.Unknown):
		return rational.Errorf(rational.ErrDomain, "%s", notUTF8)
	case n.Kind == yaml.ScalarNode && n.Tag == "!!null":
		return rational.Errorf(rational.ErrDomain, "has no value")
	case n.Kind == yaml.ScalarNode && strings.EqualFold(n.Value, ".inf"):
		b.WriteString("inf")
	case n.Kind == yaml.ScalarNode:
		b.WriteString(strings.TrimSpace(n.Value))
	case n.Kind == yaml.SequenceNode:
		// YAML cuts an unquoted [f(1, 2)] at the comma, and this joins it again.
		b.WriteByte('[')
		for i, item := range n.Content {
			if i > 0 {
				b.WriteByte(',')
			}
			if err := write(b, item, depth+1); err != nil {
				return err
			}
		}
		b.WriteByte(']')
	default:
		return rational.Errorf(rational.ErrDomain,
			"must be an expression or a list, not a mapping; quote a set, as in '{1,2}'")
	}
	return nil
}
