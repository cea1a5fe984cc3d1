package main

// modelEdits weakens the bounds of single models.
var modelEdits = []fileEdits{
	{"engine/markov/loop.go", []edit{
		{"the roundings of a transition", "l.entering+4", "l.entering+3"},
		{"the rounding of the head's rates", "2 * float64(l.head) * alongPath", "float64(l.head) * alongPath"},
		{"the rounding of the other weights", "2 * (alongPath + 1)", "alongPath"},
		{"the rounding of the total", "+spreading+normalising", "+spreading+0*normalising"},
		{"the elimination of the head", "l.watched.roundings() + ", ""},
		{"the range of a column", "!f.inRange(column)", "false"},
		{"the range of a weight", "!loaded || !f.inRange(x[i:i+1])", "!loaded"},
	}},
	{"internal/toeplitz/bound.go", []edit{
		{"all rows but one", "rational.Int(len(s.rows))", "rational.One"},
		{"the logarithm of a factor", "1 - accuracy", "-accuracy"},
		{"the change of the total", "s.drift.Add(s.drift)", "s.drift"},
		{"a chance without certain bits", "accuracy < 1", "false"},
		{"the midpoint of a fraction", "min(ball.Accuracy(x), int(x.Prec())-2)", "ball.Accuracy(x)"},
	}},
	{"internal/toeplitz/toeplitz.go", []edit{
		{"the drift of one half", "lower.drift.Add(upper.drift)", "lower.drift"},
	}},
	{"plugins/gcra/deep.go", []edit{
		{"the drift of the stretch", "stretch.Certify(c.loss())", "c.loss()"},
	}},
	{"poly/symbolic/pack.go", []edit{
		{"the number of sets of rows", "big.NewInt(int64(len(rows)))", "big.NewInt(1)"},
		{"all entries of a row but the last", "sum.Add(sum, norms[i])", "sum.Set(norms[i])"},
		{"the degrees of all rows but the last", "degrees[v] += d", "degrees[v] = d"},
		{"the signs of what is packed", "sign != rational.Positive ||", "sign == rational.Null ||"},
	}},
	{"plugins/bufferless/overflow.go", []edit{
		{"all terms left out but the first", "term.Mul(rational.Int(n))", "term"},
	}},
	{"plugins/internal/oneserver/shortcuts.go", []edit{
		{"Chernoff's bound without the time", "theta.Mul(t).Exp()", "rational.One"},
		{"a law that does not add up to 1", "lst(x).Add(others)", "lst(x)"},
	}},
	{"plugins/priority/delayed.go", []edit{
		{"the pole of an interrupted service", "interrupted && inside.Sign()", "false && inside.Sign()"},
		{"the pole of the work that is found", "return c.workMargin(x)", "return rational.One"},
	}},
	{"plugins/mmapph/cut.go", []edit{
		{"all that a cut leaves out", "left.Mul(scale), fall", "left.Mul(rational.New(1, 1<<60)), fall"},
	}},
	{"plugins/multiplexer/trains.go", []edit{
		{"half the chance of a difference", "Rate().Mul(excess)", "Rate().Mul(excess).Div(rational.Int(2))"},
		{"half the slope in the share", "least.Mul(slope)", "least.Mul(slope).Div(rational.Int(2))"},
		{"the sum over the caps", "rational.One.Sub(q), -2", "rational.One.Sub(q), 0"},
	}},
	{"plugins/multiplexer/trains_coupling.go", []edit{
		{"the older messages", "served.Mul(older)", "served.Mul(older.Pow(rational.Zero))"},
		{"the sum over the stretches", "Mul(greatest).Mul(greatest)", "Mul(greatest)"},
		{"the long stretches", ".Add(b.height.Mul(b.ratio.Pow(slots)))", ""},
		{"all slots of a stretch but one", "slots.Mul(dropped).Add", "dropped.Add"},
		{"the high levels", "mismatch.Add(b.height.Div(b.theta.Pow(level)))", "mismatch"},
		{"the level past which a power falls", "UpperBound(from, ", "UpperBound("},
	}},
	{"plugins/slottedbucket/queue.go", []edit{
		{"all stretches of a window but one", "range b.longest + 1", "range 1"},
		{"the first slot of a stretch", "t.Mean.Mul(t.Theta)", "t.Mean"},
	}},
	{"plugins/stackaccess/channel.go", []edit{
		{"the linear bound's condition", "below(few.Mul(q), rational.New(1, 4))", "true"},
		{"the quadratic bound's condition", "n.Mul(n).Mul(rational.New(3, 4))", "after.Add(n)"},
		{"the upper end", "return r.Upper()", "return r.Mid()"},
		{"the lower end", "x = r.Lower()", "x = r.Mid()"},
	}},
	{"plugins/stackaccess/means.go", []edit{
		{"the excess of a crowded slot", "r.counts.Excess[r.most-k]", "rational.Zeros(r.phases)"},
		{"the senders of a crowded slot", "rational.Int(r.most)", "rational.Zero"},
		{"half the square of a crowded slot", "rational.Scale(rational.Int(2),", "rational.Scale(rational.One,"},
		{"the new packets in that square", "rest[r.most-k]", "rational.Zeros(r.phases)"},
		{"the group in that square", "rational.Int(k*k)", "rational.Zero"},
		{"crowded slots after a split", "rational.Scale(factor, x[1])", "nil"},
		{"a group's own crowded slot", "rational.Scale(factor, overflow)", "nil"},
		{"a solution that is not positive", "v.Sign() != rational.Positive", "false"},
		{"crowded slots that are too many", "!below(ball.UpperBound(x[1]...), rational.New(1, 2))", "false"},
		{"half of α", "4 * r.branches", "2 * r.branches"},
		{"the greatest sum in γ", "top.Mul(rational.Int(2))", "top"},
		{"α in γ", "alpha.Mul(rational.Int(4))", "alpha"},
		{"the longest wait", "waiting.Apply(longest)", "waiting.Apply(shortest)"},
	}},
	{"plugins/stackaccess/phases.go", []edit{
		{"the crowded slots", "far := rational.Scale(rational.Int(2),", "far := rational.Scale(rational.Zero,"},
		{
			"half of Dobrushin's coefficient",
			"ball.UpperBound(distances...).Div(rational.Int(2))",
			"ball.UpperBound(distances...).Div(rational.Int(4))",
		},
		{"a box that is not mapped into itself", "!below(moved[i], within[i])", "false"},
	}},
	{"plugins/stackaccess/throughput.go", []edit{
		{"stability below the edge", "_, _, err = r.longest()", "_, _, _ = r.longest()"},
		{"instability above the edge", "!r.unstable()", "false"},
	}},
	{"plugins/gcra/found.go", []edit{
		{"a time that may end its segment", "ball.Min(early, s.length)", "ball.Mid(ball.Min(early, s.length))"},
	}},
	{"plugins/manysources/search.go", []edit{
		{"the horizon", "less(s.best, floor)", "true"},
		{"the first time", "return first.Lower(), nil", "return first.Lower().Mul(two), nil"},
		{"a floor from the left end", "ball.Min(left, right)", "left"},
		{"a floor from the right end", "ball.Min(left, right)", "right"},
		{"the parabola's curve", "above.At(v.to.Sub(v.from))", "above.Value.Add(above.Slope.Mul(v.to.Sub(v.from)))"},
		{"the curve along the ridge", "curve.Mul(h)", "curve.Mul(zero)"},
		{"the change along the ridge", "change.Lower()", "change.Mid()"},
	}},
	{"plugins/manysources/corner.go", []edit{
		{"the fall before a corner", "falls && rises", "rises || falls && rises"},
		{"the rise after a corner", "falls && rises", "falls || falls && rises"},
	}},
	{"plugins/manysources/saddle.go", []edit{
		{"the tangent up to the top", "f.Theta.Mul(top.Sub(theta))", "zero"},
		{"the slope below the top", "s.shape(lo, t).Theta.Sign() == rational.Positive", "true"},
		{"the slope above the top", "slope.Sign() == rational.Negative", "true"},
		{"the quality's change with θ", ".Add(over.Theta.Mul(thetas.Sub(theta)))", ""},
		{"the quality's change with t", ".Add(over.T.Mul(times.Sub(t)))", ""},
	}},
}
