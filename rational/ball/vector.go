package ball

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/internal/ntt"
	"github.com/tailor-engine/tailor/internal/parallel"
	"github.com/tailor-engine/tailor/rational"
)

// A packed vector lies in blocks of eight entries. A block is four rows that hold
// each entry's exponent e, its sign, its magnitude over 2^e, and its radius in
// units of the last limb, and then rows of limbs, from the highest.
const (
	lanes    = 8
	limbBits = 52
	headRows = 4
	// maxLimbs keeps the sums of one block within an int64.
	maxLimbs = 64
	// zeroExponent is that of an entry which is exactly zero.
	zeroExponent = -1 << 60
	// shortVector is the length below which packing does not pay.
	shortVector = 6
)

// A Vector is a list of numbers, laid out for many dot products. Real balls then
// use the processor's vector instructions.
type Vector struct {
	entries []rational.Number
	prec    uint32
	limbs   int
	rows    []uint64 // nil if the entries are not packed
	known   bool     // every entry is a known fraction
	// doubles takes the place of the rows without AVX-512 IFMA.
	doubles *flat.Vector
	// The blocks before first and from end on hold only zeros.
	first, end int
}

// NewVector lays out xs, which may be any numbers and must not change afterwards,
// for products that are rounded to prec bits.
func NewVector(xs []rational.Number, prec uint) *Vector {
	v := &Vector{entries: xs, prec: uint32(prec), limbs: (int(prec) + 16 + limbBits - 1) / limbBits, known: true}
	if prec == 0 || v.limbs > maxLimbs || len(xs) < shortVector {
		return v
	}
	if !hasIFMA {
		v.doubles = flat.NewVector(codec(prec), prec, xs)
		return v
	}
	stride := (headRows + v.limbs) * lanes
	rows := make([]uint64, (len(xs)+lanes-1)/lanes*stride)
	like := &Real{prec: v.prec}
	for i := range len(rows) / stride * lanes {
		slot := rows[i/lanes*stride+i%lanes:]
		var x *Real
		if i < len(xs) {
			if _, ok := xs[i].(*Real); !ok && xs[i].Rank() > rational.RankReal {
				return v
			}
			x = like.nonzero(xs[i])
		}
		if x == nil {
			slot[0] = zeroExponent + 1<<64
			continue
		}
		if v.end == 0 {
			v.first = i / lanes
		}
		v.end = i/lanes + 1
		// Cutting the midpoint adds a unit, and a smaller radius counts as 2^−10.
		last := x.abs.e - int64(v.limbs*limbBits)
		if x.rad.m != 0 && x.rad.e-last > 900 {
			return v
		}
		rad := x.rad.m * math.Float64frombits(uint64(min(max(x.rad.e-last, -10), 900)+1023)<<52)
		if x.exp < last {
			rad++
		}
		slot[0], slot[lanes] = uint64(x.abs.e), uint64(x.man.Sign())>>63
		slot[2*lanes], slot[3*lanes] = math.Float64bits(x.abs.m), math.Float64bits(rad)
		for k, words := 0, x.man.Bits(); k < v.limbs && len(words) > 0; k++ {
			slot[(headRows+k)*lanes] = ntt.Window(words, int(x.abs.e-x.exp)-(k+1)*limbBits) & (1<<limbBits - 1)
		}
		v.known = v.known && x.known
	}
	v.rows = rows
	return v
}

// Compact frees the entries of a long vector that also holds them in packed form, and returns the vector.
func (v *Vector) Compact() *Vector {
	const long = 1000
	if v.rows != nil && !v.known && len(v.entries) > long {
		v.entries = nil
	}
	return v
}

// unpacked returns the entries, or balls around them and then zeros.
func (v *Vector) unpacked() []rational.Number {
	if v.entries != nil || v.rows == nil {
		return v.entries
	}
	stride := (headRows + v.limbs) * lanes
	xs := rational.Zeros(len(v.rows) / stride * lanes)
	for i := range xs {
		if slot := v.rows[i/lanes*stride+i%lanes:]; int64(slot[0]) != zeroExponent {
			z := newReal(v.prec)
			for k := range v.limbs {
				z.man.Lsh(&z.man, limbBits).Add(&z.man, new(big.Int).SetUint64(slot[(headRows+k)*lanes]))
			}
			z.exp = int64(slot[0]) - int64(v.limbs*limbBits)
			if slot[lanes] != 0 {
				z.man.Neg(&z.man)
			}
			z.rad = newMag(math.Float64frombits(slot[3*lanes])*inflate, z.exp)
			xs[i] = z.finish()
		}
	}
	return xs
}

// Dot is [rational.Dot] of the two vectors' entries.
func (v *Vector) Dot(w *Vector) rational.Number {
	if sum := v.doubles.Dot(w.doubles); sum != nil {
		return sum
	}
	if v.rows == nil || w.rows == nil || v.limbs != w.limbs || v.known && w.known {
		return rational.Dot(v.unpacked(), w.unpacked())
	}
	stride := (headRows + v.limbs) * lanes
	first := max(v.first, w.first)
	blocks := min(v.end, w.end) - first
	top := int64(zeroExponent)
	if blocks > 0 {
		top = topExponent(&v.rows[first*stride], &w.rows[first*stride], blocks, stride*8)
	}
	z := newReal(max(v.prec, w.prec))
	if top < zeroExponent/2 {
		z.known = true
		return z
	}
	// The work space holds the sums by limb, zeros, a shifted operand and the radii.
	var room [(3*8 + 1) * lanes]int64
	work := room[:]
	if size := (3*v.limbs + 1) * lanes; size > len(room) {
		work = make([]int64, size)
	}
	// A block adds under 2·limbs·2^52 to a sum, and the lanes are added in an int64.
	var carried int64
	for batch, at := 120/v.limbs, 0; at < blocks; at += batch {
		dotBlocks(&v.rows[(first+at)*stride], &w.rows[(first+at)*stride], min(batch, blocks-at), v.limbs, top, &work[0])
		var carry int64
		for k := v.limbs - 1; k >= 0; k-- {
			row := (*[lanes]int64)(work[k*lanes:])
			carry += row[0] + row[1] + row[2] + row[3] + row[4] + row[5] + row[6] + row[7]
			*row = [lanes]int64{carry & (1<<limbBits - 1)}
			carry = carry >> limbBits
		}
		carried += carry
	}
	z.setLimbs(carried, work, v.limbs)
	z.exp = top - int64(v.limbs*limbBits)
	// A term loses a unit in the shift, and under 2·limbs in the products left out.
	rad := float64(blocks * lanes * (2*v.limbs + 2))
	for _, r := range work[3*v.limbs*lanes:][:lanes] {
		rad += math.Float64frombits(uint64(r))
	}
	z.rad = newMag(rad*(1+float64(blocks+8)*0x1p-50), z.exp)
	return z.finish().checked()
}

// setLimbs sets the mantissa from a signed head and the first lane of each row.
func (z *Real) setLimbs(head int64, rows []int64, limbs int) {
	words, negative := z.man.Bits()[:0], head < 0
	var pending uint64
	var borrow int64
	used := 0
	for k := limbs - 1; k >= -1; k-- {
		limb := head
		if k >= 0 {
			limb = rows[k*lanes]
		}
		if negative {
			limb = borrow - limb
			borrow = limb >> 63
		}
		limb &= 1<<limbBits - 1
		pending |= uint64(limb) << used
		if used+limbBits >= bits.UintSize {
			words = append(words, big.Word(pending))
			pending = uint64(limb) >> (bits.UintSize - used)
			used = used - bits.UintSize
		}
		used += limbBits
	}
	z.man.SetBits(append(words, big.Word(pending)))
	if negative {
		z.man.Neg(&z.man)
	}
}

// Dots is the kernel behind [rational.Dots]. It declines small products.
func (x *Real) Dots(xs, ys [][]rational.Number) [][]rational.Number {
	if min(len(xs), len(ys)) < 3 || len(xs[0]) < shortVector {
		return nil
	}
	prec := x.prec
	for _, rows := range [][][]rational.Number{xs, ys} {
		for _, row := range rows {
			for _, entry := range row {
				if r, ok := entry.(*Real); ok {
					prec = max(prec, r.prec)
				}
			}
		}
	}
	if table := flatDots(codec(prec), xs, ys); table != nil {
		return table
	}
	columns := make([]*Vector, len(ys))
	table := make([][]rational.Number, len(xs))
	parallel.Ranges(len(ys), 40*len(xs[0]), func(from, to int) {
		for j := from; j < to; j++ {
			columns[j] = NewVector(ys[j], uint(prec))
		}
	})
	parallel.Ranges(len(xs), len(ys)*(150+3*len(xs[0])), func(from, to int) {
		const together = 8 // rows that meet a column while it is in the cache
		for ; from < to; from += together {
			var rows []*Vector
			for i := from; i < min(from+together, to); i++ {
				rows, table[i] = append(rows, NewVector(xs[i], uint(prec))), make([]rational.Number, len(ys))
			}
			for j, column := range columns {
				for i, row := range rows {
					table[from+i][j] = row.Dot(column)
				}
			}
		}
	})
	return table
}
