//go:build !purego

#include "textflag.h"

// ADD adds four values of the row at R9, times the weight in Y4, to sum. The
// product is rounded first, as in Go, so the two steps must not be fused.
#define ADD(offset, sum) \
	VMULPD offset(R9)(AX*8), Y4, Y5; \
	VADDPD Y5, sum, sum

// func addWeightedAVX2(sums []float64, rows [][]float64, weights []float64)
TEXT ·addWeightedAVX2(SB), NOSPLIT, $0-72
	MOVQ sums_base+0(FP), DI
	MOVQ weights_base+48(FP), DX
	XORQ AX, AX // the column

columns:
	VMOVUPD (DI)(AX*8), Y0
	VMOVUPD 32(DI)(AX*8), Y1
	VMOVUPD 64(DI)(AX*8), Y2
	VMOVUPD 96(DI)(AX*8), Y3
	MOVQ    rows_base+24(FP), SI
	XORQ    BX, BX // the row

rows:
	MOVQ         (SI), R9
	VBROADCASTSD (DX)(BX*8), Y4
	ADD(0, Y0)
	ADD(32, Y1)
	ADD(64, Y2)
	ADD(96, Y3)
	ADDQ         $24, SI // the size of a slice's header
	INCQ         BX
	CMPQ         BX, rows_len+32(FP)
	JL           rows

	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	VMOVUPD Y2, 64(DI)(AX*8)
	VMOVUPD Y3, 96(DI)(AX*8)
	ADDQ    $16, AX
	CMPQ    AX, sums_len+8(FP)
	JL      columns

	VZEROUPPER
	RET
