package sweepfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"golang.org/x/text/encoding/unicode"
)

func line(point int) string {
	const row = `{"point":%d,"at":{"x":"%[1]d"},"results":[{"measure":"y","value":"1","guarantee":"exact"}]}`
	return fmt.Sprintf(row, point+1)
}

// resume finishes a file of three points that starts with some text, backwards.
// It returns how many were missing.
func resume(t *testing.T, text string) (missing int, result string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sweep")
	plan, err := NewPlan(Query{Model: "m", Params: engine.Params{"x": "1..3"}}, Whole)
	if err != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
		t.Fatal(err)
	}
	f, err := Open(t.Context(), path, plan)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	missing = f.Count(Whole, Done)
	for point := 2; point >= 0; point-- {
		if err := f.Add(point, Done, []byte(line(point))); err != nil {
			t.Fatal(err)
		}
	}
	if err := f.Close(); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	return missing, string(data)
}

func TestAFileCutAnywhereResumes(t *testing.T) {
	_, whole := resume(t, "")
	if !strings.HasSuffix(whole, "}\n"+line(0)+"\n"+line(1)+"\n"+line(2)+"\n") {
		t.Fatal(whole)
	}
	for cut := range len(whole) + 1 {
		want := 3 - strings.Count(whole[:cut], "]}")
		if missing, got := resume(t, whole[:cut]); got != whole || missing != want {
			t.Fatalf("cut at %d: %d points missing, want %d, and the file is\n%s", cut, missing, want, got)
		}
	}
}

func TestAFileSavedAnotherWay(t *testing.T) {
	_, whole := resume(t, "")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(whole)
	for text, want := range map[string]int{
		"\ufeff" + whole:                          0,
		utf16:                                     0,
		strings.ReplaceAll(whole, "\n", "\r\n"):   0,
		strings.ReplaceAll(whole, "\n", "\r"):     0,
		strings.ReplaceAll(whole, "\n", "\n\n"):   0,
		whole + "\x00\x00\x00":                    0,
		strings.Replace(whole, line(1), "{\"", 1): 1,
		strings.Replace(whole, `"2"`, `"9"`, 1):   1,
	} {
		if missing, got := resume(t, text); got != whole || missing != want {
			t.Errorf("%q: %d points missing, and the file is\n%s", text, missing, got)
		}
	}
}

func TestAnOpenFileHasOneWriterAndAnyReaders(t *testing.T) {
	plan, err := NewPlan(Query{Model: "m", Params: engine.Params{"x": "1..3"}}, Whole)
	if err != nil {
		t.Fatal(err)
	}
	_, whole := resume(t, "")
	for _, text := range []string{whole, "\ufeff" + whole} { // Open replaces the second
		path := filepath.Join(t.TempDir(), "sweep")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		for range 2 { // Close frees the file
			f, err := Open(t.Context(), path, plan)
			if err != nil {
				t.Fatal(err)
			}
			_, err = Open(t.Context(), path, plan)
			if !strings.Contains(fmt.Sprint(err), "another tailor is writing") {
				t.Errorf("a second writer gets %v", err)
			}
			if !IsComplete(t.Context(), path) {
				t.Error("a reader does not see the points")
			}
			if err := f.Close(); err != nil {
				t.Fatal(err)
			}
		}
	}
}
