package assume

import (
	"context"
	"maps"

	"github.com/tailor-engine/tailor/rational"
)

// A Ledger is the record of one case: one run of a computation over symbols.
type Ledger struct {
	// Book is set by the field of formulas that keeps the record.
	Book

	settled map[string]rational.Sign // by the runs before
	opened  []string                 // the questions that this run met first
}

// A Book holds what a case assumes.
type Book interface {
	// Size grows with each sign that is assumed.
	Size() int
	// Grant makes all that is assumed so far the domain, which is not reported.
	Grant()
	// Conditions lists the strict inequalities, and the relations with !=, that
	// describe the case.
	Conditions() []string
	// Edges lists the equations at which the run may have taken another branch.
	Edges() []string
	// Wholes lists the symbols that are taken to be whole numbers.
	Wholes() []string
}

// Split returns the sign that this case takes for the formula with that text.
func (l *Ledger) Split(question string) rational.Sign {
	if sign, ok := l.settled[question]; ok {
		return sign
	}
	l.opened = append(l.opened, question)
	return rational.Positive
}

// Restart forgets the questions, for a run that begins again.
func (l *Ledger) Restart(b Book) { l.Book, l.opened = b, nil }

// Splits returns how often the computation has split on the way to this case.
func (l *Ledger) Splits() int { return len(l.settled) + len(l.opened) }

// Explore calls run once for each case, until it returns false. The first case
// takes each open sign to be positive. Explore reports whether it saw them all.
//
// A run that is given some answers and meets the questions q₁ … qₙ covers the points
// where all are positive. The rest is covered by n more runs: run i is also given
// that q₁ … qᵢ₋₁ are positive, and qᵢ negative. What is left are the zeros of the
// questions, and those are edges.
func Explore(ctx context.Context, run func(context.Context, *Ledger) (more bool)) (complete bool) {
	for pending := []map[string]rational.Sign{{}}; len(pending) > 0; {
		last := len(pending) - 1
		l := &Ledger{settled: pending[last]}
		more := run(context.WithValue(ctx, key{}, l), l)
		pending = pending[:last]
		answers := maps.Clone(l.settled)
		for _, question := range l.opened {
			answers[question] = rational.Negative
			pending = append(pending, maps.Clone(answers))
			answers[question] = rational.Positive
		}
		if !more {
			return len(pending) == 0
		}
	}
	return true
}

type key struct{}

// From returns the ledger of the case that ctx belongs to, or nil.
func From(ctx context.Context) *Ledger {
	l, _ := ctx.Value(key{}).(*Ledger)
	return l
}
