package plugins

import "syscall"

// processAttributes gives a plugin a process group of its own, and has the
// kernel kill it when the host dies.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
