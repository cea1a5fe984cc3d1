package ball

import (
	"math/big"

	"github.com/tailor-engine/tailor/internal/flat"
	"github.com/tailor-engine/tailor/rational"
)

// A codec makes balls of so many bits.
type codec uint32

// Codec serves the engine's own code, with the way from balls to flat arrays, and back to balls of prec bits.
func Codec(prec uint) flat.Codec { return codec(prec) }

func (c codec) Open(x rational.Number, b *flat.Ball) bool {
	r, ok := x.(*Real)
	if !ok {
		q, isFraction := x.(rational.Rat)
		if b.Man = nil; !isFraction || q.Sign() == rational.Null {
			return isFraction
		}
		r = New(q, uint(c))
	}
	if b.Man = nil; !r.isZero() {
		*b = flat.Ball{
			Man: &r.man, Exp: r.exp, Known: r.known,
			Rad: flat.Mag{M: r.rad.m, E: r.rad.e}, Abs: flat.Mag{M: r.abs.m, E: r.abs.e},
		}
	}
	return true
}

func (c codec) Close(words []big.Word, negative bool, exp int64, rad float64, radExp int64) rational.Number {
	z := newReal(uint32(c))
	if rad == 0 { // no term was there
		z.known = true
		return z
	}
	z.man.SetBits(append(z.man.Bits(), words...))
	if negative {
		z.man.Neg(&z.man)
	}
	z.exp, z.rad = exp, newMag(rad, radExp)
	return z.finish().checked()
}

// flatDots is Dots in doubles, or nil. The kernel skips the zeros of its rows, so the sparser side gives those.
func flatDots(c codec, xs, ys [][]rational.Number) [][]rational.Number {
	if 2*density(ys) >= density(xs) {
		if panel := flat.NewPanel(c, uint(c), ys); panel != nil {
			return panel.Times(xs)
		}
		return nil
	}
	turned := flatDots(c, ys, xs)
	if turned == nil {
		return nil
	}
	table := make([][]rational.Number, len(xs))
	for i := range table {
		table[i] = make([]rational.Number, len(ys))
		for j := range ys {
			table[i][j] = turned[j][i]
		}
	}
	return table
}

// density returns the share of entries that are not zero, in a few of the vectors.
func density(vectors [][]rational.Number) float64 {
	const samples = 4
	filled, all := 0, 1
	for i := range samples {
		for _, x := range vectors[(2*i+1)*len(vectors)/(2*samples)] {
			if all++; x.Rank() > rational.RankReal || !rational.IsZero(x) {
				filled++
			}
		}
	}
	return float64(filled) / float64(all)
}
