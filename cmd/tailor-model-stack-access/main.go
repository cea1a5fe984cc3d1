// Command tailor-model-stack-access serves the stack-access model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/stackaccess"
)

func main() { plugins.Serve(stackaccess.Model) }
