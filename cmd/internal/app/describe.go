package app

import (
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
)

// A Manual is a model's description, as `tailor describe` reports it.
type Manual struct {
	Model    string             `json:"model"`
	Summary  string             `json:"summary"`
	Detail   string             `json:"detail"`
	Source   string             `json:"source"`
	Params   []DescribedParam   `json:"params"`
	Measures []DescribedMeasure `json:"measures"`
	Examples []string           `json:"examples"`
	// ExampleParams has the parameters of each example.
	ExampleParams []engine.Params `json:"example_params,omitempty"`
}

// A DescribedParam is a parameter in a manual.
type DescribedParam struct {
	Name     string   `json:"name"`
	Type     string   `json:"type"`
	Required bool     `json:"required"`
	Default  string   `json:"default,omitempty"`
	Summary  string   `json:"summary"`
	Choices  []string `json:"choices,omitempty"`
}

// A DescribedMeasure is a measure in a manual.
type DescribedMeasure struct {
	Name          string   `json:"name"`
	Args          []string `json:"args,omitempty"`
	Random        bool     `json:"random"`
	Approximation bool     `json:"approximation"`
	Summary       string   `json:"summary"`
}

// NewManual returns the manual of a model, which goes by a name or by the path of its chain.
func NewManual(name string, d engine.Description) *Manual {
	m := &Manual{Model: name, Summary: d.Summary, Detail: d.Detail, Source: d.Source}
	for _, p := range d.Params {
		if p.Default == p.Name { // it is a symbol only in formulas
			p.Default = ""
		}
		if IsChainFile(name) && p.Name == "file" {
			continue
		}
		required := p.Default == "" && !p.Optional
		m.Params = append(m.Params, DescribedParam{p.Name, typeOf(p), required, p.Default, p.Summary, p.Choices})
	}
	for _, q := range d.Measures {
		m.Measures = append(m.Measures, DescribedMeasure{q.Name, q.Args, q.Random, q.Approximation, q.Summary})
	}
	for _, example := range d.Examples {
		m.Examples = append(m.Examples, m.commandFor(example))
	}
	m.ExampleParams = d.Examples
	return m
}

func typeOf(p engine.Param) string {
	kind := strings.TrimSpace(string(p.Type) + " " + p.Bounds.String())
	if p.Type == engine.Word {
		kind = strings.Join(p.Choices, " or ")
	}
	if p.Infinite {
		kind += ", or inf"
	}
	return kind
}

// commandFor writes the command that solves an example, with its parameters in the manual's order.
func (m *Manual) commandFor(example engine.Params) string {
	place := func(name string) int {
		return slices.IndexFunc(m.Params, func(p DescribedParam) bool { return p.Name == name })
	}
	names := slices.Sorted(maps.Keys(example))
	slices.SortStableFunc(names, func(a, b string) int { return place(a) - place(b) })
	line := "tailor solve " + ShellWord(m.Model)
	for _, name := range names {
		line += " " + ShellWord(name) + "=" + ShellWord(example[name])
	}
	return line
}
