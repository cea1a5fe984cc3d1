package study

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// maxCases limits the whole-number cases of one claim.
const maxCases = 100_000

var errTooManyCases = rational.Errorf(rational.ErrLimit, "the claim has too many cases: the limit is %d", maxCases)

// An interval holds the values of a name, without its ends. A nil end is infinite.
type interval struct {
	lo, hi *rational.Rat
	// whole keeps only the whole numbers.
	whole bool
	// written tells that the user gave the ends. If the name turns out to be whole, they
	// then count.
	written bool
}

// A countedName takes separate values, each of which is a case of the claim.
type countedName struct {
	name, words string
	expr.Span
}

// A domain is the values of a claim's names.
type domain struct {
	counted []countedName
	free    map[string]interval
	// dependents lists the free names whose ranges depend on others, in their order.
	dependents []dependent
	// On an edge, solved gives some names as formulas in the free ones, and their
	// intervals have become constraints.
	solved      engine.Params
	constraints []condition
}

// readDomain reads ranges such as "p=0..1/2". Those without a step are intervals at first.
func readDomain(ranges []string) (*domain, error) {
	d := &domain{free: map[string]interval{}}
	scope := &expr.Scope{Field: rational.Exact}
	for _, text := range ranges {
		name, values, _ := strings.Cut(text, "=")
		name, values = strings.TrimSpace(name), strings.TrimSpace(values)
		if !expr.IsIdentifier(name) || values == "" || d.has(name) {
			return nil, rational.Errorf(rational.ErrDomain,
				"%.60q must be a new name with its range, as in p=0..1/2", text)
		}
		n, err := expr.Parse(name+"=", values)
		if err != nil {
			return nil, err
		}
		c := countedName{name, name + " = " + values, expr.Span{Len: 1, At: func(int) string { return values }}}
		switch {
		case n.Kind == expr.Range && (len(n.Args) == 2 || !hasFixedEnds(n)):
			if err := d.readInterval(scope, name, n); err != nil {
				return nil, err
			}
			continue
		case n.Kind == expr.Range || n.Kind == expr.Set:
			c.Span, err = scope.Span(n)
			if err != nil {
				return nil, err
			}
			c.words = name + " in " + values
		}
		d.counted = append(d.counted, c)
	}
	return d, nil
}

// hasFixedEnds reports whether the ends of a range are numbers.
func hasFixedEnds(n *expr.Node) bool {
	isNumber := func(end *expr.Node) bool { return !hasNames(end) && !mentioned(nil, end.String())["inf"] }
	return allAre(n.Args[:2], isNumber)
}

// readInterval adds a range without a step, or one whose ends are not both numbers. That takes the step 1, for the
// whole numbers in it.
func (d *domain) readInterval(scope *expr.Scope, name string, n *expr.Node) error {
	v, r := interval{written: true}, dependent{name: name}
	for i, end := range []**rational.Rat{&v.lo, &v.hi} {
		switch {
		case strings.ReplaceAll(n.Args[i].String(), " ", "") == []string{"-inf", "inf"}[i]:
		case hasNames(n.Args[i]):
			r.ends[i] = n.Args[i]
		default:
			x, err := scope.Rat(n.Args[i], "the end of a range")
			if err != nil {
				return err
			}
			*end = &x
		}
	}
	if v.bounded() && v.lo.Cmp(*v.hi) > 0 {
		return n.Errorf("the range is empty")
	}
	if len(n.Args) == 3 {
		if step, _ := rational.ToInt(scope.Number(n.Args[2])); step != 1 || !v.wholeEnds() {
			return n.Errorf("with inf or a name as an end, the step must be 1, and the other end whole")
		}
		v = v.wholes()
	}
	if d.free[name] = v; r.ends != [2]*expr.Node{} {
		d.dependents = append(d.dependents, r)
	}
	return nil
}

func (v interval) bounded() bool { return v.lo != nil && v.hi != nil }

func (v interval) holds(x rational.Rat) bool {
	return (v.lo == nil || v.lo.Cmp(x) < 0) && (v.hi == nil || x.Cmp(*v.hi) < 0) && (!v.whole || x.IsInt())
}

// wholeEnds reports whether each end is a whole number or infinite.
func (v interval) wholeEnds() bool {
	return (v.lo == nil || v.lo.IsInt()) && (v.hi == nil || v.hi.IsInt())
}

// wholes returns the whole numbers of an interval, with the ends that the user wrote.
func (v interval) wholes() interval {
	step := func(n *big.Int, by int) *rational.Rat { return new(rat(rational.FromInt(n).Add(rational.Int(by)))) }
	w := interval{lo: v.lo, hi: v.hi, whole: true}
	if v.lo != nil && v.written {
		w.lo = step(new(big.Int).Neg(rat(v.lo.Neg()).Floor()), -1)
	}
	if v.hi != nil && v.written {
		w.hi = step(v.hi.Floor(), 1)
	}
	return w
}

func (d *domain) has(name string) bool {
	_, free := d.free[name]
	return free || slices.ContainsFunc(d.counted, func(c countedName) bool { return c.name == name })
}

func (d *domain) names() []string { return slices.Sorted(maps.Keys(d.free)) }

// makeWhole keeps the whole values of a name. If they are finitely many, it is counted.
func (d *domain) makeWhole(name string) error {
	v := d.free[name].wholes()
	if v.isEmpty() {
		return rational.Errorf(rational.ErrDomain, "%s must be a whole number, and its range holds none", name)
	}
	if d.free[name] = v; v.bounded() {
		d.countWholes(name)
	}
	return nil
}

// countWholes makes a counted name of a whole one with two ends.
func (d *domain) countWholes(name string) {
	v := d.free[name]
	count, fits := rational.ToInt(v.hi.Sub(*v.lo).Sub(rational.One))
	if !fits {
		count = maxCases + 1
	}
	at := func(i int) string { return v.lo.Add(rational.Int(i + 1)).String() }
	delete(d.free, name)
	d.counted = append(d.counted, countedName{name, v.words(name), expr.Span{Len: count, At: at}})
}

// count returns the number of cases.
func (d *domain) count() (int, error) {
	for _, name := range d.names() {
		if v := d.free[name]; v.bounded() && v.lo.Cmp(*v.hi) == 0 {
			d.counted = append(d.counted, countedName{name, name + " = " + v.lo.String(),
				expr.Span{Len: 1, At: func(int) string { return v.lo.String() }}})
			delete(d.free, name)
		}
	}
	total := 1
	for _, c := range d.counted {
		total *= min(c.Len, maxCases+1)
		if total > maxCases {
			return 0, errTooManyCases
		}
	}
	return total, nil
}

// caseAt returns the values of the counted names in a case, counted from 0.
func (d *domain) caseAt(index int) engine.Params {
	values := engine.Params{}
	for _, c := range slices.Backward(d.counted) {
		values[c.name], index = c.At(index%c.Len), index/c.Len
	}
	return values
}

func (v interval) conditions(name string) (conditions []condition) {
	if v.lo != nil {
		conditions = append(conditions, readCondition(name+" > "+v.lo.String()))
	}
	if v.hi != nil {
		conditions = append(conditions, readCondition(name+" < "+v.hi.String()))
	}
	return conditions
}

// conditions returns the strict inequalities that all points meet.
func (d *domain) conditions() (conditions []condition) {
	for _, name := range d.names() {
		conditions = append(conditions, d.free[name].conditions(name)...)
	}
	return append(conditions, d.constraints...)
}

// words names the values of each name.
func (d *domain) words() (words []string) {
	for _, c := range d.counted {
		words = append(words, c.words)
	}
	for _, name := range d.names() {
		if d.dependentOn(name) == nil {
			words = append(words, d.free[name].words(name))
		}
	}
	for _, r := range d.dependents {
		words = append(words, r.words(d.free[r.name]))
	}
	return words
}

func (v interval) words(name string) string {
	switch {
	case v.whole && v.bounded():
		return fmt.Sprintf("whole %s from %s to %s", name, v.lo.Add(rational.One), v.hi.Sub(rational.One))
	case v.whole && v.lo != nil:
		return fmt.Sprintf("whole %s >= %s", name, v.lo.Add(rational.One))
	case v.whole && v.hi != nil:
		return fmt.Sprintf("whole %s <= %s", name, v.hi.Sub(rational.One))
	case v.whole:
		return "whole " + name
	case v.bounded():
		return fmt.Sprintf("%s < %s < %s", v.lo, name, v.hi)
	case v.lo == nil && v.hi == nil:
		return "real " + name
	}
	return v.conditions(name)[0].String()
}

// on returns the part of the domain in which a free name is given by a formula.
func (d *domain) on(name, formula string) *domain {
	part := &domain{free: maps.Clone(d.free), solved: merged(d.solved, engine.Params{name: formula})}
	part.constraints = slices.Concat(d.constraints, d.free[name].conditions(name))
	delete(part.free, name)
	return part
}
