// Package trace reads the times of requests from the files that people have,
// and keeps them in a few bytes each.
package trace

import (
	"container/heap"
	"iter"
	"time"
)

// A Request is a time in nanoseconds, and the number of a client, from 0.
type Request struct {
	Time int64
	Key  int
}

// A Trace holds at least one request.
type Trace struct {
	// Len counts the requests, and Keys those of each client.
	Len  int
	Keys []int
	// KeyName is the column that tells the clients apart, or "" if there is none. The address
	// of a client is "client" in every format, and nothing else is.
	KeyName string
	// Anonymous is the number of the client whose key is empty or "-", or −1.
	Anonymous int
	// Costs has an entry for each cost that the requests have.
	Costs []Cost
	// First and Last are the earliest time and the latest.
	First, Last int64
	// Resolution is the largest of a minute, a second, a tenth and so on that
	// divides every gap.
	Resolution time.Duration
	// Interval, if not 0, tells that the file had only counts, each for so long a time.
	Interval time.Duration
	// Filtered tells that the requests are those that passed a test.
	Filtered bool
	// Notes say how the file was read, and account for each line that is no request.
	Notes   []string
	Summary Summary

	blocks []block
	open   openBlock
	origin int64
}

// New returns the trace of some requests, which may be in any order.
func New(requests []Request) *Trace {
	t := &Trace{Anonymous: -1}
	for _, r := range requests {
		t.push(r, nil)
	}
	t.close()
	return t
}

// Span returns the time from the first request to the last.
func (t *Trace) Span() time.Duration { return time.Duration(t.Last - t.First) }

// push adds a request, with one number for each of the Costs.
func (t *Trace) push(r Request, costs []int64) {
	t.Len++
	if t.Len == 1 {
		t.First, t.Last, t.origin, t.Resolution = r.Time, r.Time, r.Time, time.Minute
	}
	t.First, t.Last = min(t.First, r.Time), max(t.Last, r.Time)
	for t.Resolution > 1 && time.Duration(r.Time-t.origin)%t.Resolution != 0 {
		t.Resolution = min(t.Resolution/10, time.Second)
	}
	for r.Key >= len(t.Keys) {
		t.Keys = append(t.Keys, 0)
	}
	t.Keys[r.Key]++
	for i, cost := range costs {
		t.Costs[i].add(r.Key, cost)
	}
	t.open.requests = append(t.open.requests, r)
	t.open.costs = append(t.open.costs, costs...)
	if len(t.open.requests) == blockLen {
		t.pack()
	}
}

// close ends the adding of requests.
func (t *Trace) close() {
	t.pack()
	t.open = openBlock{}
}

func (t *Trace) pack() {
	if len(t.open.requests) > 0 {
		t.blocks = append(t.blocks, t.open.pack(len(t.blocks), int64(t.Resolution)))
	}
}

// Batches visits the requests in order of time, some thousands at once. Those at one instant keep the order of
// the file. Beside the requests come their costs, one request after another. A batch is valid until the next.
func (t *Trace) Batches() iter.Seq2[[]Request, []int64] {
	return func(yield func([]Request, []int64) bool) {
		pending, batch := blockHeap{}, make([]Request, 0, min(t.Len, 4096))
		var costs []int64
		for _, b := range t.blocks {
			heap.Push(&pending, &b)
		}
		for len(pending) > 0 {
			b, until := heap.Pop(&pending).(*block), t.Last
			if len(pending) > 0 {
				until = pending[0].time
				if pending[0].number < b.number {
					until--
				}
			}
			if len(batch) == cap(batch) {
				if !yield(batch, costs) {
					return
				}
				batch, costs = batch[:0], costs[:0]
			}
			batch, costs = b.unpack(until, batch, costs)
			if b.left > 0 {
				heap.Push(&pending, b)
			}
		}
		yield(batch, costs)
	}
}
