package plugins

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
)

// A child is a plugin's process, as go-plugin's runner. Unlike the stock one,
// it keeps the user's standard input from the plugin and ties the plugin's life
// to the host's.
type child struct {
	cmd            *exec.Cmd
	socketDir      string
	stdout, stderr *os.File
	lifeline       io.Closer
	exited         chan struct{}
	exitErr        error
	said           firstLines
}

func (c *child) Start(context.Context) (err error) {
	var stdout, stderr *os.File
	if c.stdout, stdout, err = os.Pipe(); err != nil {
		return err
	}
	if c.stderr, stderr, err = os.Pipe(); err != nil {
		return errors.Join(err, c.stdout.Close(), stdout.Close())
	}
	defer func() { err = errors.Join(err, stdout.Close(), stderr.Close()) }()
	c.cmd.Stdout, c.cmd.Stderr, c.cmd.SysProcAttr = stdout, stderr, processAttributes()
	if c.lifeline, err = c.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go func() {
		// Linux signals a child when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(c.exited)
		err := c.cmd.Start()
		if started <- err; err == nil {
			c.exitErr = c.cmd.Wait()
		}
	}()
	return <-started
}

func (c *child) Wait(context.Context) error {
	<-c.exited
	return c.exitErr
}

// Kill ends the plugin and all that it started, and unblocks the readers of its
// output even if some process still holds the pipes.
func (c *child) Kill(context.Context) error {
	if c.cmd.Process != nil {
		killGroup(c.cmd.Process)
		<-c.exited
	}
	for _, pipe := range []*os.File{c.stdout, c.stderr} {
		if pipe != nil && pipe.SetReadDeadline(soon()) != nil {
			_ = pipe.Close()
		}
	}
	return nil
}

func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                  { return c.cmd.Path }
func (c *child) Stdout() io.ReadCloser         { return &greeting{File: c.stdout} }
func (c *child) Stderr() io.ReadCloser         { return c.stderr }
func (*child) Diagnose(context.Context) string { return "" }

func (*child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// PluginToHost lets the host dial only the private folder, or this machine.
func (c *child) PluginToHost(network, address string) (string, string, error) {
	if port, err := netip.ParseAddrPort(address); network == "tcp" && err == nil && port.Addr().IsLoopback() {
		return network, address, nil
	}
	if network == "unix" && filepath.Dir(address) == filepath.Clean(c.socketDir) {
		return network, address, nil
	}
	return "", "", fmt.Errorf("it listens on %.100q, which is neither in PLUGIN_UNIX_SOCKET_DIR nor on the loopback interface", address)
}

// A greeting reads the first line of a plugin's output, cut short if it is long,
// and throws the rest away. go-plugin stops reading at a very long line, which
// would block the plugin for good.
type greeting struct {
	*os.File
	length int
	over   bool
}

func (g *greeting) Read(p []byte) (int, error) {
	const longest = 4096
	if g.over {
		_, _ = io.Copy(io.Discard, g.File) // however it ends, there is no more to say
		return 0, io.EOF
	}
	n, err := g.File.Read(p)
	g.length += n
	if end := bytes.IndexByte(p[:n], '\n'); end >= 0 {
		n, g.over = end+1, true
	} else if n > 0 && g.length > longest {
		p[n-1], g.over = '\n', true
	}
	return n, err
}

// firstLines keeps the start of the last crash report on a plugin's standard
// error, or else its last line.
type firstLines struct {
	mu      sync.Mutex
	line    []byte
	crashed bool
}

func (f *firstLines) Write(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if line := bytes.TrimSpace(p); len(line) > 0 && !f.crashed {
		f.line = bytes.Clone(line[:min(len(line), 300)])
		f.crashed = bytes.HasPrefix(line, []byte("panic: ")) || bytes.HasPrefix(line, []byte("fatal error: "))
	}
	return len(p), nil
}

func (f *firstLines) String() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return strings.ToValidUTF8(string(f.line), "?")
}
