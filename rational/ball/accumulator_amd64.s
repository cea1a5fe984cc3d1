//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This is accumulator.add in a loop. A term changes nothing until it has passed every check.

// The fields of a big.Int.
#define NEG (Real_man+0)
#define PTR (Real_man+8)
#define LEN (Real_man+16)

// The frame holds a product of up to twelve words, and then these.
#define ZERO   96(SP)
#define TARGET 104(SP)
#define SCALE  112(SP)
#define LENGTH 120(SP)

// FETCH asks for a later entry of a vector, since the entries lie all over the heap.
#define AHEAD (6*16)
#define FETCH(vector) \
	MOVQ       (AHEAD+8)(vector)(R15*1), AX \
	PREFETCHT0 (AX)                         \
	PREFETCHT0 64(AX)                       \
	PREFETCHT0 (Real_room+24)(AX)

// RADIUS adds the radius of a times the magnitude of b to X1, as widen does.
#define RADIUS(a, b, skip) \
	CMPQ    (Real_rad+mag_m)(a), $0     \
	JEQ     skip                        \
	MOVQ    (Real_rad+mag_e)(a), AX     \
	ADDQ    (Real_abs+mag_e)(b), AX     \
	SUBQ    accumulator_radExp(R8), AX  \
	CMPQ    AX, $64                     \
	JGT     done                        \
	CMPQ    AX, R9                      \
	CMOVQLT R9, AX                      \
	ADDQ    $1023, AX                   \
	SHLQ    $52, AX                     \
	VMOVQ   AX, X2                      \
	VMOVSD  (Real_rad+mag_m)(a), X3     \
	VMULSD  (Real_abs+mag_m)(b), X3, X3 \
	VMULSD  X3, X2, X2                  \
	VADDSD  X2, X1, X1                  \
skip:

// A row adds word CX of the factor at SI, times the factor at DI, to the upper words of the
// product so far. Those stay in registers from R8 on, and the lowest one moves to the frame.
#define BEGIN(row) \
row:                     \
	MOVQ  (SI)(CX*8), DX \
	MOVQ  R8, R14        \
	XORL  AX, AX         \
	MULXQ (DI), AX, R8   \
	ADOXQ AX, R14        \
	MOVQ  R14, (SP)(CX*8)

#define COLUMN(j, lower, upper) \
	ADCXQ upper, lower         \
	MULXQ (8*j)(DI), AX, upper \
	ADOXQ AX, lower

#define END(row, top) \
	ADCXQ ZERO, top \
	ADOXQ ZERO, top \
	INCQ  CX        \
	CMPQ  CX, BX    \
	JNE   row

// SHIFT adds a word of the product, times the power of two in DX, to word j at DI. The
// bits that leave it go from out to the next word's in.
#define SHIFT(j, word, in, out) \
	MULXQ word, AX, out  \
	LEAQ  (AX)(in*1), AX \
	ADCQ  AX, (8*j)(DI)

// func addRunADX(s *accumulator, kind rational.Number, xs, ys []rational.Number) int
TEXT ·addRunADX(SB), NOSPLIT, $128-80
	MOVQ   s+0(FP), R8
	VMOVSD accumulator_rad(R8), X0
	MOVQ   $0, ZERO
	XORL   R15, R15                // the offset of the term in both vectors

term:
	MOVQ s+0(FP), R8
	MOVQ xs_len+32(FP), AX
	SHLQ $4, AX
	CMPQ R15, AX
	JEQ  done
	MOVQ xs_base+24(FP), SI
	MOVQ ys_base+48(FP), DI
	SUBQ R15, AX
	CMPQ AX, $AHEAD
	JLE  fetched
	FETCH(SI)
	FETCH(DI)

fetched:
	MOVQ kind_itable+8(FP), AX
	CMPQ AX, (SI)(R15*1)
	JNE  done
	CMPQ AX, (DI)(R15*1)
	JNE  done
	MOVQ 8(SI)(R15*1), SI
	MOVQ 8(DI)(R15*1), DI
	MOVL accumulator_prec(R8), AX
	CMPL AX, Real_prec(SI)
	JCS  done
	CMPL AX, Real_prec(DI)
	JCS  done

	// The factor at DI is the longer one, with R13 words. The other has BX.
	MOVQ  LEN(SI), BX
	MOVQ  LEN(DI), R13
	CMPQ  BX, R13
	JLE   ordered
	XCHGQ SI, DI
	XCHGQ BX, R13

ordered:
	TESTQ BX, BX
	JEQ   done
	CMPQ  R13, $const_schoolbookWords
	JGT   done

	MOVQ   $-900, R9
	VXORPD X1, X1, X1
	RADIUS(SI, DI, first)
	RADIUS(DI, SI, second)

	MOVQ (Real_abs+mag_e)(SI), AX
	ADDQ (Real_abs+mag_e)(DI), AX
	CMPQ AX, accumulator_ceiling(R8)
	JGT  done
	CMPQ AX, accumulator_floor(R8)
	JLE  negligible

	// The product starts at bit CX, in word AX, of a sum of R10 words. A negative CX gives a huge AX.
	MOVQ Real_exp(SI), CX
	ADDQ Real_exp(DI), CX
	SUBQ accumulator_base(R8), CX
	MOVQ CX, AX
	SHRQ $6, AX
	MOVQ (accumulator_words+8)(R8), R10
	SHRQ $1, R10
	LEAQ (BX)(R13*1), R11
	LEAQ (AX)(R11*1), R12
	CMPQ R12, R10
	JCC  done

	VADDSD  X1, X0, X0
	MOVBLZX NEG(SI), R12
	XORB    NEG(DI), R12
	IMULQ   R12, R10
	ADDQ    R10, AX
	MOVQ    accumulator_words(R8), R12
	LEAQ    (R12)(AX*8), R12
	MOVL    $1, AX
	SHLXQ   CX, AX, R14
	MOVQ    PTR(SI), SI
	MOVQ    PTR(DI), DI
	CMPQ    BX, $2
	JNE     rows
	CMPQ    R13, $2
	JNE     rows

	// Two words by two stay in registers.
	MOVQ  (SI), DX
	MULXQ (DI), R8, R9
	MULXQ 8(DI), AX, R10
	ADDQ  AX, R9
	MOVQ  8(SI), DX
	MULXQ 8(DI), AX, R11
	ADCQ  AX, R10
	ADCQ  $0, R11
	MULXQ (DI), AX, BX
	ADDQ  AX, R9
	ADCQ  BX, R10
	ADCQ  $0, R11
	MOVQ  R14, DX
	MOVQ  R12, DI
	XORL  BX, BX
	SHIFT(0, R8, BX, CX)
	SHIFT(1, R9, CX, BX)
	SHIFT(2, R10, BX, CX)
	SHIFT(3, R11, CX, BX)
	LEAQ  32(DI), DI

last:
	ADCQ BX, (DI)
	JCS  carry

next:
	ADDQ $16, R15
	JMP  term

carry:
	ADDQ $8, DI
	ADDQ $1, (DI)
	JCS  carry
	JMP  next

negligible:
	VADDSD X1, X0, X0
	INCQ   accumulator_cuts(R8)
	JMP    next

rows:
	MOVQ R12, TARGET
	MOVQ R14, SCALE
	MOVQ R11, LENGTH
	XORL CX, CX
	XORL R8, R8
	XORL R9, R9
	XORL R10, R10
	XORL R11, R11
	CMPQ R13, $3
	JEQ  three
	JGT  long
	CMPQ R13, $2
	JEQ  two

	BEGIN(one)
	END(one, R8)
	JMP multiplied

	BEGIN(two)
	COLUMN(1, R8, R9)
	END(two, R9)
	JMP multiplied

	BEGIN(three)
	COLUMN(1, R8, R9)
	COLUMN(2, R9, R10)
	END(three, R10)
	JMP multiplied

long:
	XORL R12, R12
	CMPQ R13, $5
	JEQ  five
	JLT  four
	XORL R13, R13

	BEGIN(six)
	COLUMN(1, R8, R9)
	COLUMN(2, R9, R10)
	COLUMN(3, R10, R11)
	COLUMN(4, R11, R12)
	COLUMN(5, R12, R13)
	END(six, R13)
	MOVQ R12, 32(SP)(CX*8)
	MOVQ R13, 40(SP)(CX*8)
	JMP  multiplied

	BEGIN(five)
	COLUMN(1, R8, R9)
	COLUMN(2, R9, R10)
	COLUMN(3, R10, R11)
	COLUMN(4, R11, R12)
	END(five, R12)
	MOVQ R12, 32(SP)(CX*8)
	JMP  multiplied

	BEGIN(four)
	COLUMN(1, R8, R9)
	COLUMN(2, R9, R10)
	COLUMN(3, R10, R11)
	END(four, R11)

multiplied:
	MOVQ R8, (SP)(CX*8)
	MOVQ R9, 8(SP)(CX*8)
	MOVQ R10, 16(SP)(CX*8)
	MOVQ R11, 24(SP)(CX*8)
	MOVQ TARGET, DI
	MOVQ SCALE, DX
	MOVQ LENGTH, CX
	MOVQ SP, SI
	XORL BX, BX

word:
	SHIFT(0, (SI), BX, R8)
	MOVQ R8, BX
	LEAQ 8(SI), SI
	LEAQ 8(DI), DI
	DECQ CX
	JNE  word
	JMP  last

done:
	VMOVSD X0, accumulator_rad(R8)
	SHRQ   $4, R15
	MOVQ   R15, ret+72(FP)
	RET
