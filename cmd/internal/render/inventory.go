package render

import (
	"fmt"
	"strconv"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/plugins"
)

type modelList struct{ *app.ModelList }

func (l modelList) text() string {
	var rows [][]string
	for _, m := range l.Models {
		if m.Error != "" {
			m.Summary = "(broken)"
		}
		rows = append(rows, []string{m.Name, m.Summary})
	}
	return table(rows)
}

func (l modelList) records() [][]string {
	records := [][]string{{"name", "summary", "path", "error"}}
	for _, m := range l.Models {
		records = append(records, []string{m.Name, m.Summary, m.Path, m.Error})
	}
	return records
}

func (l modelList) notes() (notes []string) {
	for _, m := range l.Models {
		if m.Error != "" {
			notes = append(notes, m.Error)
		}
	}
	if len(l.Models) == 0 {
		return []string{"no model is installed: put the " + plugins.Prefix + "* programs beside tailor, " +
			"or name their folder in TAILOR_PLUGIN_PATH"}
	}
	return notes
}

type build struct{ app.Build }

func (b build) text() string {
	return fmt.Sprintf("tailor %s, plugin protocol %d, %s, %s\n", b.Version, b.Protocol, b.Go, b.Platform)
}

func (b build) records() [][]string {
	return [][]string{
		{"version", "protocol", "go", "platform"},
		{b.Version, fmt.Sprint(b.Protocol), b.Go, b.Platform},
	}
}

func (build) notes() []string { return nil }

type checkList struct{ *app.CheckList }

func (l checkList) records() [][]string {
	records := [][]string{{"example", "check", "outcome", "detail"}}
	for _, c := range l.Checks {
		example := ""
		if c.Example > 0 {
			example = strconv.Itoa(c.Example)
		}
		records = append(records, []string{example, c.Check, string(c.Outcome), c.Detail})
	}
	return records
}

func (l checkList) text() string  { return table(l.records()) }
func (checkList) notes() []string { return nil }
