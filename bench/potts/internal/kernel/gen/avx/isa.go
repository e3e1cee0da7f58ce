package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa hides the differences between AVX-512 and AVX2. A mask is a mask register
// in the first, and a vector of all-ones lanes in the second.
type isa struct {
	name  string
	lanes int
}

var (
	avx512 = isa{"AVX512", 16}
	avx2   = isa{"AVX2", 8}
)

type vector = reg.VecVirtual

func (s isa) vector() vector {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

func (s isa) mask() reg.Register {
	if s == avx512 {
		return K()
	}
	return YMM()
}

// apply emits an instruction into a new vector. Operands are in Go's order.
func (s isa) apply(instruction func(...Op), operands ...Op) vector {
	v := s.vector()
	instruction(append(operands, v)...)
	return v
}

func (s isa) zero() vector {
	v := s.vector()
	VPSUBD(v, v, v)
	return v
}

func (s isa) move(from, to Op) {
	if s == avx512 {
		VMOVDQU32(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (s isa) load(from Mem) vector {
	v := s.vector()
	s.move(from, v)
	return v
}

func (s isa) broadcast(from Op) vector { return s.apply(VPBROADCASTD, from) }

func (s isa) parameter(name string) vector {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.apply(VBROADCASTSS, resolved.Addr)
}

func (s isa) constant(value uint32) vector {
	scalar, low := GP32(), XMM()
	MOVL(U32(value), scalar)
	VMOVD(scalar, low)
	return s.broadcast(low)
}

func (s isa) equal(a, b Op) reg.Register {
	m := s.mask()
	VPCMPEQD(b, a, m)
	return m
}

func (s isa) greater(a, b Op) reg.Register {
	m := s.mask()
	VPCMPGTD(b, a, m)
	return m
}

// accumulate emits sum = instruction(sum, v) in the lanes of m.
func (s isa) accumulate(instruction func(...Op), v vector, m reg.Register, sum vector) {
	if s == avx512 {
		instruction(v, sum, m, sum)
		return
	}
	masked := YMM()
	VPAND(v, m, masked)
	instruction(masked, sum, sum)
}

// overwrite copies the lanes of m from one vector to another.
func (s isa) overwrite(from vector, m reg.Register, to vector) {
	if s == avx512 {
		VMOVDQA32(from, m, to)
	} else {
		VPBLENDVB(m, from, to, to)
	}
}

// keepOthers appends the bonds that are not 0 and not of one community, with
// their labels, to two lists of the given length. Given a name to jump to, it
// passes over a vector that has none.
func (s isa) keepOthers(bonds, labels, label vector, bondList, labelList Mem, length reg.GPVirtual, skip string) {
	keep, kept := s.mask(), GP64()
	if s == avx512 {
		VPCMPD(Imm(4), label, labels, keep) // not equal
		VPTESTMD(bonds, bonds, keep, keep)
		KMOVW(keep, kept.As32())
	} else {
		VPOR(s.equal(labels, label), s.equal(bonds, s.zero()), keep)
		VMOVMSKPS(keep, kept.As32())
		XORL(U32(0xff), kept.As32())
	}
	if skip != "" {
		TESTL(kept.As32(), kept.As32())
		JZ(LabelRef(skip))
		defer Label(skip)
	}
	packedBonds, packedLabels := s.vector(), s.vector()
	if s == avx512 {
		VPCOMPRESSD_Z(bonds, keep, packedBonds)
		VPCOMPRESSD_Z(labels, keep, packedLabels)
	} else {
		order, table := YMM(), GP64()
		LEAQ(NewDataAddr(Symbol{Name: "·leftPack"}, 0), table)
		VPMOVZXBD(Mem{Base: table, Index: kept, Scale: 8}, order)
		VPERMD(bonds, order, packedBonds)
		VPERMD(labels, order, packedLabels)
	}
	s.move(packedBonds, bondList.Idx(length, 4))
	s.move(packedLabels, labelList.Idx(length, 4))
	POPCNTL(kept.As32(), kept.As32())
	ADDQ(kept, length)
}

// storeSum returns the 64-bit sum of v's lanes as the named result.
func (s isa) storeSum(v vector, result string) {
	low, high := s.vector(), s.vector()
	if s == avx512 {
		VEXTRACTI64X4(Imm(1), v, high.AsY())
		VPMOVSXDQ(v.AsY(), low)
		VPMOVSXDQ(high.AsY(), high)
		VPADDQ(high, low, low)
		VEXTRACTI64X4(Imm(1), low, high.AsY())
	} else {
		VEXTRACTI128(Imm(1), v, high.AsX())
		VPMOVSXDQ(v.AsX(), low)
		VPMOVSXDQ(high.AsX(), high)
	}
	quad, pair := YMM(), XMM()
	VPADDQ(high.AsY(), low.AsY(), quad)
	VEXTRACTI128(Imm(1), quad, pair)
	VPADDQ(quad.AsX(), pair, pair)
	VPSHUFD(Imm(0xee), pair, quad.AsX())
	VPADDQ(quad.AsX(), pair, pair)
	sum := GP64()
	VMOVQ(pair, sum)
	Store(sum, Return(result))
}
