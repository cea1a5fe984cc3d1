package main

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A reference is a result that was computed independently of Tailor, to 40
// digits or, where it has a tolerance, by a long simulation.
type reference struct {
	Args                           []string
	Measure                        string
	Value, Exact, Tolerance, Found string
	Verdict                        string
	FormulaGives                   string `json:"formula_gives"`
	At, Terms                      map[string]string
	Approximation                  bool
	Exit                           []int
	Says                           string
}

func TestReferenceCases(t *testing.T) {
	files, _ := filepath.Glob("testdata/reference/*.json")
	if len(files) == 0 {
		t.Fatal("no reference files")
	}
	for _, file := range files {
		var cases []reference
		data, err := os.ReadFile(file)
		if err != nil || json.Unmarshal(data, &cases) != nil {
			t.Fatal(file, err)
		}
		for _, c := range cases {
			t.Run(strings.TrimSuffix(filepath.Base(file), ".json"), func(t *testing.T) {
				t.Parallel()
				t.Log(c.Args, c.Measure)
				c.check(t)
			})
		}
	}
}

func (c reference) check(t *testing.T) {
	args := append(c.Args, "--format", "json")
	if c.Measure != "" {
		args = append(args, "-m", c.Measure)
	}
	if c.Exact != "" {
		args = append(args, "--exact")
	} else if c.Value != "" && c.Tolerance == "" {
		args = append(args, "--digits", "30")
	}
	stdout, stderr, code := tailor(t, args...)
	if c.Exit != nil {
		if !slices.Contains(c.Exit, code) || !regexp.MustCompile("(?i)"+c.Says).MatchString(stderr) || stdout != "" {
			t.Fatalf("exit code %d with %q, want %v with /%s/", code, stderr, c.Exit, c.Says)
		}
		return
	}
	var out struct {
		report
		Claims []checkedClaim
	}
	if err := json.Unmarshal([]byte(stdout), &out); err != nil || (code == exitNo) != (c.Verdict == "refuted") || code > exitNo {
		t.Fatal(code, stderr, err)
	}
	switch {
	case c.Verdict != "":
		if string(out.Claims[0].Verdict) != c.Verdict {
			t.Errorf("got %+v, want %s", out.Claims[0], c.Verdict)
		}
	case c.Terms != nil:
		got := map[string]string{}
		for _, term := range *out.Terms {
			got[strconv.Itoa(term.Power)] = term.Coefficient
		}
		if !maps.Equal(got, c.Terms) {
			t.Errorf("got %v, want %v", got, c.Terms)
		}
	case c.FormulaGives != "":
		n, err := expr.Parse("", out.Results[0].Formula)
		if err != nil {
			t.Fatal(err)
		}
		scope := &expr.Scope{Field: rational.Exact, Lookup: func(n *expr.Node) rational.Number { return testkit.Q(c.At[n.Word]) }}
		testkit.Equal(t, out.Results[0].Formula, scope.Number(n), testkit.Q(c.FormulaGives))
	case c.Found != "":
		testkit.Equal(t, "the value found", testkit.Q(out.Found.Value), testkit.Q(c.Found))
	case c.Exact != "":
		testkit.Equal(t, c.Measure, testkit.Q(out.Results[0].Exact), testkit.Q(c.Exact))
	default:
		c.checkNumber(t, out.Results[0])
	}
}

func (c reference) checkNumber(t *testing.T, r result) {
	truth := testkit.Q(c.Value)
	within := func(what string, distance rational.Number, share string) {
		if rational.Compare(distance, ball.Abs(truth).Mul(testkit.Q(share))) == rational.Positive {
			t.Errorf("%s: %+v against %s", what, r, c.Value)
		}
	}
	if c.Approximation && !r.Approximation {
		t.Error("it is not marked as an approximation")
	}
	if c.Tolerance != "" {
		within("outside the tolerance", ball.Abs(truth.Sub(testkit.Q(r.Value))), c.Tolerance)
		return
	}
	if r.Guarantee != "exact" && r.Guarantee != "certified" {
		t.Errorf("the guarantee is %s", r.Guarantee)
	}
	within("the lower bound is too high", testkit.Q(r.Lower).Sub(truth), "1e-38")
	within("the upper bound is too low", truth.Sub(testkit.Q(r.Upper)), "1e-38")
	within("too wide", testkit.Q(r.Upper).Sub(testkit.Q(r.Lower)), "1e-29")
	within("a wrong digit", ball.Abs(truth.Sub(testkit.Q(r.Value))), "1e-29")
}
