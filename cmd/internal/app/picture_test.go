package app

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
)

func TestFamilies(t *testing.T) {
	var values []plottedValue
	const measures = "1-q2.cdf(0.5) 1-q2.cdf(1/4) 1-q2.cdf(-3) loss state(1,2) state(1,7) w.moment(2)"
	for measure := range strings.FieldsSeq(measures) {
		values = append(values, plottedValue{measure: measure})
	}
	members, largest := families(values)
	want := map[string]member{
		"1-q2.cdf(0.5)": {"1-q2.cdf(x)", "x", chart.Float(0.5).ReadAs("0.5")},
		"1-q2.cdf(1/4)": {"1-q2.cdf(x)", "x", chart.Float(0.25).ReadAs("1/4")},
		"1-q2.cdf(-3)":  {"1-q2.cdf(x)", "x", chart.Float(-3).ReadAs("-3")},
		"state(1,2)":    {"state(1,x)", "x", chart.Float(2).ReadAs("2")},
		"state(1,7)":    {"state(1,x)", "x", chart.Float(7).ReadAs("7")},
	}
	if fmt.Sprint(members) != fmt.Sprint(want) || largest != 3 { // as text, since a logarithm is NaN
		t.Errorf("got %v with a largest family of %d, want %v and 3", members, largest, want)
	}
}

func TestAFamilyAtItsNumberIsTheMeasure(t *testing.T) {
	for measures, want := range map[string]string{
		"a^2/2 a^3/6":       "",
		"a^2/2 a^3/2":       "a^x/2 at 2",
		"f(3)-1 f(3)-2":     "f(3)-x at 1",
		"1/a/2 1/a/3":       "1/a/x at 2",
		"(-1/2)^a (-3)^a":   "(x)^a at -1/2",
		"-2^a -3^a":         "-x^a at 2",
		"f(1e-8)*x f(2)*x":  "f(x′)*x at 1e-8",
		"f(1/2/3) f(1/2/5)": "f(1/2/x) at 3",
	} {
		first, second, _ := strings.Cut(measures, " ")
		members, _ := families([]plottedValue{{measure: first}, {measure: second}})
		got := ""
		if m, ok := members[first]; ok {
			got = m.family + " at " + m.x.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", measures, got, want)
		}
	}
}
