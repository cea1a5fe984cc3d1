package trace

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// blockLen is the number of requests that are sorted and packed together.
const blockLen = 1 << 15

// A block is requests in order. Each is a run of varints: its key if there are several clients by then, its costs, and
// the gap to the next request.
type block struct {
	// number counts the blocks in the order of the file.
	number int
	// time is that of the first request in data.
	time  int64
	data  []byte
	keyed bool
}

// An openBlock gathers requests in the order of the file.
type openBlock struct {
	requests []Request
	costs    []int64

	order   []place
	scratch []byte
}

// A place is the time of a request, and its index in an openBlock.
type place struct {
	time  int64
	index int
}

// pack returns the requests as a block, and starts anew.
func (o *openBlock) pack(number int, keyed bool) block {
	o.order = o.order[:0]
	sorted := true
	for i, r := range o.requests {
		o.order = append(o.order, place{r.Time, i})
		sorted = sorted && (i == 0 || o.requests[i-1].Time <= r.Time)
	}
	if !sorted {
		slices.SortFunc(o.order, func(a, b place) int {
			if a.time == b.time {
				return a.index - b.index
			}
			return cmp.Compare(a.time, b.time)
		})
	}
	data, each := o.scratch[:0], len(o.costs)/len(o.requests)
	for i, p := range o.order {
		if keyed {
			data = binary.AppendUvarint(data, uint64(o.requests[p.index].Key))
		}
		for _, cost := range o.costs[p.index*each:][:each] {
			data = binary.AppendUvarint(data, uint64(cost))
		}
		next := o.order[min(i+1, len(o.order)-1)]
		data = binary.AppendUvarint(data, uint64(next.time-p.time))
	}
	o.requests, o.costs, o.scratch = o.requests[:0], o.costs[:0], data
	return block{number, o.order[0].time, slices.Clone(data), keyed}
}

// unpack moves the first request to a batch, with so many costs.
func (b *block) unpack(batch []Request, costs []int64, each int) ([]Request, []int64) {
	r := Request{Time: b.time}
	if b.keyed {
		r.Key = int(b.next())
	}
	for range each {
		costs = append(costs, b.next())
	}
	b.time += b.next()
	return append(batch, r), costs
}

func (b *block) next() int64 {
	x, n := binary.Uvarint(b.data)
	b.data = b.data[n:]
	return int64(x)
}

type blockHeap []*block

func (h blockHeap) Len() int { return len(h) }
func (h blockHeap) Less(i, j int) bool {
	return h[i].time < h[j].time || h[i].time == h[j].time && h[i].number < h[j].number
}
func (h blockHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *blockHeap) Push(b any)   { *h = append(*h, b.(*block)) }
func (h *blockHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
