package study

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/names"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// mentioned returns the names in some texts, and in the definitions of those names.
func mentioned(params engine.Params, texts ...string) map[string]bool {
	names := map[string]bool{}
	for ; len(texts) > 0; texts = texts[1:] {
		tree, err := expr.Parse("", texts[0])
		// The model reports a text that does not parse.
		if err != nil {
			continue
		}
		for n := range tree.Names() {
			if !names[n.Word] {
				names[n.Word], texts = true, append(texts, params[n.Word])
			}
		}
	}
	return names
}

// needed returns the names that the model's parameters and some measures rest on.
func needed(d engine.Description, params engine.Params, measures ...string) map[string]bool {
	for _, p := range d.Params {
		measures = append(slices.Clip(measures), p.Name)
	}
	return mentioned(params, measures...)
}

// keep returns the parameters with those names. A model refuses one that nothing uses.
func keep(params engine.Params, names map[string]bool) engine.Params {
	params = maps.Clone(params)
	maps.DeleteFunc(params, func(name, _ string) bool { return !names[name] })
	return params
}

// openNames returns the parameters that are symbols unless they are given, each defined as itself.
func openNames(d engine.Description) engine.Params {
	open := engine.Params{}
	for _, p := range d.Params {
		if p.Default == p.Name {
			open[p.Name] = p.Name
		}
	}
	return open
}

func declared(d engine.Description, name string) (engine.Param, bool) {
	i := slices.IndexFunc(d.Params, func(p engine.Param) bool { return p.Name == name })
	if i < 0 {
		return engine.Param{}, false
	}
	return d.Params[i], true
}

// findFree gives the interval otherwise to each name that has neither a value nor a range. It then
// defines each free name as itself in the parameters, which makes it a symbol.
func (k *check) findFree(tree *expr.Node, variable string, otherwise interval) {
	taken := map[string]bool{}
	for _, p := range k.description.Params {
		taken[p.Name] = p.Default != ""
	}
	for _, m := range k.description.Measures {
		taken[m.Name] = true
	}
	add := func(found iter.Seq[*expr.Node], local string) {
		for n := range found {
			if !expr.IsIdentifier(n.Word) || expr.IsBuiltin(n.Word) {
				continue
			}
			value, given := k.params[n.Word]
			isFree := !given && !taken[n.Word] || value == n.Word
			if isFree && n.Word != local && n.Word != variable && !k.domain.has(n.Word) {
				k.domain.free[n.Word] = otherwise
			}
		}
	}
	for name, text := range k.params {
		p, _ := declared(k.description, name)
		if tree, err := expr.Parse("", text); err == nil && p.Type != engine.Word {
			add(tree.Names(), p.Variable)
		}
	}
	add(names.MayBeFree(tree, len(k.description.Measures) == 0), "")
	for name := range k.domain.free {
		k.params[name] = name
	}
}

// declaredWhole reports whether an Integer parameter is set to just that name.
func (k check) declaredWhole(name string) bool {
	return slices.ContainsFunc(k.description.Params, func(p engine.Param) bool {
		return p.Type == engine.Integer && strings.TrimSpace(k.params[p.Name]) == name
	})
}

// findWhole restricts to whole numbers each name that needs it. That is a name declared as an integer, one that
// the model takes only whole, the index of a quantity with whole values, or with sizes, the size of a chain. A range
// that depends on others is looked at after those.
func (k check) findWhole(claim *expr.Node, sizes bool) error {
	if err := k.checkDependents(); err != nil {
		return err
	}
	accepted := k.acceptedPoints()
	restrict := func(names []string) error {
		mayBeReal := func(name string) bool { return !k.needsWhole(claim, name, accepted) }
		for _, name := range slices.DeleteFunc(names, mayBeReal) {
			if err := k.domain.makeWhole(name); err != nil {
				return err
			}
		}
		return k.ctx.Err()
	}
	isDependent := func(name string) bool { return k.domain.dependentOn(name) != nil }
	err := restrict(slices.DeleteFunc(k.domain.names(), isDependent))
	if err == nil && sizes {
		err = k.findSizes(claim)
	}
	for _, r := range k.domain.dependents {
		if err == nil {
			err = restrict([]string{r.name})
		}
	}
	return err
}

func (k check) needsWhole(claim *expr.Node, name string, accepted []engine.Params) bool {
	if k.domain.free[name].whole {
		return false
	}
	if k.declaredWhole(name) {
		return true
	}
	return len(accepted) > 0 && (k.takenWhole(accepted[0], name) || k.isIndex(claim, name, accepted))
}

// probe evaluates measures at a point, to a few digits and for a short time.
func (k check) probe(values engine.Params, digits int, measures ...string) ([]engine.Result, error) {
	ctx, cancel := effort.WithBudget(k.ctx, pointTimeout)
	defer cancel()
	params := merged(k.params, values)
	params = keep(params, needed(k.description, params, measures...))
	a, err := k.model.Solve(ctx, engine.Query{Params: params, Measures: measures, Digits: digits})
	return a.Results, err
}

func (k check) refuses(values engine.Params) bool {
	_, err := k.probe(values, 1, k.left, k.right)
	return errors.Is(err, rational.ErrDomain)
}

// acceptedPoints returns a few points at which both sides exist, whichever names are whole.
func (k check) acceptedPoints() (accepted []engine.Params) {
	const wanted, tries = 3, 80
	cases, _ := (&domain{counted: k.domain.counted}).count()
	r := rand.New(rand.NewPCG(7, 8))
	for try := 0; try < tries && len(accepted) < wanted && len(k.domain.free) > 0 && k.ctx.Err() == nil; try++ {
		values := k.domain.caseAt(min(try, r.IntN(4), max(cases, 1)-1))
		for _, name := range k.domain.names() {
			v := k.domain.free[name]
			if k.declaredWhole(name) || v.whole || v.bounded() && v.lo.Cmp(*v.hi) == 0 || try > 2 && r.IntN(3) == 0 {
				values[name] = v.someWhole(r.IntN(min(try, 3) + 1)).String()
				continue
			}
			choices := v.values()
			values[name] = choices[r.IntN(min(1+2*try, len(choices)))].String()
		}
		if !k.refuses(values) {
			accepted = append(accepted, values)
		}
	}
	return accepted
}

// someWhole returns a small whole number of an interval, or one near it if it holds none.
func (v interval) someWhole(index int) rational.Rat {
	w := v.wholes()
	first := interval{lo: w.lo, hi: w.hi}.simplest()
	x := rational.FromInt(rat(first.Add(rational.Int(index))).Floor())
	if !w.holds(x) {
		return first
	}
	return x
}

// isIndexedBy reports whether an argument is linear in a name, and goes up or down by 1 with it.
// If wide is set, any whole step will do.
func (k check) isIndexedBy(argument *expr.Node, name string, others engine.Params, wide bool) bool {
	at := func(x string) number {
		return valueAt(argument, merged(merged(k.params, others), engine.Params{name: x}))
	}
	alone := k // with the other names held still
	alone.domain = &domain{free: map[string]interval{name: k.domain.free[name]}}
	step, ok := at("2").Sub(at("1")).Rat()
	unit := rational.Compare(ball.Abs(step), rational.One) == rational.Null
	return ok && alone.isLinear(argument, name) && (unit || wide && step.IsInt() && step.Sign() != rational.Null)
}

// isIndex reports whether a name indexes the pmf of a discrete quantity, or the cdf or
// the tail of a quantity with whole values. The name's range must have whole ends, and
// the model's parameters must not depend on it.
func (k check) isIndex(claim *expr.Node, name string, accepted []engine.Params) bool {
	if needed(k.description, k.params)[name] || !k.hasWholeEnds(name) {
		return false
	}
	for call := range claim.All() {
		quantity, statistic, _ := strings.Cut(call.Word, ".")
		isProbability := slices.Contains([]string{"pmf", "cdf", "tail"}, statistic)
		if call.Kind != expr.Call || !isProbability || len(call.Args) != 1 {
			continue
		}
		if !k.isIndexedBy(call.Args[0], name, accepted[0], statistic == "pmf") {
			continue
		}
		atZero := valueAt(call.Args[0], merged(merged(k.params, accepted[0]), engine.Params{name: "0"}))
		for _, values := range accepted {
			flat, known := k.isLattice(values, quantity, statistic != "pmf")
			if flat && statistic == "pmf" && !isWhole(atZero) && k.isLinear(call.Args[0], name) {
				isCount, _ := k.isLattice(values, quantity, true)
				return !isCount // whole values of the name would miss all those of a count
			}
			if known {
				return flat
			}
		}
	}
	return false
}

func (k check) hasWholeEnds(name string) bool {
	if r := k.domain.dependentOn(name); r != nil {
		if !allAre(r.ends[:], func(end *expr.Node) bool { return end == nil || k.isAlwaysWhole(end) }) {
			return false
		}
	}
	return k.domain.free[name].wholeEnds()
}

// isLattice guesses whether a quantity is discrete, by testing whether its tail is constant on two short intervals
// near its mean. If wholeSteps is set, the tail must also be constant between whole numbers, which is tested after
// 0 and after the mean. known is false if the quantity is always 0 or cannot be evaluated.
func (k check) isLattice(values engine.Params, quantity string, wholeSteps bool) (flat, known bool) {
	mean := 1.0
	if results, err := k.probe(values, 3, quantity+".mean"); err == nil {
		mean = ball.Float64(Enclosure(results[0].Value))
	}
	if !(mean > 0) {
		return false, false
	}
	mean = min(mean, 100)
	stretches := [][2]float64{{0.31830 * mean, 0.31831 * mean}, {1.11803 * mean, 1.11804 * mean}}
	if wholeSteps {
		stretches = append(stretches, [2]float64{0, 0.999}, [2]float64{math.Ceil(mean), math.Ceil(mean) + 0.999})
	}
	var measures []string
	for _, ends := range stretches {
		measures = append(measures, fmt.Sprintf("%s.tail(%.9g)", quantity, ends[0]),
			fmt.Sprintf("%s.tail(%.9g)", quantity, ends[1]))
	}
	results, err := k.probe(values, 20, measures...)
	if err != nil {
		return false, false
	}
	for pair := range slices.Chunk(results, 2) {
		if !ball.Overlap(Enclosure(pair[0].Value), Enclosure(pair[1].Value)) {
			return false, true
		}
	}
	return true, true
}
