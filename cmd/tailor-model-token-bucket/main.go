// Command tailor-model-token-bucket serves the token-bucket model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/tokenbucket"
)

func main() { plugins.Serve(tokenbucket.Model) }
