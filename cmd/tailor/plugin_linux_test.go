package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestCtrlCEndsThePlugin(t *testing.T) {
	faulty(t, "hang-1")
	var stderr strings.Builder
	host := exec.CommandContext(t.Context(), "tailor", "solve", "faulty", "x=1")
	host.Stderr = &stderr
	must(t, host.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if _, err := os.Stat("asked"); err == nil {
			break
		}
	}
	// A plugin has the working directory of its host, which is this test's own.
	plugins := func() (count int) {
		here, _ := os.Readlink("/proc/self/cwd")
		processes, _ := filepath.Glob("/proc/[0-9]*")
		for _, p := range processes {
			if dir, _ := os.Readlink(p + "/cwd"); dir == here {
				if program, _ := os.Readlink(p + "/exe"); strings.HasSuffix(program, "tailor-model-faulty") {
					count++
				}
			}
		}
		return count
	}
	before := plugins()
	must(t, host.Process.Signal(os.Interrupt))
	_ = host.Wait() // the exit code is looked at below
	if code, after := host.ProcessState.ExitCode(), plugins(); code != exitInterrupted || before != 1 || after != 0 {
		t.Errorf("exit code %d, with %d plugins before and %d after: %s", code, before, after, &stderr)
	}
}
