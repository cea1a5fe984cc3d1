package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sys/cpu"
)

// A verdict is what became of a mutant.
type verdict string

const (
	killed   verdict = "killed"
	timedOut verdict = "timed out" // which counts as killed
	survived verdict = "SURVIVED"
	broken   verdict = "BROKEN" // it does not compile
	skipped  verdict = "skipped"
)

// stages selects the tests that run first, and then the others.
var stages = [2]string{"-test.run=^TestBound", "-test.skip=^TestBound"}

// hasIFMA tells whether this processor runs the packed kernel.
var hasIFMA = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA

// A tester builds the tests of a package with an overlay, and runs them.
type tester struct {
	scratch string
	// limits holds the time that a mutant gets for each stage, by package.
	limits map[string][len(stages)]time.Duration
}

func newTester(scratch string) *tester {
	return &tester{scratch, map[string][len(stages)]time.Duration{}}
}

func (t *tester) binary() string { return filepath.Join(t.scratch, "mutant.test.exe") }

// try returns the verdict on a mutant, with the test or the reason behind it.
func (t *tester) try(ctx context.Context, m mutant) (v verdict, detail string, err error) {
	if m.file == packedKernel && !hasIFMA {
		return skipped, "this code runs only with AVX-512 IFMA", nil
	}
	if m.file == runKernel && !cpu.X86.HasADX {
		return skipped, "this code runs only with ADX", nil
	}
	if strings.HasPrefix(m.file, transformKernel) && !cpu.X86.HasAVX2 {
		return skipped, "this code runs only with AVX2", nil
	}
	dir := path.Dir(m.file)
	if err := t.calibrate(ctx, dir); err != nil {
		return "", "", err
	}
	overlay, err := t.overlay(m)
	if err != nil {
		return "", "", err
	}
	if err := t.build(ctx, dir, "-overlay="+overlay); err != nil {
		return broken, err.Error(), ctx.Err()
	}
	for i, stage := range stages {
		output, err := t.test(ctx, dir, stage, t.limits[dir][i])
		var exit *exec.ExitError
		if errors.As(err, &exit) {
			v, detail = failure(output)
			return v, detail, ctx.Err()
		}
		if err != nil {
			return "", "", err
		}
	}
	return survived, "all tests of " + dir + " pass", nil
}

var failedTest = regexp.MustCompile(`--- FAIL: (\S+)`)

// failure reads the output of tests that did not pass.
func failure(output string) (v verdict, detail string) {
	if match := failedTest.FindStringSubmatch(output); match != nil {
		return killed, match[1]
	}
	detail, _, _ = strings.Cut(output, "\n")
	if strings.Contains(output, "panic: test timed out") {
		return timedOut, detail
	}
	return killed, detail
}

// calibrate checks, once, that a package passes as it is, and times it.
func (t *tester) calibrate(ctx context.Context, dir string) error {
	limits, done := t.limits[dir]
	if done {
		return nil
	}
	if err := t.build(ctx, dir); err != nil {
		return fmt.Errorf("%s does not build as it is: %w", dir, err)
	}
	for i, stage := range stages {
		began := time.Now()
		if output, err := t.test(ctx, dir, stage, 10*time.Minute); err != nil {
			return fmt.Errorf("%s fails as it is: %w\n%s", dir, err, output)
		}
		// A busy machine must not pass for a kill.
		limits[i] = 20*time.Second + 10*time.Since(began)
	}
	t.limits[dir] = limits
	return nil
}

// overlay writes the mutant, and returns the file that tells go where it is.
func (t *tester) overlay(m mutant) (string, error) {
	source := filepath.Join(t.scratch, "mutant.go")
	overlay := filepath.Join(t.scratch, "overlay.json")
	text, err := json.Marshal(map[string]map[string]string{"Replace": {m.file: source}})
	if err != nil {
		return "", err
	}
	return overlay, errors.Join(os.WriteFile(source, []byte(m.source), 0o600), os.WriteFile(overlay, text, 0o600))
}

// build compiles apart from running, so that a mutant that does not compile is no kill.
func (t *tester) build(ctx context.Context, dir string, flags ...string) error {
	if err := os.Remove(t.binary()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	args := append([]string{"test", "-c", "-vet=off", "-ldflags=-s -w", "-o", t.binary()}, flags...)
	if output, err := exec.CommandContext(ctx, "go", append(args, "./"+dir)...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, strings.TrimSpace(string(output)))
	}
	return nil
}

func (t *tester) test(ctx context.Context, dir, stage string, limit time.Duration) (string, error) {
	if _, err := os.Stat(t.binary()); errors.Is(err, fs.ErrNotExist) {
		return "", nil // the package has no tests
	}
	cmd := exec.CommandContext(ctx, t.binary(), stage, "-test.failfast", "-test.timeout="+limit.String())
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	return string(output), err
}
