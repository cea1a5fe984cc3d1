// Command tailor-model-mg1 serves the mg1 model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/mg1"
)

func main() { plugins.Serve(mg1.Model) }
