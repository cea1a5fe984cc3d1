//go:build unix && !linux

package plugins

import "syscall"

// processAttributes gives a plugin a process group of its own.
func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
