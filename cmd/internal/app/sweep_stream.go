package app

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tailor-engine/tailor/cmd/internal/sweepfile"
	"github.com/tailor-engine/tailor/rational"
)

// A SweepWriter takes the report of a sweep as it grows. It gets one call at a time.
type SweepWriter interface {
	// Begin comes first, once the request is known to be sound.
	Begin(plan sweepfile.Plan)
	// Point takes the next point, in the sweep's order.
	Point(p *Point) error
	// Note takes a remark for the user.
	Note(text string)
	// Progress takes the number of points that are finished, many times a second while
	// the next one is awaited.
	Progress(finished int) error
	// End follows the last point, or the last before the sweep was cut short. Notes may follow it.
	End(complete bool) error
}

// mostNotes limits the different notes that a sweep passes on.
const mostNotes = 20

// A stream passes points on to a writer, and keeps what the end of a sweep needs of them.
type stream struct {
	out     SweepWriter
	plan    sweepfile.Plan
	picture *picture // nil without a plot
	noted   []string

	points, failed, unlucky int
	firstFailure            *Point
}

func newStream(out SweepWriter, plan sweepfile.Plan, plot Plot) (s *stream, err error) {
	s = &stream{out: out, plan: plan}
	if plot.wanted() {
		if s.picture, err = sweepPicture(plot, plan); err != nil {
			return nil, err
		}
	}
	out.Begin(plan)
	return s, nil
}

// note passes on those notes that are new.
func (s *stream) note(notes ...string) {
	for _, note := range notes {
		if len(s.noted) < mostNotes && !slices.Contains(s.noted, note) {
			s.noted = append(s.noted, note)
			s.out.Note(note)
		}
	}
}

func (s *stream) say(format string, args ...any) { s.out.Note(fmt.Sprintf(format, args...)) }

func (s *stream) write(p *Point) error {
	s.points++
	s.note(p.Notes...)
	if p.Error != "" {
		s.failed++
		s.firstFailure = cmp.Or(s.firstFailure, p)
	}
	if p.Retry {
		s.unlucky++
	}
	if s.picture != nil {
		s.picture.add(p)
	}
	return s.out.Point(p)
}

// finish ends a sweep that err, if it is not nil, cut short.
func (s *stream) finish(err error) error {
	if s.points == 0 && err == nil {
		s.say("shard %s is empty: the sweep has %d points", s.plan.Shard, s.plan.Len())
	}
	err = cmp.Or(err, s.out.End(err == nil))
	switch {
	case err != nil:
		return err
	case s.failed == s.plan.Len():
		first := s.firstFailure
		return rational.Errorf(first.Code.reason(), "every point failed; the first: %s%s", first.Error, first.pointer)
	case s.unlucky > 0:
		s.say("%d of %d points failed, %d of them by the plugin or the time-out; "+
			"with --out, a second run tries those again", s.failed, s.points, s.unlucky)
	case s.failed > 0:
		s.say("%d of %d points failed", s.failed, s.points)
	}
	if s.picture != nil {
		return s.picture.save()
	}
	return nil
}
