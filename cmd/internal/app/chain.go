package app

import (
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
)

// ChainModel is the model for which a file in the PRISM language stands.
const ChainModel = "chain"

// ChainFiles are its parameters that hold a file.
var ChainFiles = []string{"file", "props"}

// IsChainFile reports whether the name of a model is the path of such a file.
func IsChainFile(name string) bool {
	return slices.Contains([]string{".prism", ".sm", ".pm"}, strings.ToLower(filepath.Ext(name)))
}

// ReadChain returns a model and its parameters with the texts of a chain's files in place of their paths, which are
// relative to a folder. A question then needs no file, wherever it is kept or sent.
func ReadChain(model string, params engine.Params, folder string) (string, engine.Params, error) {
	if model != ChainModel && !IsChainFile(model) {
		return model, params, nil
	}
	params = maps.Clone(params)
	if IsChainFile(model) {
		if params["file"] != "" && !IsText(params["file"]) {
			return "", nil, Invalid("%.60s is the file of the chain, so file= cannot name another", model)
		}
		if params == nil {
			params = engine.Params{}
		}
		params["file"] = model
	}
	for _, name := range ChainFiles {
		path := params[name]
		if path == "" || IsText(path) {
			continue
		}
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		text, err := textfile.Read(path)
		if err != nil {
			return "", nil, err
		}
		params[name] = AsText(filepath.Base(path), text)
	}
	return ChainModel, params, nil
}

// AsText returns the parameter that holds the text of a file, and its name for messages.
func AsText(name, text string) string {
	return "text(" + strconv.Quote(name) + ", " + strconv.Quote(strings.ReplaceAll(text, textfile.Unknown, "")) + ")"
}

// IsText reports whether a parameter holds a text already, and not its path.
func IsText(value string) bool {
	return strings.HasPrefix(value, `"`) || strings.HasPrefix(value, `text("`)
}
