package trace

import (
	"cmp"
	"errors"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"time"
)

// maxBins limits the rows of a file of counts, which are all kept.
const maxBins = 20_000_000

// A bin is a row of an export: so many requests of one client, from a time until the next row's.
type bin struct {
	Request
	count int
}

// readCount reads a number of requests. Monitors interpolate, so it may not be whole.
func (r *reader) readCount(text []byte) (int, error) {
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !decimal.Match(text) || x < 0 {
		return 0, errors.New("is not a count")
	}
	if x != math.Round(x) {
		r.fractions.add(r.line)
	}
	return int(min(math.Round(x), MaxRequests+1)), nil
}

// spreadBins puts the requests of each bin evenly over the least time between two rows.
func (r *reader) spreadBins(progress func(done, all int) error) error {
	slices.SortFunc(r.bins, func(a, b bin) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Key, b.Key))
	})
	interval, total := int64(math.MaxInt64), 0
	for i, b := range r.bins {
		total += b.count
		if i > 0 && b.Time > r.bins[i-1].Time {
			interval = min(interval, b.Time-r.bins[i-1].Time)
		}
	}
	switch {
	case total == 0:
		return nil
	case total > MaxRequests:
		return r.tooLarge()
	case interval == math.MaxInt64:
		return invalid("%s has counts for one time only, so the time that they cover is unknown", r.name)
	case r.bins[len(r.bins)-1].Time > maxTime-interval:
		return invalid("%s ends at a time that %v", r.name, errTooFar)
	}
	r.trace.Interval = time.Duration(interval)
	for i, b := range r.bins {
		if i+1 < len(r.bins) && r.bins[i+1].Request == b.Request { // one count, split by some label
			r.bins[i+1].count += b.count
			continue
		}
		for k := range b.count {
			high, low := bits.Mul64(uint64(k), uint64(interval))
			offset, _ := bits.Div64(high, low, uint64(b.count))
			r.trace.push(Request{b.Time + int64(offset), b.Key}, nil)
			if r.trace.Len%blockLen == 0 {
				if err := progress(r.trace.Len, total); err != nil {
					return err
				}
			}
		}
	}
	r.trace.First, r.trace.Last = r.bins[0].Time, r.bins[len(r.bins)-1].Time+interval
	return nil
}
