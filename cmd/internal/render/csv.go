package render

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

var plainNumber = regexp.MustCompile(`^-[0-9.]+(e-?[0-9]+|/[0-9]+)?$`)

// writeCSV puts an apostrophe before text that a spreadsheet would run.
func writeCSV(w io.Writer, records ...[]string) error {
	out := csv.NewWriter(w)
	for _, record := range records {
		cells := make([]string, len(record))
		for i, cell := range record {
			trimmed := strings.TrimSpace(cell)
			cells[i] = cell
			if trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") && !plainNumber.MatchString(cell) {
				cells[i] = "'" + cell
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
