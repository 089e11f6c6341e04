//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

#define W 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15
#define DOT ·dotAVX2(SB)
#define DOTS ·dotsAVX2(SB)
#define MINIMA ·minimaAVX2(SB)
#define DISTANCE ·distanceAVX2(SB)
#define AXPY ·axpyAVX2(SB)
#define EXCHANGE ·exchangeAVX2(SB)
#define SHIFT ·shiftAVX2(SB)
#define ADAGRAD ·adagradAVX2(SB)
#define STRIP ·stripAVX2(SB)
#define EXP ·expAVX2(SB)
#define GELU ·geluAVX2(SB)

// V0 is Y0 already.
#define FOLD(OP)

// OVER_ROOT sets x to x/√squares, and spoils squares. VRSQRTPS would be
// quicker, but its results differ between makers of processors.
#define OVER_ROOT(squares, x) VSQRTPS squares, squares; VDIVPS squares, x, x

#include "loops_amd64.h"
#include "layers_amd64.h"

#define ZERO(a, b) VXORPS a, a, a; VXORPS b, b, b
#define ROW(i, a, b) VBROADCASTSS (4*i)(SI), Y2; VFMADD231PS Y0, Y2, a; VFMADD231PS Y1, Y2, b
#define STORE(i, a, b) VMOVUPS a, (256*i)(DX)(BX*1); VMOVUPS b, (256*i+32)(DX)(BX*1)

// Each of four passes keeps 16 columns of the tile in Y3 to Y14.
TEXT ·tileAVX2(SB), NOSPLIT, $0-56
	MOVQ out+48(FP), DX
	XORQ BX, BX

pass:
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DI
	ADDQ BX, DI
	ZERO(Y3, Y4)
	ZERO(Y5, Y6)
	ZERO(Y7, Y8)
	ZERO(Y9, Y10)
	ZERO(Y11, Y12)
	ZERO(Y13, Y14)

element:
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	ROW(0, Y3, Y4)
	ROW(1, Y5, Y6)
	ROW(2, Y7, Y8)
	ROW(3, Y9, Y10)
	ROW(4, Y11, Y12)
	ROW(5, Y13, Y14)
	ADDQ $24, SI
	ADDQ $256, DI
	SUBQ $6, CX
	JNZ  element
	STORE(0, Y3, Y4)
	STORE(1, Y5, Y6)
	STORE(2, Y7, Y8)
	STORE(3, Y9, Y10)
	STORE(4, Y11, Y12)
	STORE(5, Y13, Y14)
	ADDQ $64, BX
	CMPQ BX, $256
	JLT  pass
	VZEROUPPER
	RET
