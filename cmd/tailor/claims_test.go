package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestClaimFilesGetTheVerdictsThatTheyExpect(t *testing.T) {
	files, _ := filepath.Glob("../../docs/claims/*.yaml")
	if len(files) < 4 {
		t.Fatalf("only %d claim files", len(files))
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			var out strings.Builder
			if code := run([]string{"verify", file}, &out, &out); code != 0 {
				t.Errorf("exit code %d:\n%s", code, &out)
			}
		})
	}
}
