package main

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

var buildFaulty = sync.OnceValue(func() error {
	host, err := exec.LookPath("tailor")
	if err != nil {
		return err
	}
	dir := filepath.Join(filepath.Dir(host), "faulty") + "/"
	return exec.Command("go", "build", "-ldflags=-s -w", "-o", dir, "./testdata/tailor-model-faulty").Run()
})

// faulty installs the faulty model, orders its faults, and moves to their folder.
func faulty(t *testing.T, faults ...string) {
	host, _ := exec.LookPath("tailor")
	must(t, buildFaulty())
	dir := t.TempDir()
	t.Setenv("TAILOR_PLUGIN_PATH", filepath.Join(filepath.Dir(host), "faulty"))
	t.Setenv("FAULTS", dir)
	t.Chdir(dir)
	for _, fault := range faults {
		must(t, os.WriteFile(fault, nil, 0o600))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(path string) string {
	data, _ := os.ReadFile(path) // a missing file is an empty one
	return string(data)
}

// succeed runs tailor on words set apart by spaces, and returns its output.
func succeed(t *testing.T, line string, more ...string) string {
	t.Helper()
	stdout, stderr, code := tailor(t, append(strings.Fields(line), more...)...)
	if code != 0 {
		t.Fatalf("tailor %s: exit code %d: %s", line, code, stderr)
	}
	return stdout
}

func same(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Fatalf("%s is\n%s\nwant\n%s", what, got, want)
	}
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still waiting for", what)
		}
	}
}

// asked returns the points that the faulty model computed since the last call.
func asked() string {
	points := strings.Fields(contents("asked"))
	slices.Sort(points)
	_ = os.Remove("asked")
	return strings.Join(slices.Compact(points), " ")
}

func TestASweepIsItsPointsSolvedOneByOne(t *testing.T) {
	var got struct{ Points []app.Point }
	out := succeed(t, "sweep gcra tau={3,1/2} T=2 arrivals=onoff(0.1..0.2:0.1,b) b={2..3} --format json")
	must(t, json.Unmarshal([]byte(out), &got))
	if len(got.Points) != 8 {
		t.Fatal(got)
	}
	for i, p := range got.Points {
		var want app.Report
		tau := []string{"3", "1/2"}[i/4]
		line := fmt.Sprintf("solve gcra T=2 tau=%s arrivals=onoff(0.%d,%d) --format json", tau, 1+i/2%2, 2+i%2)
		must(t, json.Unmarshal([]byte(succeed(t, line)), &want))
		same(t, line, fmt.Sprint(p.Results), fmt.Sprint(want.Results))
	}
}

func TestShardedKilledAndPlainSweepsAgree(t *testing.T) {
	faulty(t)
	const sweep = "sweep faulty x=1..20 --format json"
	want := succeed(t, sweep+" --jobs 1 --out plain")
	for i := range 3 {
		succeed(t, fmt.Sprintf("%s --shard %d/3 --out part%[2]d", sweep, i+1))
	}
	same(t, "the merged output", succeed(t, "merge part3 part1 part2 part1 --out merged --format json"), want)
	same(t, "the merged file", contents("merged"), contents("plain"))

	must(t, os.WriteFile("hang-7", nil, 0o600))
	doomed := exec.CommandContext(t.Context(), "tailor", strings.Fields(sweep+" --jobs 2 --out killed")...)
	must(t, doomed.Start())
	await(t, "every other point", func() bool { return strings.Count(contents("killed"), "\n") == 20 })
	_, stderr, code := tailor(t, strings.Fields(sweep+" --out killed")...)
	if code != exitInput || !strings.Contains(stderr, "another tailor is writing") {
		t.Error("a second writer gave", code, stderr)
	}
	must(t, doomed.Process.Kill())
	_ = doomed.Wait()
	must(t, os.Remove("hang-7"))
	asked()
	same(t, "the resumed output", succeed(t, "sweep --resume killed --format json"), want)
	same(t, "the points computed again", asked(), "7")
	same(t, "the resumed file", contents("killed"), contents("plain"))
}

func TestAFullDiskLosesNothing(t *testing.T) {
	faulty(t)
	const sweep = "sweep faulty x=1..40 --out "
	want := succeed(t, sweep+"plain")
	cramped := exec.CommandContext(t.Context(), "sh", "-c", "trap '' XFSZ; ulimit -f 4; exec tailor "+sweep+"full")
	out, _ := cramped.CombinedOutput()
	if cramped.ProcessState.ExitCode() != exitLimit || !strings.Contains(string(out), "cannot write full") {
		t.Fatal(cramped.ProcessState, string(out))
	}
	kept := strings.Count(contents("full"), "\n") - 1
	asked()
	same(t, "the output", succeed(t, sweep+"full"), want)
	if again := len(strings.Fields(asked())); kept < 5 || again != 40-kept {
		t.Errorf("%d points were kept, and %d computed afterwards", kept, again)
	}
	same(t, "the file", contents("full"), contents("plain"))
}

func TestAFailedPlotKeepsTheOldPicture(t *testing.T) {
	faulty(t)
	succeed(t, "sweep faulty x=1..3 --plot a.svg")
	old := contents("a.svg")
	for _, name := range []string{"a.svg", "new.svg"} {
		line := "trap '' XFSZ; ulimit -f 2; exec tailor sweep faulty x=1..4 --plot " + name
		cramped := exec.CommandContext(t.Context(), "sh", "-c", line)
		out, _ := cramped.CombinedOutput()
		if cramped.ProcessState.ExitCode() != exitLimit || !strings.Contains(string(out), "cannot write "+name) {
			t.Fatal(cramped.ProcessState, string(out))
		}
	}
	same(t, "the picture", contents("a.svg"), old)
	left, _ := filepath.Glob("*")
	same(t, "the folder", strings.Join(left, " "), "a.svg asked")
}

func TestACrashOrAHangCostsOnePoint(t *testing.T) {
	faulty(t, "crash-1", "crash-3", "hang-5")
	const sweep = "sweep faulty x=1..6 --jobs 1 --point-timeout 1s --out kept --format json"
	var got struct{ Points []app.Point }
	must(t, json.Unmarshal([]byte(succeed(t, sweep)), &got))
	const crashed = "crashed (exit status 7)"
	for i, want := range []string{crashed, "4", crashed, "16", "time-out of 1s", "36"} {
		if p := got.Points[i]; i%2 == 0 && !strings.Contains(p.Error, want) || i%2 == 1 && p.Results[0].Exact != want {
			t.Errorf("point %d is %+v, want %s", i+1, p, want)
		}
	}
	must(t, errors.Join(os.Remove("crash-1"), os.Remove("crash-3"), os.Remove("hang-5")))
	asked()
	again := succeed(t, sweep)
	same(t, "the points tried again", asked(), "1 3 5")
	same(t, "the output", again, succeed(t, "sweep faulty x=1..6 --format json"))
}

func TestALabelStaysText(t *testing.T) {
	t.Chdir(t.TempDir())
	const title = `</text><script>a&b "$\frac{"</script>`
	succeed(t, "sweep gcra T=2 tau=0..2000:500 arrivals=bernoulli(0.2) -m loss -m kingman --plot a.svg --title",
		title+"\x01\xff")
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(contents("a.svg"))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, strings.TrimRight(string(text), " \ufffd"))
		}
	}
	for _, want := range []string{title, "tau", "loss", "kingman", "1e-1000"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no label is %s: %q", want, texts)
		}
	}
	if dashed := strings.Count(contents("a.svg"), "stroke-dasharray"); dashed != 2 {
		t.Errorf("%d lines are dashed, want the bound and its sample in the legend", dashed)
	}
}
