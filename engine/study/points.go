package study

import (
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/poly"
	"github.com/tailor-engine/tailor/rational"
	"github.com/tailor-engine/tailor/rational/ball"
)

// A point gives a value to each free name.
type point struct {
	values engine.Params
	// far marks one so near an end, or so large, that a model may be slow there.
	far bool
}

// simplest returns the fraction with the least denominator inside an interval.
func (v interval) simplest() rational.Rat {
	switch {
	case v.lo == nil && (v.hi == nil || v.hi.Cmp(rational.One) > 0):
		return rational.One
	case v.lo == nil:
		return rat(interval{lo: new(rat(v.hi.Neg()))}.simplest().Neg())
	}
	next := rational.FromInt(new(big.Int).Add(v.lo.Floor(), big.NewInt(1)))
	if v.hi == nil || next.Cmp(*v.hi) < 0 {
		return next
	}
	whole := rational.FromInt(v.lo.Floor())
	inner := interval{lo: new(rat(rational.One.Div(v.hi.Sub(whole))))}
	if whole.Cmp(*v.lo) != 0 {
		inner.hi = new(rat(rational.One.Div(v.lo.Sub(whole))))
	}
	return rat(whole.Add(rational.One.Div(inner.simplest())))
}

// values lists ordinary values of an interval: simple ones first, then some that are
// not round, spread over it.
func (v interval) values() (values []rational.Rat) {
	const simple = 15
	if v.whole {
		for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 17, 24, 37} {
			values = append(values, v.nearEnd(v.lo == nil && v.hi != nil, rational.Int(n)))
		}
		if v.lo == nil && v.hi == nil {
			values = slices.Insert(values, 3, rational.Zero, rational.Int(-1), rational.Int(-2))
		}
		return values
	}
	for parts := []interval{v}; len(values) < simple; parts = parts[1:] {
		x := parts[0].simplest()
		values = append(values, x)
		parts = append(parts, interval{lo: parts[0].lo, hi: &x}, interval{lo: &x, hi: parts[0].hi})
	}
	for _, thousandths := range []int64{619, 237, 853, 71, 467, 941} {
		share := rational.New(thousandths, 1000)
		if !v.bounded() {
			share = rat(rational.PowInt(share.Div(rational.One.Sub(share)), 2))
		}
		values = append(values, v.nearEnd(v.lo == nil, share))
	}
	return append(values, v.ends(2)...)
}

// nearEnd returns the value at a distance from the lower or the upper end. For a bounded
// interval that is a share of its length, and an infinite end counts from 0.
func (v interval) nearEnd(upper bool, distance rational.Rat) rational.Rat {
	end, step := v.lo, number(distance)
	if v.bounded() {
		step = step.Mul(v.hi.Sub(*v.lo))
	}
	if upper {
		end, step = v.hi, step.Neg()
	}
	if end == nil {
		return rat(step)
	}
	return rat(end.Add(step))
}

// ends returns a value within 10⁻ⁿ of each end, or 10ⁿ away if it is infinite.
func (v interval) ends(n int) []rational.Rat {
	large := rat(rational.PowInt(rational.Int(10), n))
	small := rat(rational.One.Div(large))
	if v.whole {
		small = rational.One
	}
	low, high := v.nearEnd(false, small), v.nearEnd(true, small)
	if v.lo == nil {
		low = v.nearEnd(true, large)
	}
	if v.hi == nil {
		high = v.nearEnd(false, large)
	}
	return []rational.Rat{low, high}
}

// ordinary returns points across the domain, the simplest first.
func (d *domain) ordinary() (points []point) {
	const each = 23
	if len(d.free) == 0 {
		return []point{{values: engine.Params{}}}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range each * min(len(d.free), 3) {
		points = append(points, point{values: engine.Params{}})
	}
	for k, name := range d.names() {
		values := d.free[name].values()
		for i, p := range points {
			// Each name gets a different value, since a fault in a term such as a − b would not show where a = b.
			at := (i + k) % len(values)
			if i >= each {
				at = r.IntN(len(values))
			}
			p.values[name] = values[at].String()
		}
	}
	return points
}

// extremes returns the corners of the domain, and the points that differ from base by one
// name near an end. Each power of ten says how near, or how large. The names in modest stay small.
func (d *domain) extremes(base engine.Params, powers []int, modest []string) (points []point) {
	const mostCorners, modestPower = 16, 2
	ends := func(name string, power int) []rational.Rat {
		if slices.Contains(modest, name) {
			power = modestPower
		}
		return d.free[name].ends(power)
	}
	r, names := rand.New(rand.NewPCG(3, 4)), d.names()
	for _, power := range powers {
		for _, name := range names {
			for _, x := range ends(name, power) {
				points = append(points, point{merged(base, engine.Params{name: x.String()}), true})
			}
		}
		for corner := 0; corner < min(1<<min(len(names), 30), mostCorners) && len(names) > 1; corner++ {
			values := engine.Params{}
			for k, name := range names {
				side := corner >> k & 1
				if 1<<k >= mostCorners { // the last corner has every name at its upper end
					side = max(r.IntN(2)*min(corner, 1), corner/(mostCorners-1))
				}
				values[name] = ends(name, power)[side].String()
			}
			points = append(points, point{values, true})
		}
	}
	return points
}

// at returns a point with the names that an edge has solved for.
func (d *domain) at(values engine.Params) engine.Params { return merged(d.solved, values) }

// roots returns the real zeros and poles of a formula as one name varies. It reports
// false unless the formula is a rational function of that name, of a modest degree.
func (d *domain) roots(formula *expr.Node, name string, others engine.Params) ([]poly.Root, bool) {
	const highestDegree = 120
	values, x := d.at(others), poly.Var()
	delete(values, name)
	scope := scopeOf(rational.Exact, values)
	scope.Lookup = func(n *expr.Node) number {
		if n.IsName(name) {
			return x
		}
		return nil
	}
	num, den, err := x.Parts(scope.Number(formula))
	if err != nil || num.Degree() < 0 || num.Degree()+den.Degree() > highestDegree {
		return nil, false
	}
	roots, err := poly.RealRoots(num.Mul(den), 128)
	return roots, err == nil
}

// along returns points that differ from base in one name: the roots of some formulas that
// are fractions, and one in each stretch between their roots. An inequality between rational
// functions that fails on that line, but at an irrational root, fails at one of them.
func (d *domain) along(base engine.Params, name string, formulas []*expr.Node) (points []point) {
	var roots []*ball.Real
	for _, formula := range formulas {
		found, _ := d.roots(formula, name, base)
		for _, r := range found {
			x, _ := ball.From(r.Value, 256)
			roots = append(roots, x)
		}
	}
	slices.SortFunc(roots, func(a, b *ball.Real) int { return rat(a.Mid()).Cmp(rat(b.Mid())) })
	v := d.free[name]
	add := func(x rational.Rat) {
		if v.holds(x) {
			points = append(points, point{values: merged(base, engine.Params{name: x.String()})})
		}
	}
	rest := interval{lo: v.lo, hi: v.hi}
	for _, r := range roots {
		below, above := rat(r.Lower()), rat(r.Upper())
		if exact, ok := r.Rat(); ok {
			below, above = exact, exact
			add(exact)
		}
		if rest.holds(below) && rest.holds(above) {
			add(interval{lo: rest.lo, hi: &below}.simplest())
			rest.lo = &above
		}
	}
	add(rest.simplest())
	return points
}

func gaps(conditions []condition) (formulas []*expr.Node) {
	for _, c := range conditions {
		if c.gap != nil {
			formulas = append(formulas, c.gap)
		}
	}
	return formulas
}

// inside returns up to n points that meet some conditions. If no ordinary point does, it
// moves one name at a time, to wherever the most of them hold.
func (d *domain) inside(conditions []condition, n int) (found []point) {
	const starts, moves = 6, 4
	conditions = slices.Concat(d.constraints, conditions)
	met := func(p point) (count int) {
		for _, c := range conditions {
			if c.holdsAt(d.at(p.values)) {
				count++
			}
		}
		return count
	}
	ordinary, names := d.ordinary(), d.names()
	for i := 0; i < len(ordinary) && len(found) < n; i++ {
		if allHold(conditions, d.at(ordinary[i].values)) {
			found = append(found, ordinary[i])
		}
	}
	// Ever smaller values serve probabilities that must sum to less than 1. They fall from name to name, or rise.
	for try := 0; try < 10 && len(found) < n; try++ {
		p := point{values: engine.Params{}}
		for i, name := range names {
			divisor := []int{i + 2, 1 << min(2*(len(names)-i), 30)}[try/5]
			x := rat(rational.PowInt(rational.Int(10), -(1 << (try % 5))).Div(rational.Int(divisor)))
			p.values[name] = x.String()
			if !d.free[name].holds(x) {
				p.values[name] = d.free[name].simplest().String()
			}
		}
		if met(p) == len(conditions) {
			found = append(found, p)
		}
	}
	r := rand.New(rand.NewPCG(5, 6))
	for start := 0; start < starts && len(found) < n && len(names) > 0; start++ {
		p := ordinary[r.IntN(len(ordinary))]
		best := met(p)
		for move := 0; move < moves*len(names) && best < len(conditions); move++ {
			name := names[(start+move)%len(names)]
			candidates := d.along(p.values, name, gaps(conditions))
			for _, x := range slices.Concat(d.free[name].ends(2), d.free[name].ends(4)) {
				candidates = append(candidates, point{values: merged(p.values, engine.Params{name: x.String()})})
			}
			r.Shuffle(len(candidates), func(i, j int) { candidates[i], candidates[j] = candidates[j], candidates[i] })
			for _, q := range candidates {
				if count := met(q); count >= best {
					p, best = q, count
				}
			}
		}
		if best == len(conditions) {
			found = append(found, p)
		}
	}
	return distinct(found)
}

func distinct(points []point) (kept []point) {
	for _, p := range points {
		if !slices.ContainsFunc(kept, func(q point) bool { return maps.Equal(p.values, q.values) }) {
			kept = append(kept, p)
		}
	}
	return kept
}
