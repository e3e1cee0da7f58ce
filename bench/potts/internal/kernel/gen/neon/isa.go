package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"
	"golang.org/x/arch/arm64/arm64asm"
)

// vector is 16 lanes of 32 bits, as many as a chunk has pixels, in four
// registers. Naming one register four times gives a value that is the same in
// every lane, or a sum to which all four quarters add.
type vector [4]register

type register uint32

// instruction writes its result to d from n and m, in the manual's order.
type instruction func(d, n, m register) string

// native is an instruction that Go's assembler knows.
func native(mnemonic, shape string) instruction {
	return func(d, n, m register) string {
		return fmt.Sprintf("%[1]s V%[5]d.%[2]s, V%[4]d.%[2]s, V%[3]d.%[2]s", mnemonic, shape, d, n, m)
	}
}

var (
	add         = native("VADD", "S4")
	addPairs    = native("VADDP", "S4")
	sub         = native("VSUB", "S4")
	and         = native("VAND", "B16")
	or          = native("VORR", "B16")
	xor         = native("VEOR", "B16")
	equal       = native("VCMEQ", "S4")
	sharesBits  = native("VCMTST", "S4")
	choose      = native("VBSL", "B16") // d = d ? n : m
	overwriteIf = native("VBIT", "B16") // d = m ? n : d
)

// The values of the fields Q, U and size in the Arm manual's "Advanced SIMD" encodings.
const (
	simd     = 0b01110<<24 | 1<<21
	full     = 1 << 30 // Q: all 128 bits, or the upper half where the result is wider
	unsigned = 1 << 29 // U
	bytes    = 0 << 22
	halves   = 1 << 22
	words    = 2 << 22
)

// The three classes of encoding, by the manual's names. Bitwise and
// floating-point instructions use U and size as part of their opcode.
func threeSame(opcode uint32) uint32      { return simd | full | opcode<<11 | 1<<10 }
func threeDifferent(opcode uint32) uint32 { return simd | opcode<<12 }
func twoRegister(opcode uint32) uint32    { return simd | full | opcode<<12 | 1<<11 }

// Go's assembler lacks these.
var (
	andNot          = encoded(arm64asm.BIC, threeSame(0b00011)|halves)
	greater         = encoded(arm64asm.CMGT, threeSame(0b00110)|words)
	greaterUnsigned = encoded(arm64asm.CMHI, threeSame(0b00110)|words|unsigned)
	maximum         = encoded(arm64asm.SMAX, threeSame(0b01100)|words)
	minimum         = encoded(arm64asm.SMIN, threeSame(0b01101)|words)
	distance        = encoded(arm64asm.SABD, threeSame(0b01110)|words)
	byteDistance    = encoded(arm64asm.UABD, threeSame(0b01110)|bytes|unsigned)
	addProduct      = encoded(arm64asm.MLA, threeSame(0b10010)|words)
	floatMultiply   = encoded(arm64asm.FMUL, threeSame(0b11011)|unsigned)
	floatMinimum    = encoded(arm64asm.FMIN, threeSame(0b11110)|words)

	addLowProducts  = encoded(arm64asm.SMLAL, threeDifferent(0b1000)|halves)
	addHighProducts = encoded(arm64asm.SMLAL2, threeDifferent(0b1000)|halves|full)

	sumBytePairs = encoded(arm64asm.UADDLP, twoRegister(0b00010)|bytes|unsigned)
	sumHalfPairs = encoded(arm64asm.UADDLP, twoRegister(0b00010)|halves|unsigned)
	accumulate   = encoded(arm64asm.SADALP, twoRegister(0b00110)|words) // into 64 bits, so no sum overflows
	absolute     = encoded(arm64asm.ABS, twoRegister(0b01011)|words)
	truncate     = encoded(arm64asm.FCVTZS, twoRegister(0b11011)|words)
	toFloat      = encoded(arm64asm.SCVTF, twoRegister(0b11101))
)

// encoded is an instruction written as a number. Go's disassembler reads each
// one back, which checks the opcode and gives the comment beside it.
func encoded(op arm64asm.Op, bits uint32) instruction {
	return func(d, n, m register) string {
		word := bits | uint32(m<<16|n<<5|d)
		decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, word))
		if err != nil || decoded.Op != op {
			log.Fatalf("%#08x is meant as %v, and reads as %v (%v)", word, op, decoded, err)
		}
		return fmt.Sprintf("WORD $%#08x // %s", word, arm64asm.GNUSyntax(decoded))
	}
}

// assembly and stubs collect the two files.
var assembly, stubs strings.Builder

// function writes one function. It hands out each register once.
type function struct {
	name      string
	signature *gotypes.Signature
	// vectors and scalars count the registers in use.
	vectors, scalars int
}

// scalar is a general register.
type scalar string

const (
	vectorRegisters = 32
	// Go and the operating systems reserve some of the registers after R17.
	scalarRegisters = 17
	// temporary holds a value from one instruction to the next.
	temporary scalar = "R17"
)

func newFunction(name, goType string) *function {
	signature, err := gotypes.ParseSignature(goType)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Fprintf(&stubs, "\n//go:noescape\nfunc %s%s\n", name, strings.TrimPrefix(goType, "func"))
	fmt.Fprintf(&assembly, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, signature.Bytes())
	return &function{name: name, signature: signature}
}

func emit(format string, args ...any) { fmt.Fprintf(&assembly, "\t"+format+"\n", args...) }

func label(name string) { fmt.Fprintf(&assembly, "\n%s:\n", name) }

// apply emits an instruction for each quarter of its vectors.
func apply(op instruction, d, n, m vector) {
	for i := range d {
		emit("%s", op(d[i], n[i], m[i]))
	}
}

// apply1 is apply for an instruction with one source.
func apply1(op instruction, d, n vector) { apply(op, d, n, vector{}) }

// list is a vector as the operand of a load or a store.
func (v vector) list() string {
	return fmt.Sprintf("[V%d.S4, V%d.S4, V%d.S4, V%d.S4]", v[0], v[1], v[2], v[3])
}

func load(v vector, at scalar)  { emit("VLD1 (%s), %s", at, v.list()) }
func store(v vector, at scalar) { emit("VST1 %s, (%s)", v.list(), at) }

// loadNext and storeNext also advance the pointer past the vector.
func loadNext(v vector, at scalar)  { emit("VLD1.P 64(%s), %s", at, v.list()) }
func storeNext(v vector, at scalar) { emit("VST1.P %s, 64(%s)", v.list(), at) }

func (f *function) register() register {
	if f.vectors == vectorRegisters {
		log.Fatalf("%s is out of vector registers", f.name)
	}
	f.vectors++
	return register(f.vectors - 1)
}

func (f *function) scalar() scalar {
	if f.scalars == scalarRegisters {
		log.Fatalf("%s is out of general registers", f.name)
	}
	f.scalars++
	return scalar(fmt.Sprint("R", f.scalars-1))
}

// vector takes four registers in a row, as loads and stores require.
func (f *function) vector() vector {
	return vector{f.register(), f.register(), f.register(), f.register()}
}

// uniform takes one register for all four quarters.
func (f *function) uniform() vector {
	r := f.register()
	return vector{r, r, r, r}
}

func (f *function) zero() vector {
	v := f.uniform()
	emit("%s", xor(v[0], v[0], v[0]))
	return v
}

func (f *function) broadcast(from scalar) vector {
	v := f.uniform()
	emit("VDUP %s, V%d.S4", from, v[0])
	return v
}

// broadcastAt repeats the value that a pointer points to.
func (f *function) broadcastAt(at scalar) vector {
	v := f.uniform()
	emit("VLD1R (%s), [V%d.S4]", at, v[0])
	return v
}

func (f *function) constant(value int32) vector {
	emit("MOVW $%d, %s", value, temporary)
	return f.broadcast(temporary)
}

// table returns the address of a table in the same file.
func (f *function) table(name string) scalar {
	r := f.scalar()
	emit("MOVD $%s<>(SB), %s", name, r)
	return r
}

// parameter loads an argument. A float32 arrives as its bits.
func (f *function) parameter(name string) scalar {
	r, argument := f.scalar(), resolve(f.signature.Params(), name)
	move := "MOVD"
	if gotypes.Sizes.Sizeof(argument.Type) == 4 {
		move = "MOVWU"
	}
	emit("%s %s, %s", move, argument.Addr.Asm(), r)
	return r
}

func (f *function) result(name string, r scalar) {
	emit("MOVD %s, %s", r, resolve(f.signature.Results(), name).Addr.Asm())
}

// resultSum returns the total of what was accumulated in v.
func (f *function) resultSum(name string, v vector) {
	emit("VADDP V%[1]d.D2, V%[1]d.D2, V%[1]d.D2", v[0])
	emit("VMOV V%d.D[0], %s", v[0], temporary)
	f.result(name, temporary)
}

func resolve(tuple *gotypes.Tuple, name string) *gotypes.Basic {
	resolved, err := tuple.Lookup(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return resolved
}
