package claimfile_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/claimfile"
	"github.com/tailor-engine/tailor/cmd/internal/textfile"
	"github.com/tailor-engine/tailor/rational"
	"golang.org/x/text/encoding/unicode"
)

// version1 must keep its meaning in every release.
const version1 = `version: 1
source: Hébuterne
model: gcra
params: {T: 4, tau: 0.10}
for: p=0..1
claims:
  - name: first
    claim: loss == p
    expect: refuted
  - name: group
    params: {tau: 1}
    for: {i: 2..4}
    digits: 40
    claims:
      - {name: second, claim: "loss <= i"}
`

func parse(data string) ([]claimfile.Entry, error) {
	text, err := textfile.ReadFrom("f", strings.NewReader(data))
	if err != nil {
		return nil, err
	}
	return claimfile.Parse("f", text)
}

func TestVersion1HoweverItIsSaved(t *testing.T) {
	const want = "[{{map[T:4 tau:0.10] loss == p [p=0..1] 0 map[]} first gcra f, line 7  refuted} " +
		"{{map[T:4 tau:1] loss <= i [p=0..1 i=2..4] 40 map[]} group, second gcra f, line 15  }]"
	windows := strings.ReplaceAll(version1, "\n", "\r\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	for _, data := range []string{
		version1,
		windows,
		"\xef\xbb\xbf" + windows,
		wide,
		strings.ReplaceAll(windows, "é", "\xe9"),
	} {
		got, err := parse(data)
		for i, e := range got {
			if !e.Shared["p"] || !e.Shared["i"] || e.Shared["tau"] {
				t.Errorf("the names that the claims mention are %v", e.Shared)
			}
			got[i].Shared = nil
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, %v", got, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for data, want := range map[string]string{
		"version: 2\nclaim: 1==1":    "up to version 1",
		"claims:\n - clam: 1==1":     "line 2: there is no key \"clam\"; did you mean claim",
		"claim: 1==1\nexpect: provd": "did you mean proved",
		"model: x":                   "neither a claim",
		"claims: []":                 "no claims",
		"claim: [1]":                 "in quotes",
		"claims: &a [*a]":            "too large",
	} {
		if _, err := parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", data, err, want)
		}
	}
}

func TestAForgottenModelIsPointedOut(t *testing.T) {
	entries, err := parse("params: {T: 2}\nclaim: loss == 0")
	if err != nil || !strings.Contains(entries[0].Blame(rational.ErrDomain).Error(), "line 1, which names no model") {
		t.Errorf("got %v, %v", entries, err)
	}
}

func FuzzClaims(f *testing.F) {
	f.Add(version1)
	f.Add("- &a {claim: 1==1, for: [x=0..1]}\n- claims: [*a, *a]")
	f.Fuzz(func(t *testing.T, data string) {
		entries, err := parse(data)
		hasReason := errors.Is(err, rational.ErrDomain) || errors.Is(err, rational.ErrLimit)
		if err == nil && len(entries) == 0 || err != nil && !hasReason {
			t.Fatalf("%d entries with the error %v", len(entries), err)
		}
	})
}

func TestANameIsReadRightlyOrRefused(t *testing.T) {
	for data, want := range map[string]string{
		"# coding: windows-1252\nname: caf\xe9":                "café",
		"---\r# -*- coding: latin-1 -*-\rname: caf\xe9":        "café",
		"# vim: fileencoding=cp1251\r\nname: \xe4\xe0":         "да",
		"# coding: shift_jis\nname: \"\x95\x5c\"":              "表",
		"# coding: cp1251\nname: café":                         "café",
		"# caf\xe9\nnote: caf\xe9\nsource: \xe9\nname: \ufffd": "\ufffd",
		"# coding: theory \xe9\nname: plain":                   "plain",
		"# coding: utf-16 \xe9\nname: plain":                   "plain",
	} {
		if got, err := parse(data + "\nclaim: 1==1"); err != nil || got[0].Name != want {
			t.Errorf("%q gives %v, %v, want the name %q", data, got, err, want)
		}
	}
	for _, head := range []string{"#", "# coding: utf-8", "# coding: none"} {
		got, err := parse(head + "\nname: caf\xe9 \x81\nclaim: 1==1")
		if err != nil || got[0].Name != "café \ufffd" || !strings.Contains(got[0].Doubt, "not UTF-8") {
			t.Errorf("under %q, an undeclared name gives %+v, %v", head, got, err)
		}
	}
	for _, data := range []string{
		"#\nmodel: \xe9",
		"#\nn\xe4me: x", "#\nparams: {a: 2\xd73}", "#\nfor: \xb5=0..1", "#\nfor: {\xb5: 0..1}", "#\nname: \"\x95\x5c\"",
		"#\nclaims: [{claim: 1\xa0== 1}]",
	} {
		_, err := parse(data + "\nclaim: 1==1")
		if !errors.Is(err, rational.ErrDomain) || !regexp.MustCompile(`line 2:? .*not UTF-8`).MatchString(err.Error()) {
			t.Errorf("%q gives %v", data, err)
		}
	}
}
