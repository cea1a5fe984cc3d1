//go:build !purego

#include "textflag.h"

// func axpyDoublesAVX2(y []float64, a float64, x []float64)
TEXT ·axpyDoublesAVX2(SB), NOSPLIT, $0-56
	MOVQ         y_base+0(FP), DI
	VBROADCASTSD a+24(FP), Y0
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), CX

four:
	CMPQ        CX, $4
	JLT         one
	VMOVUPD     (DI), Y1
	VFMADD231PD (SI), Y0, Y1
	VMOVUPD     Y1, (DI)
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         four

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         one

done:
	VZEROUPPER
	RET

// MULADD is the body of axpyPairsPortable, step for step, on lanes. It takes a
// in Y0 and Y1, x in Y2 and Y3, and y in Y4 and Y5, where it leaves the result.
#define MULADD \
	VMULPD      Y0, Y2, Y6  \ // p
	VMOVAPD     Y6, Y7      \
	VFMSUB231PD Y0, Y2, Y7  \
	VFMADD231PD Y0, Y3, Y7  \
	VFMADD231PD Y1, Y2, Y7  \ // e
	VADDPD      Y4, Y6, Y8  \ // s
	VSUBPD      Y6, Y8, Y9  \ // part
	VSUBPD      Y9, Y4, Y4  \
	VSUBPD      Y9, Y8, Y9  \
	VSUBPD      Y9, Y6, Y6  \
	VADDPD      Y4, Y6, Y6  \ // carry
	VADDPD      Y5, Y7, Y7  \
	VADDPD      Y6, Y7, Y7  \
	VADDPD      Y8, Y7, Y4  \ // fastTwoSum
	VSUBPD      Y8, Y4, Y8  \
	VSUBPD      Y8, Y7, Y5

// func axpyPairsAVX2(y []pair, hi, lo float64, x []pair)
TEXT ·axpyPairsAVX2(SB), NOSPLIT, $0-64
	MOVQ         y_base+0(FP), DI
	VBROADCASTSD hi+24(FP), Y0
	VBROADCASTSD lo+32(FP), Y1
	MOVQ         x_base+40(FP), SI
	MOVQ         x_len+48(FP), CX

four:
	CMPQ      CX, $4
	JLT       one
	VMOVUPD   (SI), Y10
	VUNPCKLPD 32(SI), Y10, Y2
	VUNPCKHPD 32(SI), Y10, Y3
	VMOVUPD   (DI), Y10
	VUNPCKLPD 32(DI), Y10, Y4
	VUNPCKHPD 32(DI), Y10, Y5
	MULADD
	VUNPCKLPD Y5, Y4, Y10
	VUNPCKHPD Y5, Y4, Y11
	VMOVUPD   Y10, (DI)
	VMOVUPD   Y11, 32(DI)
	ADDQ      $64, SI
	ADDQ      $64, DI
	SUBQ      $4, CX
	JMP       four

one:
	TESTQ  CX, CX
	JEQ    done
	VMOVSD (SI), X2
	VMOVSD 8(SI), X3
	VMOVSD (DI), X4
	VMOVSD 8(DI), X5
	MULADD
	VMOVSD X4, (DI)
	VMOVSD X5, 8(DI)
	ADDQ   $16, SI
	ADDQ   $16, DI
	DECQ   CX
	JMP    one

done:
	VZEROUPPER
	RET

// SPLIT loads four triples at p into lanes of their three parts.
#define SPLIT(p, hi, mid, lo) \
	VMOVUPD     (p), X11             \
	VINSERTF128 $1, 64(p), Y11, Y11  \
	VMOVUPD     32(p), X12           \
	VINSERTF128 $1, 96(p), Y12, Y12  \
	VUNPCKLPD   Y12, Y11, hi         \
	VUNPCKHPD   Y12, Y11, mid        \
	VMOVUPD     16(p), X11           \
	VINSERTF128 $1, 80(p), Y11, Y11  \
	VMOVUPD     48(p), X12           \
	VINSERTF128 $1, 112(p), Y12, Y12 \
	VUNPCKLPD   Y12, Y11, lo

// TWOSUM leaves a + b in a and the rounding error in b.
#define TWOSUM(a, b) \
	VADDPD  a, b, Y11     \
	VSUBPD  b, Y11, Y12   \
	VSUBPD  Y12, a, Y13   \
	VSUBPD  Y12, Y11, Y12 \
	VSUBPD  Y12, b, b     \
	VADDPD  Y13, b, b     \
	VMOVAPD Y11, a

// PRODUCT leaves a·b in p and the rounding error in e.
#define PRODUCT(a, b, p, e) \
	VMULPD      a, b, p \
	VMOVAPD     p, e    \
	VFMSUB231PD a, b, e

// func axpyTriplesAVX2(y []triple, a *triple, x []triple)
//
// It is axpyTriplesPortable, step for step, for a length that 4 divides.
TEXT ·axpyTriplesAVX2(SB), NOSPLIT, $0-56
	MOVQ         y_base+0(FP), DI
	MOVQ         a+24(FP), AX
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), CX
	VBROADCASTSD (AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2

four:
	TESTQ CX, CX
	JEQ   done
	SPLIT(SI, Y3, Y4, Y5)
	PRODUCT(Y0, Y4, Y6, Y7)  // p1, e1
	PRODUCT(Y1, Y3, Y8, Y9)  // p2, e2
	VADDPD      Y9, Y7, Y7
	VFMADD231PD Y0, Y5, Y7
	VFMADD231PD Y1, Y4, Y7
	VFMADD231PD Y2, Y3, Y7   // lo
	PRODUCT(Y0, Y3, Y9, Y10) // p0, e0
	SPLIT(DI, Y3, Y4, Y5)
	VADDPD Y5, Y7, Y7
	TWOSUM(Y3, Y9)           // hi, carry
	TWOSUM(Y6, Y8)           // mid
	VADDPD Y8, Y7, Y7
	TWOSUM(Y6, Y10)
	VADDPD Y10, Y7, Y7
	TWOSUM(Y6, Y4)
	VADDPD Y4, Y7, Y7
	TWOSUM(Y6, Y9)
	VADDPD Y9, Y7, Y7
	VADDPD Y3, Y6, Y4        // renormalised
	VSUBPD Y3, Y4, Y3
	VSUBPD Y3, Y6, Y6
	TWOSUM(Y6, Y7)

	// The padding gets a copy of lo.
	VUNPCKLPD  Y6, Y4, Y8
	VUNPCKHPD  Y6, Y4, Y9
	VUNPCKLPD  Y7, Y7, Y10
	VUNPCKHPD  Y7, Y7, Y11
	VPERM2F128 $0x20, Y10, Y8, Y3
	VPERM2F128 $0x20, Y11, Y9, Y4
	VPERM2F128 $0x31, Y10, Y8, Y5
	VPERM2F128 $0x31, Y11, Y9, Y6
	VMOVUPD    Y3, (DI)
	VMOVUPD    Y4, 32(DI)
	VMOVUPD    Y5, 64(DI)
	VMOVUPD    Y6, 96(DI)
	ADDQ       $128, SI
	ADDQ       $128, DI
	SUBQ       $4, CX
	JMP        four

done:
	VZEROUPPER
	RET
