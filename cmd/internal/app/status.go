package app

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/tailor-engine/tailor/engine"
	"github.com/tailor-engine/tailor/engine/study"
	"github.com/tailor-engine/tailor/plugins"
	"github.com/tailor-engine/tailor/rational"
)

// A Status is the kind of a failure. It is the exit code of a command, and the code of a
// failed point in a sweep file.
type Status int

// The kinds of failure.
const (
	StatusNo          Status = 1 // a claim is refuted, or no value meets a target
	StatusInput       Status = 2
	StatusLimit       Status = 3
	StatusPlugin      Status = 4
	StatusInterrupted Status = 130
)

// StatusOf returns the kind of an error.
func StatusOf(err error) Status {
	is := func(reasons ...error) bool {
		return slices.ContainsFunc(reasons, func(reason error) bool { return errors.Is(err, reason) })
	}
	switch {
	case is(study.ErrUnmet, errRefuted):
		return StatusNo
	case is(plugins.ErrPlugin, engine.ErrModel):
		return StatusPlugin
	case is(rational.ErrLimit, rational.ErrUndecided, rational.ErrInexact, context.DeadlineExceeded):
		return StatusLimit
	case is(context.Canceled):
		return StatusInterrupted
	}
	return StatusInput
}

// reason returns an error of this kind, for a failure of which only the status was kept.
func (s Status) reason() error {
	switch s {
	case StatusNo:
		return study.ErrUnmet
	case StatusLimit:
		return rational.ErrLimit
	case StatusPlugin:
		return plugins.ErrPlugin
	}
	return rational.ErrDomain
}

// Invalid returns an error for bad input.
func Invalid(format string, args ...any) error {
	return rational.Errorf(rational.ErrDomain, format, args...)
}

// Unwritable returns the error for a write that failed, or nil if err is nil.
func Unwritable(what string, err error) error {
	if err == nil {
		return nil
	}
	return rational.Errorf(rational.ErrLimit, "cannot write %s: %v", what, err)
}

// TimedOut returns the error for work that a time-out stopped.
func TimedOut(after time.Duration) error {
	return rational.Errorf(rational.ErrLimit, "the time-out of %s stopped the work", after)
}
