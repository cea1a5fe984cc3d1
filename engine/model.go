package engine

import (
	"context"

	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/engine/internal/track"
	"github.com/tailor-engine/tailor/rational"
)

type number = rational.Number

// A Model answers questions about one queueing system. Its methods may be
// called concurrently.
type Model interface {
	Describe(ctx context.Context) (Description, error)
	// Solve returns the results. Beside an error, it may return those of the measures that did not fail.
	Solve(ctx context.Context, q Query) (Answer, error)
	// Simulate estimates the measures by playing the model's definition.
	Simulate(ctx context.Context, q Query, run Run) (Answer, error)
	// Grid tells which values of one parameter are worth trying, given the others.
	Grid(ctx context.Context, params Params, name string) (Grid, error)
}

// A Specialiser is a model whose parameters and measures depend on some of its parameters, such as the text of a file.
type Specialiser interface {
	// DescribeFor returns the description for those. The others may be missing, or be ranges.
	DescribeFor(ctx context.Context, params Params) (Description, error)
}

// DescribeFor returns a model's description, for some parameters if it is a [Specialiser].
func DescribeFor(ctx context.Context, m Model, params Params) (Description, error) {
	if s, ok := m.(Specialiser); ok {
		return s.DescribeFor(ctx, params)
	}
	return m.Describe(ctx)
}

// Params holds expressions by name. A name that is no parameter of the model
// defines a value for the others to use.
type Params map[string]string

// A Query asks for measures of a model.
type Query struct {
	Params Params
	// Measures are expressions over the model's measures and parameters. With
	// none, the model's main measures are meant.
	Measures []string
	// Digits is the number of significant digits, or 0 for DefaultDigits.
	Digits int
	// Form says what kind of result is wanted.
	Form Form
	// Expansion, if set, asks for each measure as a series.
	Expansion *Expansion
	// Domain lists strict inequalities, such as "p < 1/2", that the symbols of a
	// formula or a series are known to meet, and may say that one is whole, as "n == floor(n)"
	// does. They are not repeated as conditions.
	Domain []string
}

// A Form is a kind of result.
type Form int

// The forms of a result.
const (
	// Decimals are certified digits, with the fraction too where it turns up.
	Decimals Form = iota
	// Fractions are exact, or else the query fails with ErrInexact.
	Fractions
	// Formulas are exact functions of the names that the query leaves undefined.
	Formulas
)

// An Expansion asks for a Laurent series in Variable − At, through the power
// Order.
type Expansion struct {
	Variable string
	At       string // "" is 0; "inf" gives powers of 1/Variable
	Order    int
}

// The limits of a query.
const (
	DefaultDigits = 10
	MaxDigits     = 10_000
	MaxResults    = 1_000_000
	MaxOrder      = 100_000
)

// A Run says how to simulate.
type Run struct {
	Seed uint64
	// Steps is the number of the model's steps, or 0 for a default.
	Steps int
}

// An Answer has one result for each measure, or for each value of its ranges.
type Answer struct {
	Results []Result
	// Notes are warnings and remarks for the user.
	Notes []string
}

// A Guarantee says what stands behind a result.
type Guarantee string

// The guarantees, from the strongest.
const (
	// Exact results are known as fractions or formulas.
	Exact Guarantee = "exact"
	// Certified results have every rounding, truncation and iteration bounded.
	Certified Guarantee = "certified"
	// Estimate results have no proof.
	Estimate Guarantee = "estimate"
)

// A Value is a number or a formula, as text.
type Value struct {
	// Decimal is within one unit in its last place of the true value, which
	// lies between Lower and Upper.
	Decimal, Lower, Upper string
	// Fraction is the exact value, if it is known.
	Fraction string
	// Formula, in the expression language, and LaTeX are set for Formulas.
	Formula, LaTeX string
}

// A Term is one power of an expansion.
type Term struct {
	Power int
	Value
}

// A Result is the value of one measure, or its Terms for an expansion.
type Result struct {
	Measure string
	Value
	Terms     []Term
	Guarantee Guarantee
	// Approximation is true if the measure is a bound or an asymptotic or
	// heuristic formula for the real quantity, however well it was evaluated.
	Approximation bool
	Method        string
	// Conditions lists what must be true of the symbols for a formula to hold.
	// Each is a relation with <, > or !=, or says that a symbol is whole, as "n == floor(n)" does.
	Conditions []string
	// Cases covers the other values of the symbols at which the measure may exist.
	Cases []Case
}

// A Case is a part of the domain that the conditions of a [Result] leave out.
type Case struct {
	// Conditions holds relations as a result's does, or one equation with ==.
	Conditions []string
	// Value or Terms is the measure there, unless Reason says why it is not given.
	Value
	Terms  []Term
	Reason string
	// Refused tells that the model took the case for bad input.
	Refused bool
}

// A Description is a model's manual.
type Description struct {
	Name, Summary string
	// Detail defines the model, and Source cites where it comes from.
	Detail, Source string
	Params         []Param
	Measures       []Measure
	// Examples hold parameters that solve quickly.
	Examples []Params
}

// A Type is what a parameter holds.
type Type string

// The types of a parameter.
const (
	Real    Type = "number"
	Integer Type = "whole number"
	Word    Type = "word"
	// Structure is a law, a source, a list or a matrix, which the model reads
	// with [Read].
	Structure Type = "expression"
)

// A Param describes one parameter.
type Param struct {
	Name, Summary string
	Type          Type
	// Bounds limits a Real or an Integer. Its ends must be fractions.
	Bounds expr.Bounds
	// Choices lists what a Word may be.
	Choices []string
	// Default is an expression. Without one, the parameter is required unless
	// it is Optional. With its own name, it is required for numbers, and a symbol in formulas.
	Default  string
	Optional bool
	// Infinite allows inf for a Real or an Integer.
	Infinite bool
	// Symbolic lets an Integer be left as a symbol, for the measures that can
	// bear it. The model reads it with [Env.Real] or [Env.Whole].
	Symbolic bool
	// Variable names the argument of a Structure that is a function, as z is
	// that of a generating function. It is no free symbol.
	Variable string
}

// A Measure describes one measure.
type Measure struct {
	Name, Summary string
	// Args names the arguments, if it takes any.
	Args []string
	// Random marks a quantity that has statistics, such as Name.mean.
	Random        bool
	Approximation bool
}

// A Grid holds the values of a parameter that a search should try.
type Grid struct {
	Bounds expr.Bounds
	// Step is 0 if every value may matter. Otherwise only its multiples do.
	Step rational.Rat
	// Infinite is true if inf is a value, which gives the measures' limits.
	Infinite bool
	// If Spread is above 0, the measures change most within a few times that of Near, and a search starts there.
	Near, Spread rational.Rat
}

// WithProgress returns a context under which a Model tells report the stage
// that its work is in, and the share of that stage which is done.
func WithProgress(ctx context.Context, report func(stage string, done float64)) context.Context {
	return track.With(ctx, report)
}

// Progress reports that done of total steps of a stage are taken. It returns an
// error if the work should stop, so every long loop calls it.
func Progress(ctx context.Context, stage string, done, total int) error {
	return track.Step(ctx, stage, done, total)
}
