// Package mat reads and writes MATLAB's level 5 MAT-files: those of
// "save -v6", "save -v7" and scipy.io.savemat.
//
// The layout is that of MathWorks' "MAT-File Format". Every length in a file is
// checked against the bytes that remain before anything is allocated for it.
package mat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"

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
	for in := d.cursor(data[headerSize:]); len(in.rest) > 0; {
		e := in.next()
		if e.kind == miCompressed {
			if e, err = d.inflate(e.data); err != nil {
				return nil, err
			}
		}
		v, err := d.matrix(e, 0)
		if err != nil {
			return nil, err
		}
		// MATLAB keeps the state of its objects in a variable with no name.
		if v.Name != "" {
			variables = append(variables, v)
		}
	}
	return variables, nil
}

// byteOrder reads the header, and names the other formats that get called .mat.
func byteOrder(data []byte) (binary.ByteOrder, error) {
	begins := func(s string) bool { return bytes.HasPrefix(data, []byte(s)) }
	var order binary.ByteOrder
	if len(data) >= headerSize {
		switch string(data[126:128]) {
		case "IM":
			order = binary.LittleEndian
		case "MI":
			order = binary.BigEndian
		}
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
}

type element struct {
	kind uint32
	data []byte
}

// cursor takes elements off the front of some bytes. From the first damage on it
// gives empty elements of kind 0, which no caller accepts.
type cursor struct {
	order   binary.ByteOrder
	rest    []byte
	damaged bool
}

func (d *decoder) cursor(data []byte) *cursor { return &cursor{order: d.order, rest: data} }

func (c *cursor) fail() element {
	c.rest, c.damaged = nil, true
	return element{}
}

func (c *cursor) next() element {
	b := c.rest
	if len(b) < 8 {
		return c.fail()
	}
	kind := c.order.Uint32(b)
	if size := kind >> 16; size != 0 { // tag and data share eight bytes
		if size > 4 {
			return c.fail()
		}
		c.rest = b[8:]
		return element{kind & 0xffff, b[4 : 4+size]}
	}
	size, b := int64(c.order.Uint32(b[4:])), b[8:]
	if size > int64(len(b)) {
		return c.fail()
	}
	end := size
	if kind != miCompressed {
		end = min((size+7)&^7, int64(len(b)))
	}
	c.rest = b[end:]
	return element{kind, b[:size]}
}

// integers takes an element of 32-bit integers. More than limit of them is damage.
func (c *cursor) integers(limit int) []int {
	e := c.next()
	if e.kind != miInt32 && e.kind != miUint32 || len(e.data)/4 > limit {
		e = c.fail()
	}
	numbers := make([]int, len(e.data)/4)
	for i := range numbers {
		numbers[i] = int(int32(c.order.Uint32(e.data[4*i:])))
	}
	return numbers
}

func (d *decoder) spend(size int64) error {
	if size > int64(d.bytesLeft) {
		return array.ErrTooLarge
	}
	d.bytesLeft -= int(size)
	return nil
}

// claim counts an array's elements against what a file of this size may hold.
func (d *decoder) claim(cells int) error {
	d.cells += int64(cells)
	return array.CheckClaim(d.cells, d.fileSize)
}

func (d *decoder) inflate(packed []byte) (element, error) {
	r, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return element{}, errDamaged
	}
	var tag [8]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil {
		return element{}, errDamaged
	}
	size := int64(d.order.Uint32(tag[4:]))
	if err := d.spend(size); err != nil {
		return element{}, err
	}
	if size > array.MaxDeflateRatio*int64(len(packed)) {
		return element{}, errDamaged
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(r, data); err != nil {
		return element{}, errDamaged
	}
	// Only padding may follow, and reading to the end verifies the checksum.
	if _, err := io.CopyN(io.Discard, r, 8); !errors.Is(err, io.EOF) {
		return element{}, errDamaged
	}
	return element{d.order.Uint32(tag[:]), data}, nil
}

func (d *decoder) count(values, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("its cells and structs nest deeper than the limit of %d; "+
			"save only the map to be scored", maxDepth)
	}
	d.valuesLeft -= values
	if d.valuesLeft < 0 {
		return fmt.Errorf("it holds more than the limit of %d arrays; save only the map to be scored", maxValues)
	}
	return nil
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

func (d *decoder) matrix(e element, depth int) (array.Value, error) {
	if err := d.count(1, depth); err != nil {
		return array.Value{}, err
	}
	if e.kind != miMatrix {
		return array.Value{}, errDamaged
	}
	if len(e.data) == 0 {
		return array.Value{Unreadable: "nothing"}, nil
	}
	in := d.cursor(e.data)
	flags := in.integers(2)
	if len(flags) == 0 {
		return array.Value{}, errDamaged
	}
	class := flags[0] & 0xff
	var shape []int
	if class != mxOpaque {
		shape = in.integers(maxAxes)
	}
	count, err := array.Count(shape)
	if err != nil {
		return array.Value{}, err
	}
	name := in.next()
	if in.damaged {
		return array.Value{}, errDamaged
	}

	v := array.Value{Name: string(name.data)}
	declared, numeric := elementTypes[classElements[class]]
	if flags[0]&logicalFlag != 0 {
		declared = boolType
	}
	switch {
	case class == mxCell:
		v.Items, err = d.matrices(in, count, depth+1)
	case class == mxStruct:
		v.Items, err = d.structs(in, count, depth+1)
	case !numeric:
		v.Unreadable = "text or an object"
	case flags[0]&complexFlag != 0:
		v.Unreadable = "complex numbers"
	case class == mxSparse:
		v.Array, err = d.sparse(in, shape, declared)
	default:
		v.Array, err = d.dense(in, shape, declared)
		if err != nil || len(v.Array.Data) != count*v.Array.Stored.Size {
			return v, errDamaged
		}
		err = d.claim(count)
	}
	return v, err
}

func (d *decoder) matrices(in *cursor, count, depth int) ([]array.Value, error) {
	var values []array.Value
	for range count {
		v, err := d.matrix(in.next(), depth)
		if err != nil {
			return nil, err
		}
		v.Name = ""
		values = append(values, v)
	}
	return values, nil
}

// structs returns the fields of a single struct, or else a list of structs.
func (d *decoder) structs(in *cursor, count, depth int) ([]array.Value, error) {
	lengths, names := in.integers(1), in.next()
	if in.damaged || len(lengths) == 0 {
		return nil, errDamaged
	}
	length := lengths[0]
	if length <= 0 || len(names.data) == 0 {
		return nil, nil
	}
	if err := d.count(count, depth); err != nil {
		return nil, err
	}
	var list []array.Value
	for range count {
		fields, err := d.matrices(in, len(names.data)/length, depth)
		if err != nil {
			return nil, err
		}
		for i := range fields {
			name, _, _ := bytes.Cut(names.data[i*length:][:min(length, 64)], []byte{0})
			fields[i].Name = string(name)
		}
		list = append(list, array.Value{Items: fields})
	}
	if count == 1 {
		return list[0].Items, nil
	}
	return list, nil
}

func (d *decoder) dense(in *cursor, shape []int, declared array.Type) (*array.Array, error) {
	e := in.next()
	stored, ok := elementTypes[e.kind]
	if !ok {
		return nil, errDamaged
	}
	return &array.Array{
		Shape: shape, Type: declared, Stored: stored,
		BigEndian: d.order == binary.BigEndian, ColumnMajor: true, Data: e.data,
	}, nil
}

// sparse expands a matrix stored as compressed columns.
func (d *decoder) sparse(in *cursor, shape []int, declared array.Type) (*array.Array, error) {
	if len(shape) != 2 {
		return nil, errDamaged
	}
	height, width := shape[0], shape[1]
	rows := in.integers(len(in.rest))
	starts := in.integers(len(in.rest))
	if len(starts) != width+1 {
		return nil, errDamaged
	}
	a, err := d.dense(in, shape, declared)
	if err != nil {
		return nil, err
	}
	entries := a.Data
	if declared == boolType && len(entries) < starts[width]*a.Stored.Size {
		a.Stored = boolType // MATLAB tags these bytes as doubles
	}
	size := a.Stored.Size
	if err := d.spend(int64(height*width) * int64(size)); err != nil {
		return nil, err
	}
	if err := d.claim(height * width); err != nil {
		return nil, err
	}
	a.Data = make([]byte, height*width*size)
	for x := range width {
		if starts[x] < 0 || starts[x] > starts[x+1] || starts[x+1] > min(len(rows), len(entries)/size) {
			return nil, errDamaged
		}
		for i := starts[x]; i < starts[x+1]; i++ {
			if rows[i] < 0 || rows[i] >= height {
				return nil, errDamaged
			}
			copy(a.Data[(x*height+rows[i])*size:], entries[i*size:][:size])
		}
	}
	return a, nil
}
