// Command tailor-model-fixed-window serves the fixed-window model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/fixedwindow"
)

func main() { plugins.Serve(fixedwindow.Model) }
