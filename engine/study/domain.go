package study

import (
	"context"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// samples is the number of points at which a claim is compared.
	samples = 25
	// maxCases limits the whole-number cases of one claim.
	maxCases = 100_000
)

// An interval holds the values of a symbol, without its ends. hi is nil for inf.
type interval struct{ lo, hi *rational.Rat }

// A domain is the values of a claim's free names.
type domain struct {
	// counted lists the names that take separate values.
	counted []string
	spans   []expr.Span
	reals   map[string]interval
}

// readDomain sorts ranges into those that count and those that are intervals.
func readDomain(ctx context.Context, m engine.Model, c Claim, claim *expr.Node) (*domain, error) {
	d, scope := &domain{reals: map[string]interval{}}, &expr.Scope{Field: rational.Exact}
	for _, text := range c.For {
		name, values, _ := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		_, repeated := d.reals[name]
		if !expr.IsIdentifier(name) || values == "" || repeated || slices.Contains(d.counted, name) {
			return nil, rational.Errorf(rational.ErrDomain, "%.60q must be a new name with its range, as in p=0..1/2", text)
		}
		n, err := expr.Parse(name+"=", values)
		if err != nil {
			return nil, err
		}
		span := expr.Span{Len: 1, At: func(int) string { return values }}
		switch {
		case n.Kind == expr.Range && !counts(ctx, m, c.Params, name, n, claim):
			if d.reals[name], err = readInterval(scope, n); err != nil {
				return nil, err
			}
			continue
		case n.Kind == expr.Range || n.Kind == expr.Set:
			if span, err = scope.Span(n); err != nil {
				return nil, err
			}
		}
		d.counted, d.spans = append(d.counted, name), append(d.spans, span)
	}
	total := 1
	for _, span := range d.spans {
		if total = min(total, maxCases+1) * min(span.Len, maxCases+1); total > maxCases {
			return nil, rational.Errorf(rational.ErrLimit, "the claim has too many cases: the limit is %d", maxCases)
		}
	}
	return d, nil
}

func readInterval(scope *expr.Scope, n *expr.Node) (v interval, err error) {
	lo, err := scope.Rat(n.Args[0], "the end of a range")
	if v.lo = &lo; err != nil || n.Args[1].IsName("inf") {
		return v, err
	}
	hi, err := scope.Rat(n.Args[1], "the end of a range")
	if v.hi = &hi; err == nil && lo.Cmp(hi) >= 0 {
		err = n.Errorf("the range is empty")
	}
	return v, err
}

// counts reports whether a range means separate values: if it has a step, or if its
// ends are written as whole numbers and the name is used as one.
func counts(ctx context.Context, m engine.Model, params engine.Params, name string, span, claim *expr.Node) bool {
	if len(span.Args) == 3 {
		return true
	}
	if strings.Trim(span.Args[0].String()+span.Args[1].String(), "-0123456789 ") != "" {
		return false
	}
	if len(name) == 1 && strings.Contains("ijklmn", strings.ToLower(name)) {
		return true
	}
	for call := range claim.All() {
		if _, statistic, _ := strings.Cut(call.Word, "."); call.Kind == expr.Call && slices.Contains([]string{"pmf", "cdf", "tail", "moment"}, statistic) {
			for n := range call.All() {
				if n.IsName(name) {
					return true
				}
			}
		}
	}
	g, err := m.Grid(ctx, params, name)
	return err == nil && g.Step.Cmp(rational.One) == 0
}

// cases calls visit with each combination of the counted names, until it says stop.
func (d *domain) cases(visit func(values engine.Params) (stop bool)) {
	index := make([]int, len(d.spans))
	for {
		values := engine.Params{}
		for i, name := range d.counted {
			values[name] = d.spans[i].At(index[i])
		}
		if visit(values) {
			return
		}
		i := len(index) - 1
		for ; i >= 0 && index[i] == d.spans[i].Len-1; i-- {
			index[i] = 0
		}
		if i < 0 {
			return
		}
		index[i]++
	}
}

// simplest returns the fraction with the least denominator inside an interval.
func (v interval) simplest() rational.Rat {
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

// values lists points of an interval: simple ones first, then some near its ends.
func (v interval) values() (values []rational.Rat) {
	const nearEnds = 6
	for parts := []interval{v}; len(values) < samples-nearEnds; parts = parts[1:] {
		x := parts[0].simplest()
		values, parts = append(values, x), append(parts, interval{parts[0].lo, &x}, interval{&x, parts[0].hi})
	}
	for _, share := range []rational.Rat{rational.New(1, 100), rational.New(1, 10_000), rational.New(1, 100_000_000)} {
		if v.hi == nil {
			values = append(values, rat(v.lo.Add(share)), rat(v.lo.Add(rational.Sqrt(rational.One.Div(share)))))
		} else {
			gap := v.hi.Sub(*v.lo).Mul(share)
			values = append(values, rat(v.lo.Add(gap)), rat(v.hi.Sub(gap)))
		}
	}
	return values
}

// points returns values for all the real symbols, the simplest first.
func (d *domain) points() (points []engine.Params) {
	if len(d.reals) == 0 {
		return []engine.Params{{}}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range samples * min(len(d.reals), 3) {
		points = append(points, engine.Params{})
	}
	for k, name := range slices.Sorted(maps.Keys(d.reals)) {
		values := d.reals[name].values()
		for i, point := range points {
			// Symbols get different values, or a − b would never show.
			if point[name] = values[(i+k)%samples].String(); i >= samples {
				point[name] = values[r.IntN(samples)].String()
			}
		}
	}
	return points
}
