//go:build unix

package plugins

import (
	"os"
	"syscall"
)

// killGroup fails only if the processes are gone already.
func killGroup(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL)
	_ = p.Kill()
}
