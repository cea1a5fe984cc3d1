package main

// These files hold bounds that only some processors reach.
const (
	packedKernel = "rational/ball/vector.go"
	runKernel    = "rational/ball/accumulator_amd64.s"
	// transformKernel is a file of Go and one of assembly.
	transformKernel = "internal/ntt/doubles_amd64"
)

// numberEdits weakens the bounds of balls, series and polynomials.
var numberEdits = []fileEdits{
	{"rational/ball/mag.go", []edit{
		{"radii round to nearest", "inflate = 1 + 0x1p-51", "inflate = 1"},
		{"a magnitude rounds down", "int64(lead+1)", "int64(lead)"},
		{"the rounding of a least value", "*(1-0x1p-51)", ""},
	}},
	{"rational/ball/disk.go", []edit{
		{"the rounding of a disk", "6 - int64(min(a.prec, b.prec))", "-60 - int64(min(a.prec, b.prec))"},
		{"one radius of a sum", "radii := a.radius.add(b.radius)", "radii := a.radius"},
		{"one radius of a product", ".add(a.radius.mul(b.size.add(b.radius)))", ""},
		{"a disk inside the square", "z.re.rad.hypot(z.im.rad)", "z.re.rad"},
	}},
	{"rational/ball/real.go", []edit{
		{"the bits cut from a midpoint", "words[0]&(1<<down-1) != 0", "false"},
		{"the words cut from a midpoint", "!allZero(dropped)", "len(dropped) < 0"},
		{"the radius in a magnitude", "upper.add(z.rad)", "upper"},
		{"the rest of a quotient", "rest.Sign() != 0", "false"},
		{"the rest of a quotient by a word", "uint(den.Bits()[0])) != 0", "uint(den.Bits()[0])) != 0 && false"},
		{"the radius at a new precision", "x.exp, x.rad", "x.exp, mag{}"},
		{"the radius in a sign", "x.rad.less(lower)", "lower.m > 0"},
	}},
	{"rational/ball/arith.go", []edit{
		{"a far smaller term", "x.rad.add(y.abs)", "x.rad.add(y.rad)"},
		{"a sum's first radius", "x.rad.add(y.rad)", "y.rad"},
		{"a sum's second radius", "x.rad.add(y.rad)", "x.rad"},
		{"a product's first radius", "b.mul(x.rad)", "b.mul(mag{})"},
		{"a product's second radius", "x.abs.mul(y.rad)", "mag{}"},
		{"a dividend's radius", "x.rad.add(a.div(b)", "mag{}.add(a.div(b)"},
		{"a divisor's radius", "a.div(b).mul(y.rad)", "a.div(b).mul(mag{})"},
		{"a divisor's least value", ".div(y.least())", ".div(b)"},
		{"a scaled radius", "newMag(x.rad.m, x.rad.e+n)", "mag{}"},
	}},
	{"rational/ball/interval.go", []edit{
		{"the radius in an end", "sum.Add(sum, ceilAt(man, radExp, exp))", "_, _ = man, radExp"},
		{"an end rounds down", "z.Neg(z.Rsh(z.Neg(man), uint(shift)))", "z.Rsh(man, uint(shift))"},
		{"a floor from one end", "n.Cmp(floor(r.Upper())) != 0", "false"},
	}},
	{"rational/ball/extremes.go", []edit{
		{"an upper bound at the midpoint", "end := r.Upper()", "end := r.Mid()"},
	}},
	{"rational/ball/decimal.go", []edit{
		{"digits of a wide ball", "width.Lsh(width, 1)", "width.Rsh(width, 4)"},
		{"a fraction's upper digits", "big.NewInt(int64(rest.Sign()))", "big.NewInt(0*int64(rest.Sign()))"},
		{"a ball's upper digits", "upper, negLower := r.Upper(),", "upper, negLower := r.Mid(),"},
		{"a ball's lower digits", "neg(r).Upper()", "neg(r).Mid()"},
	}},
	{"rational/ball/elementary.go", []edit{
		{"the second order of exp", "x.rad.add(x.rad.mul(x.rad))", "x.rad"},
		{"half the rest of exp", "term.abs.add(term.abs)", "term.abs"},
		{"half the rest of an odd series", "power.abs.add(power.abs)", "power.abs"},
		{"the steepest slope of log", "x.rad.div(x.least())", "x.rad.div(x.abs)"},
		{"the radius under a root", "x.rad.div(lower)", "mag{}.div(lower)"},
		{"the cut of a root", ".Cmp(square) != 0", ".Cmp(square) > 0"},
	}},
	{"rational/ball/tables.go", []edit{
		{"the roundings of the tables", "+512)", ")"},
		{"the error of log 2", "8*max(n, -n)+", ""},
		{"the terms past the degree", ".add(powerOfTwo(int64(-23 * (degree + 1))))", ""},
		{"the error of exp", "newMag(rad.m, rad.e+n)", "newMag(0, rad.e+n)"},
		{"the error of log", "join(whole, sum, 0, rad,", "join(whole, sum, 0, mag{},"},
	}},
	{"rational/ball/shifts.go", []edit{
		{"the cut of the argument", "1+3*s.steps", "3*s.steps"},
		{"the errors of the steps", "3*s.steps", "s.steps"},
		{"the count of the steps", "s.steps++", ""},
		{"the error of log 2", "+2*max(n, -n)", ""},
		{"the errors of the terms", "+9*s.terms", ""},
		{"the count of the terms", "s.terms += int64(terms)", ""},
	}},
	{"rational/ball/accumulator.go", []edit{
		{"the first radii", "s.widen(a.rad.m*b.abs.m, a.rad.e+b.abs.e)", ""},
		{"the second radii", "s.widen(b.rad.m*a.abs.m, b.rad.e+a.abs.e)", ""},
		{"the radii so far", "s.rad *= scaleUp(s.radExp - e)", "s.rad = 0"},
		{"a term below the floor", "s.cuts++ // the term", ""},
		{"the low bits of a term", "s.cuts++ // its low bits", ""},
		{"the words that leave", "s.cuts++ // the words that leave", ""},
		{"the unit of a cut", "float64(s.cuts), s.floor", "float64(s.cuts), s.floor-wordBits"},
		{"the rounding of the radii", "*0x1p-50", "*0"},
	}},
	{runKernel, []edit{
		{"the first radii", "RADIUS(SI, DI, first)", ""},
		{"the second radii", "RADIUS(DI, SI, second)", ""},
		{"a term below the floor", "INCQ   accumulator_cuts(R8)", ""},
	}},
	{packedKernel, []edit{
		{"the cut in packing", "x.exp < last", "false"},
		{"the radius in packing", "rad := x.rad.m *", "rad := 0 *"},
		{"the rounding in unpacking", "*inflate", ""},
		{"the products left out", "(2*v.limbs + 2)", "0"},
		{"the radii", "math.Float64frombits(uint64(r))", "0 * float64(r)"},
		{"the rounding of the radii", "*0x1p-50", "*0"},
	}},
	{"rational/ball/convolve.go", []edit{
		{"a negligible block", "powerOfTwo(bound(k))", "mag{}"},
		{"the count of a block's terms", "+math.Log2(float64(min(xCount, yCount)))", ""},
		{"the cut of the inputs", "rad[i] = rad[i].add(powerOfTwo(f.unit))", ""},
		{"the first radii", "radii[c].add(r)", "radii[c].add(r.mul(mag{}))"},
		{"the second radii", "a.abs.convolve(b.rad, chunks)", "make([]mag, len(chunks))"},
		{"the first relative error", "a.relative.add(b.relative)", "b.relative"},
		{"the second relative error", "a.relative.add(b.relative)", "a.relative"},
		{"an entry's least size", "rad[i].div(least)", "rad[i].div(least.add(least))"},
		{"terms that cancel", "a.oneSigned && b.oneSigned", "true"},
		{"the cut of the output", "drop > 0", "false"},
	}},
	{"rational/ball/profile.go", []edit{
		{"the rounding of the radii", "(1+0x1p-20)", "1"},
	}},
	{transformKernel + ".go", []edit{
		{"constants up to p", "x > p/2", "x > p"},
	}},
	{transformKernel + ".s", []edit{
		{"the size of a digit's residue", "REDUCE(Y8, Y1, Y3)", ""},
		{"the size after a split", "REDUCE(Y7, p, inverse)   \\\n\tVADDPD ", "VADDPD "},
		{"the size after a join", "REDUCE(Y7, p, inverse)   \\\n\tVMOVUPD", "VMOVUPD"},
		{"the terms between reductions", "MOVQ $8, CX", "MOVQ $32, CX"},
		{"the size of a sum of products", "summed:\n\tREDUCE(Y9, Y0, Y2)", "summed:"},
	}},
	{"series/norm.go", []edit{
		{"the norm of one coefficient", "sum.Add(Norm(c))", "Norm(c)"},
	}},
	{"poly/aberth.go", []edit{
		{"the degree in a disk's radius", ".Mul(rational.Int(n))", ""},
		{"disks that meet", "!padded(d).apart(padded(e))", "!padded(d).apart(padded(e)) && false"},
		{"squares that meet", "d.radius.Mul(rational.Int(4))", "d.radius"},
		{"the radii of merged disks", ".Add(d.radius).Add(e.radius)", ""},
		{"the distance of merged disks", "reach := ball.Abs(d.centre.Sub(e.centre))", "reach := rational.Zero"},
		{"a real root off the axis", "&& nearAxis", "&& (nearAxis || true)"},
		{"a real cluster", "d.count == 1", "true"},
		{"a real root of a complex polynomial", "isReal && rational.IsZero(im)", "isReal || rational.IsZero(im)"},
	}},
	{"poly/roots.go", []edit{
		{"a fraction that is no root", "x.Contains(q) &&", "x.Contains(q) ||"},
	}},
	{"poly/disk.go", []edit{
		{"a root that may be on the circle", "case rational.Positive:", "case rational.Positive, rational.Unknown:"},
	}},
}
