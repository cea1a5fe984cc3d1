//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each function is its twin in kernel.go, in doubles, with four primes in each of two registers.
// doubles_amd64.go bounds the sizes. No slice may be empty.

#define TWO52   0x4330000000000000
#define TWO104  0x4670000000000000
#define ROUNDER 0x4338000000000000 // 1.5·2^52: a sum with it is rounded to a whole number

#define CONSTANT(bits, x, y) \
	MOVQ         $bits, R8 \
	VMOVQ        R8, x     \
	VPBROADCASTQ x, y

// FIELD loads p into Y0 and Y1, 1/p into Y2 and Y3, and the rounder into Y4.
#define FIELD \
	VMOVUPD field_primes(AX), Y0           \
	VMOVUPD (field_primes+32)(AX), Y1      \
	VMOVUPD field_reciprocals(AX), Y2      \
	VMOVUPD (field_reciprocals+32)(AX), Y3 \
	CONSTANT(ROUNDER, X4, Y4)

// REDUCE takes the nearest multiple of p off x.
#define REDUCE(x, p, inverse) \
	VMOVAPD      Y4, Y15         \
	VFMADD231PD  inverse, x, Y15 \
	VSUBPD       Y4, Y15, Y15    \
	VFNMADD231PD p, Y15, x

// MUL sets a to a·b modulo p.
#define MUL(a, b, p, inverse) \
	VMULPD      b, a, Y14 \
	VFMSUB132PD b, Y14, a \
	REDUCE(Y14, p, inverse) \
	VADDPD      Y14, a, a

// PIECE sets Y5 to piece j of a digit, given 2^52 in Y13.
#define PIECE(j) \
	VPBROADCASTQ (8*j)(DI), Y5 \
	VPOR         Y13, Y5, Y5   \
	VSUBPD       Y13, Y5, Y5

#define PLACE(j) \
	PIECE(j)                                     \
	VMOVAPD Y5, Y6                               \
	MUL(Y5, (field_places+64*j)(AX), Y0, Y2)     \
	MUL(Y6, (field_places+64*j+32)(AX), Y1, Y3)  \
	VADDPD  Y5, Y7, Y7                           \
	VADDPD  Y6, Y8, Y8

// func residuesAVX2(f *field, a []lanes)
TEXT ·residuesAVX2(SB), NOSPLIT, $0-32
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	FIELD
	CONSTANT(TWO52, X13, Y13)

next:
	// The first piece is below 4.001p and the sign adds p/2, so that the sum stays below 8p.
	PIECE(0)
	VMOVAPD     Y5, Y7
	VMOVAPD     Y5, Y8
	PIECE(4)
	VFMADD231PD (field_places+64*4)(AX), Y5, Y7
	VFMADD231PD (field_places+64*4+32)(AX), Y5, Y8
	PLACE(1)
	PLACE(2)
	PLACE(3)
	REDUCE(Y7, Y0, Y2)
	REDUCE(Y8, Y1, Y3)
	VMOVUPD     Y7, (DI)
	VMOVUPD     Y8, 32(DI)
	ADDQ        $64, DI
	DECQ        CX
	JNE         next
	VZEROUPPER
	RET

#define SPLIT(at, w, p, inverse) \
	VMOVUPD at(DI), Y7       \
	VMOVUPD at(DI)(DX*1), Y8 \
	MUL(Y8, w, p, inverse)   \
	REDUCE(Y7, p, inverse)   \
	VADDPD  Y8, Y7, Y9       \
	VSUBPD  Y8, Y7, Y7       \
	VMOVUPD Y9, at(DI)       \
	VMOVUPD Y7, at(DI)(DX*1)

#define JOIN(at, w, p, inverse) \
	VMOVUPD at(DI), Y7       \
	VMOVUPD at(DI)(DX*1), Y8 \
	VSUBPD  Y8, Y7, Y9       \
	VADDPD  Y8, Y7, Y7       \
	MUL(Y9, w, p, inverse)   \
	REDUCE(Y7, p, inverse)   \
	VMOVUPD Y7, at(DI)       \
	VMOVUPD Y9, at(DI)(DX*1)

// BLOCKS applies a butterfly to the halves, of DX entries, of BX blocks at DI, with the factors at SI.
#define BLOCKS(butterfly) \
	SHLQ    $6, DX            \
	FIELD                     \
block:                        \
	VMOVUPD (SI), Y5          \
	VMOVUPD 32(SI), Y6        \
	LEAQ    (DI)(DX*1), CX    \
next:                         \
	butterfly(0, Y5, Y0, Y2)  \
	butterfly(32, Y6, Y1, Y3) \
	ADDQ    $64, DI           \
	CMPQ    DI, CX            \
	JNE     next              \
	ADDQ    DX, DI            \
	ADDQ    $64, SI           \
	DECQ    BX                \
	JNE     block             \
	VZEROUPPER

// func splitAVX2(f *field, a []lanes, half int, w []lanes)
TEXT ·splitAVX2(SB), NOSPLIT, $0-64
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ half+32(FP), DX
	MOVQ w_base+40(FP), SI
	MOVQ w_len+48(FP), BX
	BLOCKS(SPLIT)
	RET

// func joinAVX2(f *field, a []lanes, half int, w []lanes)
TEXT ·joinAVX2(SB), NOSPLIT, $0-64
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ half+32(FP), DX
	MOVQ w_base+40(FP), SI
	MOVQ w_len+48(FP), BX
	BLOCKS(JOIN)
	RET

// PRODUCT sets Y5 and Y6 to the product of the entries at a and b.
#define PRODUCT(a, b) \
	VMOVUPD (a), Y5     \
	VMOVUPD 32(a), Y6   \
	VMOVUPD (b), Y7     \
	VMOVUPD 32(b), Y8   \
	MUL(Y5, Y7, Y0, Y2) \
	MUL(Y6, Y8, Y1, Y3)

// func multiplyAVX2(f *field, a, b []lanes)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-56
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	MOVQ b_base+32(FP), SI
	FIELD

next:
	PRODUCT(DI, SI)
	VMOVUPD Y5, (DI)
	VMOVUPD Y6, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI
	DECQ    CX
	JNE     next
	VZEROUPPER
	RET

// func digitsAVX2(f *field, c, a, b []lanes)
TEXT ·digitsAVX2(SB), NOSPLIT, $0-80
	MOVQ f+0(FP), AX
	MOVQ c_base+8(FP), DI
	MOVQ c_len+16(FP), BX
	FIELD

	// An entry of c pairs a, from R9 up to R10, with b, from R11 down to R12.
	MOVQ a_base+32(FP), R9
	MOVQ a_len+40(FP), R10
	SHLQ $6, R10
	ADDQ R9, R10
	MOVQ b_base+56(FP), R12
	MOVQ R12, R11
	MOVQ b_len+64(FP), R13
	SHLQ $6, R13
	LEAQ -64(R12)(R13*1), R13 // the last entry of b

entry:
	MOVQ   R9, SI
	MOVQ   R11, DX
	VXORPD Y9, Y9, Y9
	VXORPD Y10, Y10, Y10

batch:
	MOVQ $8, CX

term:
	PRODUCT(SI, DX)
	VADDPD Y5, Y9, Y9
	VADDPD Y6, Y10, Y10
	ADDQ   $64, SI
	CMPQ   SI, R10
	JEQ    summed
	CMPQ   DX, R12
	JEQ    summed
	SUBQ   $64, DX
	DECQ   CX
	JNE    term
	REDUCE(Y9, Y0, Y2)
	REDUCE(Y10, Y1, Y3)
	JMP    batch

summed:
	REDUCE(Y9, Y0, Y2)
	REDUCE(Y10, Y1, Y3)
	VMOVUPD Y9, (DI)
	VMOVUPD Y10, 32(DI)
	ADDQ    $64, DI
	LEAQ    64(R9), SI
	LEAQ    64(R11), DX
	CMPQ    R11, R13
	CMOVQEQ SI, R9
	CMOVQNE DX, R11
	DECQ    BX
	JNE     entry
	VZEROUPPER
	RET

// WHOLE turns a residue x into a positive uint64, given 2^52 in Y13.
#define WHOLE(x, p) \
	VADDPD p, x, x   \
	VADDPD Y13, x, x \
	VPXOR  Y13, x, x

// func scaleAVX2(f *field, a []lanes, by *lanes)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	MOVQ by+32(FP), SI
	FIELD
	CONSTANT(TWO52, X13, Y13)

next:
	PRODUCT(DI, SI)
	WHOLE(Y5, Y0)
	WHOLE(Y6, Y1)
	VMOVUPD Y5, (DI)
	VMOVUPD Y6, 32(DI)
	ADDQ    $64, DI
	DECQ    CX
	JNE     next
	VZEROUPPER
	RET

// HALVES splits Y5 times four digits of a cofactor, which is below 2^104. Adding 2^104 rounds it to a multiple of
// 2^52, and the rest is at most 2^51 in size. The bits of both doubles are summed as whole numbers.
#define HALVES(at, lo, hi) \
	VMOVUPD     (field_cofactors+at)(AX), Y6 \
	VMOVAPD     Y12, Y7                      \
	VFMADD231PD Y5, Y6, Y7                   \
	VPADDQ      Y7, hi, hi                   \
	VSUBPD      Y7, Y12, Y7                  \
	VFMADD231PD Y5, Y6, Y7                   \
	VADDPD      Y4, Y7, Y7                   \
	VPADDQ      Y7, lo, lo

#define TERM(i) \
	PIECE(i)             \
	HALVES(64*i, Y0, Y2) \
	HALVES(64*i+32, Y1, Y3)

// func combineAVX2(f *field, t *[width + 1]uint64, lo, hi *lanes)
TEXT ·combineAVX2(SB), NOSPLIT, $0-32
	MOVQ f+0(FP), AX
	MOVQ t+8(FP), DI
	CONSTANT(ROUNDER, X4, Y4)
	CONSTANT(TWO104, X12, Y12)
	CONSTANT(TWO52, X13, Y13)

	// The sums start from minus the bits of the constants that the nine terms bring.
	CONSTANT(-9*ROUNDER, X0, Y0)
	CONSTANT(-9*TWO104, X2, Y2)
	VMOVDQA Y0, Y1
	VMOVDQA Y2, Y3
	TERM(0)
	TERM(1)
	TERM(2)
	TERM(3)
	TERM(4)
	TERM(5)
	TERM(6)
	TERM(7)
	TERM(8)
	MOVQ    lo+16(FP), DI
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	MOVQ    hi+24(FP), DI
	VMOVDQU Y2, (DI)
	VMOVDQU Y3, 32(DI)
	VZEROUPPER
	RET
