package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/internal/effort"
	"github.com/tailor-engine/tailor/rational"
)

const (
	// enoughPoints is how many points must be compared for a verdict. Those have no time limit. Each later point
	// gets pointTimeout, or five times as long as the slowest of them if that is more.
	enoughPoints = 3
	pointTimeout = 2 * time.Second
	// maxTimeouts is the number of far points that may run out of time, after which the
	// rest are left out.
	maxTimeouts = 4
)

// A spending counts the work on one claim, which all its cases share.
type spending struct {
	timeouts, edges, cases int
	// last is the latest closed form, which the search for sizes and the proof both ask for.
	last struct {
		query string
		form  closedForm
	}
	// many tells that the claim has so many cases that each proof gets fewer points.
	many bool
}

// isRecoverable reports whether err is confined to one attempt, so that another point or method
// may still succeed.
func (k check) isRecoverable(err error) bool {
	reasons := []error{rational.ErrDomain, rational.ErrLimit, rational.ErrInexact, rational.ErrUndecided,
		context.DeadlineExceeded}
	return k.ctx.Err() == nil && slices.ContainsFunc(reasons, func(reason error) bool { return errors.Is(err, reason) })
}

// points returns where a claim is tried: across the domain, in each part of a closed form,
// between the roots of its conditions and formulas, in the corners and far out. A sparse
// list is for checking a proof.
func (k check) points(form closedForm, sparse bool) []point {
	d, points, powers := k.domain, k.domain.ordinary(), []int{4, 8, 30, 100}
	switch {
	case sparse && (k.spending.many || len(d.solved) > 0):
		points, powers = everyNth(points, 8), []int{8}
	case sparse:
		points, powers = everyNth(points, 3), []int{3, 8, 30}
	case len(k.description.Measures) == 0:
		powers = append(powers, 3, 1000, 20_000)
	}
	bases := d.inside(nil, 1)
	for _, p := range form.parts {
		found := d.inside(p.conditions, enoughPoints)
		points = append(points, found...)
		if p.given && len(found) > 0 {
			bases = slices.Insert(bases, len(bases)-min(len(bases), 1), found[0])
		}
	}
	for _, base := range distinct(bases) {
		for _, name := range d.names() {
			points = append(points, d.along(base.values, name, form.formulas())...)
		}
	}
	if len(bases) > 0 {
		var modest []string
		if sparse || len(d.solved) > 0 {
			modest = d.wholeNames()
		}
		points = append(points, d.extremes(bases[0].values, powers, modest)...)
	}
	return slices.DeleteFunc(distinct(points), func(p point) bool { return !allHold(d.constraints, d.at(p.values)) })
}

func everyNth(points []point, n int) (kept []point) {
	for i := 0; i < len(points); i += n {
		kept = append(kept, points[i])
	}
	return kept
}

// sample calls test at each point, until one refutes. It passes over the points
// that cannot be evaluated, but fails if the model refuses them all.
func (k check) sample(points []point, test func(check, point) (Finding, error)) (all Finding, err error) {
	var skipped []error
	var slowest time.Duration
	var meter *effort.Meter
	k.ctx, meter = effort.Start(k.ctx)
	defer meter.Stop()
	for i, p := range points {
		if err := engine.Progress(k.ctx, "comparing", i, len(points)); err != nil {
			return all, err
		}
		if p.far && k.spending.timeouts >= maxTimeouts {
			continue
		}
		start := meter.Spent()
		there := k.at(p.values)
		cancel := context.CancelFunc(func() {})
		if p.far || all.Points >= enoughPoints {
			there.ctx, cancel = effort.WithBudget(k.ctx, max(pointTimeout, 5*slowest))
		}
		f, err := test(there, p)
		timedOut := there.ctx.Err() != nil
		cancel()
		switch {
		case err != nil && p.far && k.ctx.Err() == nil:
			if timedOut {
				k.spending.timeouts++
			}
			continue
		case err != nil && !k.isRecoverable(err):
			return all, err
		case err != nil:
			skipped = append(skipped, fmt.Errorf("%s%w", prefix(k.domain.written(p.values)), err))
			continue
		case all.Points < enoughPoints:
			slowest = max(slowest, meter.Spent()-start)
		}
		f.Point = k.domain.written(p.values)
		if f.Verdict == Agrees {
			f.Points, f.Point = 1, nil
		}
		all = all.and(f)
		if all.Verdict == Refuted || all.fault {
			return all, nil
		}
	}
	failed := slices.IndexFunc(skipped, func(err error) bool { return !errors.Is(err, rational.ErrDomain) })
	switch {
	case failed >= 0 && all.Points < enoughPoints:
		return Finding{Verdict: Undecided, Detail: firstLine(skipped[failed])}, nil
	case all.Verdict != "":
		return all, nil
	case len(skipped) == 0:
		return all, rational.Errorf(rational.ErrDomain, "no point of the domain was found")
	}
	return all, skipped[max(0, slices.IndexFunc(skipped, blamesAMeasure))]
}

// blamesAMeasure reports whether an error points at a side of the claim. The model has then accepted the point, so the
// error says more than one about a parameter does.
func blamesAMeasure(err error) bool {
	name, isMarked := blamedParameter(err.Error())
	return isMarked && name == ""
}

// blamedParameter returns the parameter that a message points at, or "", and whether it points at any text.
func blamedParameter(message string) (name string, isMarked bool) {
	_, marked, isMarked := strings.Cut(message, "\n")
	name, _, found := strings.Cut(strings.TrimSpace(marked), "=")
	if !found || !expr.IsIdentifier(name) {
		name = ""
	}
	return name, isMarked
}

// written returns a point for the reader, with the values of the names that are solved for.
func (d *domain) written(values engine.Params) engine.Params {
	all := d.at(values)
	scope := scopeOf(rational.Exact, all)
	for name, tree := range scope.Defined {
		if x, ok := scope.Number(tree).Rat(); ok {
			all[name] = brief(x)
		}
	}
	return all
}

// brief writes a fraction, with a power of ten if it is long.
func brief(x rational.Rat) string {
	text := x.String()
	if len(text) <= 20 {
		return text
	}
	if digits := strings.TrimRight(text, "0"); x.IsInt() && len(digits) < len(text)-3 {
		return fmt.Sprintf("%se%d", digits, len(text)-len(digits))
	}
	if decimal := expr.Decimal(x); len(decimal) < len(text) {
		return decimal
	}
	return text
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}
