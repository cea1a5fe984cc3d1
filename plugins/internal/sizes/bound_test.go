package sizes_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/modeltest"
	"github.com/tailor-engine/tailor/plugins/internal/sizes"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A flaw says at which size and level the probability of a queue is raised, so that it follows no formula there.
type flaw func(size, level int) bool

// flawed returns M/M/1/K at the load 1/2. Its kernel has the roots 1 and 1/2, and its start is 2.
func flawed(isFlawed flaw) engine.Model {
	build := func(env *engine.Env) (engine.Measures, error) {
		size := env.Int("size")
		total := rational.Int(2).Sub(rational.PowInt(rational.Int(2), -size))
		law := make([]number, size+1)
		for level := range law {
			law[level] = rational.PowInt(rational.Int(2), -level).Div(total)
			if isFlawed(size, level) {
				law[level] = law[level].Add(rational.New(1, 1000))
			}
		}
		var mean number = rational.Zero
		for level, p := range law {
			mean = mean.Add(p.Mul(rational.Int(level)))
		}
		pmf := func(x number) number {
			if level, _ := rational.ToInt(x); level <= size {
				return law[level]
			}
			return rational.Zero
		}
		tail := func(x number) number {
			level, _ := rational.ToInt(x)
			return rational.Int(map[bool]int{true: 1}[level < 0 || level == size && isFlawed(size, size+1)])
		}
		return engine.Measures{
			"full": engine.Constant(law[size]), "mean": engine.Constant(mean),
			"level": &engine.General{PMF: pmf, Tail: tail},
		}, nil
	}
	kernel := func(z number) number { return z.Sub(rational.One).Mul(z.Sub(rational.New(1, 2))) }
	m := sizes.Model{
		Param: "size", Build: build, Means: []string{"full", "mean"}, Levels: []string{"level"},
		Chain: func(*engine.Env) (sizes.Chain, error) {
			return sizes.Chain{Kernels: []func(number) number{kernel}, Span: 2}, nil
		},
	}
	return &engine.Definition{
		Description: engine.Description{
			Name: "flawed", Params: []engine.Param{{Name: "size", Type: engine.Real}},
			Measures: []engine.Measure{{Name: "full"}, {Name: "mean"}, {Name: "level", Random: true}},
		},
		Build: m.BuildAny,
	}
}

// excludes reports whether the general formula of a measure is refused, or else has the condition.
func excludes(t *testing.T, isFlawed flaw, measure, condition string, domain ...string) bool {
	t.Helper()
	q := engine.Query{
		Params: modeltest.Params("size=K"), Measures: []string{measure}, Form: engine.Formulas,
		Domain: append(domain, "K > -1"),
	}
	a, err := flawed(isFlawed).Solve(t.Context(), q)
	if err != nil {
		if !errors.Is(err, rational.ErrInexact) {
			t.Fatal(err)
		}
		return true
	}
	return slices.Contains(a.Results[0].Conditions, condition)
}

// The proof starts at the size 5. The cross product has the bases 1, 1/2 and 1/4, twice each for the probability,
// and once more for the mean, whose numerator has K/2ᴷ.
func TestBoundOnTheSizesThatDecide(t *testing.T) {
	for measure, last := range map[string]int{"full": 4 + 6, "mean": 4 + 9} {
		if excludes(t, func(int, int) bool { return false }, measure, "K != 1") {
			t.Errorf("%s has no formula", measure)
		}
		for size := 1; size <= last; size++ {
			if !excludes(t, func(k, _ int) bool { return k == size }, measure, fmt.Sprint("K != ", size)) {
				t.Errorf("a flaw of %s at the size %d is missed", measure, size)
			}
		}
	}
}

// Each side of the grid has 3 distances before its start, and then 6 that decide.
func TestBoundOnTheLevelsThatDecide(t *testing.T) {
	within := []string{"n > -1", "n < K + 1"}
	if excludes(t, func(int, int) bool { return false }, "level.pmf(n)", "n != 0", within...) {
		t.Error("there is no formula")
	}
	for _, c := range []struct {
		n, m      int
		condition string
	}{
		{0, 8, "n != 0"}, {2, 3, "n != 2"}, {8, 0, "n != K"}, {1, 1, "K != 2"},
		{8, 8, ""}, {3, 8, "K != 11"}, {8, 3, ""},
	} {
		isFlawed := func(size, level int) bool { return level == c.n && size == c.n+c.m }
		if !excludes(t, isFlawed, "level.pmf(n)", c.condition, within...) {
			t.Errorf("a flaw at the distances %d and %d is missed", c.n, c.m)
		}
	}
}

func TestBoundOnTheLevelsOfASmallSize(t *testing.T) {
	overflows := func(size, level int) bool { return size == 1 && level == 2 }
	if !excludes(t, overflows, "level.pmf(n)", "K != 1", "n > K") {
		t.Error("a level above a small size is missed")
	}
}
