package mat

import (
	"bytes"
	"encoding/binary"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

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
