// Command tailor-model-tree-qbd serves the tree-qbd model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/treeqbd"
)

func main() { plugins.Serve(treeqbd.Model) }
