package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// A Claim is a statement about a model.
type Claim struct {
	Params engine.Params
	// Text is A == B, an inequality, A ~= a rounded figure, or A == B + O(t^n).
	Text string
	// For gives the values of the free names, each as in "p=0..1/2" or "T=2..8:1". A
	// free name without one is above 0. A range without a step is an interval without
	// its ends, unless the model or the claim needs the name to be whole. An end may be written in
	// earlier names, as in "n=0..K", and "n=0..inf:1" holds the whole numbers from 0 on.
	For []string
	// Digits is the number that must agree where there is no proof, at least 30.
	Digits int
	// Shared holds names that other claims use. Params and For may give them without
	// need, where any other name that nothing uses is a mistake.
	Shared map[string]bool
}

// A Verdict is the outcome of checking a claim.
type Verdict string

// The verdicts, from the strongest.
const (
	// Proved sides are identical as exact numbers or formulas, wherever both are
	// defined, and their certified numbers agree.
	Proved Verdict = "proved"
	// Agrees means that no point that was tried tells against the claim.
	Agrees Verdict = "agrees"
	// Undecided claims could not be evaluated well enough, or met a fault.
	Undecided Verdict = "undecided"
	// Refuted claims are false for certain, at a point.
	Refuted Verdict = "refuted"
)

// A Finding is a verdict with its grounds.
type Finding struct {
	Verdict Verdict
	// Detail gives the grounds in words.
	Detail string
	// Domain gives the values of each name, in words such as "0 < p < 1/2".
	Domain []string
	// Conditions lists what a proof assumes of the symbols, such as stability. They
	// leave out only points at which the model or a side is undefined.
	Conditions []string
	// Points and Digits tell how far a claim that agrees was tried.
	Points, Digits int
	// A refutation has a Point, at which the sides are Left and Right.
	Point       engine.Params
	Left, Right string

	// fault tells that the closed form and the certified numbers contradict each other.
	fault bool
}

const leastDigits = 30

// A check is one claim in one case of its counted names.
type check struct {
	ctx         context.Context
	model       engine.Model
	description engine.Description
	params      engine.Params
	relation    string
	left, right string
	// expansion is set for a claim with a remainder.
	expansion *engine.Expansion
	domain    *domain
	digits    int
	spending  *spending
	// edgeDepth counts the edges of other formulas on which this one is derived.
	edgeDepth int
}

// Verify checks a claim. An error means that it is ill-formed, or that the model
// refuses all of its points. docs/verify.md says what each verdict rests on.
func Verify(ctx context.Context, m engine.Model, c Claim) (Finding, error) {
	claim, err := expr.Parse("", c.Text)
	if err != nil {
		return Finding{}, err
	}
	if claim.Kind != expr.Relation {
		return Finding{}, claim.Errorf("a claim must compare two sides, with ==, <=, <, >=, > or ~=")
	}
	k := check{ctx: ctx, model: m, relation: claim.Word, digits: max(c.Digits, leastDigits), spending: &spending{}}
	k.left, k.right = claim.Args[0].String(), claim.Args[1].String()
	k.description, err = engine.DescribeFor(ctx, m, c.Params)
	if err != nil {
		return Finding{}, err
	}
	c = c.pruned(k.description)
	k.params = merged(openNames(k.description), c.Params)
	k.domain, err = readDomain(c.For)
	if err != nil {
		return Finding{}, err
	}
	if spare := k.onlyInRanges(c.Text); spare != nil {
		k.model = sparing{m, spare}
	}
	decide, limit, err := k.prepare(claim)
	if err != nil {
		return Finding{}, err
	}
	f, err := k.allCases(decide)
	f.Domain = append(k.domain.words(), limit...)
	return f, err
}

// allCases decides the claim over its whole domain.
func (k check) allCases(decide func(check) (Finding, error)) (Finding, error) {
	all, err := k.eachCase(decide, nil)
	if err == nil && k.spending.cases == 0 {
		err = rational.Errorf(rational.ErrDomain, "a range is empty in every case")
	}
	return all.summarised(k.spending.cases), err
}

// eachCase decides the claim for each combination of its counted names, at the given values of some earlier ones.
func (k check) eachCase(decide func(check) (Finding, error), earlier engine.Params) (all Finding, _ error) {
	cases, err := k.domain.count()
	if err != nil {
		return all, err
	}
	conditions := map[int][]string{}
	for i := 0; i < cases && all.Verdict != Refuted && !all.fault; i++ {
		f, err := k.oneCase(decide, merged(earlier, k.domain.caseAt(i)))
		if err != nil {
			return all, err
		}
		if f.Verdict != "" {
			all, conditions[i] = all.and(f), f.Conditions
		}
	}
	if all.Verdict == Proved {
		all.Conditions = k.domain.byCase(conditions)
	}
	return all, nil
}

// oneCase decides the claim at some values. The finding is empty if a range that depends on them is.
func (k check) oneCase(decide func(check) (Finding, error), values engine.Params) (f Finding, err error) {
	const manyCases = 12
	there, nonEmpty, err := k.inCase(values)
	switch {
	case err == nil && !nonEmpty:
		return f, nil
	case err == nil && there.domain != k.domain && there.domain.counted != nil:
		return there.eachCase(decide, values)
	case k.spending.cases == maxCases:
		return f, errTooManyCases
	case err == nil:
		k.spending.edges, k.spending.many = 0, k.spending.cases >= manyCases
		k.spending.cases++
		f, err = decide(there.constrained())
	}
	if err != nil {
		return f, fmt.Errorf("%s%w", prefix(values), err)
	}
	if f.Verdict == Refuted || f.Verdict == Undecided {
		f.Point = merged(values, f.Point)
		f.Detail = prefix(f.Point) + f.Detail
	}
	return f, nil
}

// byCase joins the conditions of all cases. One that not all of them have names its case.
func (d *domain) byCase(conditions map[int][]string) (joined []string) {
	all := slices.Collect(maps.Values(conditions))
	for _, i := range slices.Sorted(maps.Keys(conditions)) {
		for _, c := range conditions[i] {
			if slices.ContainsFunc(all, func(other []string) bool { return !slices.Contains(other, c) }) {
				c = "(" + c + " " + place(d.caseAt(i)) + ")"
			}
			if !slices.Contains(joined, c) {
				joined = append(joined, c)
			}
		}
	}
	return joined
}

// pruned drops the shared names that neither the model nor the claim needs.
func (c Claim) pruned(d engine.Description) Claim {
	used := needed(d, c.Params, c.Text)
	for _, text := range slices.Backward(c.For) {
		if name, values, _ := strings.Cut(text, "="); used[strings.TrimSpace(name)] {
			maps.Copy(used, mentioned(c.Params, values))
		}
	}
	spare := func(name, _ string) bool { return c.Shared[name] && !used[name] }
	c.Params = maps.Clone(c.Params)
	maps.DeleteFunc(c.Params, spare)
	c.For = slices.DeleteFunc(slices.Clone(c.For), func(text string) bool {
		name, values, _ := strings.Cut(text, "=")
		return spare(strings.TrimSpace(name), values)
	})
	return c
}

// prepare settles the domain, and returns the test for the kind of claim. For a claim
// with a remainder, limit says where its variable tends.
func (k *check) prepare(claim *expr.Node) (decide func(check) (Finding, error), limit []string, _ error) {
	r, err := readRemainder(claim)
	if err != nil {
		return nil, nil, err
	}
	if r.Variable == "" {
		decide = check.decide
		if claim.Word == "~=" {
			unit, err := roundingUnit(claim)
			if err != nil {
				return nil, nil, err
			}
			decide = func(k check) (Finding, error) { return k.rounded(unit) }
		}
		k.findFree(claim, "", interval{lo: &rational.Zero})
		return decide, nil, k.findWhole(claim, true)
	}
	k.domain.counted = slices.DeleteFunc(k.domain.counted, func(c countedName) bool { return c.name == r.Variable })
	if k.domain.dependentOn(r.Variable) != nil {
		return nil, nil, claim.Errorf(
			"the range of %s, the variable of the remainder, must have numbers as ends", r.Variable)
	}
	if v, ranged := k.domain.free[r.Variable]; ranged {
		r.within = &v
	}
	sides, err := r.sides(merged(k.params, k.domain.caseAt(0)))
	if err != nil {
		return nil, nil, err
	}
	k.left, k.right = r.left, r.right
	delete(k.domain.free, r.Variable)
	k.findFree(claim, r.Variable, interval{lo: &rational.Zero})
	nearby := k.from(r, sides[len(sides)-1])
	nearby.params = nearby.near(rational.New(1, 1000))
	decide = func(k check) (Finding, error) { return k.decideSides(r) }
	return decide, []string{r.words(sides)}, nearby.findWhole(claim, false)
}

func refusal(err error) bool { return errors.Is(err, rational.ErrDomain) }

func merged(a, b engine.Params) engine.Params {
	all := engine.Params{}
	maps.Copy(all, a)
	maps.Copy(all, b)
	return all
}

// at returns the check with more names set.
func (k check) at(values engine.Params) check {
	k.params = merged(k.params, values)
	return k
}

// place writes a point, as in "at p = 1/2".
func place(point engine.Params) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(point)) {
		parts = append(parts, name+" = "+point[name])
	}
	return "at " + strings.Join(parts, ", ")
}

// prefix writes a point as the start of a sentence.
func prefix(point engine.Params) string {
	if len(point) == 0 {
		return ""
	}
	return place(point) + ": "
}

// and returns the finding for both claims together.
func (f Finding) and(g Finding) Finding {
	order := []Verdict{"", Proved, Agrees, Undecided, Refuted}
	if g.fault || !f.fault && slices.Index(order, g.Verdict) > slices.Index(order, f.Verdict) {
		f, g = g, f
	}
	if f.Verdict == Agrees && g.Verdict == Agrees {
		f.Points, f.Digits = f.Points+g.Points, min(f.Digits, g.Digits)
	}
	if f.Verdict == Proved {
		for _, c := range g.Conditions {
			if !slices.Contains(f.Conditions, c) {
				f.Conditions = append(slices.Clip(f.Conditions), c)
			}
		}
	}
	return f
}

func (f Finding) summarised(cases int) Finding {
	switch {
	case f.Verdict == Agrees && f.Points > 1:
		compared, rest, more := strings.Cut(f.Detail, ";")
		f.Detail = fmt.Sprintf("%s, at %d points", compared, f.Points)
		if more {
			f.Detail += ";" + rest
		}
	case f.Verdict == Proved && cases > 1:
		f.Detail += fmt.Sprintf(", in each of %d cases", cases)
	}
	return f
}
