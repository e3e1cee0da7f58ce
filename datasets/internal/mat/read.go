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
