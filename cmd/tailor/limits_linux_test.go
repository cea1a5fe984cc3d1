package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestLimitsRefuseQuickly goes far past each limit, with the host and the plugin
// each held to 1 GB and to 5 seconds of processor time.
func TestLimitsRefuseQuickly(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"huge":  strings.Repeat("#", 17<<20),
		"long":  "x: " + strings.Repeat("1", 5<<20),
		"chain": "x: 1" + strings.Repeat("+1", 200_000),
		"loop":  "claims: &a [*a]",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	const (
		gcra    = "gcra T=2 tau=2 arrivals=bernoulli(0.1) "
		slotted = "slotted-bucket arrivals=bernoulli(1e-12) "
		sources = " sources=[fluid_onoff(1,1,3),fluid_onoff(pi,1,9)] "
	)
	for _, c := range [][2]string{
		{"eval x -f huge", "16 MB"},
		{"eval x -f /dev/zero", "16 MB"},
		{"eval x -f long", "4194304"},
		{"eval x -f chain", "100000"},
		{"verify loop", "10 levels"},
		{"eval " + strings.Repeat("(", 10_000) + "1" + strings.Repeat(")", 10_000), "200 levels"},
		{"eval pi --digits 1000000000", "10000"},
		{"eval 3^(10^9) --exact", "4194304 bits"},
		{"eval exp(exp(100))", "too large"},
		{"series exp(z) --in z --order 1000000000", "100000"},
		{"derive " + gcra + "a=a b=b c=c d=d -m (1+a+b+c+d)^1000", "20000 terms"},
		{"solve " + gcra + "-m backlog.tail(0..1e12)", "1000000"},
		{"solve " + gcra + "-m backlog.moment(1e9)", "1000"},
		{"simulate " + gcra + "--steps 1000000000000", "100000000000"},
		{"simulate " + gcra + "--steps 1000000000 -m backlog.quantile(0.5)", "100000000"},
		{"sweep gcra T=1..1e6 tau=1..1e6 arrivals=bernoulli(0.1)", "10000000"},
		{"verify --claim n==n+0*m --for n=1..1e6:1 --for m=1..1e6:1", "100000"},
		{"solve gcra T=2 tau=1e12 arrivals=bernoulli(0.1) -m backlog.mean", "10000000"},
		{"solve gcra T=2 tau=2 arrivals=onoff(1e-9,10,1e6)", "500"},
		{"solve gcra T=2 tau=2 arrivals=binomial(1e12,1e-13)", "1000000"},
		{"solve " + slotted + "period=1e9 pool=2", "100000"},
		{"solve " + slotted + "period=1e16 pool=2", "1000000000000000"},
		{"solve " + slotted + "period=2 pool=2 buffer=1e12", "10000000"},
		{"solve token-bucket period=1 pool=1e12 buffer=1e12 arrivals=poisson(1/2)", "limit"},
		{"solve mg1 arrivals=poisson(1/2) service=const(1) capacity=1e12", "limit"},
		{"solve fluid" + sources + "counts=[1e6,1e6] capacity=1e6", "300"},
		{"simulate bufferless" + sources + "counts=[1e6,1e6] capacity=1e6", "100000"},
	} {
		shell := []string{"-ec", `ulimit -d 1000000; ulimit -t 5; exec tailor "$@"`, "sh"}
		cmd := exec.CommandContext(t.Context(), "sh", append(shell, strings.Fields(c[0])...)...)
		cmd.Dir = dir
		out, _ := cmd.CombinedOutput() // the exit code is looked at below
		code := cmd.ProcessState.ExitCode()
		if code != exitLimit || !strings.Contains(string(out), c[1]) || len(out) > 2000 {
			t.Errorf("%.100s: exit code %d, want %d and a short message with %q\n%.400s",
				c[0], code, exitLimit, c[1], out)
		}
	}
}
