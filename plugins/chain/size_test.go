package chain

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/rational"
)

// queueWith is M/M/1/K at the load 1/2, with more variables and more commands.
func queueWith(variables, commands string) string {
	return file(`ctmc const int k; module m n : [0..k]; ` + variables +
		`[] n<k -> 1 : (n'=n+1); [] n>0 -> 2 : (n'=n-1); ` + commands + ` endmodule label "full" = n=k;`)
}

func TestBoundOnTheLevelsThatDoNotRepeat(t *testing.T) {
	for commands, pattern := range map[string]string{
		"[] n=300 -> 1 : (n'=n-1);":             "does not settle",
		"[] n=k-300 & n>0 -> 1 : (n'=n-1);":     "does not settle",
		"[] 2*n=k & n>0 -> 1 : (n'=n-1);":       "does not settle",
		"[] n>0 -> n : (n'=n-1);":               "changes with",
		"[] n>0 -> 1/k : (n'=n-1);":             "changes with",
		"[] n>0 -> 1 : (n'=0);":                 "changes with",
		"[] mod(n,50)=49 -> 1 : (n'=n-1);":      "changes with",
		"[] n>0 -> min(n,300)/300 : (n'=n-1);":  "does not settle|changes with",
		"[] n>0 -> floor(n/300) : (n'=n-1);":    "changes with",
		"[] n*n>90000 -> 1 : (n'=n-1);":         "changes with",
		"[] n>0 -> (k>300 ? 1 : 0) : (n'=n-1);": "does not settle",
	} {
		refusesFormula(t, queueWith("", commands), pattern)
	}
}

func refusesFormula(t *testing.T, params, pattern string) {
	t.Helper()
	q := engine.Query{Params: modeltest.Params(params + "k=K"), Measures: []string{"full"}}
	a, err := study.Derive(t.Context(), Model, q)
	isNamed := func(cause string) bool { return strings.Contains(err.Error(), cause) }
	for cause := range strings.SplitSeq(pattern, "|") {
		if errors.Is(err, rational.ErrInexact) && isNamed(cause) {
			return
		}
	}
	t.Errorf("%s gives %+v (%v), want %q", params, a.Results, err, pattern)
}

// With either outcome of its first step, the chain stays in a class of its own.
func TestBoundOnTheClosedClasses(t *testing.T) {
	refusesFormula(t, queueWith("side : [0..2]; ", "[] side=0 -> 1 : (side'=1) + 1 : (side'=2); "+
		"[] side=2 & n>0 -> 1 : (n'=n-1);"), "way back to one state")
}

// An extra service at one level changes the formula only from that size on.
func TestBoundOnAnIrregularLevel(t *testing.T) {
	for _, level := range []int{1, 4, 9} {
		params := modeltest.Params(queueWith("", fmt.Sprintf("[] n=%d -> 2 : (n'=n-1);", level)) + "k=K")
		const plain = "full == 1/(2^(K+1)-1)"
		changed := fmt.Sprintf("full == 1/(2^(K+2) - 2^(K+1-%d) - 1)", level)
		for _, c := range []struct {
			claim, sizes string
			want         study.Verdict
		}{
			{plain, fmt.Sprintf("K=0..%d:1", level-1), study.Proved},
			{plain, "K=0..inf:1", study.Refuted},
			{changed, fmt.Sprintf("K=%d..inf:1", level), study.Proved},
			{changed, fmt.Sprintf("K=%d..inf:1", level-1), study.Refuted},
		} {
			claim := study.Claim{Params: params, Text: c.claim, For: []string{c.sizes}}
			f, err := study.Verify(t.Context(), Model, claim)
			if err != nil || f.Verdict != c.want {
				t.Errorf("with the level %d, %s for %s is %+v (%v)", level, c.claim, c.sizes, f, err)
			}
		}
	}
}
