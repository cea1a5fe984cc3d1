//go:build !purego

package ball

import (
	"math/big"
	"reflect"

	"golang.org/x/sys/cpu"

	"github.com/tailor-engine/tailor/rational"
)

var useADX = cpu.X86.HasADX && cpu.X86.HasBMI2 && cpu.X86.HasAVX && knowsBigInt()

// knowsBigInt reports whether a big.Int is a sign and then a slice of words, as the assembly reads it.
func knowsBigInt() bool {
	t := reflect.TypeFor[big.Int]()
	return t.NumField() == 2 &&
		t.Field(0).Name == "neg" && t.Field(0).Type.Kind() == reflect.Bool &&
		t.Field(1).Name == "abs" && t.Field(1).Type.ConvertibleTo(reflect.TypeFor[[]big.Word]())
}

// addRun adds the leading terms of two vectors of one length, as add would, and returns their number. It
// stops at the first that is not a product of two short Reals, or needs a new precision, window or radExp.
func (s *accumulator) addRun(xs, ys []rational.Number) int {
	if !useADX {
		return 0
	}
	done := addRunADX(s, (*Real)(nil), xs, ys)
	s.terms += done
	return done
}

//go:noescape
func addRunADX(s *accumulator, kind rational.Number, xs, ys []rational.Number) int
