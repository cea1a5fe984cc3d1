// Command tailor-model-fluid serves the fluid model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/fluid"
)

func main() { plugins.Serve(fluid.Model) }
