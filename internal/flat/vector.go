package flat

import "github.com/tailor-engine/tailor/rational"

// A Vector is laid out for dot products, with its entries spread over the lanes.
type Vector struct {
	scale
	codec  Codec
	limbs  int
	blocks []float64
	// The blocks before first and from end on hold only zeros.
	first, end int
}

// NewVector lays out numbers for products that keep some bits. It returns nil where [NewPanel] does.
func NewVector(c Codec, accuracy uint, xs []rational.Number) *Vector {
	const usualTerms = 256 // so that vectors of all lengths have the same limbs
	v := &Vector{codec: c, limbs: limbsFor(accuracy, usualTerms)}
	if v.limbs == 0 || len(xs) > maxTerms {
		return nil
	}
	balls, ok := make([]Ball, len(xs)), false
	if v.scale, ok = open(c, xs, balls); !ok {
		return nil
	}
	size := blockSize(v.limbs)
	v.blocks = make([]float64, (len(xs)+lanes-1)/lanes*size)
	for k := range balls {
		if balls[k].Man == nil {
			continue
		}
		if v.end == 0 {
			v.first = k / lanes
		}
		v.end = k/lanes + 1
		v.pack(v.blocks[k/lanes*size+k%lanes:], lanes, v.limbs, &balls[k])
	}
	return v
}

// Dot returns the dot product. It is nil if either vector is, if both hold known fractions, or if the range of their
// numbers has spoilt it.
func (v *Vector) Dot(w *Vector) rational.Number {
	if v == nil || w == nil || v.limbs != w.limbs || !v.isRounded && !w.isRounded {
		return nil
	}
	size, first, end := blockSize(v.limbs), max(v.first, w.first), min(v.end, w.end)
	first = min(first, end)
	t := &total{Codec: v.codec, limbs: v.limbs}
	sumBlocks(&t.sums, v.limbs, v.blocks[first*size:end*size], w.blocks[first*size:end*size])
	return t.result(0, lanes, end-first, v.scale, w.scale)
}
