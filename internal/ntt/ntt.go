// Package ntt multiplies polynomials with whole coefficients of any size, exactly,
// by number-theoretic transforms.
//
// Coefficients are cut into digits of under 200 bits. The digits are convolved
// modulo eight primes of 50 bits at once, one in each lane of a vector, and the
// Chinese remainder theorem rebuilds them.
//
// A transform works on rows. If the digits of a coefficient are few, they make
// one row, and two transformed rows are multiplied as in school. If they are
// many, each digit is a row, and they are spaced so that those of different
// coefficients of the product do not meet (Kronecker's substitution).
package ntt

import (
	"math/big"
	"math/bits"
	"sync"

	"github.com/tailor-engine/tailor/internal/parallel"
)

// An Operand is a polynomial with Len ≥ 1 coefficients below 2^Bits in magnitude.
type Operand struct {
	Len, Bits int
	// At returns coefficient i as floor(|man|·2^shift), with the sign of man. It
	// may be called concurrently.
	At func(i int) (man *big.Int, shift int)
}

// Of returns the operand with those coefficients.
func Of(coef []*big.Int) Operand {
	o := Operand{Len: len(coef), At: func(i int) (*big.Int, int) { return coef[i], 0 }}
	for _, c := range coef {
		o.Bits = max(o.Bits, c.BitLen())
	}
	return o
}

// A layout says how coefficients are cut.
type layout struct {
	digit, stride int  // the bits of a digit, and the digits of a product's coefficient
	log           int  // of the number of rows
	inRows        bool // a row is a coefficient, and not a digit
}

func (l layout) digitsOf(o Operand) int { return max(1, (o.Bits+l.digit-1)/l.digit) }

func plan(x, y Operand) layout {
	terms := min(x.Len, y.Len) * (1 + min(x.Bits, y.Bits)/128)
	l := layout{digit: (sumBits - bits.Len(uint(terms))) / 2}
	l.stride = l.digitsOf(x) + l.digitsOf(y) - 1
	l.log = max(1, bits.Len(uint((x.Len+y.Len-1)*l.stride-1)))
	return l
}

// Fits reports whether the product is within the reach of [Convolve].
func Fits(x, y Operand) bool { return plan(x, y).log <= maxLog-2 }

// Convolve calls emit with each coefficient of x·y whose index is in [from, to),
// perhaps concurrently. emit must not keep c.
func Convolve(x, y Operand, from, to int, emit func(k int, c *big.Int)) {
	k := kernels[0]
	k.convolve(k.cheapest(x, y, from, to), x, y, from, to, emit)
}

// layouts returns both ways to lay out the coefficients of a product in [from, to).
func layouts(x, y Operand, from, to int) (spaced, inRows layout) {
	// A cyclic convolution is enough if the terms that wrap around all land below from.
	span := max(to, x.Len+y.Len-1-from, x.Len, y.Len)
	spaced = plan(x, y)
	spaced.log = max(1, bits.Len(uint(span*spaced.stride-1)))
	return spaced, layout{spaced.digit, spaced.stride, max(1, bits.Len(uint(span-1))), true}
}

// cheapest chooses a layout by its products of residues.
func (k *kernel) cheapest(x, y Operand, from, to int) layout {
	spaced, inRows := layouts(x, y, from, to)
	if k.digits == nil || spaced.stride == 1 {
		return spaced
	}
	perRow := int64(inRows.stride*inRows.log) + int64(inRows.digitsOf(x))*int64(inRows.digitsOf(y))
	if perRow<<inRows.log < int64(3*spaced.log/2+1)<<spaced.log {
		return inRows
	}
	return spaced
}

var buffers [maxLog + 1]sync.Pool

// buffer returns at least n entries, and the pool that takes them back.
func buffer(n int) (*[]lanes, *sync.Pool) {
	log := bits.Len(uint(n - 1))
	if b, ok := buffers[log].Get().(*[]lanes); ok {
		return b, &buffers[log]
	}
	return new(make([]lanes, 1<<log)), &buffers[log]
}

// A transform is one product under way.
type transform struct {
	*kernel
	layout
	f        *field
	twiddles []lanes
}

// A block is some rows of both operands and of their product, which takes the place of a if rows are digits.
type block struct {
	a, b, c     []lanes
	rows, index int // the index is that among the blocks of this size
}

func (b block) half(i int) block {
	part := func(v []lanes) []lanes { return v[i*len(v)/2:][:len(v)/2] }
	return block{part(b.a), part(b.b), part(b.c), b.rows / 2, 2*b.index + i}
}

func (k *kernel) convolve(l layout, x, y Operand, from, to int, emit func(int, *big.Int)) {
	t := transform{k, l, k.field(), nil}
	t.twiddles = t.f.table(1 << (t.log - 1))
	widths := []int{1, 1}
	if t.inRows {
		widths = []int{t.digitsOf(x), t.digitsOf(y), t.stride}
	}
	var work [3][]lanes
	for i, entries := range widths {
		b, pool := buffer(entries << t.log)
		defer pool.Put(b)
		work[i] = (*b)[:entries<<t.log]
	}
	if !t.inRows {
		work[2] = work[0]
	}
	all := block{work[0], work[1], work[2], 1 << t.log, 0}
	cost := t.log * len(all.c)
	parallel.Ranges(2, cost, func(first, end int) {
		for i := first; i < end; i++ {
			t.load(work[i], [2]Operand{x, y}[i])
		}
	})
	parallel.Ranges(2, 2*cost, func(first, end int) {
		for i := first; i < end; i++ {
			t.product(all.half(i))
		}
	})
	t.join(t.f, all.c, len(all.c)/2, t.twiddles[:1])
	parallel.Ranges(to-from, 100+60*t.stride, func(first, end int) { t.unload(all.c, from+first, from+end, emit) })
}

// load cuts o into digits, takes their residues, and does the first split.
func (t *transform) load(a []lanes, o Operand) {
	digits, stride := t.digitsOf(o), t.stride
	if t.inRows {
		stride = digits
	}
	for i := range o.Len {
		man, shift := o.At(i)
		slot := a[i*stride:][:stride]
		for d := range digits {
			cut(&slot[d], man, d*t.digit-shift, t.digit)
		}
		clear(slot[digits:])
		if stride > digits {
			t.residues(t.f, slot[:digits])
		}
	}
	used, half := o.Len*stride, len(a)/2
	if stride == digits {
		t.residues(t.f, a[:used])
	}
	if used <= half { // With an upper half of zeros, the split is a copy.
		clear(a[used:half])
		copy(a[half:], a)
	} else {
		clear(a[used:])
		t.split(t.f, a, half, t.twiddles[:1])
	}
}

// cacheBlock is the length of a block that stays in the first-level cache.
const cacheBlock = 256

// product transforms a block of both operands, multiplies, and transforms back,
// depth first.
func (t *transform) product(b block) {
	if len(b.c) > cacheBlock && b.rows > 1 {
		w := t.twiddles[b.index:][:1]
		t.split(t.f, b.a, len(b.a)/2, w)
		t.split(t.f, b.b, len(b.b)/2, w)
		t.product(b.half(0))
		t.product(b.half(1))
		t.join(t.f, b.c, len(b.c)/2, w)
		return
	}
	for count := 1; count < b.rows; count *= 2 {
		w := t.twiddles[b.index*count:][:count]
		t.split(t.f, b.a, len(b.a)/count/2, w)
		t.split(t.f, b.b, len(b.b)/count/2, w)
	}
	if t.inRows {
		m, n := len(b.a)/b.rows, len(b.b)/b.rows
		for i := range b.rows {
			t.digits(t.f, b.c[i*t.stride:][:t.stride], b.a[i*m:][:m], b.b[i*n:][:n])
		}
	} else {
		t.multiply(t.f, b.a, b.b)
	}
	for count := b.rows / 2; count >= 1; count /= 2 {
		t.join(t.f, b.c, len(b.c)/count/2, t.twiddles[b.index*count:][:count])
	}
}
