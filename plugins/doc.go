// Package plugins runs models as separate processes.
//
// A plugin is a program named tailor-model-NAME whose main calls [Serve]:
//
//	func main() { plugins.Serve(gcra.Model) }
//
// A [Host] finds such programs and starts them with hashicorp/go-plugin. The
// [Process] that it returns is an [engine.Model] like any other, with
// cancellation and progress carried across. It checks what the plugin says, and
// an error that matches [ErrPlugin] means that the plugin is at fault.
//
// A plugin runs with the rights of its user. model.proto and docs/protocol.md
// define the protocol for other languages.
package plugins
