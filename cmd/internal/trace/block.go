package trace

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// blockLen is the number of requests that are sorted and packed together.
const blockLen = 1 << 15

// A block is requests in order. Each is a record of numbers: its key, its costs, and the gap to the next request.
type block struct {
	// number counts the blocks in the order of the file.
	number int
	// time is that of the first request in data, and left counts those.
	time int64
	left int
	// data has 8 bytes to spare, so that any number can be loaded as a word.
	data []byte
	// widths has the bytes of each number of a record. The gaps are in units of step.
	widths []int
	step   int64
}

// An openBlock gathers requests in the order of the file.
type openBlock struct {
	requests []Request
	costs    []int64

	order   []place
	numbers []uint64
}

// A place is the time of a request, and its index in an openBlock.
type place struct {
	time  int64
	index int
}

// pack returns the requests as a block, and starts anew. The step must divide their gaps.
func (o *openBlock) pack(number int, step int64) block {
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
	numbers, each := o.numbers[:0], len(o.costs)/len(o.requests)
	for i, p := range o.order {
		numbers = append(numbers, uint64(o.requests[p.index].Key))
		for _, cost := range o.costs[p.index*each:][:each] {
			numbers = append(numbers, uint64(cost))
		}
		next := o.order[min(i+1, len(o.order)-1)]
		numbers = append(numbers, uint64((next.time-p.time)/step))
	}
	b := block{number: number, time: o.order[0].time, left: len(o.order), widths: make([]int, each+2), step: step}
	b.write(numbers)
	o.requests, o.costs, o.numbers = o.requests[:0], o.costs[:0], numbers
	return b
}

// write stores the numbers of all records, each in as many bytes as the greatest of its kind needs.
func (b *block) write(numbers []uint64) {
	size := 0
	for field := range b.widths {
		all := uint64(0)
		for i := field; i < len(numbers); i += len(b.widths) {
			all |= numbers[i]
		}
		b.widths[field] = (bits.Len64(all) + 7) / 8
		size += b.widths[field]
	}
	b.data = make([]byte, size*b.left+8)
	for at := 0; len(numbers) > 0; numbers = numbers[len(b.widths):] {
		for field, width := range b.widths {
			binary.LittleEndian.PutUint64(b.data[at:], numbers[field])
			at += width
		}
	}
}

// unpack moves the requests through a time to a batch, while that has room.
func (b *block) unpack(until int64, batch []Request, costs []int64) ([]Request, []int64) {
	at, time, left := 0, b.time, b.left
	next := func(width int) int64 {
		word := binary.LittleEndian.Uint64(b.data[at:])
		at += width
		return int64(word & (1<<(8*uint(width)) - 1))
	}
	key, ofCosts, gap := b.widths[0], b.widths[1:len(b.widths)-1], b.widths[len(b.widths)-1]
	for ; left > 0 && time <= until && len(batch) < cap(batch); left-- {
		batch = append(batch, Request{time, int(next(key))})
		for _, width := range ofCosts {
			costs = append(costs, next(width))
		}
		time += next(gap) * b.step
	}
	b.data, b.time, b.left = b.data[at:], time, left
	return batch, costs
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
