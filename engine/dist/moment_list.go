package dist

import (
	"slices"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/matrix"
	"github.com/tailor-engine/tailor/internal/assume"
	"github.com/tailor-engine/tailor/internal/doubt"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// maxMoments limits the list of moments(…).
	maxMoments = 40
	// statedOrders is the number of moments whose tests become the conditions of a formula.
	statedOrders = 3
)

// A momentList holds E[Xᵏ] at index k, from k = 0.
type momentList []number

func (m momentList) last() int { return len(m) - 1 }

func (m momentList) moment(k int) number {
	if k > m.last() {
		return rational.Fail(doubt.MissingMoment{Order: k, Last: m.last()})
	}
	return m[k]
}

// A momentTest sees a list each time that it has grown by one. It returns Negative if no law of its
// kind has the last moment beside the others.
type momentTest func(momentList) rational.Sign

// readMomentList reads the arguments of moments(…), for a kind of law such as "duration".
func readMomentList(s *expr.Scope, call *expr.Node, kind string, tests ...momentTest) (momentList, error) {
	if len(call.Args) > maxMoments {
		return nil, rational.Errorf(rational.ErrLimit, "there are too many moments: the limit is %d", maxMoments)
	}
	m := momentList{rational.One}
	for _, arg := range call.Args {
		x, err := s.Within(arg, "a moment", expr.Positive)
		if err != nil {
			return nil, err
		}
		m = append(m, x)
		if err := m.check(kind, statedOrders, tests...); err != nil {
			return nil, arg.Blame(err)
		}
	}
	return m, nil
}

// check refuses a list whose last moment fails a test. Formulas are tested only through some order, as a proof cannot
// solve the equations of later conditions. It then covers more lists than laws have, and so all of theirs.
func (m momentList) check(kind string, stated int, tests ...momentTest) error {
	if m.last() > stated && slices.ContainsFunc(m, isFormula) {
		return nil
	}
	for _, test := range tests {
		switch test(m) {
		case rational.Negative:
			return rational.Errorf(rational.ErrDomain, "no %s has this moment of order %d beside those before it; "+
				"give E[X], E[X^2], …, and not the variance", kind, m.last())
		case rational.Unknown:
			return rational.Errorf(rational.ErrUndecided, "cannot tell whether a %s has those moments", kind)
		}
	}
	return nil
}

// stieltjes returns the test for a real X ≥ 0: no Hankel determinant is negative. Once one is 0, the moments
// belong to just one law, and all later ones of that size are 0 too.
func stieltjes() momentTest {
	span, settled := 0, false
	return func(m momentList) rational.Sign {
		if !settled {
			span = m.last()/2*2 + 1
		}
		side := signOfSlack(hankel(m[len(m)-span:]), settled)
		settled = settled || side == rational.Null
		return side
	}
}

// signOfSlack returns the sign of a number that no law makes negative. If the law is settled, it must be 0.
// That is not asked of a formula: a proof then covers the border of the moments, and with it the settled laws.
func signOfSlack(x number, settled bool) rational.Sign {
	side := assume.That(x, assume.NonNegative)
	if settled && side == rational.Positive && !isFormula(x) {
		return rational.Negative
	}
	return side
}

func isFormula(x number) bool {
	_, isFraction := x.Rat()
	return !isFraction && x.Rank() > rational.RankReal
}

// hankel returns the determinant of an odd number of moments in a row.
func hankel(moments []number) number {
	size := len(moments)/2 + 1
	return matrix.New(size, size, func(i, j int) number { return moments[i+j] }).Det()
}
