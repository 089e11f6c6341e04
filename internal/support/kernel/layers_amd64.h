// The layers of a transformer, for AVX2 and AVX-512 alike. They use the macros of
// loops_amd64.h, and the registers up to V15.

// A strip's six rows stay in V4 to V15, two registers each.
#define SIX_ROWS(STEP) STEP(V4, V5); STEP(V6, V7); STEP(V8, V9); STEP(V10, V11); STEP(V12, V13); STEP(V14, V15)
#define READ_ROW(left, right) VMOVUPS (DX), left; VMOVUPS W(DX), right; ADDQ BX, DX
#define WRITE_ROW(left, right) VMOVUPS left, (DX); VMOVUPS right, W(DX); ADDQ BX, DX
#define ADD_PRODUCT(from, factor, left, right) VBROADCASTSS from, factor; VFMADD231PS V0, factor, left; VFMADD231PS V1, factor, right

// DEEPER takes in one row of b, at DI. Rows 0 and 3 of a are at SI and R9, and R8 is its stride.
#define DEEPER(k) \
	VMOVUPS (DI), V0; VMOVUPS W(DI), V1; \
	ADD_PRODUCT((4*k)(SI), V2, V4, V5); \
	ADD_PRODUCT((4*k)(SI)(R8*1), V3, V6, V7); \
	ADD_PRODUCT((4*k)(SI)(R8*2), V2, V8, V9); \
	ADD_PRODUCT((4*k)(R9), V3, V10, V11); \
	ADD_PRODUCT((4*k)(R9)(R8*1), V2, V12, V13); \
	ADD_PRODUCT((4*k)(R9)(R8*2), V3, V14, V15); \
	ADDQ R10, DI

#define STRIDE(field, to) MOVQ field(AX), to; SHLQ $2, to

TEXT STRIP, NOSPLIT, $0-8
	MOVQ s+0(FP), AX
	MOVQ strip_start(AX), DX
	STRIDE(strip_startStride, BX)
	SIX_ROWS(READ_ROW)

	MOVQ strip_a(AX), SI
	STRIDE(strip_aStride, R8)
	LEAQ (SI)(R8*2), R9
	ADDQ R8, R9
	MOVQ strip_b(AX), DI
	STRIDE(strip_bStride, R10)
	MOVQ strip_depth(AX), CX
	SUBQ $4, CX
	JLT  rest

	PCALIGN $32

four:
	DEEPER(0)
	DEEPER(1)
	DEEPER(2)
	DEEPER(3)
	ADDQ $16, SI
	ADDQ $16, R9
	SUBQ $4, CX
	JGE  four

rest:
	ADDQ $4, CX
	JZ   done

one:
	DEEPER(0)
	ADDQ $4, SI
	ADDQ $4, R9
	DECQ CX
	JNZ  one

done:
	MOVQ strip_out(AX), DX
	STRIDE(strip_outStride, BX)
	SIX_ROWS(WRITE_ROW)
	FINISH

#define SPREAD(field, to) VBROADCASTSS field(R8), to

// POWER_OF_TWO sets V0 to 2^V0, and spoils V1 and V2. The whole part goes into the
// exponent's bits, and a polynomial takes the rest. LOAD_POWER must come first.
#define LOAD_POWER \
	LEAQ ·constants(SB), R8; \
	SPREAD(layerConstants_lowest, V8); SPREAD(layerConstants_highest, V9); \
	SPREAD(layerConstants_one, V10); SPREAD(layerConstants_first, V11); SPREAD(layerConstants_second, V12); \
	SPREAD(layerConstants_third, V13); SPREAD(layerConstants_fourth, V14); SPREAD(layerConstants_fifth, V15)

#define POWER_OF_TWO \
	VMAXPS V8, V0, V0; VMINPS V9, V0, V0; \
	VCVTPS2DQ V0, V1; VCVTDQ2PS V1, V2; VSUBPS V2, V0, V2; \
	VMOVAPS V15, V0; VFMADD213PS V14, V2, V0; VFMADD213PS V13, V2, V0; \
	VFMADD213PS V12, V2, V0; VFMADD213PS V11, V2, V0; VFMADD213PS V10, V2, V0; \
	VPSLLD $23, V1, V1; VPADDD V1, V0, V0

TEXT EXP, NOSPLIT, $0-28
	MOVQ x_base+0(FP), SI
	START(x_len+8(FP))
	VBROADCASTSS shift+24(FP), V4
	LOAD_POWER
	SPREAD(layerConstants_log2E, V5)

loop:
	IF_SHORT(1, done)
	VADDPS  AT(SI, 0), V4, V0
	VMULPS  V5, V0, V0
	POWER_OF_TWO
	VMOVUPS V0, AT(SI, 0)
	NEXT(1, loop)

done:
	FINISH

TEXT GELU, NOSPLIT, $0-24
	MOVQ x_base+0(FP), SI
	START(x_len+8(FP))
	LOAD_POWER
	SPREAD(layerConstants_linear, V4)
	SPREAD(layerConstants_cubic, V5)
	SPREAD(layerConstants_quintic, V6)
	SPREAD(layerConstants_flat, V7)

loop:
	IF_SHORT(1, done)
	VMOVUPS     AT(SI, 0), V3
	VMULPS      V3, V3, V1
	VMINPS      V7, V1, V1
	VMOVAPS     V6, V0
	VFMADD213PS V5, V1, V0
	VFMADD213PS V4, V1, V0
	VMULPS      V3, V0, V0
	POWER_OF_TWO
	VADDPS      V10, V0, V0
	VDIVPS      V0, V3, V0
	VMOVUPS     V0, AT(SI, 0)
	NEXT(1, loop)

done:
	FINISH
