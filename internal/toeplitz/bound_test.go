package toeplitz

import (
	"errors"
	"testing"

	"github.com/tailor-engine/tailor/engine/markov"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/testkit"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

func walk(up, down number) []Move {
	return []Move{{By: 1, Chances: matrix.Matrix{{up}}}, {By: -1, Chances: matrix.Matrix{{down}}}}
}

// A walk that rises with the chance p has weights in the ratio p/(1 − p). Its midpoints here have the wrong p.
func TestBoundHoldsTheLawOfEveryWalkInTheBalls(t *testing.T) {
	const levels = 1001
	up, down := testkit.Around("1/3", "1e-12"), testkit.Around("2/3", "1e-12")
	s, err := New(t.Context(), testkit.Coarse, walk(up, down), levels)
	if err != nil {
		t.Fatal(err)
	}
	var c markov.Chain
	c.Add(0, 1, c.Rate(testkit.Fine("1/3")))
	s.AddTo(&c, 1)
	c.Add(3, 2, c.Rate(testkit.Fine("2/3")))
	law, err := markov.Stationary(t.Context(), testkit.Coarse, &c, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range testkit.Qs("0.333333333334 0.333333333333") {
		q := rational.One.Sub(p)
		weight := rational.New(1, 3).Div(q)
		total := rational.One.Add(weight)
		for range levels - 1 {
			weight = weight.Mul(p).Div(q)
			total = total.Add(weight)
		}
		top := weight.Mul(p).Div(rational.New(2, 3))
		testkit.Holds(t, "the top", s.Certify(law.At(3)), top.Div(total.Add(top)))
	}
}

// Each of two stretches has two rows, with an entry that may be off by a factor of nearly 1 − 2⁻²⁰.
func TestBoundIsThatOfItsTheorem(t *testing.T) {
	const radius = "0.0000009"
	half := testkit.Fine("1/2")
	s := &Stretch{rising: 1, falling: 1, drift: rational.Zero}
	for range 2 {
		s.rows = append(s.rows, []number{half, half, testkit.Around("1", radius)})
	}
	if err := s.round(testkit.Coarse); err != nil {
		t.Fatal(err)
	}
	const rows = 4
	least := rational.Int(2 * rows).Mul(rational.PowInt(rational.Int(2), 1-20))
	testkit.AtLeast(t, "the radius", testkit.Radius(join(s, s).Certify(testkit.Fine("1"))), least)

	s.rows[0][0] = testkit.Around("1/2", "0.4")
	if err := s.round(testkit.Coarse); !errors.Is(err, rational.ErrUndecided) {
		t.Errorf("a chance without certain bits gives %v", err)
	}
	if got := accuracyOf(ball.New(rational.New(1, 3), 30)); got > 30 {
		t.Errorf("the midpoint of a fraction in 30 bits has %d certain ones", got)
	}
}
