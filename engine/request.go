package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/internal/suggest"
	"github.com/tailor-engine/tailor/rational"
)

// A request is a parsed query.
type request struct {
	*Definition
	query    Query
	digits   int
	defined  map[string]*expr.Node // the parameters, their defaults and the helper names
	measures []*expr.Node
	// symbols lists the names that are left free, for a formula or an expansion.
	symbols []string
	domain  []*expr.Node
	notes   []string
}

func (d *Definition) parse(q Query) (*request, error) {
	r := &request{Definition: d, query: q, digits: cmp.Or(q.Digits, DefaultDigits), defined: map[string]*expr.Node{}}
	switch {
	case r.digits < 1:
		return nil, invalid("the number of digits must be at least 1, not %d", r.digits)
	case r.digits > MaxDigits:
		return nil, rational.Errorf(rational.ErrLimit, "%d digits are too many: the limit is %d", r.digits, MaxDigits)
	}
	texts := Params{}
	for _, p := range d.Params {
		if p.Default != "" {
			texts[p.Name] = p.Default
		}
	}
	maps.Copy(texts, q.Params)
	if e := q.Expansion; e != nil {
		if _, declared := d.param(e.Variable); declared || texts[e.Variable] != "" {
			texts[e.Variable] = e.Variable
		}
	}
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		if !expr.IsIdentifier(name) || expr.IsBuiltin(name) {
			return nil, invalid("%.40q cannot name a parameter%s", name, suggest.Hint(name, d.paramNames()))
		}
		var err error
		r.defined[name], err = expr.Parse(name+"=", texts[name])
		if err != nil {
			return nil, err
		}
	}
	used, err := r.parseMeasures(q.Measures)
	if err != nil {
		return nil, err
	}
	if q.Form == Formulas || q.Expansion != nil {
		if err := r.parseDomain(q.Domain); err != nil {
			return nil, err
		}
		r.findSymbols(used)
	}
	return r, r.checkNames(used)
}

// parseMeasures spreads ranges, and returns the measures as they were written.
func (r *request) parseMeasures(texts []string) (written []*expr.Node, err error) {
	scope := &expr.Scope{Field: rational.Exact, Defined: r.defined}
	for _, text := range texts {
		n, err := expr.Parse("", text)
		if err != nil {
			return nil, err
		}
		spread, err := scope.Spread(n, MaxResults-len(r.measures))
		if err != nil {
			return nil, err
		}
		written = append(written, n)
		for _, one := range spread {
			n, err = expr.Parse("", one)
			if err != nil {
				return nil, err
			}
			r.measures = append(r.measures, n)
		}
	}
	return written, nil
}

func (d *Definition) paramNames() []string {
	names := make([]string, len(d.Params))
	for i, p := range d.Params {
		names[i] = p.Name
	}
	return names
}

// checkNames refuses a name that is no parameter and that nothing uses, and then
// a missing parameter.
func (r *request) checkNames(measures []*expr.Node) error {
	used := map[string]bool{}
	// A name left free, as in x=x, counts as its own use.
	for _, tree := range slices.AppendSeq(measures, maps.Values(r.defined)) {
		for n := range tree.Names() {
			used[n.Word] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.defined)) {
		_, declared := r.param(name)
		_, _, isMeasure := r.resolve(name)
		switch {
		case !declared && !used[name] && len(r.Params) == 0:
			return invalid("%s is given a value, but nothing uses it", name)
		case !declared && (!used[name] || isMeasure):
			return invalid("%s has no parameter %s%s", r.Name, name, suggest.Hint(name, r.paramNames()))
		}
	}
	for _, p := range r.Params {
		unset := p.Default == p.Name && r.query.Params[p.Name] == "" && !slices.Contains(r.symbols, p.Name)
		if r.defined[p.Name] == nil && !p.Optional || unset {
			example := ""
			if i := slices.IndexFunc(r.Examples, func(e Params) bool { return e[p.Name] != "" }); i >= 0 {
				example = ", as in " + p.Name + "=" + r.Examples[i][p.Name]
			}
			return invalid("%s needs %s%s: %s", r.Name, p.Name, example, p.Summary)
		}
	}
	return nil
}

// resolve splits a name into a measure and, for a random one, a statistic.
func (d *Definition) resolve(name string) (m Measure, statistic string, ok bool) {
	base, statistic, _ := strings.Cut(name, ".")
	for _, want := range []string{name, base} {
		if i := slices.IndexFunc(d.Measures, func(m Measure) bool { return m.Name == want }); i >= 0 {
			if want == name {
				statistic = ""
			}
			return d.Measures[i], statistic, true
		}
	}
	return m, "", false
}

// env returns the Env for one pass over the model in a field.
func (r *request) env(ctx context.Context, field rational.Field) *Env {
	env := &Env{request: r, record: &record{}, reals: map[string]number{}}
	ctx = track.OnCap(track.OnMethod(ctx, env.Method), env.Capped)
	env.scope = &expr.Scope{Context: ctx, Field: field, Defined: r.defined}
	return env
}
