package trace

import (
	"cmp"
	"math/rand/v2"
	"time"
)

// Busiest returns the number of the client with the most requests. The anonymous one counts
// only if there is no other.
func (t *Trace) Busiest() (key int) {
	for i, n := range t.Keys {
		if i != t.Anonymous && n > 0 && (n > t.Keys[key] || key == t.Anonymous) {
			key = i
		}
	}
	return key
}

// mapped returns the trace of what a function makes of each request, if it keeps it.
func (t *Trace) mapped(change func(Request) (_ Request, keep bool)) *Trace {
	u := &Trace{Anonymous: -1, Interval: t.Interval, Summary: t.Summary, Notes: t.Notes}
	for batch := range t.Batches() {
		for _, r := range batch {
			if r, keep := change(r); keep {
				u.push(r, nil)
			}
		}
	}
	u.close()
	return u
}

// Of returns the requests of one client.
func (t *Trace) Of(key int) *Trace {
	u := t.mapped(func(r Request) (Request, bool) { return Request{Time: r.Time}, r.Key == key })
	u.Resolution = t.Resolution
	return u
}

// Scattered returns the trace with each request at a random place within the step that it was
// rounded to, or counted in. The places are the same each time, and Resolution is that step.
func (t *Trace) Scattered() *Trace {
	step := cmp.Or(t.Interval, t.Resolution)
	random := rand.New(rand.NewPCG(1, 2))
	u := t.mapped(func(r Request) (Request, bool) {
		r.Time += random.Int64N(int64(step)) - int64(time.Duration(r.Time-t.First)%step)
		return r, true
	})
	u.Resolution = step
	return u
}
