// Command tailor-model-bufferless serves the bufferless model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/bufferless"
)

func main() { plugins.Serve(bufferless.Model) }
