package chart

import (
	"math"
	"slices"
	"testing"
)

func TestALayoutPutsAPointAtItsTick(t *testing.T) {
	curve := &Curve{Name: "loss"}
	for i, y := range []string{"1", "1e-400", "failed", "1e-800", "0"} {
		curve.Add(Float(float64(i)), Parse(y))
	}
	l, err := (&Chart{Curves: []*Curve{curve}}).Layout()
	if err != nil {
		t.Fatal(err)
	}
	isAt := func(a PlacedAxis, place float64, label string) bool {
		isThere := func(t Tick) bool { return t.Label == label && math.Abs(t.At-place) < 1e-9 }
		return slices.ContainsFunc(a.Ticks, isThere)
	}
	runs := l.Curves[0].Runs
	if len(runs) != 2 || len(runs[0]) != 2 || len(runs[1]) != 1 {
		t.Fatalf("the runs are %v", runs)
	}
	for _, p := range slices.Concat(runs...) {
		if !isAt(l.X, p.X, p.ReadX) || !isAt(l.Y, p.Y, p.ReadY) {
			t.Errorf("%+v is not at its ticks: %v, %v", p, l.X.Ticks, l.Y.Ticks)
		}
	}
}
