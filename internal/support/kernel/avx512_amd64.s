//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

#define W 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15
#define DOT ·dotAVX512(SB)
#define DOTS ·dotsAVX512(SB)
#define MINIMA ·minimaAVX512(SB)
#define DISTANCE ·distanceAVX512(SB)
#define AXPY ·axpyAVX512(SB)
#define EXCHANGE ·exchangeAVX512(SB)
#define SHIFT ·shiftAVX512(SB)
#define ADAGRAD ·adagradAVX512(SB)
#define STRIP ·stripAVX512(SB)
#define EXP ·expAVX512(SB)
#define GELU ·geluAVX512(SB)

// FOLD joins the upper half of V0 to its lower half, Y0.
#define FOLD(OP) VEXTRACTF32X8 $1, Z0, Y1; OP Y1, Y0, Y0

// OVER_ROOT sets x to x/√squares, to 14 bits, and spoils squares.
#define OVER_ROOT(squares, x) VRSQRT14PS squares, squares; VMULPS squares, x, x

#include "loops_amd64.h"
#include "layers_amd64.h"

#define ZERO(a, b, c, d) VPXORD a, a, a; VPXORD b, b, b; VPXORD c, c, c; VPXORD d, d, d
#define ROW(i, a, b, c, d) \
	VBROADCASTSS (4*i)(SI), Z4; \
	VFMADD231PS Z0, Z4, a; VFMADD231PS Z1, Z4, b; VFMADD231PS Z2, Z4, c; VFMADD231PS Z3, Z4, d
#define STORE(i, a, b, c, d) \
	VMOVUPS a, (256*i)(DX); VMOVUPS b, (256*i+64)(DX); VMOVUPS c, (256*i+128)(DX); VMOVUPS d, (256*i+192)(DX)

// The whole tile stays in Z8 to Z31.
TEXT ·tileAVX512(SB), NOSPLIT, $0-56
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DI
	MOVQ out+48(FP), DX
	ZERO(Z8, Z9, Z10, Z11)
	ZERO(Z12, Z13, Z14, Z15)
	ZERO(Z16, Z17, Z18, Z19)
	ZERO(Z20, Z21, Z22, Z23)
	ZERO(Z24, Z25, Z26, Z27)
	ZERO(Z28, Z29, Z30, Z31)

element:
	VMOVUPS 0(DI), Z0
	VMOVUPS 64(DI), Z1
	VMOVUPS 128(DI), Z2
	VMOVUPS 192(DI), Z3
	ROW(0, Z8, Z9, Z10, Z11)
	ROW(1, Z12, Z13, Z14, Z15)
	ROW(2, Z16, Z17, Z18, Z19)
	ROW(3, Z20, Z21, Z22, Z23)
	ROW(4, Z24, Z25, Z26, Z27)
	ROW(5, Z28, Z29, Z30, Z31)
	ADDQ $24, SI
	ADDQ $256, DI
	SUBQ $6, CX
	JNZ  element
	STORE(0, Z8, Z9, Z10, Z11)
	STORE(1, Z12, Z13, Z14, Z15)
	STORE(2, Z16, Z17, Z18, Z19)
	STORE(3, Z20, Z21, Z22, Z23)
	STORE(4, Z24, Z25, Z26, Z27)
	STORE(5, Z28, Z29, Z30, Z31)
	VZEROUPPER
	RET
