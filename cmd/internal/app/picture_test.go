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
		"1-q2.cdf(0.5)": {"1-q2.cdf(x)", chart.Float(0.5).ReadAs("0.5")},
		"1-q2.cdf(1/4)": {"1-q2.cdf(x)", chart.Float(0.25).ReadAs("1/4")},
		"1-q2.cdf(-3)":  {"1-q2.cdf(x)", chart.Float(-3).ReadAs("-3")},
		"state(1,2)":    {"state(1,x)", chart.Float(2).ReadAs("2")},
		"state(1,7)":    {"state(1,x)", chart.Float(7).ReadAs("7")},
	}
	if fmt.Sprint(members) != fmt.Sprint(want) || largest != 3 { // as text, since a logarithm is NaN
		t.Errorf("got %v with a largest family of %d, want %v and 3", members, largest, want)
	}
}
