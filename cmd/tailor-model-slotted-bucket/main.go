// Command tailor-model-slotted-bucket serves the slotted-bucket model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/slottedbucket"
)

func main() { plugins.Serve(slottedbucket.Model) }
