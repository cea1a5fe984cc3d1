package limiter

// An entry is an amount at a time.
type entry struct{ time, amount int64 }

// A history is a queue of entries in a ring, which grows as needed.
type history struct {
	ring       []entry // its length is 0 or a power of two
	first, len int
}

func (h *history) oldest() entry { return h.ring[h.first] }

// isFull reports whether the history has entries, and must grow for another.
func (h *history) isFull() bool { return h.len > 0 && h.len == len(h.ring) }

func (h *history) pop() entry {
	e := h.ring[h.first]
	h.first, h.len = (h.first+1)&(len(h.ring)-1), h.len-1
	return e
}

func (h *history) push(e entry) {
	if h.len == len(h.ring) {
		grown := make([]entry, max(1, 2*h.len))
		copy(grown[copy(grown, h.ring[h.first:]):], h.ring[:h.first])
		h.ring, h.first = grown, 0
	}
	h.ring[(h.first+h.len)&(len(h.ring)-1)] = e
	h.len++
}
