// Command tailor-model-coupled-queues serves the coupled-queues model to tailor.
package main

import (
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/plugins/coupledqueues"
)

func main() { plugins.Serve(coupledqueues.Model) }
