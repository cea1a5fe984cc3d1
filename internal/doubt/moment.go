package doubt

import "fmt"

// A MissingMoment is the error for a moment that lies past the last one of a list. It is [Absent].
type MissingMoment struct{ Order, Last int }

func (m MissingMoment) Error() string {
	return fmt.Sprintf("it needs the moment of order %d, but moments(…) ends at the order %d", m.Order, m.Last)
}

func (MissingMoment) Unwrap() error { return errAbsent }
