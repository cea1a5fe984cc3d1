package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/internal/testkit"
)

func TestRequestsAtOneInstantKeepTheirOrderAndTheirCosts(t *testing.T) {
	r := testkit.Rand(t)
	var text strings.Builder
	var want [][3]int64
	text.WriteString("time,in,out\n")
	for i := range int64(2*blockLen + 500) {
		time, out := 1_700_000_000+r.Int64N(50), r.Int64N(1e12)
		fmt.Fprintf(&text, "%d,%d,%d\n", time, i, out)
		want = append(want, [3]int64{time * 1e9, i, i + out})
	}
	slices.SortStableFunc(want, func(a, b [3]int64) int { return int(a[0] - b[0]) })
	read, err := Read(t.Context(), "file", strings.NewReader(text.String()), Options{Costs: []string{"in", "in+out"}})
	if err != nil {
		t.Fatal(err)
	}
	var got [][3]int64
	for batch, costs := range read.Batches() {
		for i, request := range batch {
			got = append(got, [3]int64{request.Time, costs[2*i], costs[2*i+1]})
		}
	}
	if !slices.Equal(got, want) {
		t.Error("the requests differ from those of a stable sort")
	}
	if place, cost, _ := read.Costs[0].Above(41); place != "line 44" || cost != 42 {
		t.Errorf("the first cost above 41 is %d, at %s", cost, place)
	}
}

func TestABadCostIsNamedWithItsLine(t *testing.T) {
	for cell, want := range map[string]string{
		"":        "missing in column tokens",
		"-":       "missing in column tokens",
		"-3":      "negative cost",
		"2.5":     "not whole",
		"12kB":    "is no cost",
		`"1,200"`: "marks of thousands",
		"12.000":  "thousands or a decimal point",
		"2e15":    "too large a cost",
		"1e999":   "too large a cost",
	} {
		text := "time,tokens,user\n0.5,7.0,a\n1.5," + cell + ",a\n2.5,1e3,a\n"
		o := Options{Costs: []string{"tokens"}}
		_, err := Read(t.Context(), "file", strings.NewReader(text), o)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "line 3") {
			t.Errorf("the cost %s gives the error %v, want one with %q", cell, err, want)
		}
		o.SkipBad = true
		read, err := Read(t.Context(), "file", strings.NewReader(text), o)
		if err != nil || read.Costs[0].Totals[0] != 1007 {
			t.Errorf("without the cost %s: %v, %v", cell, read, err)
		}
	}
}
