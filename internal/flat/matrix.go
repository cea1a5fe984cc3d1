package flat

import (
	"math"
	"slices"

	"github.com/tailor-engine/tailor/internal/parallel"
	"github.com/tailor-engine/tailor/rational"
)

// lift is the power of two by which a matrix holds its entries. So those from 2⁻⁷⁵⁰ up to 2⁸⁰ keep their digits.
const lift = 400

// A Matrix of balls stays in doubles from one operation to the next. A smaller entry than its range holds becomes a
// radius. Where one is too large, an operation returns nil, and every operation on nil does.
type Matrix struct {
	codec                Codec
	limbs, rows, columns int
	// entries holds the radius and then the limbs of each, by rows.
	entries []float64
}

// Zeros returns a matrix for products of up to so many terms that keep some bits, or nil if that takes too many limbs.
func Zeros(c Codec, accuracy uint, terms int) *Matrix {
	limbs := limbsFor(accuracy, terms)
	if limbs == 0 {
		return nil
	}
	return &Matrix{codec: c, limbs: limbs}
}

// Like returns a matrix of zeros with the limbs of a.
func (a *Matrix) Like(rows, columns int) *Matrix {
	if a == nil {
		return nil
	}
	return &Matrix{a.codec, a.limbs, rows, columns, make([]float64, rows*columns*(1+a.limbs))}
}

func (a *Matrix) at(i, j int) []float64 { return a.entries[(i*a.columns+j)*(1+a.limbs):][:1+a.limbs] }

func isZero(entry []float64) bool { return entry[0] == 0 && entry[1] == 0 }

// Of returns some rows with the limbs of a, or nil if an entry is no real number.
func (a *Matrix) Of(rows [][]rational.Number) *Matrix {
	if a == nil {
		return nil
	}
	b, s := a.Like(len(rows), len(rows[0])), scale{shift: -lift}
	var x Ball
	for i, row := range rows {
		for j, entry := range row {
			if !a.codec.Open(entry, &x) || x.Man != nil && x.Abs.E+lift > ceiling {
				return nil
			}
			if x.Man != nil {
				s.pack(b.at(i, j), 1, a.limbs, &x)
			}
		}
	}
	return b
}

// OfDoubles returns the exact matrix with those entries by rows, and the limbs of a.
func (a *Matrix) OfDoubles(entries []float64, columns int) *Matrix {
	b := a.Like(len(entries)/columns, columns)
	for k := 0; b != nil && k < len(entries); k++ {
		s := accumulator{}
		s.levels[a.limbs-1] = entries[k] * powerOfTwo(lift)
		if !s.store(b.at(0, k), a.limbs, 1) {
			return nil
		}
	}
	return b
}

// Diagonal returns the exact matrix with that diagonal, and the limbs of a.
func (a *Matrix) Diagonal(d []float64) *Matrix {
	column := a.OfDoubles(d, 1)
	b := column.Like(len(d), len(d))
	for i := 0; b != nil && i < len(d); i++ {
		copy(b.at(i, i), column.at(i, 0))
	}
	return b
}

// Numbers returns the entries as balls.
func (a *Matrix) Numbers() [][]rational.Number {
	table := make([][]number, a.rows)
	parallel.Ranges(a.rows, a.columns*closeCost, func(from, to int) {
		t := &total{Codec: a.codec, limbs: a.limbs}
		for i := from; i < to; i++ {
			table[i] = rational.Zeros(a.columns)
			for j := range table[i] {
				if entry := a.at(i, j); !isZero(entry) {
					table[i][j] = t.number(entry)
				}
			}
		}
	})
	return table
}

// Doubles returns about the midpoints, and bounds of the entries' sizes, by rows.
func (a *Matrix) Doubles() (midpoints, sizes []float64) {
	midpoints, sizes = make([]float64, a.rows*a.columns), make([]float64, a.rows*a.columns)
	for k := range midpoints {
		entry := a.at(0, k)
		midpoints[k] = entry[1] * powerOfTwo(-lift)
		sizes[k] = (math.Abs(entry[1]) + entry[0]) * (1 + 0x1p-50) * powerOfTwo(-lift)
	}
	return midpoints, sizes
}

// Spread bounds the radii over the midpoints. It is infinite if an entry may be 0, and is not exactly 0.
func (a *Matrix) Spread() (spread float64) {
	if a == nil {
		return math.Inf(1)
	}
	for entry := range slices.Chunk(a.entries, 1+a.limbs) {
		switch size := math.Abs(entry[1]); {
		case isZero(entry):
		case size <= 2*entry[0]:
			return math.Inf(1)
		case entry[0] > spread*size:
			spread = entry[0] / size
		}
	}
	return spread * (1 + 0x1p-49)
}

// isNonnegative reports whether all midpoints are.
func (a *Matrix) isNonnegative() bool {
	for k := 1; k < len(a.entries); k += 1 + a.limbs {
		if a.entries[k] < 0 {
			return false
		}
	}
	return true
}

// IsCoarse reports whether an entry is so small that the end of the range may have cost it digits.
func (a *Matrix) IsCoarse() bool {
	for entry := range slices.Chunk(a.entries, 1+a.limbs) {
		if !isZero(entry) && math.Abs(entry[1])+entry[0] < powerOfTwo(floor+int64(a.limbs*limbBits)) {
			return true
		}
	}
	return false
}

// Mid returns the midpoints.
func (a *Matrix) Mid() *Matrix {
	return a.withRadii(func(int, []float64) float64 { return 0 })
}

// Widen adds to each radius that of a list by rows, times 2^exponent. None may be below 2⁻⁷⁵⁰ before that.
func (a *Matrix) Widen(radii []float64, exponent int) *Matrix {
	factor := powerOfTwo(int64(max(exponent, -maxLimbs*limbBits)) + lift)
	return a.withRadii(func(k int, entry []float64) float64 { return (entry[0] + radii[k]*factor) * (1 + 0x1p-50) })
}

// widenBy adds to each radius a share of the entry's size.
func (a *Matrix) widenBy(share float64) *Matrix {
	return a.withRadii(func(_ int, entry []float64) float64 {
		return (entry[0] + share*(math.Abs(entry[1])+entry[0])) * (1 + 0x1p-49)
	})
}

func (a *Matrix) withRadii(radius func(k int, entry []float64) float64) *Matrix {
	if a == nil {
		return nil
	}
	b := *a
	b.entries = slices.Clone(a.entries)
	for k := range a.rows * a.columns {
		entry := b.at(0, k)
		if entry[0] = radius(k, entry); entry[0] > 0 {
			entry[0] = max(entry[0], leastRadius(entry[1]))
		}
	}
	return &b
}

// leastRadius keeps the products for the bounds normal.
func leastRadius(first float64) float64 {
	if first == 0 {
		return powerOfTwo(floor)
	}
	return powerOfTwo(floor - maxLimbs*limbBits)
}

// store writes the sum times a power of two as an entry, and reports whether it is within the range. What does not fit
// the limbs goes into the radius. A limb that underflows loses far less than any radius is.
func (s *accumulator) store(entry []float64, limbs int, factor float64) bool {
	for pass := 0; pass < 2*limbs && !s.isOrdered(limbs); pass++ {
		for depth := 1; depth < limbs; depth++ {
			s.levels[depth], s.levels[depth-1] = twoSum(s.levels[depth], s.levels[depth-1])
		}
	}
	first, radius := s.levels[limbs-1], s.radius
	if first == 0 && radius == 0 {
		return true
	}
	most := math.Abs(first)
	if most*factor < powerOfTwo(floor) {
		most = 0
	}
	for i := range limbs {
		if x := s.levels[limbs-1-i]; math.Abs(x) <= most {
			entry[1+i] = x * factor
		} else {
			radius = (radius + math.Abs(x)) * (1 + 0x1p-51)
		}
		most *= 0x1p-52
	}
	if radius > 0 {
		entry[0] = max(radius*factor, leastRadius(entry[1]))
	}
	return math.Abs(first*factor)+entry[0] < powerOfTwo(ceiling)
}

// isOrdered reports whether each level is as small as a limb must be.
func (s *accumulator) isOrdered(limbs int) bool {
	most := math.Abs(s.levels[limbs-1])
	for depth := limbs - 2; depth >= 0; depth-- {
		if most *= 0x1p-52; math.Abs(s.levels[depth]) > most {
			return false
		}
	}
	return true
}
