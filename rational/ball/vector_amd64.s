//go:build !purego

#include "textflag.h"

// func topExponent(x, y *uint64, blocks, stride int) int64
TEXT ·topExponent(SB), NOSPLIT, $0-40
	MOVQ      x+0(FP), SI
	MOVQ      y+8(FP), DI
	MOVQ      blocks+16(FP), CX
	MOVQ      stride+24(FP), DX
	VMOVDQU64 (SI), Z0
	VPADDQ    (DI), Z0, Z0

next:
	VMOVDQU64 (SI), Z1
	VPADDQ    (DI), Z1, Z1
	VPMAXSQ   Z1, Z0, Z0
	ADDQ      DX, SI
	ADDQ      DX, DI
	DECQ      CX
	JNE       next
	VALIGNQ   $4, Z0, Z0, Z1
	VPMAXSQ   Z1, Z0, Z0
	VALIGNQ   $2, Z0, Z0, Z1
	VPMAXSQ   Z1, Z0, Z0
	VALIGNQ   $1, Z0, Z0, Z1
	VPMAXSQ   Z1, Z0, Z0
	VMOVQ     X0, AX
	MOVQ      AX, ret+32(FP)
	VZEROUPPER
	RET

// func dotBlocks(x, y *uint64, blocks, limbs int, top int64, work *int64)
TEXT ·dotBlocks(SB), NOSPLIT, $0-48
	MOVQ         x+0(FP), SI
	MOVQ         y+8(FP), DI
	MOVQ         blocks+16(FP), CX
	MOVQ         limbs+24(FP), DX
	VPBROADCASTQ top+32(FP), Z16
	MOVQ         work+40(FP), R8  // the sums
	IMUL3Q       $52, DX, AX
	VPBROADCASTQ AX, Z17          // the shift that leaves nothing
	SHLQ         $6, DX           // the bytes of all limbs
	LEAQ         (R8)(DX*2), R9   // the shifted operand, after as many zeros
	MOVQ         $52, AX
	VPBROADCASTQ AX, Z18
	MOVQ         $80660, AX       // 2^22/52, rounded up
	VPBROADCASTQ AX, Z19
	MOVQ         $1, AX
	VPBROADCASTQ AX, Z20
	MOVQ         $1000, AX        // a scale that leaves a radius a normal number
	VPBROADCASTQ AX, Z23
	VPXORQ       Z21, Z21, Z21
	VMOVUPD      (R9)(DX*1), Z22  // the radii

block:
	// Z0 is how far each product lies below the top.
	VPSUBQ (SI), Z16, Z0
	VPSUBQ (DI), Z0, Z0

	VMOVUPD     128(SI), Z1
	VMULPD      192(DI), Z1, Z1
	VMOVUPD     128(DI), Z2
	VFMADD231PD 192(SI), Z2, Z1
	VPMINSQ     Z23, Z0, Z2
	VPSUBQ      Z2, Z21, Z2
	VCVTQQ2PD   Z2, Z2
	VSCALEFPD   Z2, Z1, Z1
	VADDPD      Z1, Z22, Z22

	// Shift by Z1 limbs and Z0 bits. What lands above bit 52 is never read.
	VPMINSQ  Z17, Z0, Z0
	VPMULUDQ Z19, Z0, Z1
	VPSRLQ   $22, Z1, Z1
	VPMULUDQ Z18, Z1, Z2
	VPSUBQ   Z2, Z0, Z0
	VPSUBQ   Z0, Z18, Z2
	VPXORQ   Z3, Z3, Z3
	XORQ     AX, AX

bits:
	VMOVDQU64 256(DI)(AX*1), Z4
	VPSRLVQ   Z0, Z4, Z5
	VPORQ     Z3, Z5, Z5
	VPSLLVQ   Z2, Z4, Z3
	VMOVDQU64 Z5, (R9)(AX*1)
	ADDQ      $64, AX
	CMPQ      AX, DX
	JNE       bits

	// Move by 1, 2, 4, … limbs in the lanes that have that bit of Z1.
	MOVQ $64, BX

stage:
	VPTESTMQ Z1, Z1, K1
	KORTESTW K1, K1
	JEQ      multiply
	VPTESTMQ Z20, Z1, K1
	LEAQ     -64(R9)(DX*1), AX
	MOVQ     AX, R10
	SUBQ     BX, R10

move:
	VMOVDQU64 (AX), Z4
	VMOVDQU64 (R10), K1, Z4
	VMOVDQU64 Z4, (AX)
	SUBQ      $64, AX
	SUBQ      $64, R10
	CMPQ      AX, R9
	JCC       move
	VPSRLQ    $1, Z1, Z1
	ADDQ      BX, BX
	JMP       stage

multiply:
	VMOVDQU64 64(SI), Z4
	VPXORQ    64(DI), Z4, Z4
	VPTESTMQ  Z4, Z4, K2     // the negative products
	VPXORQ    Z6, Z6, Z6     // the low halves of the diagonal before
	XORQ      BX, BX

diagonal:
	VMOVDQA64 Z6, Z7
	VPXORQ    Z6, Z6, Z6
	LEAQ      256(SI), AX
	LEAQ      (R9)(BX*1), R10

term:
	VMOVDQU64   (AX), Z4
	VMOVDQU64   (R10), Z5
	VPMADD52HUQ Z4, Z5, Z7
	VPMADD52LUQ Z4, Z5, Z6
	ADDQ        $64, AX
	SUBQ        $64, R10
	CMPQ        R10, R9
	JCC         term
	VPSUBQ      Z7, Z21, K2, Z7
	VPADDQ      (R8)(BX*1), Z7, Z7
	VMOVDQU64   Z7, (R8)(BX*1)
	ADDQ        $64, BX
	CMPQ        BX, DX
	JNE         diagonal

	LEAQ    256(SI)(DX*1), SI
	LEAQ    256(DI)(DX*1), DI
	DECQ    CX
	JNE     block
	VMOVUPD Z22, (R9)(DX*1)
	VZEROUPPER
	RET
