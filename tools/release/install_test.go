//go:build install

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/tailor-engine/tailor"

// shell runs a script in a folder, and returns all that it prints.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

// works runs the README's first example in an empty folder. PATH holds nothing but
// a link to the host, which must find the models beside its own file.
func works(t *testing.T, bin, version string) {
	t.Helper()
	readme, err := os.ReadFile("../../README.md")
	firstExample := regexp.MustCompile("```console\n\\$ ((?:.*\\\\\n)*.*\n)((?s).*?)(?m:^\\$ |^```)")
	example := firstExample.FindStringSubmatch(string(readme))
	links := t.TempDir()
	if err != nil || example == nil || os.Symlink(filepath.Join(bin, "tailor"), filepath.Join(links, "tailor")) != nil {
		t.Fatal("there is no example to run: ", err)
	}
	run := func(command string) string {
		return shell(t, t.TempDir(), "unset TAILOR_PLUGIN_PATH; PATH='"+links+"'; "+command)
	}
	if got := run(example[1]); got != example[2] {
		t.Errorf("%s gives\n%s\nbut the README shows\n%s", example[1], got, example[2])
	}
	mains, _ := filepath.Glob("../../cmd/tailor-model-*")
	if got := run("tailor models"); strings.Count(got, "\n") != len(mains) || strings.Contains(got, "(broken)") {
		t.Errorf("want %d models, got\n%s", len(mains), got)
	}
	if got := run("tailor version"); !strings.HasPrefix(got, "tailor "+version+",") {
		t.Errorf("got %s, want the version %s", got, version)
	}
}

func TestAnArchiveRunsAnywhere(t *testing.T) {
	out, home := t.TempDir(), filepath.Join(t.TempDir(), "my programs")
	shell(t, "../..", "make dist VERSION=v1.2.3 DIST='"+out+"' PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	shell(t, out, "mkdir '"+home+"'; tar -xJf *.tar.xz -C '"+home+"'")
	works(t, filepath.Join(home, "tailor-v1.2.3-"+runtime.GOOS+"-"+runtime.GOARCH), "v1.2.3")
}

// TestGoInstall publishes the working tree in a git repository on disk, and lets git
// take that for the module's URL. Dependencies come from the module cache.
func TestGoInstall(t *testing.T) {
	const version = "v0.0.1"
	repository, home := t.TempDir(), t.TempDir()
	shell(t, "../..", `go mod download; export GIT_DIR='`+repository+`'
		git init -q --bare; git --work-tree=. add -A
		git --work-tree=. -c user.name=test -c user.email=test@example.invalid commit -qm snapshot; git tag `+version)
	cache := strings.TrimSpace(shell(t, ".", "go env GOMODCACHE"))
	for name, value := range map[string]string{
		"GIT_CONFIG_COUNT":   "1",
		"GIT_CONFIG_KEY_0":   "url.file://" + repository + ".insteadOf",
		"GIT_CONFIG_VALUE_0": "https://" + module,
		"GIT_ALLOW_PROTOCOL": "file",
		"GOPROXY":            "file://" + cache + "/cache/download",
		"GONOPROXY":          module,
		"GONOSUMDB":          "*",
		"GOMODCACHE":         filepath.Join(home, "modules"),
		"GOBIN":              filepath.Join(home, "bin"),
		// The next two let this build share compiled packages with that of the archive.
		"GOFLAGS":     "-modcacherw -trimpath",
		"CGO_ENABLED": "0",
	} {
		t.Setenv(name, value)
	}
	shell(t, home, "go install "+module+"/cmd/...@"+version)
	works(t, filepath.Join(home, "bin"), version)

	// A new plugin builds on the published version, with no checkout.
	shell(t, home, `bin/tailor plugin new demo; cd tailor-model-demo
		go mod tidy -e; go build; go test; ../bin/tailor plugin check .`)
}
