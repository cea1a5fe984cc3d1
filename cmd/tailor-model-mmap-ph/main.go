// Command tailor-model-mmap-ph serves the mmap-ph model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/mmapph"
)

func main() { plugins.Serve(mmapph.Model) }
