package render

import (
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/manual"
)

// Topic writes a topic of the manual for a terminal.
func Topic(t manual.Topic) string {
	var blocks []string
	for _, b := range t.Blocks {
		switch {
		case b.Example != "":
			blocks = append(blocks, indented("  ", b.Example+"\n"))
		case b.Table != nil:
			blocks = append(blocks, glossary(b.Table))
		default:
			blocks = append(blocks, wrap(b.Paragraph))
		}
	}
	return strings.Join(blocks, "\n")
}

// glossary writes a table of terms and their meanings, which are too long to stand side by side.
func glossary(rows [][]string) string {
	const indent = "      "
	text := rows[0][0] + "\n"
	for _, row := range rows[1:] {
		terms := strings.NewReplacer("`, `", "   ", "`", "").Replace(row[0])
		text += "  " + terms + "\n" + indented(indent, wrapAt(textWidth-len(indent), row[1]))
	}
	return text
}

func indented(indent, text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString(indent + line)
	}
	return b.String()
}
