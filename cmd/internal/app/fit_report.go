package app

import (
	"fmt"
	"strconv"
	"time"

	"github.com/tailor-engine/tailor/cmd/internal/chart"
	"github.com/tailor-engine/tailor/cmd/internal/fit"
	"github.com/tailor-engine/tailor/cmd/internal/limiter"
	"github.com/tailor-engine/tailor/cmd/internal/trace"
	"github.com/tailor-engine/tailor/engine/expr"
	"github.com/tailor-engine/tailor/rational"
)

// A FitReport is the report of [Fit].
type FitReport struct {
	Requests string     `json:"requests"`
	Seconds  string     `json:"seconds"`
	Rate     string     `json:"rate"`
	Scales   []FitScale `json:"scales"`
	// Limit is the rate of the bucket that was checked, or else Window is the seconds of the window.
	Limit    string        `json:"limit,omitempty"`
	Window   string        `json:"window,omitempty"`
	Checks   []FitCheck    `json:"checks"`
	Models   []FittedModel `json:"models"`
	Best     string        `json:"best"`
	Arrivals string        `json:"arrivals"`
	Fits     bool          `json:"fits"`
	Verdict  string        `json:"verdict"`
	Notes    []string      `json:"notes,omitempty"`
	Trace    trace.Summary `json:"trace"`
}

// A FitScale describes the counts in windows of one length.
type FitScale struct {
	Window     string `json:"window"`
	Mean       string `json:"mean"`
	Dispersion string `json:"dispersion"`
	Peak       string `json:"peak"`
}

// A FitCheck is the replay of the trace at one burst of a bucket, or at one limit of a window.
type FitCheck struct {
	Burst   string `json:"burst,omitempty"`
	Limit   string `json:"limit,omitempty"`
	Refused string `json:"refused"`
	Loss    string `json:"loss"`
}

// Size returns the burst or the limit.
func (c FitCheck) Size() string { return c.Burst + c.Limit }

// Size names what the checks differ in.
func (r *FitReport) Size() string {
	if r.Window != "" {
		return "limit"
	}
	return "burst"
}

// Checked names the limiters of the checks.
func (r *FitReport) Checked() string {
	if r.Window != "" {
		return "a fixed window of " + r.Window + " s"
	}
	return "a bucket that earns " + r.Limit + " tokens a second"
}

// A FittedModel has a predicted loss for each check, and the worst factor by which it misses.
type FittedModel struct {
	Name     string   `json:"name"`
	Arrivals string   `json:"arrivals"`
	Losses   []string `json:"losses"`
	Miss     string   `json:"miss,omitempty"`
}

func rounded(x float64) string { return limiter.Rough(fit.Round(x, 3).Float64()) }

func newFitReport(j fit.Judge, scales []fit.Scale, fits []fit.Fit) *FitReport {
	t := j.Trace
	r := &FitReport{
		Requests: strconv.Itoa(t.Len),
		Seconds:  expr.Decimal(rational.New(int64(t.Span()), int64(time.Second))),
		Rate:     limiter.Rough(fit.Rate(t)),
		Scales:   []FitScale{},
		Notes:    t.Notes,
		Trace:    t.Summary,
	}
	switch family := j.Family.(type) {
	case fit.Buckets:
		r.Limit = expr.Decimal(family.Rate)
	case fit.Windows:
		r.Window = expr.Decimal(rational.New(int64(family.Length), int64(time.Second)))
	}
	for _, s := range scales {
		window := limiter.Rough(s.Window.Seconds())
		r.Scales = append(r.Scales, FitScale{window, rounded(s.Mean), rounded(s.Dispersion), strconv.Itoa(s.Peak)})
	}
	for _, c := range j.Checks {
		loss := float64(c.Refused) / float64(t.Len)
		check := FitCheck{Burst: strconv.Itoa(c.Size), Refused: strconv.Itoa(c.Refused), Loss: rounded(loss)}
		if r.Window != "" {
			check.Burst, check.Limit = "", check.Burst
		}
		r.Checks = append(r.Checks, check)
	}
	checked := j.Checks[1].Refused >= fit.Enough // one size makes no curve
	for _, f := range fits {
		r.Models = append(r.Models, newFittedModel(f, checked))
	}
	r.conclude(fits, checked)
	if last := j.Checks[len(j.Checks)-1]; last.Size == fit.MaxBurst && r.Window == "" {
		r.Notes = append(r.Notes, fmt.Sprintf("bursts above %d are not checked", fit.MaxBurst))
	}
	return r
}

func newFittedModel(f fit.Fit, checked bool) FittedModel {
	m := FittedModel{Name: f.Name, Arrivals: f.Arrivals}
	for _, loss := range f.Losses {
		m.Losses = append(m.Losses, loss.Decimal)
	}
	switch {
	case checked && f.Miss <= 1e6:
		m.Miss = rounded(f.Miss)
	case checked:
		m.Miss = ">1e6"
	}
	return m
}

// conclude names the best model, and says how far to trust it.
func (r *FitReport) conclude(fits []fit.Fit, checked bool) {
	best := fits[0]
	if checked {
		best = bestFit(fits)
	}
	r.Best, r.Arrivals = best.Name, best.Arrivals
	r.Fits = checked && best.Miss <= fit.Tolerance
	switch {
	case !checked:
		remedy := "a lower --rate"
		if r.Window != "" {
			remedy = "a longer --window"
		}
		r.Verdict = fmt.Sprintf("No model can be checked: a %s of 2 already refuses fewer than %d requests. "+
			"Try %s. Poisson is given only as the simplest.", r.Size(), fit.Enough, remedy)
	case r.Fits:
		r.Verdict = fmt.Sprintf("%s fits: it is within a factor of %s of the replay at each %s checked. "+
			"Smaller losses rest on the model alone, and on the traffic staying as it was.",
			best.Name, rounded(best.Miss), r.Size())
	default:
		r.Verdict = fmt.Sprintf("No model fits: even the best, %s, misses the replay by more than a factor of %d. "+
			"Do not size with it; use `tailor limiter --trace`.", best.Name, fit.Tolerance)
	}
}

func (r *FitReport) chart() *chart.Chart {
	replayed := &chart.Curve{Name: "replay", Colour: 6}
	title := "A limit of " + r.Limit + " a second"
	if r.Window != "" {
		title = "A fixed window of " + r.Window + " s"
	}
	c := &chart.Chart{
		Title:  title,
		X:      chart.Axis{Label: r.Size(), Scale: chart.Linear},
		Y:      chart.Axis{Label: "share refused", Scale: chart.Log},
		Curves: []*chart.Curve{replayed},
	}
	for _, check := range r.Checks {
		reading := check.Loss + " (" + check.Refused + " of " + r.Requests + ")"
		replayed.Add(chart.Parse(check.Size()), chart.Parse(check.Loss).ReadAs(reading))
	}
	for k, m := range r.Models {
		curve := &chart.Curve{Name: m.Name, Colour: k, Dashed: true}
		for i, loss := range m.Losses {
			curve.Add(replayed.X[i], chart.Parse(loss).ReadAs(loss+" (estimate)"))
		}
		curve.Clip(replayed)
		c.Curves = append(c.Curves, curve)
	}
	return c
}
