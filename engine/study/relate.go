package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

const (
	// proofPatience is how long the search for a closed form may take.
	proofPatience = 20 * time.Second
	// deepDigits is what one point of an unproved identity is compared to, if that
	// is done within deepPatience.
	deepDigits   = 250
	deepPatience = 3 * time.Second
)

// passing reports whether err is a shortcoming of one attempt, which another
// point or method may not share.
func (k check) passing(err error) bool {
	return k.ctx.Err() == nil && slices.ContainsFunc([]error{rational.ErrDomain, rational.ErrLimit, rational.ErrInexact, rational.ErrUndecided, context.DeadlineExceeded}, func(reason error) bool {
		return errors.Is(err, reason)
	})
}

// difference returns the closed form of left − right, or nil if none is found.
func (k check) difference() (*engine.Result, error) {
	ctx, cancel := context.WithTimeout(k.ctx, proofPatience)
	defer cancel()
	a, err := k.model.Solve(ctx, engine.Query{Params: k.params, Measures: []string{"(" + k.left + ")-(" + k.right + ")"}, Form: engine.Formulas})
	if err != nil && k.passing(err) || err == nil && (len(a.Results) != 1 || a.Results[0].Guarantee != engine.Exact) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return &a.Results[0], nil
}

// sides evaluates both sides.
func (k check) sides(ctx context.Context, digits int) (comparison, error) {
	a, err := k.model.Solve(ctx, engine.Query{Params: k.params, Measures: []string{k.left, k.right}, Digits: digits})
	if err == nil && len(a.Results) != 2 {
		err = rational.Errorf(rational.ErrDomain, "each side of a claim must be one number; give a range with --for")
	}
	if err != nil {
		return comparison{}, err
	}
	return comparison{a.Results, a.Notes, rational.Compare(Enclosure(a.Results[0].Value), Enclosure(a.Results[1].Value)), digits}, nil
}

// sample calls test at each point, until one refutes. It passes over the points
// that cannot be evaluated, but fails if the model refuses them all.
func (k check) sample(points []engine.Params, test func(check) (Finding, error)) (all Finding, err error) {
	var skipped []error
	for i, point := range points {
		if err := engine.Progress(k.ctx, "comparing", i, len(points)); err != nil {
			return all, err
		}
		if !k.at(point).meetsConditions() {
			skipped = append(skipped, rational.Errorf(rational.ErrDomain, "no point of the range has %s", strings.Join(k.conditions, " and ")))
			continue
		}
		f, err := test(k.at(point))
		switch {
		case err != nil && !k.passing(err):
			return all, err
		case err != nil:
			skipped = append(skipped, fmt.Errorf("%s%w", prefix(point), err))
			continue
		}
		if f.Point = point; f.Verdict == Agrees {
			f.Points, f.Point = 1, nil
		}
		if all = all.and(f); all.Verdict == Refuted || f.Verdict == Proved {
			return all, nil
		}
	}
	if i := slices.IndexFunc(skipped, func(err error) bool { return !errors.Is(err, rational.ErrDomain) }); all.Points < min(3, len(points)) && i >= 0 {
		return Finding{Verdict: Undecided, Detail: firstLine(skipped[i])}, nil
	}
	if all.Verdict == "" {
		return all, skipped[0]
	}
	return all, nil
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

// refutation shows both sides, to the digits that tell them apart.
func (c comparison) refutation() Finding {
	var texts [2]string
	for digits := 10; ; digits += 1 + digits/4 {
		for i, side := range c.sides {
			d, ok := ball.Decimal(Enclosure(side.Value), digits)
			if texts[i] = d.Value; !ok || digits >= c.digits {
				texts[i] = side.Decimal
			}
		}
		if digits >= c.digits || !c.roundsToTie(digits) {
			break
		}
	}
	for i, side := range c.sides {
		if side.Fraction != "" && len(side.Fraction) <= len(texts[i])+2 && strings.Contains(side.Fraction, "/") && len(texts[i]) > 10 {
			texts[i] = side.Fraction
		}
	}
	return Finding{Verdict: Refuted, Left: texts[0], Right: texts[1], Detail: "the left side is " + texts[0] + " and the right side is " + texts[1]}
}

// judge compares the sides at one point. If they are known to differ, it goes on to
// as many digits as that takes.
func (k check) judge(ctx context.Context, digits int, differ bool) (Finding, error) {
	c, err := k.sides(ctx, digits)
	for err == nil && c.sign == rational.Unknown && !c.estimated() && (differ && c.digits < engine.MaxDigits || len(k.relation) == 1 && c.digits < tieDigits) {
		c, err = k.sides(ctx, min(3*c.digits, engine.MaxDigits))
	}
	switch {
	case err != nil:
		return Finding{}, err
	case c.estimated():
		return Finding{Verdict: Undecided, Detail: "a side is only an estimate: " + c.refutation().Detail}, nil
	case c.sign == rational.Unknown && (differ || len(k.relation) == 1):
		return Finding{Verdict: Undecided, Detail: fmt.Sprintf("the sides cannot be told apart at %d digits", c.digits)}, nil
	case c.sign != rational.Unknown && !holds(k.relation, c.sign):
		return c.refutation(), nil
	case k.relation == "==" || c.sign == rational.Unknown:
		return Finding{Verdict: Agrees, Digits: k.digits, Detail: fmt.Sprintf("no difference in %d digits", k.digits)}, nil
	}
	return Finding{Verdict: Agrees, Digits: k.digits, Detail: "the inequality holds"}, nil
}

// relate checks an identity or an inequality.
func (k check) relate() (Finding, error) {
	gap, err := k.difference()
	if err != nil {
		return Finding{}, err
	}
	points := k.domain.points()
	if gap != nil && gap.Formula == "0" && holds(k.relation, rational.Null) {
		// One point must show that the model accepts some, and that the sides exist.
		return k.sample(points, func(k check) (Finding, error) {
			f, err := k.judge(k.ctx, engine.DefaultDigits, false)
			if f.Verdict == Agrees {
				f = Finding{Verdict: Proved, Detail: "the sides are identical", Conditions: gap.Conditions}
			}
			return f, err
		})
	}
	if gap != nil {
		points = append(points, k.betweenRoots(gap.Formula)...)
	}
	deep := k.relation == "==" && gap == nil
	return k.sample(points, func(k check) (Finding, error) {
		if gap != nil && gap.Formula == "0" {
			c, err := k.sides(k.ctx, engine.DefaultDigits)
			if err != nil {
				return Finding{}, err
			}
			c.digits = 0
			return c.refutation(), nil
		}
		f, err := k.judge(k.ctx, k.digits, gap != nil && k.isNonzero(gap.Formula))
		if deep && f.Verdict == Agrees && k.digits < deepDigits {
			deep = false
			ctx, cancel := context.WithTimeout(k.ctx, deepPatience)
			defer cancel()
			if closer, _ := k.judge(ctx, deepDigits, false); closer.Verdict == Refuted {
				return closer, nil
			}
		}
		return f, err
	})
}

func (k check) scope(f rational.Field) *expr.Scope {
	scope := &expr.Scope{Field: f, Defined: map[string]*expr.Node{}}
	for name, text := range k.params {
		if n, err := expr.Parse("", text); err == nil {
			scope.Defined[name] = n
		}
	}
	return scope
}

func (k check) meetsConditions() bool {
	scope := k.scope(ball.Precision(64))
	return !slices.ContainsFunc(k.conditions, func(condition string) bool {
		n, err := expr.Parse("", condition)
		if err != nil || n.Kind != expr.Relation {
			return false
		}
		sign := rational.Compare(scope.Number(n.Args[0]), scope.Number(n.Args[1]))
		return sign == rational.Unknown || !holds(n.Word, sign)
	})
}

// isNonzero reports whether a formula is certainly not zero at the check's point.
func (k check) isNonzero(formula string) bool {
	n, err := expr.Parse("", formula)
	if err != nil {
		return false
	}
	if x := k.scope(rational.Exact).Number(n); rational.Err(x) == nil {
		return x.Sign().NonZero()
	}
	return k.scope(ball.Precision(4000)).Number(n).Sign().NonZero()
}

// betweenRoots returns, for a rational function of one symbol, its roots that are
// fractions and a point in each stretch where it keeps its sign. An inequality
// that fails anywhere, but at an irrational root, fails at one of them.
func (k check) betweenRoots(formula string) (points []engine.Params) {
	const highestDegree = 120
	n, err := expr.Parse("", formula)
	if len(k.domain.reals) != 1 || k.relation == "==" || err != nil {
		return nil
	}
	name, x := slices.Collect(maps.Keys(k.domain.reals))[0], poly.Var()
	num, den, err := x.Parts((&expr.Scope{Field: rational.Exact, Lookup: func(*expr.Node) number { return x }}).Number(n))
	if err != nil || num.Degree() < 0 || num.Degree()+den.Degree() > highestDegree {
		return nil
	}
	roots, _ := poly.RealRoots(num.Mul(den), 128)
	rest := k.domain.reals[name]
	for _, r := range roots {
		if rational.Compare(r.Value, *rest.lo) != rational.Positive || rest.hi != nil && rational.Compare(r.Value, *rest.hi) != rational.Negative {
			continue
		}
		below, above := r.Value, r.Value
		if b, ok := r.Value.(*ball.Real); ok {
			below, above = b.Lower(), b.Upper()
		} else {
			points = append(points, engine.Params{name: r.Value.String()})
		}
		points, rest.lo = append(points, engine.Params{name: interval{rest.lo, new(rat(below))}.simplest().String()}), new(rat(above))
	}
	return append(points, engine.Params{name: rest.simplest().String()})
}

// roundingUnit returns the last place of the figure in A ~= figure.
func roundingUnit(claim *expr.Node) (string, error) {
	for _, side := range slices.Backward(claim.Args) {
		if side.Kind == expr.Negation {
			side = side.Args[0]
		}
		if _, exp, err := rational.ParseDecimal(side.Word); side.Kind == expr.Literal && err == nil {
			return fmt.Sprint("1e", exp), nil
		}
	}
	return "", claim.Errorf("one side of ~= must be a rounded figure, such as 8.82e-9")
}

// rounded checks that the sides are within half a unit.
func (k check) rounded(unit string) (Finding, error) {
	return k.sample(k.domain.points(), func(k check) (Finding, error) {
		written := min(len(k.left), len(k.right))
		for digits := written + 6; ; digits *= 3 {
			c, err := k.sides(k.ctx, min(digits, engine.MaxDigits))
			if err != nil {
				return Finding{}, err
			}
			miss := ball.Abs(Enclosure(c.sides[0].Value).Sub(Enclosure(c.sides[1].Value)))
			shown := c.refutation()
			switch side := rational.Compare(miss.Add(miss), ball.Parse(unit, uint(4*digits+64))); {
			case side == rational.Negative || side == rational.Null:
				return Finding{Verdict: Agrees, Digits: digits, Detail: shown.Left + " rounds to " + shown.Right}, nil
			case c.estimated() || digits > tieDigits && side != rational.Positive:
				return Finding{Verdict: Undecided, Detail: "cannot tell how it rounds: " + shown.Detail}, nil
			case side == rational.Positive:
				return shown, nil
			}
		}
	})
}
