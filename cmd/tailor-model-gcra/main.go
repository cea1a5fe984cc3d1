// Command tailor-model-gcra serves the gcra model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/gcra"
)

func main() { plugins.Serve(gcra.Model) }
