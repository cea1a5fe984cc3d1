// Package manual cuts the page of the docs on expressions into topics, for `tailor help` and for the browser.
package manual

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tailor-engine/tailor/docs"
)

// A Topic is one section of the page.
type Topic struct {
	Name   string  `json:"name"`
	Blocks []Block `json:"blocks"`
}

// A Block is one of a paragraph, an example and a table, whose first row is its heading. Code in a paragraph or a
// cell stands between backquotes.
type Block struct {
	Paragraph string     `json:"paragraph,omitempty"`
	Example   string     `json:"example,omitempty"`
	Table     [][]string `json:"table,omitempty"`
}

// Topics returns the sections in their order.
func Topics() (topics []Topic) {
	for section := range strings.SplitSeq(strings.ReplaceAll(docs.Expressions, "\r\n", "\n"), "\n## ") {
		heading, text, _ := strings.Cut(section, "\n")
		t := Topic{Name: strings.ToLower(strings.TrimLeft(heading, "# "))}
		for block := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
			t.Blocks = append(t.Blocks, blockOf(block))
		}
		topics = append(topics, t)
	}
	return topics
}

var link = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\[([^\[\]]+)]\([\w./-]+\.md[#\w-]*\)`) })

func blockOf(text string) (b Block) {
	lines := strings.Split(link().ReplaceAllString(text, "$1"), "\n")
	switch {
	case strings.HasPrefix(text, "```"):
		b.Example = strings.Join(lines[1:len(lines)-1], "\n")
	case strings.HasPrefix(text, "|"):
		for _, line := range slices.Delete(lines, 1, 2) {
			b.Table = append(b.Table, strings.Split(strings.Trim(line, "| "), " | "))
		}
	default:
		b.Paragraph = strings.Join(lines, " ")
	}
	return b
}

// Summary returns the first sentence, without its full stop.
func (t Topic) Summary() string {
	first, _, _ := strings.Cut(t.Blocks[0].Paragraph+" ", ". ")
	return first
}
