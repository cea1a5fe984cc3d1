// Command tailor-model-gm1 serves the gm1 model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/gm1"
)

func main() { plugins.Serve(gm1.Model) }
