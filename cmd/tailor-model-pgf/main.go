// Command tailor-model-pgf serves the pgf model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/pgf"
)

func main() { plugins.Serve(pgf.Model) }
