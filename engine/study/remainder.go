package study

import (
	"cmp"
	"fmt"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// A remainder is the O(…) of a claim, with the sides less it.
type remainder struct {
	engine.Expansion
	left, right string
}

// readRemainder finds O(t^n), O((t − a)^n) or O(1/t^n) at the end of a claim. The
// variable is "" if there is none.
func readRemainder(claim *expr.Node) (r remainder, err error) {
	isO := func(n *expr.Node) bool { return n.Kind == expr.Call && n.Word == "O" && len(n.Args) == 1 }
	last := claim.Args[1]
	r.left, r.right = claim.Args[0].String(), "0"
	if last.Kind == expr.Binary && last.Word == "+" {
		r.right, last = last.Args[0].String(), last.Args[1]
	}
	for n := range claim.All() {
		if isO(n) && (n != last || claim.Word != "==") {
			return r, n.Errorf("a remainder must end a claim, as in A == B + O(t^3)")
		}
	}
	if !isO(last) {
		return remainder{}, nil
	}
	base, power, inverse := last.Args[0], 1, false
	if base.Kind == expr.Binary && base.Word == "/" && base.Args[0].String() == "1" {
		base, inverse = base.Args[1], true
	}
	if base.Kind == expr.Binary && base.Word == "^" {
		if power, err = (&expr.Scope{Field: rational.Exact}).Int(base.Args[1], "the power of a remainder", -engine.MaxOrder); err != nil {
			return r, err
		}
		base = base.Args[0]
	}
	if base.Kind == expr.Binary && base.Word == "-" && !inverse {
		variable, at := base.Args[0], base.Args[1]
		if variable.Kind != expr.Name {
			variable, at = at, variable
		}
		base, r.At = variable, at.String()
	}
	if base.Kind != expr.Name {
		return r, last.Errorf("a remainder must be O(t^n), O((t-a)^n) or, for large t, O(1/t^n)")
	}
	if r.Variable, r.Order = base.Word, power-1; inverse {
		r.At = "inf"
	}
	return r, nil
}

// expansion compares the series of both sides, term by term.
func (k check) expansion(e engine.Expansion) (Finding, error) {
	a, err := k.model.Solve(k.ctx, engine.Query{Params: k.params, Measures: []string{k.left, k.right}, Digits: k.digits, Expansion: &e})
	if err != nil {
		// Without a closed form for the coefficients, each point has its own series.
		if len(k.domain.reals) > 0 && k.passing(err) {
			return k.sample(k.domain.points(), func(k check) (Finding, error) {
				k.domain = &domain{}
				f, err := k.expansion(e)
				if f.Verdict == Proved {
					f = Finding{Verdict: Agrees, Digits: k.digits, Detail: "the coefficients agree"}
				}
				return f, err
			})
		}
		return k.sample([]engine.Params{{}}, func(check) (Finding, error) { return Finding{}, err })
	}
	terms, first := map[int]*[2]engine.Value{}, e.Order
	for side, r := range a.Results[:2] {
		for _, t := range r.Terms {
			if terms[t.Power] == nil {
				terms[t.Power] = &[2]engine.Value{{Fraction: "0"}, {Fraction: "0"}}
			}
			terms[t.Power][side], first = t.Value, min(first, t.Power)
		}
	}
	all := Finding{Verdict: Proved, Detail: fmt.Sprintf("the series are identical through the power %d", e.Order), Conditions: a.Results[0].Conditions}
	for power := first; power <= e.Order && all.Verdict != Refuted; power++ {
		if terms[power] == nil {
			continue
		}
		f, err := k.coefficients(*terms[power], a.Results[0])
		if err != nil {
			return f, err
		}
		if f.Verdict == Refuted || f.Verdict == Undecided {
			f.Detail = fmt.Sprintf("in the term of power %d, %s", power, f.Detail)
		}
		all = all.and(f)
	}
	return all, nil
}

// coefficients compares two coefficients, where the model's conditions hold.
func (k check) coefficients(pair [2]engine.Value, of engine.Result) (Finding, error) {
	k.left, k.right = cmp.Or(pair[0].Fraction, pair[0].Formula), cmp.Or(pair[1].Fraction, pair[1].Formula)
	if k.left == "" || k.right == "" {
		c := comparison{sides: []engine.Result{{Value: pair[0]}, {Value: pair[1]}}, digits: k.digits}
		for i, side := range c.sides {
			c.sides[i].Decimal = cmp.Or(side.Decimal, side.Fraction)
		}
		if rational.Compare(Enclosure(pair[0]), Enclosure(pair[1])).NonZero() && of.Guarantee != engine.Estimate {
			return c.refutation(), nil
		}
		return Finding{Verdict: Agrees, Points: 1, Digits: k.digits, Detail: fmt.Sprintf("no difference in %d digits of the coefficients", k.digits)}, nil
	}
	// The calculator wants every name that it is given to be used.
	params := engine.Params{}
	for name := range k.domain.reals {
		params[name] = name
		k.right += " + 0*" + name
	}
	k.model, k.params, k.conditions = engine.Calculator(), params, of.Conditions
	return k.relate()
}
