//go:build !purego

#include "textflag.h"

// Y0 to Y5 are the levels, from the last. SI points at a, and DX at b.
#define LAST   Y6
#define SIZE   Y7
#define RADIUS Y8
#define ONE    Y9
#define LIMB   Y10
#define HIGH   Y11
#define LOW    Y12
#define SUM    Y13
#define PART   Y14
#define ABS    Y15

// TWOSUM leaves the rounded sum in s, and its error in x. Half of the sums are products with 1, for the other ports.
#define TWOSUM(s, x) \
	VADDPD       x, s, SUM      \
	VSUBPD       s, SUM, PART   \
	VFNMADD231PD ONE, PART, x   \
	VSUBPD       PART, SUM, PART \
	VFNMADD213PD s, ONE, PART   \
	VFMADD231PD  ONE, PART, x   \
	VMOVAPD      SUM, s

// SINKd adds x at the depth d above the last level.
#define SINK0(x) VADDPD x, LAST, LAST
#define SINK1(x) TWOSUM(Y1, x); SINK0(x)
#define SINK2(x) TWOSUM(Y2, x); SINK1(x)
#define SINK3(x) TWOSUM(Y3, x); SINK2(x)
#define SINK4(x) TWOSUM(Y4, x); SINK3(x)
#define SINK5(x) TWOSUM(Y5, x); SINK4(x)

// TWOPRODUCT leaves LIMB times the limb of b at a place in HIGH, and its error in LOW.
#define TWOPRODUCT(at) \
	VMOVUPD     (at)(DX), LOW   \
	VMULPD      LOW, LIMB, HIGH \
	VFMSUB213PD HIGH, LIMB, LOW

// TIMESd multiplies LIMB by the limbs of b from a place on. The first product has the depth d.
#define TIMES0(at) VFMADD231PD (at)(DX), LIMB, LAST
#define TIMES1(at) TWOPRODUCT(at); SINK1(HIGH); SINK0(LOW); TIMES0(at+32)
#define TIMES2(at) TWOPRODUCT(at); SINK2(HIGH); SINK1(LOW); TIMES1(at+32)
#define TIMES3(at) TWOPRODUCT(at); SINK3(HIGH); SINK2(LOW); TIMES2(at+32)
#define TIMES4(at) TWOPRODUCT(at); SINK4(HIGH); SINK3(LOW); TIMES3(at+32)
#define TIMES5(at) TWOPRODUCT(at); SINK5(HIGH); SINK4(LOW); TIMES4(at+32)

// TERMk multiplies k limbs of a, from the number i on, by b.
#define TERM1(i) LOAD(i, LIMB); TIMES0(32)
#define TERM2(i) LOAD(i, LIMB); TIMES1(32); TERM1(i+1)
#define TERM3(i) LOAD(i, LIMB); TIMES2(32); TERM2(i+1)
#define TERM4(i) LOAD(i, LIMB); TIMES3(32); TERM3(i+1)
#define TERM5(i) LOAD(i, LIMB); TIMES4(32); TERM4(i+1)
#define TERM6(i) LOAD(i, LIMB); TIMES5(32); TERM5(i+1)

#define CARRY2 TWOSUM(Y1, Y0)
#define CARRY3 TWOSUM(Y2, Y1); CARRY2
#define CARRY4 TWOSUM(Y3, Y2); CARRY3
#define CARRY5 TWOSUM(Y4, Y3); CARRY4
#define CARRY6 TWOSUM(Y5, Y4); CARRY5

#define BOUNDS \
	LOAD(1, LIMB)               \
	LOAD(0, LOW)                \
	VANDPD      LIMB, ABS, LIMB \
	VANDPD      32(DX), ABS, HIGH \
	VFMADD231PD LIMB, HIGH, SIZE \
	VADDPD      (DX), HIGH, HIGH \
	VMULPD      LOW, HIGH, HIGH \
	VFMADD231PD (DX), LIMB, HIGH \
	VADDPD      HIGH, RADIUS, RADIUS

// LOOP takes CX terms of k limbs in bursts of 8, if AX is k.
#define LOOP(k, TERM, CARRY, burst, term, other) \
	CMPQ   AX, $k            \
	JNE    other             \
burst:                       \
	MOVQ   $8, R8            \
	CMPQ   CX, R8            \
	CMOVQLT CX, R8           \
	SUBQ   R8, CX            \
term:                        \
	FIND                     \
	BOUNDS                   \
	VXORPD LAST, LAST, LAST  \
	TERM(1)                  \
	VADDPD LAST, Y0, Y0      \
	ADVANCE(k)               \
	DECQ   R8                \
	JNZ    term              \
	CARRY                    \
	TESTQ  CX, CX            \
	JNZ    burst             \
other:

#define KERNEL \
	VZEROALL                           \
	MOVQ         $0x3ff0000000000000, R8 \
	VMOVQ        R8, X9                \
	VPBROADCASTQ X9, ONE               \
	VPCMPEQQ     ABS, ABS, ABS         \
	VPSRLQ       $1, ABS, ABS          \
	LOOP(2, TERM2, CARRY2, burst2, term2, not2) \
	LOOP(3, TERM3, CARRY3, burst3, term3, not3) \
	LOOP(4, TERM4, CARRY4, burst4, term4, not4) \
	LOOP(5, TERM5, CARRY5, burst5, term5, not5) \
	LOOP(6, TERM6, CARRY6, burst6, term6, not6) \
	VMOVUPD      SIZE, (DI)            \
	VMOVUPD      RADIUS, 32(DI)        \
	VMOVUPD      Y0, 64(DI)            \
	VMOVUPD      Y1, 96(DI)            \
	VMOVUPD      Y2, 128(DI)           \
	VMOVUPD      Y3, 160(DI)           \
	VMOVUPD      Y4, 192(DI)           \
	VMOVUPD      Y5, 224(DI)           \
	VZEROUPPER

// LOAD takes the radius of a, which has the number 0, or a limb. FIND points DX at b.
#define LOAD(i, to) VBROADCASTSD (8+8*(i))(SI), to
#define FIND MOVQ (SI), DX; ADDQ BX, DX
#define ADVANCE(k) ADDQ $(16+8*k), SI

// func rowKernel(out *sums, limbs int, row, blocks *float64, terms, shift int)
TEXT ·rowKernel(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ limbs+8(FP), AX
	MOVQ row+16(FP), SI
	MOVQ blocks+24(FP), BX
	MOVQ terms+32(FP), CX
	SUBQ shift+40(FP), BX
	KERNEL
	RET

#undef LOAD
#undef FIND
#undef ADVANCE
#define LOAD(i, to) VMOVUPD (32*(i))(SI), to
#define FIND MOVQ BX, DX
#define ADVANCE(k) ADDQ $(32+32*k), SI; ADDQ $(32+32*k), BX

// func blockKernel(out *sums, limbs int, x, y *float64, terms int)
TEXT ·blockKernel(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ limbs+8(FP), AX
	MOVQ x+16(FP), SI
	MOVQ y+24(FP), BX
	MOVQ terms+32(FP), CX
	KERNEL
	RET
