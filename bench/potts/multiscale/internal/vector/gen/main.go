// Command gen writes the vector package's assembly. It is a module of its own,
// so that installing pottsbench does not need avo.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	vectorBytes = 32
	lanes       = 8  // float32 values in a vector
	classes     = 32 // vector.Classes
	sliceBytes  = 24 // the size of a slice's header
)

func main() {
	ConstraintExpr("!purego")
	elementwise()
	logarithm()
	weightedSum()
	nearest()
	countPairs()
	Generate()
}

func function(name, signature string) {
	TEXT(name+"AVX2", NOSPLIT, signature)
	Pragma("noescape")
}

func pointer(name string) Mem          { return Mem{Base: Load(Param(name), GP64())} }
func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

// apply emits an instruction into a new register. Operands are in Go's order, so
// that apply(VSUBPS, b, a) is a - b.
func apply(instruction func(...Op), operands ...Op) reg.VecVirtual {
	result := YMM()
	instruction(append(operands, result)...)
	return result
}

func load(from Mem) reg.VecVirtual { return apply(VMOVUPS, from) }

func zero() reg.VecVirtual {
	v := YMM()
	VXORPS(v, v, v)
	return v
}

var constants = map[uint64]Mem{}

// constant is a vector in memory with these bits in each of its 64-bit lanes.
func constant(bits uint64) Mem {
	if _, declared := constants[bits]; !declared {
		constants[bits] = GLOBL(fmt.Sprintf("x%016x", bits), RODATA|NOPTR)
		for offset := 0; offset < vectorBytes; offset += 8 {
			DATA(offset, U64(bits))
		}
	}
	return constants[bits]
}

func constant32(bits uint32) Mem { return constant(uint64(bits)<<32 | uint64(bits)) }
func double(x float64) Mem       { return constant(math.Float64bits(x)) }

// each emits a function's loop over a slice, step values at a time, and its
// return. An empty slice runs no vector instruction, so any processor may pass one.
func each(slice string, step int, body func(i reg.Register)) {
	n, i := length(slice), GP64()
	TESTQ(n, n)
	JZ(LabelRef("done"))
	XORQ(i, i)
	Label("loop")
	body(i)
	ADDQ(Imm(uint64(step)), i)
	CMPQ(i, n)
	JLT(LabelRef("loop"))
	VZEROUPPER()
	Label("done")
	RET()
}

func float32s(slice string, i reg.Register) Mem { return Mem{Base: base(slice), Index: i, Scale: 4} }
func float64s(slice string, i reg.Register) Mem { return Mem{Base: base(slice), Index: i, Scale: 8} }

func elementwise() {
	function("scale", "func(values []float32, factor float32)")
	each("values", lanes, func(i reg.Register) {
		values, factor := float32s("values", i), apply(VBROADCASTSS, Load(Param("factor"), XMM()))
		VMOVUPS(apply(VMULPS, values, factor), values)
	})

	function("widen", "func(out []float64, values []float32)")
	each("out", lanes/2, func(i reg.Register) { VMOVUPD(apply(VCVTPS2PD, float32s("values", i)), float64s("out", i)) })

	function("halfDifference", "func(out, a, b []float32)")
	each("out", lanes, func(i reg.Register) {
		out, a, b := float32s("out", i), float32s("a", i), float32s("b", i)
		half := constant32(math.Float32bits(0.5))
		VMOVUPS(apply(VMULPS, half, apply(VSUBPS, b, load(a))), out)
	})

	function("addSquares", "func(sums, values []float32)")
	each("sums", lanes, func(i reg.Register) {
		sums, values := float32s("sums", i), float32s("values", i)
		VMOVUPS(apply(VADDPS, sums, square(load(values))), sums)
	})

	function("narrow", "func(out []float32, values []float64)")
	each("out", lanes/2, func(i reg.Register) { storeNarrowed(float64s("values", i), float32s("out", i)) })
}

func square(v reg.VecVirtual) reg.VecVirtual { return apply(VMULPS, v, v) }

func storeNarrowed(doubles Op, to Mem) {
	floats := XMM()
	VCVTPD2PSY(doubles, floats)
	VMOVUPS(floats, to)
}

// logarithm writes x as 2^k · m with m within a factor of √2 from 1. Then, with
// s = (m-1)/(m+1), log x is k log 2 + 2(s + s³/3 + s⁵/5 + ...).
func logarithm() {
	// Since s² < 0.03, the next term is below the precision of a float64.
	const lastPower = 19
	// This part of log 2 has so few bits that its product with k is exact.
	const shortLn2 = 0x1.62e42fp-1
	function("log", "func(values []float32)")
	each("values", lanes/2, func(i reg.Register) {
		values := float32s("values", i)
		// Adding 1 - √½ to the bits carries into the exponent just where m would pass √2.
		x, one := apply(VCVTPS2PD, values), math.Float64bits(1)
		shifted := apply(VPADDQ, constant(one-math.Float64bits(math.Sqrt2/2)), x)
		exponent := apply(VPSRLQ, Imm(52), shifted)
		m := apply(VPSUBQ, apply(VPSLLQ, Imm(52), exponent), apply(VPADDQ, constant(one), x))
		// An integer in the low bits of 2^52 is that much more than 2^52.
		k := apply(VSUBPD, double(1<<52+1023), apply(VORPD, double(1<<52), exponent))

		s := apply(VDIVPD, apply(VADDPD, double(1), m), apply(VSUBPD, double(1), m))
		s2, series := apply(VMULPD, s, s), load(double(2.0/lastPower))
		for power := lastPower - 2; power >= 1; power -= 2 {
			series = apply(VADDPD, double(2/float64(power)), apply(VMULPD, s2, series))
		}
		small := apply(VADDPD, apply(VMULPD, s, series), apply(VMULPD, double(math.Ln2-shortLn2), k))
		storeNarrowed(apply(VADDPD, small, apply(VMULPD, double(shortLn2), k)), values)
	})
}

func weightedSum() {
	const vectors, block = 8, 8 * lanes / 2
	function("weightedSum", "func(out []float64, rows [][]float64, weights []float64)")
	each("out", block, func(i reg.Register) {
		out, lastBlock := float64s("out", i), length("out")
		SUBQ(Imm(block), lastBlock)
		CMPQ(i, lastBlock)
		CMOVQGT(lastBlock, i)
		var sums [vectors]reg.VecVirtual
		for v := range sums {
			sums[v] = zero()
		}
		rows, weights, left, row := base("rows"), base("weights"), length("weights"), GP64()
		Label("term")
		MOVQ(Mem{Base: rows}, row)
		weight := apply(VBROADCASTSD, Mem{Base: weights})
		for v, sum := range sums {
			VADDPD(apply(VMULPD, Mem{Base: row, Index: i, Scale: 8, Disp: v * vectorBytes}, weight), sum, sum)
		}
		ADDQ(Imm(sliceBytes), rows)
		ADDQ(Imm(8), weights)
		DECQ(left)
		JNZ(LabelRef("term"))
		for v, sum := range sums {
			VMOVUPD(sum, out.Offset(v*vectorBytes))
		}
	})
}

// nearest puts a point in each lane, and measures a group of centres at a time.
func nearest() {
	const group, lessThan = 8, 1
	function("nearest", fmt.Sprintf("func(out []uint8, points [][]float32, centres [][%d]float32)", classes))
	each("out", lanes, func(i reg.Register) {
		least, best := load(constant32(math.Float32bits(float32(math.Inf(1))))), zero()
		for first := 0; first < classes; first += group {
			for k, distance := range distances(i, first, group) {
				// Centres come in rising order, so a nearer one has the greatest number yet.
				nearer := apply(VCMPPS, Imm(lessThan), least, distance)
				VMINPS(distance, least, least)
				VPMAXSD(apply(VANDPS, constant32(uint32(first+k)), nearer), best, best)
			}
		}
		packed := XMM()
		VEXTRACTI128(Imm(1), best, packed)
		VPACKUSDW(packed, best.AsX(), packed)
		VPACKUSWB(packed, packed, packed)
		VMOVQ(packed, Mem{Base: base("out"), Index: i, Scale: 1})
	})
}

// distances emits the squared distances from the points at i to count centres.
func distances(i reg.Register, first, count int) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, count)
	for k := range sums {
		sums[k] = zero()
	}
	points, centres, left, row := base("points"), base("centres"), length("centres"), GP64()
	dimension := fmt.Sprint("dimension", first)
	Label(dimension)
	MOVQ(Mem{Base: points}, row)
	coordinates := load(Mem{Base: row, Index: i, Scale: 4})
	for k, sum := range sums {
		centre := apply(VBROADCASTSS, Mem{Base: centres, Disp: 4 * (first + k)})
		VADDPS(square(apply(VSUBPS, centre, coordinates)), sum, sum)
	}
	ADDQ(Imm(sliceBytes), points)
	ADDQ(U32(4*classes), centres)
	DECQ(left)
	JNZ(LabelRef(dimension))
	return sums
}

// countPairs keeps each histogram in one vector, with a byte for each class.
func countPairs() {
	classNumbers := GLOBL("classNumbers", RODATA|NOPTR)
	for class := range classes {
		DATA(class, U8(class))
	}
	const signature = "func(one, other *[%d]float32, pixels []uint8, centre int, pairs [][2]int32) (inRange bool)"
	function("countPairs", fmt.Sprintf(signature, classes))
	pixels, size, centre := base("pixels"), length("pixels"), Load(Param("centre"), GP64())
	pair, left := Mem{Base: base("pairs")}, length("pairs")
	numbers, counts := load(classNumbers), [2]reg.VecVirtual{zero(), zero()}
	TESTQ(left, left)
	JZ(LabelRef("done"))
	Label("loop")
	for side, count := range counts {
		i := GP64()
		MOVLQSX(pair.Offset(4*side), i)
		ADDQ(centre, i)
		CMPQ(i, size)
		JAE(LabelRef("done"))
		// The comparison gives -1 in the byte of the pixel's class.
		VPSUBB(apply(VPCMPEQB, numbers, apply(VPBROADCASTB, Mem{Base: pixels, Index: i, Scale: 1})), count, count)
	}
	ADDQ(Imm(8), pair.Base)
	DECQ(left)
	JNZ(LabelRef("loop"))
	Label("done")

	bytes := AllocLocal(classes)
	for side, name := range []string{"one", "other"} {
		VMOVDQU(counts[side], bytes)
		for class, out := 0, pointer(name); class < classes; class += lanes {
			VMOVUPS(apply(VCVTDQ2PS, apply(VPMOVZXBD, bytes.Offset(class))), out.Offset(4*class))
		}
	}
	inRange := GP8()
	TESTQ(left, left)
	SETEQ(inRange)
	Store(inRange, ReturnIndex(0))
	VZEROUPPER()
	RET()
}
