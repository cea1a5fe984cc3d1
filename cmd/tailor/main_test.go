package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The exit codes that scripts rely on.
const (
	exitNo          = 1
	exitInput       = 2
	exitLimit       = 3
	exitInterrupted = 130
)

// TestMain builds the host and the plugins, and puts them first on PATH.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "tailor-bin")
	if err == nil {
		build := exec.Command("go", "build", "-ldflags=-s -w", "-o", bin, "../...")
		build.Stderr = os.Stderr
		path := bin + string(os.PathListSeparator) + os.Getenv("PATH")
		err = errors.Join(build.Run(), os.Setenv("PATH", path), os.Unsetenv("TAILOR_PLUGIN_PATH"))
	}
	code := 1
	if err == nil {
		code = m.Run()
	}
	if err = errors.Join(err, os.RemoveAll(bin)); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

// tailor runs the built program.
func tailor(t *testing.T, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "tailor", args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// exits runs a program in a script, and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		code = exit.ExitCode()
	}
	if strconv.Itoa(code) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit code %d, want %s and no stack trace", code, args[0])
	}
}

func TestScripts(t *testing.T) {
	commands := map[string]func(*testscript.TestScript, bool, []string){"exits": exits}
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: commands})
}

func TestTheHostLinksNoModelAndNoLimiter(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(out), "/tailor/plugins\n") {
		t.Fatal(err, string(out))
	}
	for _, path := range strings.Fields(string(out)) {
		_, below, ok := strings.Cut(path, "/tailor/plugins/")
		isPeer := strings.Contains(path, "httprate") || strings.Contains(path, "throttled")
		if isPeer || ok && !strings.HasPrefix(below, "internal/") && below != "conformance" {
			t.Errorf("the host imports %s", path)
		}
	}
}
