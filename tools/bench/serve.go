package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
)

// The small query, as a command and as a request, with what its answer must hold.
const (
	smallCommand = "solve station arrivals=10 service=exponential(1) servers=14 -m delayed --format json"
	smallRequest = `{"model": "station", "measures": ["delayed"],
		"params": {"arrivals": 10, "service": "exponential(1)", "servers": 14}}`
	smallAnswer = `"0.1741319336"`
)

const clients, requests = 20, 1000

// A server is a running `tailor serve`.
type server struct {
	address string
	pid     int
	client  *http.Client
}

func withServer(measure func(server) (reading, error)) measurement {
	return sync.OnceValues(func() (r reading, err error) {
		cmd := exec.Command(filepath.Join(*bin, "tailor"), "serve", "--listen", "127.0.0.1:0")
		out, err := cmd.StdoutPipe()
		if err = errors.Join(err, cmd.Start()); err != nil {
			return r, err
		}
		defer func() { err = errors.Join(err, cmd.Process.Signal(os.Interrupt), cmd.Wait()) }()
		address, err := bufio.NewReader(out).ReadString('\n')
		if err != nil {
			return r, err
		}
		client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
		defer client.CloseIdleConnections()
		return measure(server{strings.TrimSpace(address), cmd.Process.Pid, client})
	})
}

func (s server) ask() error {
	reply, err := s.client.Post(s.address+"/api/solve", "application/json", strings.NewReader(smallRequest))
	if err != nil {
		return err
	}
	body, err := io.ReadAll(reply.Body)
	if !bytes.Contains(body, []byte(smallAnswer)) {
		err = fmt.Errorf("%s: %.100s", reply.Status, body)
	}
	return errors.Join(err, reply.Body.Close())
}

// load asks from all the clients at once, and fails if one answer is wrong or missing.
func (s server) load() error {
	var all errgroup.Group
	for range clients {
		all.Go(func() (err error) {
			for i := 0; i < requests/clients && err == nil; i++ {
				err = s.ask()
			}
			return err
		})
	}
	return all.Wait()
}

// treeMemory returns the megabytes of a process and of all below it, each with its share of the pages in common.
func treeMemory(pid string) (megabytes float64, err error) {
	rollup, err := os.ReadFile("/proc/" + pid + "/smaps_rollup")
	if err != nil {
		return 0, err
	}
	_, share, _ := strings.Cut(string(rollup), "\nPss:")
	_, err = fmt.Sscan(share, &megabytes)
	megabytes /= 1024
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children")
	for _, list := range lists {
		children, _ := os.ReadFile(list) // a thread may have ended
		for child := range strings.FieldsSeq(string(children)) {
			below, failure := treeMemory(child)
			megabytes, err = megabytes+below, errors.Join(err, failure)
		}
	}
	return megabytes, err
}

// memoryAfter measures a server with its workers and their plugins, after so many loads.
func memoryAfter(loads int) measurement {
	return withServer(func(s server) (reading, error) {
		for range loads {
			if err := s.load(); err != nil {
				return reading{}, err
			}
		}
		megabytes, err := treeMemory(strconv.Itoa(s.pid))
		return reading{value: megabytes, unit: "MB"}, err
	})
}

func serveRows() []row {
	one := withServer(func(s server) (reading, error) { return timed(s.ask)() })
	many := withServer(func(s server) (reading, error) { return timed(s.load)() })
	return []row{
		{"serve, a small query", one, "the whole command", command(smallCommand), 0.2},
		{"serve, 1,000 of them from 20 clients", many, "", nil, 0},
		{"serve, memory after 20,000", memoryAfter(20), "after 1,000", memoryAfter(1), 1.1},
	}
}
