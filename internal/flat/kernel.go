package flat

import (
	"math"
	"math/bits"
)

const (
	// lanes is the number of sums that the kernel keeps at once.
	lanes = 4
	// The limbs of a midpoint, and the bits of each.
	minLimbs, maxLimbs, limbBits = 2, 6, 53
	// burst is the number of terms after which each level of a sum passes on to the one above what that can hold.
	burst = 8
	// maxTerms keeps the roundings of the radii, and the terms of a higher order in roundoff, small.
	maxTerms = 1 << 24
)

// A block holds one entry for each lane: first the radii, and then each limb. A term of a row holds the place of the
// block that it meets, in bytes, and then its radius and its limbs.

func blockSize(limbs int) int { return (1 + limbs) * lanes }
func termSize(limbs int) int  { return 2 + limbs }

// placeOf returns that of the block of a row, as a term holds it.
func placeOf(limbs, row int) float64 { return math.Float64frombits(uint64(row * blockSize(limbs) * 8)) }

// sums holds the results of the kernel, for the terms a·b with the first limbs a₀ and b₀ and the radii α and β.
type sums struct {
	// size is Σ |a₀·b₀|, and radius is Σ α·(|b₀| + β) + |a₀|·β.
	size, radius [lanes]float64
	// levels add up to Σ a·b. The last one comes first.
	levels [maxLimbs][lanes]float64
}

// roundoff returns γ such that the levels are within γ·size of the sum of so many terms.
//
// With u = 2⁻⁵³, limb i is at most (2u)ⁱ times the first. So what the products bring to the level L is at most
// (2L + 1)·(2u)ᴸ·size in all. The level above adds L² errors a term, each at most u times its own bound, and one more
// when a burst ends. The last level rounds limbs² times a term in a partial sum, and once in its total.
func roundoff(limbs, terms int) float64 {
	total, partial := 1.0, 0.0 // the bounds of a level and of its part from one term, over uᴸ·size
	for level := 1; level < limbs; level++ {
		products, errors := float64((2*level+1)<<level), float64(level*level)*total
		total, partial = products+burst*errors+total, products+errors
	}
	rounded := float64(terms) * (total + float64(limbs*limbs)*partial)
	leftOut := float64(limbs<<limbs + 4) // the products beyond the last level, and the bits beyond the last limbs
	const higherOrders = 1.125           // and the cut to whole words
	return math.Ldexp((rounded+leftOut)*higherOrders, -limbs*limbBits)
}

// limbsFor returns the fewest limbs with which a sum of so many terms keeps some bits, or 0 if there are none.
func limbsFor(accuracy uint, terms int) int {
	if !isAvailable || bits.UintSize < 64 || terms > maxTerms || accuracy == 0 {
		return 0
	}
	for limbs := minLimbs; limbs <= maxLimbs; limbs++ {
		if roundoff(limbs, terms) <= math.Ldexp(1, -int(min(accuracy, 1000))) {
			return limbs
		}
	}
	return 0
}

// twoSum returns the rounded sum, and its error (Knuth).
func twoSum(x, y float64) (sum, rest float64) {
	sum = x + y
	fromY := sum - x
	return sum, (x - (sum - fromY)) + (y - fromY)
}

// An accumulator is one lane of the kernel.
type accumulator struct {
	levels       [maxLimbs]float64
	size, radius float64
}

// sink adds x at some depth above the last level, and returns what is left for that one.
func (s *accumulator) sink(x float64, depth int) float64 {
	for ; depth > 0; depth-- {
		s.levels[depth], x = twoSum(s.levels[depth], x)
	}
	return x
}

// add takes a term. Each factor has its radius first, and then its limbs at a distance of a stride.
func (s *accumulator) add(limbs int, a []float64, stride int, b []float64) {
	a0, b0 := math.Abs(a[stride]), math.Abs(b[lanes])
	s.size = math.FMA(a0, b0, s.size)
	s.radius += math.FMA(a0, b[0], float64(a[0]*(b0+b[0])))
	last := 0.0
	for i := range limbs {
		x := a[(1+i)*stride]
		for j := range limbs - i - 1 {
			y, depth := b[(1+j)*lanes], limbs-1-i-j
			product := float64(x * y) // the conversion forbids a fused sum
			last += s.sink(product, depth)
			last += s.sink(math.FMA(x, y, -product), depth-1)
		}
		last = math.FMA(x, b[(limbs-i)*lanes], last)
	}
	s.levels[0] += last
}

// sumPortably runs the kernel on some terms. term returns the factors of one, in a lane.
func sumPortably(out *sums, limbs, terms, stride int, term func(k, lane int) (a, b []float64)) {
	for lane := range lanes {
		var s accumulator
		for k := range terms {
			a, b := term(k, lane)
			s.add(limbs, a, stride, b)
			for depth := limbs - 1; depth > 0 && (k%burst == burst-1 || k == terms-1); depth-- {
				s.levels[depth], s.levels[depth-1] = twoSum(s.levels[depth], s.levels[depth-1])
			}
		}
		out.size[lane], out.radius[lane] = s.size, s.radius
		for depth := range limbs {
			out.levels[depth][lane] = s.levels[depth]
		}
	}
}

// sumRow multiplies the terms of a row by the blocks that they name, less a shift in bytes.
func sumRow(out *sums, limbs int, row, blocks []float64, shift int) {
	terms := len(row) / termSize(limbs)
	if hasKernel && terms > 0 {
		rowKernel(out, limbs, &row[0], &blocks[0], terms, shift)
		return
	}
	sumPortably(out, limbs, terms, 1, func(k, lane int) (a, b []float64) {
		term := row[k*termSize(limbs):]
		return term[1:], blocks[(int(math.Float64bits(term[0]))-shift)/8+lane:]
	})
}

// sumBlocks multiplies two runs of blocks, lane by lane.
func sumBlocks(out *sums, limbs int, x, y []float64) {
	terms := len(x) / blockSize(limbs)
	if hasKernel && terms > 0 {
		blockKernel(out, limbs, &x[0], &y[0], terms)
		return
	}
	sumPortably(out, limbs, terms, lanes, func(k, lane int) (a, b []float64) {
		return x[k*blockSize(limbs)+lane:], y[k*blockSize(limbs)+lane:]
	})
}
