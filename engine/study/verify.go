package study

import (
	"context"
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
	// For gives the values of the free names, each as in "p=0..1/2" or "i=2..40". A
	// free name without one is tried at values above 0.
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
	// Proved sides are identical as exact numbers or formulas.
	Proved Verdict = "proved"
	// Agrees means that no point that was tried tells against the claim.
	Agrees Verdict = "agrees"
	// Undecided claims could not be evaluated well enough.
	Undecided Verdict = "undecided"
	// Refuted claims are false for certain, at a point.
	Refuted Verdict = "refuted"
)

// A Finding is a verdict with its grounds.
type Finding struct {
	Verdict Verdict
	// Detail gives the grounds in words.
	Detail string
	// Conditions lists what a proof assumes of the symbols, such as stability.
	Conditions []string
	// Points and Digits tell how far a claim that agrees was tried.
	Points, Digits int
	// A refutation has a Point, at which the sides are Left and Right.
	Point       engine.Params
	Left, Right string
}

const leastDigits = 30

// A check is one claim in one case of its counted names.
type check struct {
	ctx         context.Context
	model       engine.Model
	params      engine.Params
	relation    string
	left, right string
	domain      *domain
	digits      int
	// conditions are relations that a point must meet to count.
	conditions []string
}

// Verify checks a claim. An error means that it is ill-formed, or that the model
// refuses all of its points.
func Verify(ctx context.Context, m engine.Model, c Claim) (Finding, error) {
	claim, err := expr.Parse("", c.Text)
	if err != nil {
		return Finding{}, err
	}
	if claim.Kind != expr.Relation {
		return Finding{}, claim.Errorf("a claim must compare two sides, with ==, <=, <, >=, > or ~=")
	}
	description, err := m.Describe(ctx)
	if err != nil {
		return Finding{}, err
	}
	c = c.pruned(description, claim)
	d, err := readDomain(ctx, m, c, claim)
	if err != nil {
		return Finding{}, err
	}
	k := check{ctx, m, maps.Clone(c.Params), claim.Word, claim.Args[0].String(), claim.Args[1].String(), d, max(c.Digits, leastDigits), nil}
	decide, err := k.prepare(description, claim)
	if err != nil {
		return Finding{}, err
	}
	var all Finding
	cases := 0
	d.cases(func(values engine.Params) bool {
		var f Finding
		if f, err = decide(k.at(values)); err != nil {
			err = fmt.Errorf("%s%w", prefix(values), err)
			return true
		}
		if f.Verdict == Refuted || f.Verdict == Undecided {
			f.Point = merged(values, f.Point)
			f.Detail = prefix(f.Point) + f.Detail
		}
		cases++
		all = all.and(f)
		return all.Verdict == Refuted
	})
	return all.summarised(cases), err
}

// pruned drops the shared names that neither the model nor the claim needs.
func (c Claim) pruned(d engine.Description, claim *expr.Node) Claim {
	needed := map[string]bool{}
	var need func(name string)
	scan := func(tree *expr.Node) {
		for n := range tree.All() {
			need(n.Word)
		}
	}
	need = func(name string) {
		if !needed[name] {
			needed[name] = true
			if tree, err := expr.Parse("", c.Params[name]); err == nil {
				scan(tree)
			}
		}
	}
	scan(claim)
	for _, p := range d.Params {
		need(p.Name)
	}
	spare := func(name, _ string) bool { return c.Shared[name] && !needed[name] }
	c.Params = maps.Clone(c.Params)
	maps.DeleteFunc(c.Params, spare)
	c.For = slices.DeleteFunc(slices.Clone(c.For), func(text string) bool {
		name, values, _ := strings.Cut(text, "=")
		return spare(strings.TrimSpace(name), values)
	})
	return c
}

// prepare finds the free names, and returns the test for the kind of claim.
func (k *check) prepare(description engine.Description, claim *expr.Node) (func(check) (Finding, error), error) {
	remainder, err := readRemainder(claim)
	if err != nil {
		return nil, err
	}
	k.findSymbols(description, claim, remainder.Variable)
	switch {
	case remainder.Variable != "":
		k.left, k.right = remainder.left, remainder.right
		delete(k.domain.reals, remainder.Variable)
		return func(k check) (Finding, error) { return k.expansion(remainder.Expansion) }, nil
	case claim.Word == "~=":
		unit, err := roundingUnit(claim)
		return func(k check) (Finding, error) { return k.rounded(unit) }, err
	}
	return check.relate, nil
}

// findSymbols gives each free name a range, and leaves it free in the parameters.
func (k *check) findSymbols(d engine.Description, claim *expr.Node, variable string) {
	if k.params == nil {
		k.params = engine.Params{}
	}
	taken := map[string]bool{variable: true}
	for _, p := range d.Params {
		taken[p.Name] = p.Default != ""
	}
	for _, m := range d.Measures {
		taken[m.Name] = true
	}
	scan := func(tree *expr.Node, local string) {
		for n := range tree.All() {
			_, ranged := k.domain.reals[n.Word]
			if value, given := k.params[n.Word]; n.Kind == expr.Name && expr.IsIdentifier(n.Word) && !expr.IsBuiltin(n.Word) && n.Word != local && !ranged &&
				(!given && !taken[n.Word] || value == n.Word) && !slices.Contains(k.domain.counted, n.Word) {
				k.domain.reals[n.Word] = interval{lo: &rational.Zero}
			}
		}
	}
	for name, text := range k.params {
		var p engine.Param
		if i := slices.IndexFunc(d.Params, func(p engine.Param) bool { return p.Name == name }); i >= 0 {
			p = d.Params[i]
		}
		if tree, err := expr.Parse("", text); err == nil && p.Type != engine.Word { // the model reports a fault
			scan(tree, p.Variable)
		}
	}
	for n := range claim.All() {
		if len(d.Measures) == 0 || n.Kind == expr.Call && !expr.IsBuiltin(n.Word) {
			scan(n, "")
		}
	}
	for name := range k.domain.reals {
		k.params[name] = name
	}
}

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

// prefix writes a point as the start of a sentence.
func prefix(point engine.Params) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(point)) {
		parts = append(parts, name+" = "+point[name])
	}
	if len(parts) == 0 {
		return ""
	}
	return "at " + strings.Join(parts, ", ") + ": "
}

// and returns the finding for both claims together.
func (f Finding) and(g Finding) Finding {
	order := []Verdict{"", Proved, Agrees, Undecided, Refuted}
	if slices.Index(order, g.Verdict) > slices.Index(order, f.Verdict) {
		f, g = g, f
	}
	if f.Verdict == Agrees && g.Verdict == Agrees {
		f.Points, f.Digits = f.Points+g.Points, min(f.Digits, g.Digits)
	}
	if f.Verdict == Proved {
		f.Conditions = slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.Conditions, g.Conditions))))
	}
	return f
}

func (f Finding) summarised(cases int) Finding {
	switch {
	case f.Verdict == Agrees && f.Points > 1:
		f.Detail += fmt.Sprintf(", at %d points", f.Points)
	case f.Verdict == Proved && cases > 1:
		f.Detail += fmt.Sprintf(", in each of %d cases", cases)
	}
	return f
}
