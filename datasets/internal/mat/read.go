// Package mat reads and writes MATLAB's level 5 MAT-files: those of
// "save -v6", "save -v7" and scipy.io.savemat.
//
// The layout is that of MathWorks' "MAT-File Format". Every length in a file is
// checked against the bytes that remain before anything is allocated for it.
package mat

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

const (
	headerSize = 128
	maxDepth   = 16
	maxValues  = 100_000
)

// Element types.
const (
	miInt8       = 1
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15
)

var errDamaged = errors.New("the MAT-file is cut short or damaged; save or copy it again")

// Decode returns a file's variables. It refuses a file that unpacks to more
// than maxBytes.
func Decode(data []byte, maxBytes int) ([]array.Value, error) {
	order, err := byteOrder(data)
	if err != nil {
		return nil, err
	}
	d := &decoder{order: order, fileSize: len(data), bytesLeft: maxBytes, valuesLeft: maxValues}
	var variables []array.Value
	for in := (cursor{d, data[headerSize:]}); len(in.rest) > 0 && d.err == nil; {
		e := in.next()
		if e.kind == miCompressed {
			e = d.inflate(e.data)
		}
		// MATLAB keeps the state of its objects in a variable with no name.
		if v := d.matrix(e, 0); v.Name != "" {
			variables = append(variables, v)
		}
	}
	if d.err != nil {
		return nil, d.err // What was read around a fault may be incomplete.
	}
	return variables, nil
}

// byteOrder reads the header, and names the other formats that get called .mat.
func byteOrder(data []byte) (binary.ByteOrder, error) {
	begins := func(s string) bool { return bytes.HasPrefix(data, []byte(s)) }
	var order binary.ByteOrder
	if len(data) >= headerSize {
		order = map[string]binary.ByteOrder{"IM": binary.LittleEndian, "MI": binary.BigEndian}[string(data[126:128])]
	}
	switch {
	case begins("MATLAB 7.3"), begins("\x89HDF"), order != nil && order.Uint16(data[124:]) == 0x200:
		return nil, errors.New("this is a MATLAB v7.3 (HDF5) file, which is not supported; " +
			"save it again with save(FILE, NAME, '-v7'), or as .npy")
	case order != nil && order.Uint16(data[124:]) == 0x100:
		return order, nil
	case begins("# Created by Octave"), begins("# name:"):
		return nil, errors.New("this is Octave's text format, not a MAT-file; " +
			"save it again with save('-v7', FILE, NAME)")
	case begins("Octave-1-"), begins("\x1f\x8b"):
		return nil, errors.New("this is Octave's binary or gzip format, not a MAT-file; " +
			"save it again with save('-v7', FILE, NAME)")
	case begins("MATLAB"), len(data) == 0:
		return nil, errDamaged
	}
	return nil, errors.New("this is not a level 5 MAT-file (is it -v4 or -ascii?); " +
		"save it again with save(FILE, NAME, '-v7')")
}

type decoder struct {
	order                 binary.ByteOrder
	bytesLeft, valuesLeft int
	// cells counts the elements of all the numeric arrays so far.
	cells    int64
	fileSize int
	// err is the first fault. From then on cursors give empty elements, and nothing more is allocated.
	err error
}

// passes keeps err if it is the first fault, and reports whether there has been none.
func (d *decoder) passes(err error) bool {
	d.err = cmp.Or(d.err, err)
	return d.err == nil
}

// expect is [decoder.passes] for a condition that only a damaged file breaks.
func (d *decoder) expect(holds bool) bool { return d.passes(lo.Ternary(holds, nil, errDamaged)) }

type element struct {
	kind uint32
	data []byte
}

// cursor takes elements off the front of some bytes.
type cursor struct {
	*decoder
	rest []byte
}

func (c *cursor) next() element {
	b := c.rest
	if !c.expect(len(b) >= 8) {
		return element{}
	}
	kind, size, body := c.order.Uint32(b), int64(c.order.Uint32(b[4:])), b[8:]
	length := size
	if kind>>16 != 0 { // tag and data share eight bytes
		kind, size, body, length = kind&0xffff, int64(kind>>16), b[4:8], 0
	} else if kind != miCompressed {
		length = min((size+7)&^7, int64(len(body)))
	}
	if !c.expect(size <= int64(len(body))) {
		return element{}
	}
	c.rest = b[8+length:]
	return element{kind, body[:size]}
}

// integers takes an element of 32-bit integers. Too few or too many of them is damage.
func (c *cursor) integers(least, most int) []int {
	e := c.next()
	count := len(e.data) / 4
	if !c.expect((e.kind == miInt32 || e.kind == miUint32) && count >= least && count <= most) {
		return nil
	}
	return lo.Times(count, func(i int) int { return int(int32(c.order.Uint32(e.data[4*i:]))) })
}

func (d *decoder) spend(size int64) bool {
	if size > int64(d.bytesLeft) {
		return d.passes(array.ErrTooLarge)
	}
	d.bytesLeft -= int(size)
	return d.err == nil
}

// claim counts an array's elements against what a file of this size may hold.
func (d *decoder) claim(cells int) bool {
	d.cells += int64(cells)
	return d.passes(array.CheckClaim(d.cells, d.fileSize))
}

func (d *decoder) inflate(packed []byte) element {
	var tag struct{ Kind, Size uint32 }
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if !d.expect(err == nil && binary.Read(r, d.order, &tag) == nil) {
		return element{}
	}
	if size := int64(tag.Size); !d.spend(size) || !d.expect(size <= array.MaxDeflateRatio*int64(len(packed))) {
		return element{}
	}
	data := make([]byte, tag.Size)
	_, err = io.ReadFull(r, data)
	// Only padding may follow, and reading to the end verifies the checksum.
	_, end := io.CopyN(io.Discard, r, 8)
	d.expect(err == nil && errors.Is(end, io.EOF))
	return element{tag.Kind, data}
}

func (d *decoder) count(values, depth int) bool {
	if depth > maxDepth {
		return d.passes(fmt.Errorf("its cells and structs nest deeper than the limit of %d; "+
			"save only the map to be scored", maxDepth))
	}
	d.valuesLeft -= values
	if d.valuesLeft < 0 {
		d.passes(fmt.Errorf("it holds more than the limit of %d arrays; save only the map to be scored", maxValues))
	}
	return d.err == nil
}

// Array classes, and the flags stored beside them.
const (
	mxCell   = 1
	mxStruct = 2
	mxSparse = 5
	mxDouble = 6
	mxOpaque = 17

	logicalFlag = 0x200
	complexFlag = 0x800

	maxAxes = 32
)

var (
	boolType   = array.Type{Class: array.Bool, Size: 1}
	doubleType = array.Type{Class: array.Float, Size: 8}

	elementTypes = map[uint32]array.Type{
		1: {Class: array.Signed, Size: 1}, 2: {Class: array.Unsigned, Size: 1},
		3: {Class: array.Signed, Size: 2}, 4: {Class: array.Unsigned, Size: 2},
		5: {Class: array.Signed, Size: 4}, 6: {Class: array.Unsigned, Size: 4},
		7: {Class: array.Float, Size: 4}, miDouble: doubleType,
		12: {Class: array.Signed, Size: 8}, 13: {Class: array.Unsigned, Size: 8},
	}
	// classElements gives the element type that matches each numeric class.
	classElements = map[int]uint32{
		mxSparse: 9, mxDouble: 9, 7: 7, 8: 1, 9: 2, 10: 3, 11: 4, 12: 5, 13: 6, 14: 12, 15: 13,
	}
)

func (d *decoder) matrix(e element, depth int) array.Value {
	if !d.count(1, depth) || !d.expect(e.kind == miMatrix) || len(e.data) == 0 {
		return array.Value{Unreadable: "nothing"}
	}
	in := cursor{d, e.data}
	flags := lo.FirstOrEmpty(in.integers(1, 2))
	class := flags & 0xff
	var shape []int
	if class != mxOpaque {
		shape = in.integers(0, maxAxes)
	}
	count, err := array.Count(shape)
	d.passes(err)

	v := array.Value{Name: string(in.next().data)}
	declared, numeric := elementTypes[classElements[class]]
	if flags&logicalFlag != 0 {
		declared = boolType
	}
	switch {
	case class == mxCell:
		v.Items = in.matrices(count, depth+1)
	case class == mxStruct:
		v.Items = in.structs(count, depth+1)
	case !numeric:
		v.Unreadable = "text or an object"
	case flags&complexFlag != 0:
		v.Unreadable = "complex numbers"
	case class == mxSparse:
		v.Array = in.sparse(shape, declared)
	default:
		v.Array = in.dense(shape, declared)
		d.expect(len(v.Array.Data) == count*v.Array.Stored.Size)
		d.claim(count)
	}
	return v
}

func (c *cursor) matrices(count, depth int) (values []array.Value) {
	for len(values) < count && c.err == nil {
		v := c.matrix(c.next(), depth)
		v.Name = ""
		values = append(values, v)
	}
	return values
}

// structs returns the fields of a single struct, or else a list of structs.
func (c *cursor) structs(count, depth int) []array.Value {
	length, names := lo.FirstOrEmpty(c.integers(1, 1)), c.next().data
	if length <= 0 || len(names) == 0 || !c.count(count, depth) {
		return nil
	}
	var list []array.Value
	for range count {
		fields := c.matrices(len(names)/length, depth)
		for i := range fields {
			name, _, _ := bytes.Cut(names[i*length:][:min(length, 64)], []byte{0})
			fields[i].Name = string(name)
		}
		list = append(list, array.Value{Items: fields})
	}
	if count == 1 {
		return list[0].Items
	}
	return list
}

func (c *cursor) dense(shape []int, declared array.Type) *array.Array {
	e := c.next()
	stored, known := elementTypes[e.kind]
	c.expect(known)
	return &array.Array{
		Shape: shape, Type: declared, Stored: stored,
		BigEndian: c.order == binary.BigEndian, ColumnMajor: true, Data: e.data,
	}
}

// sparse expands a matrix stored as compressed columns.
func (c *cursor) sparse(shape []int, declared array.Type) *array.Array {
	rows := c.integers(0, len(c.rest))
	starts := c.integers(0, len(c.rest))
	a := c.dense(shape, declared)
	if !c.expect(len(shape) == 2 && len(starts) == shape[1]+1) {
		return nil
	}
	height, width, entries := shape[0], shape[1], a.Data
	if declared == boolType && len(entries) < starts[width]*a.Stored.Size {
		a.Stored = boolType // MATLAB tags these bytes as doubles
	}
	size := a.Stored.Size
	if !c.spend(int64(height*width)*int64(size)) || !c.claim(height*width) ||
		!c.expect(starts[0] >= 0 && slices.IsSorted(starts) && starts[width] <= min(len(rows), len(entries)/size)) {
		return nil
	}
	a.Data = make([]byte, height*width*size)
	for x := range width {
		for i := starts[x]; i < starts[x+1] && c.expect(rows[i] >= 0 && rows[i] < height); i++ {
			copy(a.Data[(x*height+rows[i])*size:], entries[i*size:][:size])
		}
	}
	return a
}
