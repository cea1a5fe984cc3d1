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

// MaxPoints limits the points of a sweep.
const MaxPoints = 10_000_000

// maxSet limits the values of one set, which unlike those of a range are stored.
const maxSet = 100_000

// A Sweep asks one question at each combination of the values of the ranges and
// sets in its parameters. It stores no points, and is safe for concurrent use.
type Sweep struct {
	question Sizing
	axes     []Axis
	swept    map[string]*expr.Node
	points   int
}

// An Axis is one range or set of a sweep.
type Axis struct {
	// Name is that of the parameter, or NAME.k for the k-th range inside one.
	Name string
	expr.Span

	node *expr.Node
}

// NewSweep reads the ranges and sets in a question, which is a plain query if
// its Find is empty. The parameters named in order run from the slowest to the
// fastest. The others come before them, by name.
func NewSweep(question Sizing, order []string) (*Sweep, error) {
	s := &Sweep{question: question, swept: map[string]*expr.Node{}, points: 1}
	names := slices.Sorted(maps.Keys(question.Params))
	slices.SortStableFunc(names, func(a, b string) int { return slices.Index(order, a) - slices.Index(order, b) })
	scope := &expr.Scope{Field: rational.Exact, Defined: map[string]*expr.Node{}}
	for _, name := range names {
		var err error
		scope.Defined[name], err = expr.Parse(name+"=", question.Params[name])
		if err != nil {
			return nil, err
		}
	}
	for _, name := range names {
		tree := scope.Defined[name]
		for k, n := range rangesAndSets(tree) {
			span, err := values(scope, n)
			switch {
			case err != nil:
				return nil, err
			case name == question.Find:
				return nil, n.Errorf("%s cannot be both swept and searched for", name)
			case span.Len > MaxPoints/s.points:
				err := rational.Errorf(rational.ErrLimit, "the sweep has too many points: the limit is %d", MaxPoints)
				return nil, n.Blame(err)
			}
			axis := Axis{Name: name, Span: span, node: n}
			if n != tree {
				axis.Name = fmt.Sprintf("%s.%d", name, k+1)
			}
			s.axes = append(s.axes, axis)
			s.swept[name] = tree
			s.points *= span.Len
		}
	}
	return s, nil
}

// rangesAndSets returns the outermost ranges and sets in n.
func rangesAndSets(n *expr.Node) (found []*expr.Node) {
	if n.Kind == expr.Range || n.Kind == expr.Set {
		return []*expr.Node{n}
	}
	for _, arg := range n.Args {
		if !n.IsFunction() || arg.Kind != expr.Named { // which is the range of a sum
			found = append(found, rangesAndSets(arg)...)
		}
	}
	return found
}

// values reads a range, or a set whose members may hold ranges, as in {1..5,10}.
func values(scope *expr.Scope, n *expr.Node) (expr.Span, error) {
	if n.Kind == expr.Range || len(n.Args) == 0 {
		return scope.Span(n)
	}
	var texts []string
	for _, member := range n.Args {
		spread, err := scope.Spread(member, maxSet)
		if err != nil {
			return expr.Span{}, err
		}
		texts = append(texts, spread...)
		if len(texts) > maxSet {
			err := rational.Errorf(rational.ErrLimit, "the set is too large: the limit is %d values", maxSet)
			return expr.Span{}, n.Blame(err)
		}
	}
	return expr.Span{Len: len(texts), At: func(i int) string { return texts[i] }}, nil
}

// Len returns the number of points.
func (s *Sweep) Len() int { return s.points }

// Axes returns the axes, from the slowest to the fastest.
func (s *Sweep) Axes() []Axis { return slices.Clone(s.axes) }

// At returns the value of each axis at a point, counted from 0.
func (s *Sweep) At(point int) []string {
	at := make([]string, len(s.axes))
	for k, axis := range slices.Backward(s.axes) {
		at[k], point = axis.At(point%axis.Len), point/axis.Len
	}
	return at
}

// Question returns what is asked at a point.
func (s *Sweep) Question(point int) Sizing {
	z, at := s.question, s.At(point)
	z.Params = maps.Clone(z.Params)
	for name, tree := range s.swept {
		z.Params[name] = tree.Rewrite(func(n *expr.Node) (string, bool) {
			k := slices.IndexFunc(s.axes, func(a Axis) bool { return a.node == n })
			switch {
			case k < 0:
				return "", false
			case n != tree && strings.ContainsAny(at[k], "+-*/^"):
				return "(" + at[k] + ")", true
			}
			return at[k], true
		})
	}
	return z
}

// Solve answers the question at a point. Without a search, only the answer in
// Found is set.
func (s *Sweep) Solve(ctx context.Context, m engine.Model, point int) (sized Sized, err error) {
	z := s.Question(point)
	if z.Find != "" {
		return Size(ctx, m, z)
	}
	sized.Found.Answer, err = m.Solve(ctx, z.Query)
	return sized, err
}

// errNamesKnown ends a dry run that found no fault.
var errNamesKnown = errors.New("the names are known")

// Check finds the mistakes that would fail every point alike, such as a misspelt name. It puts the
// question to a stub model that has the names in d and computes nothing.
func (s *Sweep) Check(ctx context.Context, d engine.Description) error {
	stub := &engine.Definition{Description: d}
	stub.Params = slices.Clone(d.Params)
	for i := range stub.Params {
		stub.Params[i].Type = engine.Structure // no value is looked at
	}
	measures := engine.Measures{}
	for _, m := range d.Measures {
		measures[m.Name] = engine.Constant(rational.Fail(errNamesKnown))
	}
	stub.Build = func(*engine.Env) (engine.Measures, error) { return measures, nil }
	if len(s.question.Measures) == 0 && s.question.Find == "" {
		stub.Build = func(*engine.Env) (engine.Measures, error) { return nil, errNamesKnown }
	}
	first := s.dryRun(ctx, stub, 0)
	for _, point := range []int{s.points / 2, s.points - 1} {
		if other := s.dryRun(ctx, stub, point); first == nil || other == nil || other.Error() != first.Error() {
			return nil
		}
	}
	return first
}

func (s *Sweep) dryRun(ctx context.Context, stub *engine.Definition, point int) error {
	z := s.Question(point)
	if z.Find != "" {
		search, err := newSearch(ctx, gridless{stub}, z)
		if err != nil {
			return err
		}
		z.Params = search.with("1")
		z.Measures = append([]string{search.target.Args[0].String(), search.target.Args[1].String()}, z.Measures...)
	}
	const mostChecked = 16 // each run stops at the first measure
	for range max(1, min(len(z.Measures), mostChecked)) {
		if _, err := stub.Solve(ctx, z.Query); err != nil && !errors.Is(err, errNamesKnown) {
			return err
		}
		if len(z.Measures) > 1 {
			z.Measures = slices.Concat(z.Measures[1:], z.Measures[:1])
		}
	}
	return nil
}

// gridless is a model that lets a search try any value.
type gridless struct{ engine.Model }

func (gridless) Grid(context.Context, engine.Params, string) (engine.Grid, error) {
	return engine.Grid{Step: rational.Zero}, nil
}
