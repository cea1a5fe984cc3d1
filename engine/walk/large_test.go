package walk

import (
	"testing"

	"github.com/tailor-engine/tailor/engine/traffic"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// periodOf returns the queue that serves one in 60 slots of seven on/off sources.
func periodOf(t *testing.T, f rational.Field) *Queue {
	source := queueOf(t, f, "onoff(0.001,4,7)", 1).counts.(*traffic.Slotted)
	return New(t.Context(), f, source.Repeat(60), 1)
}

// At 270 bits no doubles serve, so the two share no arithmetic.
func TestARecursionInDoublesGivesTheLevelsOfOneInBalls(t *testing.T) {
	want := periodOf(t, ball.Precision(270))
	defer func(usual int) { large = usual }(large)
	for _, large = range []int{large, 0} {
		got := periodOf(t, ball.Precision(60))
		for _, n := range []int{0, 1, 9} {
			for j, x := range append(got.Level(n), got.Above(n)...) {
				testkit.Encloses(t, "a level or a tail", x, append(want.Level(n), want.Above(n)...)[j], 60)
			}
		}
		if isLarge := got.levels.(*ramaswami).recursion.stack != nil; isLarge != (large == 0) {
			t.Errorf("with the limit %d, the recursion is large: %v", large, isLarge)
		}
	}
}

// The bound that is given is far greater than the counts left out, so it shows.
func TestBoundOnTheCountsLeftOutOfALargeRecursion(t *testing.T) {
	defer func(usual int) { large = usual }(large)
	large = 0
	q := periodOf(t, ball.Precision(60))
	const kept = 270
	omitted := testkit.Fine("1e-9")
	rec, err := q.largeRecursion(truncation{kept: kept, depth: 10, omitted: omitted})
	if err != nil || rec == nil {
		t.Fatal(rec, err)
	}
	testkit.AtLeast(t, "what is left out", rec.omitted, omitted)
	last := rec.stack.next(&cursor{}, 0, func(n int) []number {
		return rational.Scale(rational.Int(map[int]int{-kept: 1}[n]), q.counts.PhaseLaw())
	})
	testkit.AtLeast(t, "the radius of the last matrix", testkit.Radius(last[0]), omitted.Div(rational.Int(2)))
}
