//go:build python

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// pythonWith puts a python3 that has some modules on PATH, right after tailor. The system's
// packages serve only the system's own.
func pythonWith(t *testing.T, modules string) {
	built, err := exec.LookPath("tailor")
	must(t, err)
	for _, name := range []string{"python3", "/usr/bin/python3"} {
		path, err := exec.LookPath(name)
		if err == nil && exec.CommandContext(t.Context(), path, "-c", "import "+modules).Run() == nil {
			folders := []string{filepath.Dir(built), filepath.Dir(path), os.Getenv("PATH")}
			t.Setenv("PATH", strings.Join(folders, string(os.PathListSeparator)))
			return
		}
	}
	t.Fatal("this needs a python3 that can import", modules)
}

// block returns the one block of a language on a page.
func block(t *testing.T, page, language string) string {
	found := regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(found) != 1 {
		t.Fatalf("the page has %d blocks of %s", len(found), language)
	}
	return found[0][1]
}

func TestThePythonOfTheLibraryPagePrintsWhatItShows(t *testing.T) {
	page := contents("../../docs/library.md")
	pythonWith(t, "pandas")
	out, err := exec.CommandContext(t.Context(), "python3", "-c", block(t, page, "python")).CombinedOutput()
	got := regexp.MustCompile(" +\n").ReplaceAllString(string(out), "\n")
	if err != nil || got != block(t, page, "text") {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestThePythonPluginOfTheProtocolPageConforms(t *testing.T) {
	page, proto := contents("../../docs/protocol.md"), contents("../../plugins/model.proto")
	pythonWith(t, "grpc, grpc_tools.protoc")
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("model.proto", []byte(proto), 0o600))
	must(t, os.WriteFile("tailor-model-mm1", []byte(block(t, page, "python")), 0o600))
	out, err := exec.CommandContext(t.Context(), "sh", "-ec", block(t, page, "sh")).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, check := range []string{"description", "solve", "precision", "refusal"} {
		if !regexp.MustCompile(check + ` +passed`).Match(out) {
			t.Errorf("%s did not pass:\n%s", check, out)
		}
	}

	t.Setenv("TAILOR_PLUGIN_PATH", ".")
	for line, want := range map[string]string{
		"solve mm1 load=1/4 -m mean --digits 4":          `0\.3333 = 1/3 +exact`,
		"size mm1 --find load --target mean<=3":          `0\.75`,
		"sweep mm1 load=0..0.5:0.5 -m idle --format csv": `(?s)idle,1.*idle,0\.5`,
	} {
		if got := succeed(t, line); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("tailor %s gives\n%s", line, got)
		}
	}
}
