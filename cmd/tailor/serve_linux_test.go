package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

// childrenOf returns the ids of the processes that one has started.
func childrenOf(pid int) (children []int) {
	all, _ := filepath.Glob("/proc/[0-9]*")
	for _, path := range all {
		var state string
		var parent int
		_, rest, _ := strings.Cut(contents(path+"/stat"), ") ")
		if _, err := fmt.Sscan(rest, &state, &parent); err == nil && parent == pid {
			child, _ := strconv.Atoi(filepath.Base(path))
			children = append(children, child)
		}
	}
	return children
}

func (s server) workers() []int { return childrenOf(s.Process.Pid) }

func (s server) awaitRest(t *testing.T) {
	t.Helper()
	await(t, "the work to end", func() bool { return len(s.workers())+len(faultyPlugins()) == 0 })
}

func square(x int) string { return fmt.Sprintf(`{"model": "faulty", "params": {"x": %d}}`, x) }

func (s server) squares(t *testing.T, x int) {
	t.Helper()
	if got := s.post(t.Context(), "solve", square(x)); !strings.Contains(got.body, fmt.Sprintf(`"exact": "%d"`, x*x)) {
		t.Errorf("the square of %d: %d %s", x, got.status, got.body)
	}
}

// hanging sends a request that hangs in the faulty model, and returns once it does.
func (s server) hanging(ctx context.Context, t *testing.T, command, body string) <-chan answer {
	t.Helper()
	_ = os.Remove("asked") // it may not be there
	answers := make(chan answer, 1)
	go func() { answers <- s.post(ctx, command, body) }()
	await(t, "the request to hang", func() bool { return contents("asked") != "" })
	return answers
}

func TestWorkEndsWhenItsClientLeaves(t *testing.T) {
	faulty(t, "hang-3")
	s := serve(t)
	for command, body := range map[string]string{
		"solve": square(3), "sweep": `{"model": "faulty", "params": {"x": "{3,3}"}}`,
	} {
		ctx, leave := context.WithCancel(t.Context())
		s.hanging(ctx, t, command, body)
		leave()
		s.awaitRest(t)
	}

	ctx, leave := context.WithCancel(t.Context())
	go s.post(ctx, "eval", `{"expression": "sum(k=1..2000000, log(k+exp(1/k)))", "digits": 10000}`) // in no plugin
	await(t, "a worker", func() bool { return len(s.workers()) == 1 })
	leave()
	s.awaitRest(t)
	s.squares(t, 4)
}

func TestTheServersTimeOutEndsTheWork(t *testing.T) {
	faulty(t, "hang-3")
	s := serve(t, "--timeout", "300ms")
	s.post(t.Context(), "solve", `{"model": "faulty", "params": {"x": 3}, "timeout": "1h"}`).
		fails(t, http.StatusUnprocessableEntity, exitLimit, "time-out of 300ms")
	s.awaitRest(t)
}

func TestLongWorkOnEveryWorkerHoldsUpNoDescription(t *testing.T) {
	faulty(t, "hang-3")
	t.Setenv("GOMAXPROCS", "4")
	s := serve(t)
	for range 4 {
		s.hanging(t.Context(), t, "solve", square(3))
	}
	for command, body := range map[string]string{"models": "{}", "describe": `{"model": "gcra"}`} {
		if got := s.post(t.Context(), command, body); got.status != http.StatusOK || len(s.workers()) != 5 {
			t.Errorf("%s: %d %.200s, with %d workers", command, got.status, got.body, len(s.workers()))
		}
	}
}

func TestACrashFailsOneRequest(t *testing.T) {
	faulty(t, "crash-2", "hang-3")
	s := serve(t)
	bystander := s.hanging(t.Context(), t, "solve", square(3))
	s.squares(t, 4)
	s.post(t.Context(), "solve", square(2)).fails(t, http.StatusBadGateway, app.StatusPlugin, "crashed.*exit status 7")
	s.squares(t, 5)
	must(t, os.Remove("hang-3"))
	if got := <-bystander; got.status != http.StatusOK {
		t.Errorf("the request beside the crash: %d %s", got.status, got.body)
	}

	must(t, os.WriteFile("hang-3", nil, 0o600))
	victim := s.hanging(t.Context(), t, "solve", square(3))
	for _, worker := range s.workers() {
		must(t, syscall.Kill(worker, syscall.SIGKILL))
	}
	(<-victim).fails(t, http.StatusBadGateway, app.StatusPlugin, "ended before it answered.*killed")
	s.awaitRest(t)
	s.squares(t, 6)
}

func TestAPluginIsKeptUntilItDiesOrIsBuiltAnew(t *testing.T) {
	faulty(t)
	program := contents(os.Getenv("TAILOR_PLUGIN_PATH") + "/tailor-model-faulty")
	install := func() {
		must(t, os.WriteFile("next", []byte(program), 0o700))
		must(t, os.Rename("next", "tailor-model-faulty"))
	}
	install()
	t.Setenv("TAILOR_PLUGIN_PATH", ".")
	s := serve(t)
	// keptPlugin tries again if a slow machine has made a call heavy enough to end its worker.
	keptPlugin := func() (plugin int) {
		await(t, "a plugin that is kept", func() bool {
			s.squares(t, 2)
			before := faultyPlugins()
			s.squares(t, 3)
			if after := faultyPlugins(); len(after) == 1 && slices.Equal(before, after) {
				plugin, _ = strconv.Atoi(after[0])
			}
			return plugin != 0
		})
		return plugin
	}
	must(t, syscall.Kill(keptPlugin(), syscall.SIGKILL))
	old := keptPlugin()
	install()
	s.squares(t, 4)
	if stateOf(strconv.Itoa(old)) != "" {
		t.Error("the plugin of the old file still runs")
	}
}

func TestNoProcessOutlivesTheServer(t *testing.T) {
	faulty(t, "hang-3")
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		s := serve(t)
		s.hanging(t.Context(), t, "solve", square(3))
		s.squares(t, 2)
		workers := s.workers()
		must(t, s.Process.Signal(signal))
		if err := s.Wait(); signal == syscall.SIGTERM && err != nil {
			t.Error(err)
		}
		await(t, "the workers and the plugins to end", func() bool {
			runs := func(pid int) bool { return !strings.Contains("Z", stateOf(strconv.Itoa(pid))) }
			return len(faultyPlugins()) == 0 && !slices.ContainsFunc(workers, runs)
		})
	}
}
