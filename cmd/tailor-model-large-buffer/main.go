// Command tailor-model-large-buffer serves the large-buffer model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/largebuffer"
)

func main() { plugins.Serve(largebuffer.Model) }
