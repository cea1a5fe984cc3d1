//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each function is its twin in kernel.go, with a prime in each lane. No slice
// may be empty.

// FIELD loads p into Z0, 2p into Z1 and the inverse into Z2.
#define FIELD \
	VMOVDQU64 field_p(AX), Z0 \
	VPADDQ    Z0, Z0, Z1      \
	VMOVDQU64 field_inverse(AX), Z2

// PREPARE sets q to w·inverse modulo R.
#define PREPARE(w, q) \
	VPXORQ      q, q, q \
	VPMADD52LUQ w, Z2, q

// MUL sets r to a·w/R, given the q of PREPARE.
#define MUL(a, w, q, r) \
	VPXORQ      Z14, Z14, Z14 \
	VPMADD52LUQ a, q, Z14     \
	VMOVDQA64   Z0, r         \
	VPMADD52HUQ a, w, r       \
	VPXORQ      Z13, Z13, Z13 \
	VPMADD52HUQ Z14, Z0, Z13  \
	VPSUBQ      Z13, r, r

// REDUCE takes 2p off x if it can.
#define REDUCE(x) \
	VPSUBQ  Z1, x, Z12 \
	VPMINUQ Z12, x, x

#define PIECE(j) \
	VPBROADCASTQ (8*j)(DI), Z5                 \
	VMOVDQU64    (field_places+64*j)(AX), Z3   \
	PREPARE(Z3, Z4)                            \
	MUL(Z5, Z3, Z4, Z6)                        \
	VPADDQ       Z6, Z7, Z7                    \
	REDUCE(Z7)

// func residuesIFMA(f *field, a []lanes)
TEXT ·residuesIFMA(SB), NOSPLIT, $0-32
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	FIELD

next:
	VPXORQ Z7, Z7, Z7
	PIECE(0)
	PIECE(1)
	PIECE(2)
	PIECE(3)
	PIECE(4)
	VMOVDQU64 Z7, (DI)
	ADDQ      $64, DI
	DECQ      CX
	JNE       next
	VZEROUPPER
	RET

// func splitIFMA(f *field, a []lanes, half int, w []lanes)
TEXT ·splitIFMA(SB), NOSPLIT, $0-64
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ half+32(FP), DX
	MOVQ w_base+40(FP), SI
	MOVQ w_len+48(FP), BX
	SHLQ $6, DX
	FIELD

block:
	VMOVDQU64 (SI), Z3
	PREPARE(Z3, Z4)
	LEAQ      (DI)(DX*1), CX

next:
	VMOVDQU64 (DI), Z5
	VMOVDQU64 (DI)(DX*1), Z6
	REDUCE(Z5)
	MUL(Z6, Z3, Z4, Z7)
	VPADDQ    Z7, Z5, Z6
	VPADDQ    Z1, Z5, Z5
	VPSUBQ    Z7, Z5, Z5
	VMOVDQU64 Z6, (DI)
	VMOVDQU64 Z5, (DI)(DX*1)
	ADDQ      $64, DI
	CMPQ      DI, CX
	JNE       next
	ADDQ      DX, DI
	ADDQ      $64, SI
	DECQ      BX
	JNE       block
	VZEROUPPER
	RET

// func joinIFMA(f *field, a []lanes, half int, w []lanes)
TEXT ·joinIFMA(SB), NOSPLIT, $0-64
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ half+32(FP), DX
	MOVQ w_base+40(FP), SI
	MOVQ w_len+48(FP), BX
	SHLQ $6, DX
	FIELD

block:
	VMOVDQU64 (SI), Z3
	PREPARE(Z3, Z4)
	LEAQ      (DI)(DX*1), CX

next:
	VMOVDQU64 (DI), Z5
	VMOVDQU64 (DI)(DX*1), Z6
	VPADDQ    Z6, Z5, Z8
	REDUCE(Z8)
	VPADDQ    Z1, Z5, Z5
	VPSUBQ    Z6, Z5, Z5
	MUL(Z5, Z3, Z4, Z7)
	VMOVDQU64 Z8, (DI)
	VMOVDQU64 Z7, (DI)(DX*1)
	ADDQ      $64, DI
	CMPQ      DI, CX
	JNE       next
	ADDQ      DX, DI
	ADDQ      $64, SI
	DECQ      BX
	JNE       block
	VZEROUPPER
	RET

// func multiplyIFMA(f *field, a, b []lanes)
TEXT ·multiplyIFMA(SB), NOSPLIT, $0-56
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	MOVQ b_base+32(FP), SI
	FIELD

next:
	VMOVDQU64 (DI), Z5
	VMOVDQU64 (SI), Z3
	REDUCE(Z5)
	REDUCE(Z3)
	PREPARE(Z3, Z4)
	MUL(Z5, Z3, Z4, Z7)
	VMOVDQU64 Z7, (DI)
	ADDQ      $64, DI
	ADDQ      $64, SI
	DECQ      CX
	JNE       next
	VZEROUPPER
	RET

// func scaleIFMA(f *field, a []lanes, by *lanes)
TEXT ·scaleIFMA(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ a_base+8(FP), DI
	MOVQ a_len+16(FP), CX
	MOVQ by+32(FP), SI
	FIELD
	VMOVDQU64 (SI), Z3
	PREPARE(Z3, Z4)

next:
	VMOVDQU64 (DI), Z5
	MUL(Z5, Z3, Z4, Z7)
	VMOVDQU64 Z7, (DI)
	ADDQ      $64, DI
	DECQ      CX
	JNE       next
	VZEROUPPER
	RET

#define TERM(i) \
	VPBROADCASTQ (8*i)(SI), Z2                       \
	VPMADD52LUQ  (field_cofactors+64*i)(AX), Z2, Z0  \
	VPMADD52HUQ  (field_cofactors+64*i)(AX), Z2, Z1

// func combineIFMA(f *field, t *[width + 1]uint64, lo, hi *lanes)
TEXT ·combineIFMA(SB), NOSPLIT, $0-32
	MOVQ   f+0(FP), AX
	MOVQ   t+8(FP), SI
	VPXORQ Z0, Z0, Z0
	VPXORQ Z1, Z1, Z1
	TERM(0)
	TERM(1)
	TERM(2)
	TERM(3)
	TERM(4)
	TERM(5)
	TERM(6)
	TERM(7)
	TERM(8)
	MOVQ      lo+16(FP), DI
	VMOVDQU64 Z0, (DI)
	MOVQ      hi+24(FP), DI
	VMOVDQU64 Z1, (DI)
	VZEROUPPER
	RET
