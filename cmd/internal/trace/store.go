package trace

import "sync/atomic"

// A chunk holds requests as they were read. Their keys are still text.
type chunk struct {
	times, costs []int64
	keys         []byte
	// ends has the end of each key, if the requests have keys.
	ends []int
}

// chunkLen is the number of requests that are handed over together.
const chunkLen = 4096

// A store numbers the clients and packs the requests, on another core than the one that reads them. From its first
// chunk until it has finished, the keys and the trace belong to it, but for the records of the costs.
type store struct {
	trace *Trace
	keys  map[string]int
	// clients counts the keys, for the reader to see.
	clients atomic.Int64

	open       *chunk
	full, free chan *chunk
	done       chan struct{}
}

func newStore() *store {
	const chunks = 16
	s := &store{
		trace: &Trace{Anonymous: -1}, keys: map[string]int{}, open: &chunk{},
		full: make(chan *chunk, chunks), free: make(chan *chunk, chunks), done: make(chan struct{}),
	}
	for range chunks - 1 {
		s.free <- &chunk{}
	}
	go func() {
		defer close(s.done)
		for c := range s.full {
			s.take(c)
			s.free <- c
		}
	}()
	return s
}

// put adds a request. Its key is nil if there is no column for one.
func (s *store) put(time int64, key []byte, costs []int64) {
	c := s.open
	c.times, c.costs = append(c.times, time), append(c.costs, costs...)
	if key != nil {
		c.keys = append(c.keys, key...)
		c.ends = append(c.ends, len(c.keys))
	}
	if len(c.times) == chunkLen || len(c.keys) > maxLine {
		s.full <- c
		s.open = <-s.free
	}
}

// finish waits until all requests are in the trace.
func (s *store) finish() {
	if len(s.open.times) > 0 {
		s.full <- s.open
	}
	close(s.full)
	<-s.done
}

func (s *store) take(c *chunk) {
	each, start := len(c.costs)/len(c.times), 0
	for i, time := range c.times {
		r := Request{Time: time}
		if len(c.ends) > 0 {
			r.Key, start = s.client(c.keys[start:c.ends[i]]), c.ends[i]
		}
		s.trace.push(r, c.costs[i*each:][:each])
	}
	*c = chunk{c.times[:0], c.costs[:0], c.keys[:0], c.ends[:0]}
}

// client returns the number of a key.
func (s *store) client(key []byte) int {
	number, known := s.keys[string(key)]
	if !known {
		number = len(s.keys)
		s.keys[string(key)] = number
		s.clients.Add(1)
		if len(key) == 0 {
			s.trace.Anonymous = number
		}
	}
	return number
}
