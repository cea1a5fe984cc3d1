//go:build !unix

package plugins

import (
	"os"
	"syscall"
)

func processAttributes() *syscall.SysProcAttr { return nil }

// killGroup fails only if the process is gone already.
func killGroup(p *os.Process) { _ = p.Kill() }
