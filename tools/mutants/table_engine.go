package main

// engineEdits weakens the bounds of the engine and its solvers.
var engineEdits = []fileEdits{
	{"engine/tails.go", []edit{
		{"all terms left out but the first", ".Div(gap)", ""},
		{"the growth of the weights", "growth(n).Div(theta)", "rational.One.Div(theta)"},
		{"half of Chernoff's height", "pgf(theta).Div(theta)", "pgf(theta).Div(theta.Add(theta))"},
	}},
	{"engine/markov/bound.go", []edit{
		{"a hundredth of the bound", "* 1.01", "* 1.01 / 100"},
		{"the terms of second order", "* 1.01", ""},
		{"loading", "loading +", "0*loading +"},
		{"coinciding transitions", "b.repeats+1", "1"},
		{"eliminating", "eliminating +", "0*eliminating +"},
		{"substituting", "substituting +", "0*substituting +"},
		{"normalising", "normalising = 1", "normalising = 0"},
		{"the depth of a sum", "bits.Len(uint(b.up))", "0"},
		{"half the input error", "2.02*", "1.01*"},
		{"inputs too wide for first order", "accuracy < bits.Len(uint(n))+10", "false"},
		{"half the unit of doubles", ", 52,", ", 53,"},
		{"half the unit of double-doubles", ", pairBits,", ", pairBits+1,"},
		{"half the unit of triple-doubles", ", 151,", ", 152,"},
		{"half the unit of 128 bits", ", 124,", ", 125,"},
		{"half the unit of limbs", "64*len(m)-3", "64*len(m)-2"},
		{"half the unit of long floats", "prec-3", "prec-2"},
	}},
	{"engine/markov/transient.go", []edit{
		{"the roundings of the steps", "1.01*ticks*perStep", "0*perStep"},
		{"the error of the rates", "units(1.01*ticks,", "units(0,"},
		{"too few ticks", "m.lost = rest(next, ratio)", ""},
		{"too many ticks", "m.lost = m.lost.Add(rest(next, ratio))", ""},
		{"what is flushed", "m.flushed.Load()", "false"},
	}},
	{"engine/markov/certificate.go", []edit{
		{"the residual", "1.1*size*hitting", "0"},
		{"the error of the rates", "2.02*float64(len(x))", "0"},
	}},
	{"engine/markov/dissect.go", []edit{
		{"eliminating", "eliminating+substituting", "0*eliminating+substituting"},
		{"substituting", "eliminating+substituting", "eliminating+0*substituting"},
	}},
	{"engine/busy/busy.go", []edit{
		{"the slope in the majorant", "Mul(bent).Mul(rational.One.Add(q))", "Mul(bent)"},
		{"the phases in the majorant", "room), -phases)", "room), 0*phases)"},
		{"the pole of the work", "&& p.Margin(c).Sign() != rational.Positive", "&& false"},
		{"the pole of the service that follows", "&& p.Then.Margin(s).Sign() != rational.Positive", "&& false"},
	}},
	{"engine/traffic/pole.go", []edit{
		{"a bracket that ends at a limit", "unseen != nil && rational.Err(w) == nil", "false && unseen != nil"},
	}},
	{"engine/traffic/map_during.go", []edit{
		{"the spread of the Perron vector", "total.Div(r)", "r.Div(total)"},
	}},
	{"plugins/chain/outline.go", []edit{
		{"the paths through open states", "if sp.open[from] {", "if false {"},
		{"the drift until a target", "ending.findDrift(ceiling) != nil", "true"},
	}},
	{"internal/flat/pack.go", []edit{
		{"the roundings of a sum", "radius + gamma*size", "radius + gamma*size*0x1p-20"},
		{"the radii of a sum", "(radius + gamma*size)", "(gamma * size)"},
		{"the roundings of the bounds", "1 + float64(terms+16)*0x1p-51", "1.0"},
		{"a number below the range", "to[0] = b.Abs.M *", "to[0] = 0 *"},
	}},
	{"internal/flat/arith.go", []edit{
		{"the radius of a sum", "x[0]+y[0])", "x[0])"},
		{"the rounding of a sum", "math.Abs(x[1])+math.Abs(y[1])", "math.Abs(y[1])"},
	}},
	{"internal/flat/matrix.go", []edit{
		{"what does not fit the limbs", "(radius + math.Abs(x)) *", "radius *"},
		{"the radius in a size", "(math.Abs(entry[1]) + entry[0]) * (1 + 0x1p-50)", "math.Abs(entry[1])"},
		{"the end of the range", "return math.Abs(first*factor)+entry[0] < powerOfTwo(ceiling)", "return true"},
	}},
	{"internal/flat/visits.go", []edit{
		{"the forests of the rates", "widenBy(3 * float64(n) * spread)", "widenBy(float64(n) * spread)"},
		{"the residual of a reciprocal", "widenBy(r[0] / (1 - r[0]))", "widenBy(r[0])"},
	}},
	{"engine/matrix/solve_doubles.go", []edit{
		{"the rest of a step", "row*column/room*", "0*row*column/room*"},
	}},
	{"engine/fixed/residual.go", []edit{
		{"the width around a point", "c.solution(x.Widen(v, exponent))", "c.solution(x.Widen(v, exponent-2))"},
		{"the derivative in the width", "residual[i]/(v[i]-moved)", "residual[i]/v[i]"},
		{"a contraction", "if !(moved < v[i]) {", "if false {"},
		{"the entries that stay 0", "(size > 0 || point[i] != 0)", "false"},
		{"the roundings of the derivative", "float64(products+4)*0x1p-52", "float64(products+4)*0x1p-54"},
		{"the underflow of the derivative", "x*factor + 0x1p-1000", "x * factor"},
		{"the radius of a constant", "r = r.Upper()", "_ = r"},
	}},
	{"plugins/chain/slope.go", []edit{
		{"a comparison that may turn", "order(e, slope, rational.Zero) != side", "false"},
		{"a value that grows", "if !x.isFlat() {", "if false {"},
	}},
	{"plugins/chain/repeat.go", []edit{
		{"one closed class", "r.checkOneClass(middle, top)", ""},
		{"the levels that do not repeat", "Boundary: top - middle +", "Boundary: "},
	}},
	{"plugins/internal/sizes/fit.go", []edit{
		{"the sizes that decide", "t.run(from, max(length, 2))", "t.run(from, 2)"},
		{"the small sizes", "levels < from && !matches(t.at(levels), above[levels], below[levels])", "above == nil"},
		{"a divisor that is 0", "assume.Vanishes(below[levels]) ||", ""},
	}},
	{"plugins/internal/sizes/grid.go", []edit{
		{"the levels that decide", "max(2, s.proofLength(weight{}, bases[side], below.Bases()))", "2"},
		{"a row near the bottom", "edgeAt(distances[0], n)", ""},
		{"a row near the top", "edgeAt(distances[1], m)", ""},
		{"the corner", "edgeAt(s.levels, n+m)", ""},
		{"a divisor that is 0", "assume.Vanishes(divisor) &&", "assume.Vanishes(divisor) && false &&"},
	}},
	{"plugins/internal/sizes/sizes.go", []edit{
		{"the levels above a small size", "!assume.Vanishes(tail(levels+s.Excess)) ||", ""},
	}},
	{"engine/closed.go", []edit{
		{"the first indices", "range s.irregular {", "range s.irregular[:0] {"},
	}},
	{"poly/symbolic/sum.go", []edit{
		{"a range too short for its ends", "rational.IsZero(count.Sub(rational.Int(i + 1)))", "_ = count"},
		{"a short range without the term that fails", "peeled > 0 && errors", "false && errors"},
		{"an empty range", "} else if empty {", "} else if empty && false {"},
	}},
	{"poly/symbolic/positivity.go", []edit{
		{"the bounds of a floor", "origin, -1000, 1", "origin, -999, 1"},
		{"a floor that is reached", "origin, -1000, 1", "origin, -1000, -1"},
		{"the bounds of a ceiling", "unity, -1, 1000", "unity, -1, 999"},
		{"a ceiling that is reached", "unity, -1, 1000", "unity, 1, 1000"},
		{"the least floor or ceiling", "plus(least, -1)", "plus(least, 1)"},
	}},
	{"plugins/chain/cut.go", []edit{
		{"the weight above a cut", "sum.Mul(rational.Int(2))", "sum.Mul(rational.Zero)"},
		{"the growth above a cut", "rational.Int(t.up * p)", "rational.Zero"},
	}},
	{"engine/markov/format_triple.go", []edit{
		{"the range of a rate", "math.Abs(size) < 249", "math.Abs(size) < 1000"},
	}},
	{"engine/markov/format_double.go", []edit{
		{"the least double", "x >= leastDouble", "x >= 0"},
		{"the greatest double", "x <= greatestDouble", "true"},
		{"the range of the weights", "lead < 0x1p-700 || lead > 0x1p700", "false"},
	}},
	{"engine/fixed/prove.go", []edit{
		{"Φ(U) < U", "{upper[i].Sub(above[i])}", "{upper[i].Sub(above[i]).Mul(rational.Zero).Add(rational.One)}"},
		{"L ≤ Φ(L)", "!rational.IsZero(lower[i])", "false"},
		{"a gap without a sign", "gap.Sign() != rational.Positive", "gap.Sign() == rational.Negative"},
	}},
	{"engine/fixed/least.go", []edit{
		{"a fraction that is no solution", "rational.Compare(a, b) == rational.Null", "true"},
	}},
	{"engine/matrix/solve.go", []edit{
		{"the higher powers of the defect", ".Div(room)", ""},
		{"a defect of 1 or more", "room.Sign() != rational.Positive", "false"},
	}},
	{"engine/internal/expm/expm.go", []edit{
		{"half the rest of the series", "omitted.Add(omitted)", "omitted"},
		{
			"half the norm",
			"ball.UpperBound(m.Map(series.Norm).RowSums()...)",
			"ball.UpperBound(m.Map(series.Norm).RowSums()...).Div(rational.Int(2))",
		},
	}},
	{"engine/matrix/nonnegative.go", []edit{
		{"a third of the input error", "rational.Int(3*n)", "rational.Int(n)"},
		{"inputs too wide for first order", "accuracy < bits.Len(uint(n))+10", "accuracy < bits.Len(uint(n))-100"},
	}},
	{"engine/root/root.go", []edit{
		{"the sign at the lower end", "a.y.Sign() != rational.Negative", "false"},
		{"the sign at the upper end", "b.y.Sign() != rational.Positive", "false"},
		{"the sign below a root", "l.y.Sign() == rational.Negative", "true"},
		{"the sign above a root", "h.y.Sign() == rational.Positive", "true"},
		{"a fraction that is no root", "rational.IsZero(s.f(q))", "true"},
	}},
	{"engine/md1/md1.go", []edit{
		{"all terms left out but the first", ".Div(rational.One.Sub(r))", ""},
		{"the start of the remainder at load 1", "rational.New(4, 3)", "rational.New(2, 3)"},
		{"the residue in the remainder", "remainder(ball.Abs(c)", "remainder(rational.Zero"},
		{"the constant in the remainder", ".Div(ball.Abs(idle))", ".Mul(rational.Zero)"},
	}},
	{"engine/qbd/geometric.go", []edit{
		{"powers that may diverge", "sign == rational.Negative ||", ""},
	}},
	{"engine/internal/laplace/model.go", []edit{
		{"the terms past the end of a product", "cut + aSize*bSize*rounding", "0*cut + aSize*bSize*rounding"},
		{"the exponential of a large model", "dyadic(norm, roughPrec).Add(", "rational.Zero.Add("},
		{"the rounding of a product", "aSize*bSize*rounding", "0"},
		{"the rest of a factor", "m.rest*(bSize+b.rest)", "0"},
		{"the rest of the other factor", "b.rest*aSize", "0"},
		{"the rounding of a sum", "m.sizeFrom(0)*0x1p-52", "0"},
		{"the residual of an inverse", "p.size() * r / (1 - r)", "0"},
		{"an inverse across a pole", "!(r < 1-0x1p-8)", "false"},
		{"the radius of a constant", "ball.Float64(r.Rad()) +", ""},
		{"a logarithm across its cut", "math.Abs(imag(m.c[0])) > radius", "radius >= 0"},
	}},
	{"engine/internal/laplace/region.go", []edit{
		{"a delay at the right edge", "anyDelay(length, b.left)", "anyDelay(length, b.right)"},
		{"a delay without its damping", "anyDelay(length, x) }", "anyDelay(length, 0*x) }"},
	}},
	{"engine/internal/laplace/route.go", []edit{
		{"the rising panels", "rise.Mul(ball.Abs(r.atSaddle))", "rational.Zero"},
		{"the level panels", "run.Mul(norm.Add(ceiling.Div(gap)))", "run.Mul(norm)"},
		{"the line on the left", "line.Add(arc)", "line.Sub(line).Add(arc)"},
		{"the arc", "line.Add(arc)", "line.Add(arc.Sub(arc))"},
		{"a path under the poles", "v.floorOf(r, strip, most)+", ""},
		{"a path across a cut", "!v.tape.hasBranches()", "true"},
	}},
	{"engine/internal/gauss/gauss.go", []edit{
		{"a third of the error of the rule", "big.NewInt(6)", "big.NewInt(2)"},
	}},
	{"engine/internal/laplace/expansion.go", []edit{
		{"the damping of the delays", ".Mul(dyadic(c.x, roughPrec).Mul(t).Exp())", ""},
	}},
	{"engine/dist/compound.go", []edit{
		{"Chernoff's bound without the count", "-n)).Mul(rational.Int(n))", "-n)).Div(rational.Int(n))"},
	}},
	{"engine/fluid/slotted.go", []edit{
		{"a line without its offset", "c.Mul(w.mean(h)).Log()", "c.Div(c).Mul(w.mean(v)).Log()"},
	}},
	{"engine/traffic/table.go", []edit{
		{"the sum of Chernoff's bounds", ".Div(ratio.Sub(rational.One))", ""},
		{"Chernoff's bound from one phase", "rational.Sum(c.PGF(theta).RowSums())", "c.PGF(theta).RowSums()[0]"},
		{"a tilt past the radius", "c.Converges(theta).Sign() != rational.Positive", "false"},
	}},
	{"engine/walk/ramaswami.go", []edit{
		{"the counts that are cut off", "q.tilts().Beyond(kept + q.servers)", "q.tilts().Beyond(kept + q.servers + 1)"},
		{"the visits in the cut", "t.omitted.Mul(rational.Sum(visits.RowSums()))", "t.omitted"},
	}},
	{"engine/walk/levels.go", []edit{
		{"the cut up to a depth", "s.phases, s.recursion.omitted)", "s.phases, rational.Zero)"},
		{"the cut at any depth", "s.omittedBound(n)", "rational.Zeros(s.phases)"},
		{"the cut in the first tails", "s == s.tails ||", ""},
	}},
	{"engine/walk/envelope.go", []edit{
		{"the drift of one step only", ".Mul(rational.Int(n))", ""},
		{"the share that is cut off", "s.recursion.omitted == nil", "true"},
		{"half the greatest ratio", "p.Div(q.perron().left[j])", "p.Div(q.perron().left[j]).Div(rational.Int(2))"},
	}},
	{"engine/walk/offset.go", []edit{
		{"the greatest ratio of the levels", ".Mul(q.greatestRatio())", ""},
	}},
	{"engine/refill/phi.go", []edit{
		{"half the rest of φ", "bound.Add(bound)", "bound"},
	}},
	{"engine/refill/truncated.go", []edit{
		{"the PGF in Chernoff's bound", "law.PGF(theta).Mul(", "rational.One.Mul("},
		{
			"the first period in a transform",
			"\"lst\", x), bound.Mul(rational.PowInt(y, s.Refill))",
			"\"lst\", x), bound",
		},
		{"the first period in a moment", "bound.Mul(rational.PowInt(y, s.Refill)).Mul(", "bound.Mul("},
	}},
	{"engine/fluid/chain.go", []edit{
		{"the parabola's curve", "ratios(centred.Apply(centred.Apply(v)), v)", "ratios(centred.Apply(v), v)[:0]"},
		{"the envelope's last step", "k.Add(one)", "k"},
		{"the envelope from one state", "ball.UpperBound(fromEach...)", "fromEach[0]"},
	}},
	{"engine/fluid/slotted.go", []edit{
		{"the parabola's curve", "curve := mu.Mul(", "curve := mu.Mul(zero).Mul("},
		{"the least growth in the curve", "square(ball.UpperBound(ratios(v, scaled.Apply(v))...))", "one"},
		{"the parabola's slope", ".Sub(curve.Div(two))", ".Sub(curve)"},
	}},
	{"engine/fluid/within_slot.go", []edit{
		{"the chords above the parabola", "p.Curve.Div(rational.Int(8))", "zero"},
	}},
	{"engine/fluid/source.go", []edit{
		{"half a chord's slope", ".Div(to.Sub(from))", ".Div(to.Sub(from)).Div(two)"},
	}},
	{"engine/fluid/gaussian.go", []edit{
		{"a chord under a concave window", "memory >= 0", "memory >= -1"},
	}},
}
