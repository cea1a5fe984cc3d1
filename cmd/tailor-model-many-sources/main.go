// Command tailor-model-many-sources serves the many-sources model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/manysources"
)

func main() { plugins.Serve(manysources.Model) }
