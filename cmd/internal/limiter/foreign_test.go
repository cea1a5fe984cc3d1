//go:build peers

package limiter

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/internal/testkit"
)

// These tests drive limiters in other languages. They need npm, and Debian's libguava-java with a JDK.

func output(t *testing.T, dir, input string, command ...string) string {
	t.Helper()
	var complaints strings.Builder
	c := exec.CommandContext(t.Context(), command[0], command[1:]...)
	c.Dir, c.Stdin, c.Stderr = dir, strings.NewReader(input), &complaints
	out, err := c.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command[0], err, complaints.String())
	}
	return string(out)
}

// A dialogue is the lines for a peer, and the replay's answer to each request.
type dialogue struct {
	lines    strings.Builder
	delays   []int64
	settings []string
}

func (d *dialogue) expect(settings string, delay int64) {
	d.delays, d.settings = append(d.delays, delay), append(d.settings, settings)
}

func (d *dialogue) check(t *testing.T, answers string) {
	t.Helper()
	theirs, refusals := strings.Fields(answers), 0
	if len(theirs) != len(d.delays) {
		t.Fatalf("%d answers to %d requests", len(theirs), len(d.delays))
	}
	for i, ours := range d.delays {
		if fmt.Sprint(ours) != theirs[i] {
			t.Fatalf("%s: request %d has the delay %d, want %s", d.settings[i], i, ours, theirs[i])
		}
		if ours == refused {
			refusals++
		}
	}
	if refusals == 0 || refusals == len(theirs) {
		t.Errorf("%d of %d requests are refused", refusals, len(theirs))
	}
}

func TestReplayDecidesAsExpressRateLimitDoes(t *testing.T) {
	dir, r := t.TempDir(), testkit.Rand(t)
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	output(t, dir, "", "npm", "install", "--prefix", ".", "--legacy-peer-deps", "--ignore-scripts", "--no-audit",
		"express-rate-limit@8.7.6")
	var d dialogue
	for range testkit.Rounds(100) {
		limit, ms := r.IntN(8), []int{1, 7, 1000, 900_000}[r.IntN(4)]
		line := fmt.Sprintf("express-rate-limit limit=%d windowMs=%d", limit, ms)
		decide := deciding(t, charging(t, line), unseen)
		fmt.Fprintln(&d.lines, "new", limit, ms)
		grid := []time.Duration{1, time.Duration(ms) * time.Millisecond / 4}[r.IntN(2)]
		for _, request := range draw(r, 400, 3000*float64(limit+1)/float64(ms)*(0.3+r.Float64()), grid, 3) {
			fmt.Fprintln(&d.lines, request.Key, time.Unix(0, request.Time).UnixMilli())
			d.expect(line, decide(request.Key, request.Time))
		}
	}
	d.check(t, output(t, dir, d.lines.String(), "node", "express.mjs"))
}

func TestReplayDecidesAsGuavaDoes(t *testing.T) {
	const jar = "/usr/share/java/guava.jar"
	dir, r := t.TempDir(), testkit.Rand(t)
	output(t, ".", "", "javac", "-cp", jar, "-d", dir, filepath.Join("testdata", "Driven.java"))
	var d dialogue
	for range testkit.Rounds(100) {
		rate, timeout := []string{"5", "3", "0.7", "1234.5", "300000"}[r.IntN(5)], r.IntN(3)*250_000
		line := fmt.Sprintf("guava rate=%s timeout=%dus cost=c", rate, timeout)
		decide, next := deciding(t, charging(t, line), 0), costs(r, 9)
		fmt.Fprintln(&d.lines, "new", rate, timeout)
		grid := []time.Duration{1, 50 * time.Millisecond}[r.IntN(2)]
		for _, request := range draw(r, 400, testkit.Q(rate).Float64()*(0.2+r.Float64()), grid, 1) {
			now, cost := request.Time-17e17, max(1, next())
			fmt.Fprintln(&d.lines, cost, now/1000)
			d.expect(line, decide(0, now, int64(cost)))
		}
	}
	d.check(t, output(t, dir, d.lines.String(), "java", "-cp", jar+":.", "com.google.common.util.concurrent.Driven"))
}
