package main

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/app"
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
	Says, Prints                   string
	Digits                         int    // to ask for, if not 30
	OrSays                         string `json:"or_says"`  // a refusal that may stand for the answer
	OrWarns                        string `json:"or_warns"` // or a warning
	OrWhere                        string `json:"or_where"` // where a proof may stand for the verdict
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

func (c reference) digits() int { return cmp.Or(c.Digits, 30) }

func matches(pattern, text string) bool {
	return regexp.MustCompile("(?i)" + pattern).MatchString(text)
}

func (c reference) checkVerdict(t *testing.T, got app.CheckedClaim, code int) {
	verdict := string(got.Verdict)
	excused := c.OrWhere != "" && verdict == "proved" && matches(c.OrWhere, strings.Join(got.Conditions, " "))
	if !excused && !slices.Contains(strings.Split(c.Verdict, "|"), verdict) {
		t.Errorf("got %+v, want %s", got, c.Verdict)
	}
	if want := map[string]int{"refuted": exitNo, "undecided": exitNo + 2}[verdict]; code != want {
		t.Errorf("%s has the exit code %d, want %d", verdict, code, want)
	}
}

func (c reference) check(t *testing.T) {
	args := c.Args
	if c.Prints == "" {
		args = append(args, "--format", "json")
	}
	if c.Measure != "" {
		args = append(args, "-m", c.Measure)
	}
	if c.Exact != "" {
		args = append(args, "--exact")
	} else if c.Value != "" && c.Tolerance == "" {
		args = append(args, "--digits", strconv.Itoa(c.digits()))
	}
	stdout, stderr, code := tailor(t, args...)
	if c.Exit != nil {
		if !slices.Contains(c.Exit, code) || !matches(c.Says, stderr) || stdout != "" {
			t.Fatalf("exit code %d with %q, want %v with /%s/", code, stderr, c.Exit, c.Says)
		}
		return
	}
	if c.OrSays != "" && code > exitNo && matches(c.OrSays, stderr) {
		return
	}
	if c.OrWarns != "" && code == 0 && matches(c.OrWarns, stderr) {
		return
	}
	if c.Prints != "" {
		if !matches(c.Prints, stdout) {
			t.Fatalf("the output lacks /%s/: %s%s", c.Prints, stdout, stderr)
		}
		return
	}
	var out struct {
		app.Report
		Claims []app.CheckedClaim
	}
	if err := json.Unmarshal([]byte(stdout), &out); err != nil || code == exitNo && c.Verdict == "" ||
		code > exitNo && c.Verdict == "" {
		t.Fatal(code, stderr, err)
	}
	switch {
	case c.Verdict != "":
		c.checkVerdict(t, out.Claims[0], code)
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
		scope := &expr.Scope{Field: rational.Exact, Lookup: func(n *expr.Node) rational.Number {
			return testkit.Q(c.At[n.Word])
		}}
		want := testkit.Q(c.FormulaGives)
		if c.Tolerance == "" {
			testkit.Equal(t, out.Results[0].Formula, scope.Number(n), want)
			return
		}
		miss := ball.Abs(scope.With(ball.Precision(200)).Number(n).Div(want).Sub(rational.One))
		if rational.Compare(miss, testkit.Q(c.Tolerance)) != rational.Negative {
			t.Errorf("%s misses %s by %s of it", out.Results[0].Formula, want, miss)
		}
	case c.Found != "":
		testkit.Equal(t, "the value found", testkit.Q(out.Found.Value), testkit.Q(c.Found))
	case c.Exact != "":
		testkit.Equal(t, c.Measure, testkit.Q(out.Results[0].Exact), testkit.Q(c.Exact))
	default:
		c.checkNumber(t, out.Results[0])
	}
}

func (c reference) checkNumber(t *testing.T, r app.Result) {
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
	unit := "1e" + strconv.Itoa(1-c.digits())
	within("too wide", testkit.Q(r.Upper).Sub(testkit.Q(r.Lower)), unit)
	within("a wrong digit", ball.Abs(truth.Sub(testkit.Q(r.Value))), unit)
}
