package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/app"
)

func TestTutorial(t *testing.T) {
	t.Parallel()
	follow(t, "../../docs/tutorial.md", " 0.4464745453 ") // Erlang C, with 500 servers and 487 erlangs
}

func TestTutorialOfSolvers(t *testing.T) {
	t.Parallel()
	follow(t, "../../docs/solvers.md", "\nPASS\n")
}

func TestTutorialOfTheLibrary(t *testing.T) {
	t.Parallel()
	follow(t, "../../docs/library.md", "servers 14\ndelayed 0.1741319335") // Erlang C, with 10 erlangs
}

// follow runs a page in one shell, outside the tree. It saves each Go block as main.go or
// main_test.go, and compares what the commands print, which must hold want.
func follow(t *testing.T, page, want string) {
	const end = "```\n"
	text, err := os.ReadFile(page)
	must(t, err)
	blocks := regexp.MustCompile("(?s)```(sh-session|go)\n(.*?)" + end)
	script := "exec 2>&1\n"
	for _, block := range blocks.FindAllStringSubmatch(string(text), -1) {
		if block[1] == "go" {
			file := "main.go"
			if strings.Contains(block[2], "\nfunc Test") {
				file = "main_test.go"
			}
			script += fmt.Sprintf("printf %%s %s | tee %s\n", app.ShellWord(block[2]), file)
		}
		for _, line := range prompt.FindAllString(block[2], -1) {
			script += fmt.Sprintf("printf %%s %s\n%s", app.ShellWord(line), line[len("$ "):])
		}
		script += "printf %s " + app.ShellWord(end) + "\n"
	}
	sdk, _ := filepath.Abs("../..")
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "SDK="+sdk)
	out, err := cmd.Output()
	must(t, err)
	printed := string(out)
	replayed := blocks.ReplaceAllStringFunc(string(text), func(block string) string {
		var body string
		body, printed, _ = strings.Cut(printed, end)
		fence, _, _ := strings.Cut(block, "\n")
		got := fence + "\n" + body + end
		if got != block && !*update {
			t.Errorf("the page shows\n%s\nbut the commands give\n%s", block, got)
		}
		return got
	})
	if !strings.Contains(string(out), want) {
		t.Errorf("%q is missing from\n%s", want, out)
	}
	if *update {
		must(t, os.WriteFile(page, []byte(replayed), 0o644))
	}
}
