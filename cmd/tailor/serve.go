package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/web"
	"github.com/tailor-engine/tailor/cmd/internal/worker"
)

// defaultAddress has a fixed port, so that a link to a query still works tomorrow.
const defaultAddress = "127.0.0.1:8245"

// workerFlag makes tailor one of the workers of a server.
const workerFlag = "as-worker"

func (t *terminal) serveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "serve [--listen 127.0.0.1:PORT]",
		Short: "Serve a page for the browser, and the commands as POST /api/COMMAND",
		Long: `Serve a page that solves, sizes, sweeps, derives and verifies, until Ctrl-C.
The first line of the output is its address.`,
		Example: "  tailor serve\n  tailor serve --listen 127.0.0.1:0 --timeout 10m",
		Args:    cobra.NoArgs,
	}
	listen := c.Flags().String("listen", defaultAddress, "the `ADDRESS` to listen on; port 0 picks a free one")
	timeout := c.Flags().Duration("timeout", 2*time.Minute, "give up a request after this long")
	isWorker := c.Flags().Bool(workerFlag, false, "")
	_ = c.Flags().MarkHidden(workerFlag)
	c.RunE = func(c *cobra.Command, _ []string) error {
		switch {
		case *isWorker:
			return worker.Work(c.Context(), os.Stdin, t.stdout)
		case *timeout <= 0:
			return app.Invalid("--timeout must be above 0")
		}
		return t.serve(c.Context(), *listen, *timeout)
	}
	return c
}

func (t *terminal) serve(ctx context.Context, address string, timeout time.Duration) error {
	host, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return app.Invalid("--listen takes HOST:PORT, as in %s, not %.60q", defaultAddress, address)
	}
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("cannot find the program tailor, to start its workers: %w", err)
	}
	host = cmp.Or(host, "127.0.0.1") // to listen on every network takes saying so
	l, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return app.Invalid("cannot %v; --listen 127.0.0.1:0 picks a free port", err)
	}
	defer func() { _ = l.Close() }()
	if err := t.announce(*l.Addr().(*net.TCPAddr)); err != nil {
		return err
	}
	const leastWorkers = 4 // so that a few long requests do not hold up the short ones
	workers := worker.NewPool(max(leastWorkers, runtime.GOMAXPROCS(0)), func() *exec.Cmd {
		cmd := exec.Command(self, "serve", "--"+workerFlag)
		cmd.Stderr = os.Stderr
		return cmd
	})
	defer workers.Close()
	return web.Server{Workers: workers, Timeout: timeout, Name: host}.Serve(ctx, l)
}

func (t *terminal) announce(at net.TCPAddr) error {
	isLocal := at.IP.IsLoopback()
	if at.IP.IsUnspecified() {
		at.IP = net.IPv4(127, 0, 0, 1)
	}
	_, err := fmt.Fprintln(t.stdout, "http://"+at.String())
	if !isLocal {
		t.note("the server asks for no password, so whoever can reach this machine can compute on it")
	}
	if isTerminal(t.stderr) {
		t.note("open that address in a browser; Ctrl-C stops the server")
	}
	return app.Unwritable("the address", err)
}
