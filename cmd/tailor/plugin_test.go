package main

import (
	"os/exec"
	"path/filepath"
	"testing"
)

func TestEveryModelConforms(t *testing.T) {
	t.Parallel()
	mains, _ := filepath.Glob("../tailor-model-*")
	if len(mains) == 0 {
		t.Fatal("no model is found")
	}
	for _, dir := range mains {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			path, err := exec.LookPath(filepath.Base(dir))
			must(t, err)
			if stdout, stderr, code := tailor(t, "plugin", "check", path); code != 0 {
				t.Errorf("exit code %d\n%s%s", code, stdout, stderr)
			}
		})
	}
}
