// The loops that AVX2 and AVX-512 share. The including file defines the name of
// each function, the registers V0 to V15, their width W in bytes, FOLD and
// OVER_ROOT. CX holds the length of a row in bytes, and AX the place in it.

#define START(length) MOVQ length, CX; SHLQ $2, CX; XORQ AX, AX
#define CLEAR VXORPS V0, V0, V0; VXORPS V1, V1, V1; VXORPS V2, V2, V2; VXORPS V3, V3, V3
#define IF_SHORT(n, label) LEAQ (n*W)(AX), R11; CMPQ R11, CX; JGT label
#define NEXT(n, label) ADDQ $(n*W), AX; JMP label
#define AT(base, k) (k*W)(base)(AX*1)
#define FINISH VZEROUPPER; RET

// SUM leaves in X0 the sum of STEP over the rows at SI and DI. It has four registers so that additions overlap.
#define SUM(STEP) \
	XORQ AX, AX; CLEAR; \
wide: \
	IF_SHORT(4, narrow); STEP(0, V0); STEP(1, V1); STEP(2, V2); STEP(3, V3); NEXT(4, wide); \
narrow: \
	IF_SHORT(1, done); STEP(0, V0); NEXT(1, narrow); \
done: \
	VADDPS V1, V0, V0; VADDPS V3, V2, V2; VADDPS V2, V0, V0; FOLD(VADDPS); \
	VEXTRACTF128 $1, Y0, X1; VADDPS X1, X0, X0; \
	VMOVHLPS X0, X0, X1; VADDPS X1, X0, X0; VMOVSHDUP X0, X1; VADDSS X1, X0, X0

#define REDUCE(STEP) MOVQ a_base+0(FP), SI; MOVQ b_base+24(FP), DI; START(a_len+8(FP)); SUM(STEP); VMOVSS X0, ret+48(FP); FINISH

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

TEXT DOTS, NOSPLIT, $0-96
	MOVQ dots_base+0(FP), R10
	MOVQ v_base+24(FP), SI
	MOVQ data_base+48(FP), DX
	MOVQ rows_base+72(FP), R8
	MOVQ rows_len+80(FP), R9
	START(v_len+32(FP))
	XORQ BX, BX
	JMP  test

row:
	MOVLQSX (R8)(BX*4), DI
	IMULQ   CX, DI
	ADDQ    DX, DI
	SUM(PRODUCT)
	VMOVSS  X0, (R10)(BX*4)
	INCQ    BX

test:
	CMPQ BX, R9
	JLT  row
	FINISH

TEXT MINIMA, NOSPLIT, $0-72
	MOVQ minima_base+0(FP), DX
	MOVQ minima_len+8(FP), R9
	MOVQ data_base+24(FP), DI
	MOVQ shifts_base+48(FP), SI
	START(shifts_len+56(FP))
	XORQ BX, BX
	JMP  test

row:
	VMOVUPS (SI), V0
	VADDPS  (DI), V0, V0
	XORQ    AX, AX

element:
	VMOVUPS AT(SI, 0), V1
	VADDPS  AT(DI, 0), V1, V1
	VMINPS  V1, V0, V0
	ADDQ    $W, AX
	CMPQ    AX, CX
	JLT     element

	FOLD(VMINPS)
	VEXTRACTF128 $1, Y0, X1
	VMINPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VMINPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VMINSS       X1, X0, X0
	VMOVSS       X0, (DX)(BX*4)
	ADDQ         CX, DI
	INCQ         BX

test:
	CMPQ BX, R9
	JLT  row
	FINISH

// EACH_ROW runs body with DX at the place AX in each of count rows that list has. BX counts them.
#define EACH_ROW(list, count, top, test, body) \
	LEAQ (DI)(AX*1), R12; XORQ BX, BX; JMP test; \
top: \
	MOVLQSX (list)(BX*4), DX; IMULQ CX, DX; ADDQ R12, DX; body; INCQ BX; \
test: \
	CMPQ BX, count; JLT top

// A stretch of a vector stays in some registers while the rows go by.
#define ONE(STEP) STEP(0, V0)
#define TWO(STEP) ONE(STEP); STEP(1, V1)
#define SEVEN(STEP) TWO(STEP); STEP(2, V2); STEP(3, V3); STEP(4, V5); STEP(5, V6); STEP(6, V8)
#define TWELVE(STEP) SEVEN(STEP); STEP(7, V9); STEP(8, V10); STEP(9, V11); STEP(10, V12); STEP(11, V13)

#define LOAD(k, v) VMOVUPS AT(SI, k), v
#define GIVE(k, v) VADDPS (k*W)(DX), v, V4; VMOVUPS V4, (k*W)(DX)
#define ZERO_OUT(k, v) VXORPS v, v, v
#define TAKE(k, v) VADDPS (k*W)(DX), v, v
#define PUT(k, v) VMULPS V7, v, v; VMOVUPS v, AT(R13, k)
#define SHIFT_BY(n, EACH, again, give, giving, take, taking, past) \
again: \
	IF_SHORT(n, past); \
	EACH(LOAD); EACH_ROW(R8, R9, give, giving, EACH(GIVE)); \
	EACH(ZERO_OUT); EACH_ROW(R10, R15, take, taking, EACH(TAKE)); EACH(PUT); \
	NEXT(n, again); \
past:

TEXT SHIFT, NOSPLIT, $0-124
	MOVQ delta_base+0(FP), SI
	MOVQ sum_base+24(FP), R13
	MOVQ data_base+48(FP), DI
	MOVQ rows_base+72(FP), R8
	MOVQ rows_len+80(FP), R9
	MOVQ next_base+96(FP), R10
	MOVQ next_len+104(FP), R15
	VBROADCASTSS scale+120(FP), V7
	START(delta_len+8(FP))
	SHIFT_BY(12, TWELVE, again12, give12, giving12, take12, taking12, past12)
	SHIFT_BY(7, SEVEN, again7, give7, giving7, take7, taking7, past7)
	SHIFT_BY(2, TWO, again2, give2, giving2, take2, taking2, past2)
	SHIFT_BY(1, ONE, again1, give1, giving1, take1, taking1, past1)
	FINISH

// These have a stretch of hidden, and of grad.
#define ONE_PAIR(STEP) STEP(0, V0, V8)
#define TWO_PAIRS(STEP) ONE_PAIR(STEP); STEP(1, V1, V9)
#define SIX_PAIRS(STEP) TWO_PAIRS(STEP); STEP(2, V2, V10); STEP(3, V3, V11); STEP(4, V5, V12); STEP(5, V6, V13)

#define OPEN(k, hidden, grad) VMOVUPS AT(SI, k), hidden; VXORPS grad, grad, grad
#define TRADE(k, hidden, grad) VMOVUPS (k*W)(DX), V4; VFMADD231PS V4, V7, grad; VFMADD231PS hidden, V7, V4; VMOVUPS V4, (k*W)(DX)
#define CLOSE(k, hidden, grad) VMOVUPS grad, AT(R13, k)
#define FETCH(k, hidden, grad) PREFETCHT0 (k*W)(DX)
#define TRADE_ROW(EACH) VBROADCASTSS (R10)(BX*4), V7; EACH(TRADE); MOVLQSX (R15)(BX*4), DX; IMULQ CX, DX; ADDQ R12, DX; EACH(FETCH)
#define EXCHANGE_BY(n, EACH, again, top, test, past) \
again: \
	IF_SHORT(n, past); EACH(OPEN); EACH_ROW(R8, R9, top, test, TRADE_ROW(EACH)); EACH(CLOSE); NEXT(n, again); \
past:

TEXT EXCHANGE, NOSPLIT, $0-144
	MOVQ steps_base+0(FP), R10
	MOVQ hidden_base+24(FP), SI
	MOVQ grad_base+48(FP), R13
	MOVQ data_base+72(FP), DI
	MOVQ rows_base+96(FP), R8
	MOVQ rows_len+104(FP), R9
	MOVQ soon_base+120(FP), R15
	START(hidden_len+32(FP))
	EXCHANGE_BY(6, SIX_PAIRS, again6, top6, test6, past6)
	EXCHANGE_BY(2, TWO_PAIRS, again2, top2, test2, past2)
	EXCHANGE_BY(1, ONE_PAIR, again1, top1, test1, past1)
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
