package mat

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Encode returns a compressed MAT-file that holds m as a matrix of doubles.
func Encode(name string, m *raster.Map) ([]byte, error) {
	if len(m.Pix) > (array.MaxBytes-1024)/8 {
		return nil, fmt.Errorf("a %d×%d matrix is past the 2 GiB that a MAT-file variable can hold; "+
			"use a smaller image", m.W, m.H)
	}
	le := binary.LittleEndian
	words := func(b []byte, words ...int) []byte {
		for _, w := range words {
			b = le.AppendUint32(b, uint32(w))
		}
		return b
	}
	head := words(nil, miUint32, 8, mxDouble, 0, miInt32, 8, m.H, m.W, miInt8, len(name))
	head = append(head, name...)
	head = append(head, make([]byte, -len(name)&7)...)
	head = words(head, miDouble, 8*len(m.Pix))

	// Writes to a bytes.Buffer cannot fail.
	var file bytes.Buffer
	fmt.Fprintf(&file, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by pottsbench", make([]byte, 8))
	file.Write(words(nil, miCompressed, 0))
	z := zlib.NewWriter(&file)
	_, _ = z.Write(append(words(nil, miMatrix, len(head)+8*len(m.Pix)), head...))
	column := make([]byte, 8*m.H)
	for x := range m.W {
		for y := range m.H {
			le.PutUint64(column[8*y:], math.Float64bits(m.At(x, y)))
		}
		_, _ = z.Write(column)
	}
	if err := z.Close(); err != nil {
		return nil, err
	}
	le.PutUint32(file.Bytes()[headerSize+4:], uint32(file.Len()-headerSize-8))
	return file.Bytes(), nil
}
