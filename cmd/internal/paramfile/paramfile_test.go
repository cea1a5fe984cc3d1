package paramfile_test

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/paramfile"
	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/rational"
	"golang.org/x/text/encoding/unicode"
)

func parse(data string) (engine.Params, error) {
	text, err := textfile.ReadFrom("f", strings.NewReader(data))
	if err != nil {
		return nil, err
	}
	return paramfile.Parse("f", text)
}

func utf16(s string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
	return encoded
}

const clean = "# café\nT: 0.10000000000000000001\ntau: .inf\nD: [[1/2, 1e-400], [pmf(1, 0), x]]\n"

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	want := engine.Params{"T": "0.10000000000000000001", "tau": "inf", "D": "[[1/2,1e-400],[pmf(1,0),x]]"}
	const json = "{\n\t\"T\": 0.10000000000000000001, \"tau\": \"inf\",\n" +
		"\t\"D\": [[\"1/2\", 1e-400], [\"pmf(1,0)\", \"x\"]]}"
	windows := strings.ReplaceAll(clean, "\n", "\r\n")
	for _, data := range []string{
		clean,
		windows,
		"\xef\xbb\xbf" + windows,
		strings.ReplaceAll(clean, "\n", "\r"),
		strings.ReplaceAll(clean, "é", "\xe9"),
		"---\n" + clean + "\n\n",
		utf16(windows, unicode.LittleEndian, unicode.UseBOM),
		utf16(clean, unicode.BigEndian, unicode.UseBOM),
		utf16(clean, unicode.LittleEndian, unicode.IgnoreBOM),
		strings.ReplaceAll(clean, ": ", ":\u00a0"),
		json,
		`{"model": "m", "params": ` + json + "}",
	} {
		if got, err := parse(data); !maps.Equal(got, want) {
			t.Errorf("%q gives %v, %v", data, got, err)
		}
	}
}

func TestBadFilesNameTheLine(t *testing.T) {
	for data, want := range map[string]string{
		"a: 1\na: 2":           "line 2: a is given twice",
		"a: 1\nb:":             "line 2: b has no value",
		"a: {1,2}":             "quote a set",
		"T=1":                  "names with values",
		"":                     "empty",
		"```yaml\na: 1\n```":   "line 1 is a Markdown fence",
		"a:\n\t- 1":            "line 2 is indented with a tab",
		"{\n // T\n \"a\": 1}": "line 2 starts with //",
		"a: 1\n---\nb: 2":      "line 3: a second document",
		"a: [1":                "not valid YAML",
		"a: &x [*x]":           "too large",
	} {
		if _, err := parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", data, err, want)
		}
	}
}

func FuzzParams(f *testing.F) {
	f.Add(clean)
	f.Add(`{"params": {"a": [1, [2]]}}`)
	f.Add("a: &x [1, 2]\nb: [*x, *x]")
	f.Fuzz(func(t *testing.T, data string) {
		_, err := parse(data)
		if err != nil && !errors.Is(err, rational.ErrDomain) && !errors.Is(err, rational.ErrLimit) {
			t.Fatalf("an error without a reason: %v", err)
		}
	})
}
