// The loops that AVX2 and AVX-512 share. The including file defines the name of
// each function, the registers V0 to V7, their width W in bytes, FOLD and
// OVER_ROOT. CX holds the length of a row in bytes, and AX the place in it.

#define START(length) MOVQ length, CX; SHLQ $2, CX; XORQ AX, AX
#define CLEAR VXORPS V0, V0, V0; VXORPS V1, V1, V1; VXORPS V2, V2, V2; VXORPS V3, V3, V3
#define IF_SHORT(n, label) LEAQ (n*W)(AX), R11; CMPQ R11, CX; JGT label
#define NEXT(n, label) ADDQ $(n*W), AX; JMP label
#define AT(base, k) (k*W)(base)(AX*1)
#define FINISH VZEROUPPER; RET

// REDUCE sums STEP over two rows, in four registers so that additions overlap.
#define REDUCE(STEP) \
	MOVQ a_base+0(FP), SI; MOVQ b_base+24(FP), DI; START(a_len+8(FP)); CLEAR; \
wide: \
	IF_SHORT(4, narrow); STEP(0, V0); STEP(1, V1); STEP(2, V2); STEP(3, V3); NEXT(4, wide); \
narrow: \
	IF_SHORT(1, done); STEP(0, V0); NEXT(1, narrow); \
done: \
	VADDPS V1, V0, V0; VADDPS V3, V2, V2; VADDPS V2, V0, V0; FOLD; \
	VEXTRACTF128 $1, Y0, X1; VADDPS X1, X0, X0; \
	VMOVHLPS X0, X0, X1; VADDPS X1, X0, X0; VMOVSHDUP X0, X1; VADDSS X1, X0, X0; \
	VMOVSS X0, ret+48(FP); FINISH

#define PRODUCT(k, sum) VMOVUPS AT(SI, k), V4; VFMADD231PS AT(DI, k), V4, sum
#define SQUARE(k, sum) VMOVUPS AT(SI, k), V4; VSUBPS AT(DI, k), V4, V4; VFMADD231PS V4, V4, sum

TEXT DOT, NOSPLIT, $0-52
	REDUCE(PRODUCT)

TEXT DISTANCE, NOSPLIT, $0-52
	REDUCE(SQUARE)

TEXT AXPY, NOSPLIT, $0-56
	VBROADCASTSS alpha+0(FP), V0
	MOVQ x_base+8(FP), SI
	MOVQ y_base+32(FP), DI
	START(x_len+16(FP))

loop:
	IF_SHORT(1, done)
	VMOVUPS     AT(DI, 0), V1
	VFMADD231PS AT(SI, 0), V0, V1
	VMOVUPS     V1, AT(DI, 0)
	NEXT(1, loop)

done:
	FINISH

TEXT EXCHANGE, NOSPLIT, $0-80
	VBROADCASTSS alpha+0(FP), V0
	MOVQ hidden_base+8(FP), SI
	MOVQ out_base+32(FP), DI
	MOVQ grad_base+56(FP), DX
	START(hidden_len+16(FP))

loop:
	IF_SHORT(1, done)
	VMOVUPS     AT(DI, 0), V1
	VMOVUPS     AT(DX, 0), V2
	VFMADD231PS V1, V0, V2
	VFMADD231PS AT(SI, 0), V0, V1
	VMOVUPS     V2, AT(DX, 0)
	VMOVUPS     V1, AT(DI, 0)
	NEXT(1, loop)

done:
	FINISH

// EACH_ROW runs body with DX at each row that R8 lists; there are R9 of them.
#define EACH_ROW(top, test, body) \
	XORQ BX, BX; JMP test; \
top: \
	MOVLQSX (R8)(BX*4), DX; IMULQ CX, DX; ADDQ DI, DX; body; INCQ BX; \
test: \
	CMPQ BX, R9; JLT top

#define TAKE(k, v) VADDPS AT(DX, k), v, v
#define PUT(k, v) VMULPS V7, v, v; VMOVUPS v, AT(SI, k)
#define LOAD(k, v) VMOVUPS AT(SI, k), v
#define GIVE(k, v) VADDPS AT(DX, k), v, V4; VMOVUPS V4, AT(DX, k)
#define FOUR(STEP) STEP(0, V0); STEP(1, V1); STEP(2, V2); STEP(3, V3)

TEXT GATHER, NOSPLIT, $0-76
	MOVQ sum_base+0(FP), SI
	MOVQ data_base+24(FP), DI
	MOVQ rows_base+48(FP), R8
	MOVQ rows_len+56(FP), R9
	VBROADCASTSS scale+72(FP), V7
	START(sum_len+8(FP))

wide:
	IF_SHORT(4, narrow)
	CLEAR
	EACH_ROW(top4, test4, FOUR(TAKE))
	FOUR(PUT)
	NEXT(4, wide)

narrow:
	IF_SHORT(1, done)
	VXORPS V0, V0, V0
	EACH_ROW(top1, test1, TAKE(0, V0))
	PUT(0, V0)
	NEXT(1, narrow)

done:
	FINISH

TEXT SCATTER, NOSPLIT, $0-72
	MOVQ delta_base+0(FP), SI
	MOVQ data_base+24(FP), DI
	MOVQ rows_base+48(FP), R8
	MOVQ rows_len+56(FP), R9
	START(delta_len+8(FP))

wide:
	IF_SHORT(4, narrow)
	FOUR(LOAD)
	EACH_ROW(top4, test4, FOUR(GIVE))
	NEXT(4, wide)

narrow:
	IF_SHORT(1, done)
	LOAD(0, V0)
	EACH_ROW(top1, test1, GIVE(0, V0))
	NEXT(1, narrow)

done:
	FINISH

#define DESCEND(value, gradient, row, squares) \
	VMOVUPS AT(squares, 0), V5; VMOVAPS V5, V6; \
	VFMADD231PS gradient, gradient, V6; VMOVUPS V6, AT(squares, 0); \
	OVER_ROOT(V5, gradient); VSUBPS gradient, value, value; VMOVUPS value, AT(row, 0)

TEXT ADAGRAD, NOSPLIT, $0-104
	VBROADCASTSS alpha+0(FP), V0
	MOVQ a_base+8(FP), SI
	MOVQ b_base+32(FP), DI
	MOVQ aSquares_base+56(FP), R8
	MOVQ bSquares_base+80(FP), R9
	START(a_len+16(FP))

loop:
	IF_SHORT(1, done)
	VMOVUPS AT(SI, 0), V1
	VMOVUPS AT(DI, 0), V2
	VMULPS  V0, V2, V3
	VMULPS  V0, V1, V4
	DESCEND(V1, V3, SI, R8)
	DESCEND(V2, V4, DI, R9)
	NEXT(1, loop)

done:
	FINISH
