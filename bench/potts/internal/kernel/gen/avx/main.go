// Command avx writes the kernel package's assembly for amd64.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel/gen/signature"
)

// A chunk is a 4-byte offset and a 4-byte mask, and spans 16 pixels.
const (
	chunkBytes = 8
	chunkLanes = 16
)

// laneBits has bit i set in lane i, to spread a chunk's mask over AVX2 lanes.
var laneBits Mem

func main() {
	ConstraintExpr("!purego")
	laneBits = GLOBL("laneBits", RODATA|NOPTR)
	for lane := range chunkLanes {
		DATA(4*lane, U32(1<<lane))
	}
	for _, s := range []isa{avx512, avx2} {
		s.function("gatherColor", signature.Gather, func() { s.gather(s.colorWeights) })
		s.function("gatherDifference", signature.Gather, func() { s.gather(s.differenceWeights) })
		s.function("gatherDot", signature.Gather, func() { s.gather(s.dotWeights) })
		s.function("collect", signature.Collect, s.collect)
		s.function("peel", signature.Peel, s.peel)
		s.function("erode", signature.Erode, s.erode)
	}
	Generate()
}

// function emits a kernel's declaration, its body and its return.
func (s isa) function(name, goType string, body func()) {
	TEXT(name+s.name, NOSPLIT, goType)
	Pragma("noescape")
	body()
	VZEROUPPER()
	RET()
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

// A metric emits its set-up, and returns the emitter of one vector of raw weights.
type metric func(centre Mem) func(at Mem, label string) vector

func (s isa) colorWeights(centre Mem) func(Mem, string) vector {
	own, byteOnes, wordOnes := s.broadcast(centre), s.constant(0x00010101), s.constant(0x00010001)
	return func(at Mem, _ string) vector {
		pixels := s.load(at)
		distances := s.apply(VPSUBB, s.apply(VPMINUB, pixels, own), s.apply(VPMAXUB, pixels, own))
		return s.apply(VPMADDWD, wordOnes, s.apply(VPMADDUBSW, byteOnes, distances))
	}
}

func (s isa) differenceWeights(centre Mem) func(Mem, string) vector {
	own := s.broadcast(centre)
	return func(at Mem, _ string) vector { return s.apply(VPABSD, s.apply(VPSUBD, at, own)) }
}

func (s isa) dotWeights(centre Mem) func(Mem, string) vector {
	plane := Load(Param("plane"), GP64())
	return func(at Mem, label string) vector {
		sum, own, left := s.zero(), GP64(), Load(Param("planes"), GP64())
		MOVQ(centre.Base, own)
		at.Base = own
		Label(label)
		VPADDD(s.apply(VPMADDWD, at, s.broadcast(Mem{Base: own})), sum, sum)
		LEAQ(Mem{Base: own, Index: plane, Scale: 4}, own)
		DECQ(left)
		JNZ(LabelRef(label))
		return sum
	}
}

// eachVector emits a loop over the window. The body gets the chunk, its offset
// from the centre, and the vector's first lane within the chunk.
func (s isa) eachVector(body func(chunk Mem, offset reg.Register, lane int), advance func()) {
	chunk, count, offset := pointer("chunks"), Load(Param("count"), GP64()), GP64()
	Label("chunk")
	MOVLQSX(chunk, offset)
	for lane := 0; lane < chunkLanes; lane += s.lanes {
		body(chunk, offset, lane)
	}
	advance()
	ADDQ(Imm(chunkBytes), chunk.Base)
	DECQ(count)
	JNZ(LabelRef("chunk"))
}

// insideOnly zeroes the bonds beyond the cutoff or the image.
func (s isa) insideOnly(bonds, labels, zero vector, chunk Mem, lane int) {
	if s == avx512 {
		inside := K()
		KMOVW(chunk.Offset(4), inside)
		VPCMPD(Imm(5), zero, labels, inside, inside) // not less
		VMOVDQA32_Z(bonds, inside, bonds)
		return
	}
	bit := s.broadcast(chunk.Offset(4))
	VPAND(laneBits.Offset(4*lane), bit, bit)
	outside := s.equal(bit, zero)
	VPOR(s.greater(zero, labels), outside, outside)
	VPANDN(bonds, outside, bonds)
}

func (s isa) gather(weights metric) {
	features, labels, gains := pointer("features"), pointer("labels"), pointer("gains")
	bonds := pointer("bonds")
	raw := weights(features)
	own, threshold := s.broadcast(labels), s.parameter("threshold")
	zero, ownSum, ownNegative, negative := s.zero(), s.zero(), s.zero(), s.zero()
	signBond, _ := Param("signBond").Resolve()

	s.eachVector(func(chunk Mem, offset reg.Register, lane int) {
		suffix := fmt.Sprint(lane)
		bond := raw(features.Idx(offset, 4).Offset(4*lane), "plane"+suffix)
		VCVTDQ2PS(bond, bond)
		VMULPS(gains.Offset(4*lane), bond, bond)
		VCVTTPS2DQ(bond, bond)
		VPSUBD(threshold, bond, bond)

		CMPL(signBond.Addr, Imm(0))
		JEQ(LabelRef("weighted" + suffix))
		attracts, size := s.greater(zero, bond), s.parameter("signBond")
		s.move(size, bond)
		s.overwrite(s.apply(VPSUBD, size, zero), attracts, bond)
		Label("weighted" + suffix)

		label := s.load(labels.Idx(offset, 4).Offset(4 * lane))
		s.insideOnly(bond, label, zero, chunk, lane)
		s.move(bond, bonds.Offset(4*lane))
		attraction, isOwn := s.apply(VPMINSD, zero, bond), s.equal(label, own)
		VPADDD(attraction, negative, negative)
		s.accumulate(VPADDD, attraction, isOwn, ownNegative)
		s.accumulate(VPADDD, bond, isOwn, ownSum)
	}, func() {
		ADDQ(Imm(4*chunkLanes), bonds.Base)
		LEAQ(gains.Idx(Load(Param("gainStep"), GP64()), 4), gains.Base)
	})

	s.storeSum(ownSum, "ownSum")
	s.storeSum(ownNegative, "ownNegative")
	s.storeSum(negative, "negative")
}

func (s isa) collect() {
	labels, bonds := pointer("labels"), pointer("bonds")
	restBonds, restLabels := pointer("restBonds"), pointer("restLabels")
	own, rest := s.broadcast(labels), GP64()
	XORL(rest.As32(), rest.As32())

	s.eachVector(func(_ Mem, offset reg.Register, lane int) {
		label := s.load(labels.Idx(offset, 4).Offset(4 * lane))
		s.keepOthers(s.load(bonds.Offset(4*lane)), label, own, restBonds, restLabels, rest, fmt.Sprint("none", lane))
	}, func() { ADDQ(Imm(4*chunkLanes), bonds.Base) })

	s.move(s.zero(), restBonds.Idx(rest, 4)) // peel reads whole vectors
	Store(rest, Return("rest"))
}

func (s isa) peel() {
	bonds, labels, count := pointer("bonds"), pointer("labels"), Load(Param("count"), GP64())
	wanted, zero, sum, negative := s.parameter("label"), s.zero(), s.zero(), s.zero()
	read, rest := GP64(), GP64()
	XORL(read.As32(), read.As32())
	XORL(rest.As32(), rest.As32())

	Label("vector")
	bond, label := s.load(bonds.Idx(read, 4)), s.load(labels.Idx(read, 4))
	isWanted := s.equal(label, wanted)
	s.accumulate(VPADDD, s.apply(VPMINSD, zero, bond), isWanted, negative)
	s.accumulate(VPADDD, bond, isWanted, sum)
	s.keepOthers(bond, label, wanted, bonds, labels, rest, "")
	ADDQ(Imm(uint64(s.lanes)), read)
	CMPQ(read, count)
	JLT(LabelRef("vector"))

	s.move(zero, bonds.Idx(rest, 4))
	Store(rest, Return("rest"))
	s.storeSum(sum, "sum")
	s.storeSum(negative, "negative")
}

func (s isa) erode() {
	leads, labels, bonds := pointer("leads"), pointer("labels"), pointer("bonds")
	from, to, gamma, limit := s.parameter("from"), s.parameter("to"), s.parameter("gamma"), s.parameter("limit")
	zero, minusOne := s.zero(), s.constant(0xffffffff)

	s.eachVector(func(_ Mem, offset reg.Register, lane int) {
		energy := s.load(bonds.Offset(4 * lane))
		repulsion := s.apply(VCVTDQ2PS, energy)
		VMULPS(gamma, repulsion, repulsion)
		VMINPS(limit, repulsion, repulsion)
		VCVTTPS2DQ(repulsion, repulsion)
		VPSUBD(minusOne, repulsion, repulsion)
		repels := s.greater(energy, zero)
		s.overwrite(repulsion, repels, energy)

		label := s.load(labels.Idx(offset, 4).Offset(4 * lane))
		at := leads.Idx(offset, 4).Offset(4 * lane)
		lead, loss := s.load(at), s.apply(VPABSD, energy)
		s.accumulate(VPSUBD, energy, s.equal(label, from), loss)
		s.accumulate(VPADDD, energy, s.equal(label, to), loss)
		// A sturdy lead gets back the repulsion, from all ones or zero by its lowest bit.
		refund := s.apply(VPSRAD, Imm(31), s.apply(VPSLLD, Imm(31), lead))
		s.accumulate(VPSUBD, s.apply(VPMINUD, refund, energy), repels, loss)
		VPMAXSD(zero, loss, loss)
		VPADDD(loss, loss, loss)
		s.move(s.apply(VPMAXSD, minusOne, s.apply(VPSUBD, loss, lead)), at)
	}, func() { ADDQ(Imm(4*chunkLanes), bonds.Base) })
}
