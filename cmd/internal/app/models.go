package app

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/plugins"
)

// listPatience is how long one plugin may hold up a list or a completion.
const listPatience = 5 * time.Second

// A ModelList is the report of [ListModels].
type ModelList struct {
	Models []ListedModel `json:"models"`
}

// A ListedModel is an installed model, with its summary or the reason that it has none.
type ListedModel struct {
	Name    string `json:"name"`
	Summary string `json:"summary,omitempty"`
	Path    string `json:"path"`
	Error   string `json:"error,omitempty"`
}

// ListModels asks each installed plugin for its summary.
func ListModels(ctx context.Context) (*ModelList, error) {
	const atOnce = 8
	found := plugins.List(plugins.SearchPath())
	list := &ModelList{make([]ListedModel, len(found))}
	var all errgroup.Group
	all.SetLimit(atOnce)
	for i, p := range found {
		all.Go(func() error {
			list.Models[i] = ListedModel{Name: p.Name, Path: p.Path}
			if d, err := describePath(ctx, p.Path, nil); err != nil {
				list.Models[i].Error = err.Error()
			} else {
				list.Models[i].Summary = d.Summary
			}
			return ctx.Err()
		})
	}
	return list, all.Wait()
}

// ModelNames lists the installed models, and starts none.
func ModelNames() (names []string) {
	for _, p := range plugins.List(plugins.SearchPath()) {
		names = append(names, p.Name)
	}
	return names
}

// Description returns what an installed model says of itself, given some of its parameters.
func Description(ctx context.Context, name string, params engine.Params) (engine.Description, error) {
	found, err := findModel(name)
	if err != nil {
		return engine.Description{}, err
	}
	return describePath(ctx, found.Path, params)
}

func describePath(ctx context.Context, path string, params engine.Params) (engine.Description, error) {
	p, err := plugins.Host{Patience: listPatience}.Start(ctx, path)
	if err != nil {
		return engine.Description{}, err
	}
	defer p.Close()
	return p.DescribeFor(ctx, params)
}
