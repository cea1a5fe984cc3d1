package render

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable keeps text from a user or a plugin from steering the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && unicode.IsControl(r) {
			return utf8.RuneError
		}
		return r
	}, s)
}

// widestColumn is the width up to which a cell widens its column.
const widestColumn = 64

// table aligns rows in columns.
func table(rows [][]string) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			if n := utf8.RuneCountInString(cell); n <= widestColumn {
				widths[i] = max(widths[i], n)
			}
		}
	}
	var b strings.Builder
	for _, row := range rows {
		b.WriteString(tableRow(row, widths))
	}
	return b.String()
}

func tableRow(row []string, widths []int) string {
	var b strings.Builder
	for i, cell := range row {
		fmt.Fprintf(&b, "%-*s  ", widths[i], strings.ReplaceAll(cell, "\n", " "))
	}
	return strings.TrimRight(b.String(), " ") + "\n"
}

const textWidth = 88

// wrap breaks a paragraph into lines.
func wrap(text string) string { return wrapAt(textWidth, text) }

func wrapAt(width int, text string) string {
	var b strings.Builder
	column := 0
	for _, word := range strings.Fields(text) {
		if column > 0 && column+utf8.RuneCountInString(word) >= width {
			b.WriteByte('\n')
			column = 0
		} else if column > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(word)
		column += utf8.RuneCountInString(word) + 1
	}
	return b.String() + "\n"
}
