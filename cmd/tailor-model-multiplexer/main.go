// Command tailor-model-multiplexer serves the multiplexer model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/multiplexer"
)

func main() { plugins.Serve(multiplexer.Model) }
