package app

import (
	"cmp"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
)

// A Report is the answer to a [Question].
type Report struct {
	Model     string        `json:"model,omitempty"`
	Params    engine.Params `json:"params,omitempty"`
	Found     *Setting      `json:"found,omitempty"`
	Results   []Result      `json:"results,omitempty"`
	Neighbour *Setting      `json:"neighbour,omitempty"`
	Expansion *Expansion    `json:"expansion,omitempty"`
	// Terms are those of the first result, so it is present even if it is empty.
	Terms *[]Term  `json:"terms,omitempty"`
	Notes []string `json:"notes,omitempty"`
}

// A Result is the value of one measure.
type Result struct {
	Measure       string           `json:"measure"`
	Value         string           `json:"value,omitempty"`
	Lower         string           `json:"lower,omitempty"`
	Upper         string           `json:"upper,omitempty"`
	Exact         string           `json:"exact,omitempty"`
	Formula       string           `json:"formula,omitempty"`
	LaTeX         string           `json:"latex,omitempty"`
	Conditions    []string         `json:"conditions,omitempty"`
	Terms         []Term           `json:"terms,omitempty"`
	Cases         []Case           `json:"cases,omitempty"`
	Guarantee     engine.Guarantee `json:"guarantee"`
	Approximation bool             `json:"approximation"`
	Method        string           `json:"method"`
}

// GuaranteeOfDigits returns the guarantee of Value where it is shown alone: digits that are rounded are not exact.
func (r Result) GuaranteeOfDigits() engine.Guarantee {
	if r.Guarantee == engine.Exact && r.Lower != r.Upper {
		return engine.Certified
	}
	return r.Guarantee
}

// A Setting is a value that a search tried.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Of the value found:
	Extreme string `json:"extreme,omitempty"`
	Target  string `json:"target,omitempty"`
	// Of its neighbour:
	Results []Result `json:"results,omitempty"`
	Refusal string   `json:"refusal,omitempty"`
}

// An Expansion says what the terms of a report are powers of.
type Expansion struct {
	In    string `json:"in"`
	At    string `json:"at"`
	Order int    `json:"order"`
}

// A Term is one power of a series.
type Term struct {
	Power int `json:"power"`
	// Coefficient is a fraction if there is one, else digits, else a formula.
	Coefficient string `json:"coefficient"`
	Lower       string `json:"lower,omitempty"`
	Upper       string `json:"upper,omitempty"`
	Formula     string `json:"formula,omitempty"`
}

// A Case is a formula or a series with its conditions.
type Case struct {
	Conditions []string `json:"conditions"`
	Formula    string   `json:"formula,omitempty"`
	LaTeX      string   `json:"latex,omitempty"`
	Terms      []Term   `json:"terms,omitempty"`
	// Reason says why there is neither.
	Reason string `json:"reason,omitempty"`
}

func newReport(a engine.Answer) *Report {
	r := &Report{Notes: a.Notes}
	for _, one := range a.Results {
		r.Results = append(r.Results, newResult(one))
	}
	return r
}

func newResult(r engine.Result) Result {
	return Result{
		Measure:       r.Measure,
		Value:         r.Decimal,
		Lower:         r.Lower,
		Upper:         r.Upper,
		Exact:         r.Fraction,
		Formula:       r.Formula,
		LaTeX:         r.LaTeX,
		Conditions:    r.Conditions,
		Terms:         newTerms(r.Terms),
		Cases:         newCases(r.Cases),
		Guarantee:     r.Guarantee,
		Approximation: r.Approximation,
		Method:        cmp.Or(r.Method, "formula"),
	}
}

func newTerms(terms []engine.Term) (out []Term) {
	for _, t := range terms {
		one := Term{Power: t.Power, Coefficient: cmp.Or(t.Fraction, t.Decimal, t.Formula), Formula: t.Formula}
		if t.Fraction == "" {
			one.Lower, one.Upper = t.Lower, t.Upper
		}
		out = append(out, one)
	}
	return out
}

func newCases(cases []engine.Case) (out []Case) {
	for _, c := range cases {
		out = append(out, Case{c.Conditions, c.Formula, c.LaTeX, newTerms(c.Terms), c.Reason})
	}
	return out
}

func sizedReport(search Search, sized study.Sized) *Report {
	r := newReport(sized.Found.Answer)
	r.Found = &Setting{Name: search.Find, Value: sized.Found.Value, Extreme: "least", Target: search.Target}
	if sized.Greatest {
		r.Found.Extreme = "greatest"
	}
	if n := sized.Neighbour; n != nil {
		results := newReport(n.Answer).Results
		r.Neighbour = &Setting{Name: search.Find, Value: n.Value, Results: results, Refusal: n.Refusal}
	}
	return r
}
