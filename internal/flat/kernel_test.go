package flat

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// drawBlocks returns entries whose limbs are as large as they may be. A mask on the signs makes them positive or not.
func drawBlocks(r *rand.Rand, limbs, count, spread, signs int) []float64 {
	blocks := make([]float64, count*blockSize(limbs))
	for k := range count * lanes {
		entry := blocks[k/lanes*blockSize(limbs)+k%lanes:]
		top, sign := r.IntN(spread), float64(1-2*(r.IntN(2)&signs))
		entry[0] = math.Ldexp(r.Float64(), top-100)
		entry[lanes] = sign * math.Ldexp(float64(1<<52+r.Uint64N(1<<uint(1+r.IntN(52)))), top)
		for i := 1; i < limbs; i++ {
			entry[(1+i)*lanes] = sign * math.Ldexp(float64(1<<53-1-r.Uint64N(1<<50)), top-i*limbBits)
		}
	}
	return blocks
}

func exactly(xs ...float64) *big.Float {
	sum := new(big.Float).SetPrec(4000)
	for _, x := range xs {
		sum.Add(sum, big.NewFloat(x))
	}
	return sum
}

func midpoint(blocks []float64, limbs, k int) *big.Float {
	var parts []float64
	for i := range limbs {
		parts = append(parts, blocks[k*blockSize(limbs)+(1+i)*lanes])
	}
	return exactly(parts...)
}

func TestBoundOnTheRoundingsOfTheKernel(t *testing.T) {
	EachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		for round := range 400 {
			limbs, terms := minLimbs+round%5, 1+r.IntN(1<<r.IntN(9))
			x, y := drawBlocks(r, limbs, terms, 1<<r.IntN(8), round/5), drawBlocks(r, limbs, terms, 2, 0)
			var out sums
			sumBlocks(&out, limbs, x, y)
			miss := exactly()
			for k := range terms {
				miss.Add(miss, exactly().Mul(midpoint(x, limbs, k), midpoint(y, limbs, k)))
			}
			for _, level := range out.levels[:limbs] {
				miss.Sub(miss, exactly(level[0]))
			}
			if got, _ := miss.Float64(); !(math.Abs(got) <= roundoff(limbs, terms)*out.size[0]) {
				t.Fatalf("%d terms of %d limbs miss by %g of their size", terms, limbs, got/out.size[0])
			}
		}
	})
}

func TestTheKernelsAgreeBitForBit(t *testing.T) {
	var results [][]sums
	EachKernel(t, func(*testing.T) {
		r, all := rand.New(rand.NewPCG(3, 4)), make([]sums, 200)
		for round := range len(all) / 2 {
			limbs, terms := minLimbs+round%5, r.IntN(40)
			x, y := drawBlocks(r, limbs, terms, 90, 1), drawBlocks(r, limbs, terms+1, 90, 1)
			var row []float64
			for k := range terms {
				row = append(row, math.Float64frombits(uint64((5+r.IntN(terms))*blockSize(limbs)*8)))
				for i := range 1 + limbs {
					row = append(row, x[k*blockSize(limbs)+i*lanes])
				}
			}
			sumBlocks(&all[2*round], limbs, x, y[:len(x)])
			sumRow(&all[2*round+1], limbs, row, y, 5*blockSize(limbs)*8)
		}
		results = append(results, all)
	})
	for i, want := range results[len(results)-1] {
		if results[0][i] != want {
			t.Fatalf("got %v, and portably %v", results[0][i], want)
		}
	}
}

func TestBoundOnATermBelowTheLastLimb(t *testing.T) {
	x := []float64{0, 1, 0x1p-53}
	if addTo(x, []float64{0, 0x1p-110, 0}, 1); x[0] < 0x1p-110 {
		t.Errorf("the sum is %v", x)
	}
}

func TestBoundOnAMidpointBelowTheRange(t *testing.T) {
	small, entry := 0.75*powerOfTwo(floor), make([]float64, 3)
	s := accumulator{levels: [maxLimbs]float64{0, small}, radius: small}
	if s.store(entry, 2, 1); entry[1] != 0 || entry[0] < 2*small {
		t.Errorf("the entry is %v", entry)
	}
}
