// Package npy reads NumPy's .npy and .npz files, in format versions 1 to 3, and
// writes label maps as .npy. It never unpickles.
package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

const (
	magic     = "\x93NUMPY"
	maxHeader = 1 << 16
	maxAxes   = 64
)

var (
	errDamaged = errors.New("the NumPy file is cut short or damaged; save or copy it again")

	descrField = regexp.MustCompile(`["']descr["']\s*:\s*(?:["']([<>|=]?)([a-zA-Z])(\d*)[^"']*["']|\[)`)
	orderField = regexp.MustCompile(`["']fortran_order["']\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`["']shape["']\s*:\s*\(([\d\sL,]*)\)`)

	otherElements = map[string]string{"": "records", "O": "pickled Python objects", "c": "complex numbers"}
)

// Decode returns the one unnamed array of a .npy file, or the named arrays of
// a .npz file. It refuses a file that unpacks to more than maxBytes.
func Decode(data []byte, maxBytes int) ([]array.Value, error) {
	if bytes.HasPrefix(data, []byte("PK")) {
		return decodeArchive(data, maxBytes)
	}
	v, err := decodeArray(data)
	return []array.Value{v}, err
}

func decodeArchive(data []byte, maxBytes int) ([]array.Value, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	var total uint64
	for _, f := range archive.File {
		if f.UncompressedSize64 > uint64(maxBytes)-total {
			return nil, array.ErrTooLarge
		}
		total += f.UncompressedSize64
	}
	if total > array.MaxDeflateRatio*uint64(len(data)) {
		return nil, errDamaged
	}
	var values []array.Value
	var cells int64
	for _, f := range archive.File {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok {
			continue
		}
		member, err := unpack(f)
		if errors.Is(err, zip.ErrAlgorithm) {
			return nil, errors.New("this kind of zip compression is not supported; " +
				"save the map with numpy.savez_compressed")
		}
		if err != nil {
			return nil, errDamaged
		}
		v, err := decodeArray(member)
		if err != nil {
			return nil, fmt.Errorf("array %q: %w", name, err)
		}
		if v.Array != nil {
			cells += int64(v.Array.Len())
		}
		if err := array.CheckClaim(cells, len(data)); err != nil {
			return nil, err
		}
		v.Name = name
		values = append(values, v)
	}
	if len(values) == 0 {
		return nil, errors.New("this zip archive holds no NumPy array (is it from torch.save?); " +
			"save the map with numpy.save")
	}
	return values, nil
}

func unpack(f *zip.File) ([]byte, error) {
	r, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	data := make([]byte, f.UncompressedSize64)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil, err
	}
	_, err = io.Copy(io.Discard, r) // the checksum is verified at the end
	return data, err
}

func decodeArray(data []byte) (array.Value, error) {
	header, body, err := split(data)
	if err != nil {
		return array.Value{}, err
	}
	descr, order := descrField.FindStringSubmatch(header), orderField.FindStringSubmatch(header)
	lengths := shapeField.FindStringSubmatch(header)
	if descr == nil || order == nil || lengths == nil {
		return array.Value{}, errDamaged
	}
	a := &array.Array{BigEndian: descr[1] == ">", ColumnMajor: order[1] == "True", Data: body}
	if what, is := otherElements[descr[2]]; is {
		return array.Value{Unreadable: what}, nil
	}
	a.Type.Class = array.Class(descr[2][0])
	a.Type.Size, _ = strconv.Atoi(descr[3]) // a missing size is not Valid
	if a.Stored = a.Type; !a.Type.Valid() {
		return array.Value{Unreadable: "elements of type " + descr[2] + descr[3]}, nil
	}
	for field := range strings.FieldsFuncSeq(lengths[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.Atoi(field)
		if err != nil || len(a.Shape) == maxAxes {
			return array.Value{}, errDamaged
		}
		a.Shape = append(a.Shape, n)
	}
	count, err := array.Count(a.Shape)
	switch size := int64(count) * int64(a.Type.Size); {
	case err != nil:
		return array.Value{}, err
	case size < int64(len(body)) && bytes.HasPrefix(body[size:], []byte(magic)):
		return array.Value{}, advice.Errorf("several arrays were saved one after another in this file; "+
			"save each in its own, or use numpy.savez and %v", option.Key)
	case size != int64(len(body)):
		return array.Value{}, errDamaged
	}
	return array.Value{Array: a}, nil
}

func split(data []byte) (header string, body []byte, err error) {
	if len(data) < 12 {
		return "", nil, errDamaged
	}
	if !bytes.HasPrefix(data, []byte(magic)) {
		return "", nil, errors.New("this is not a NumPy file (is it from pickle, tofile or savetxt?); " +
			"save the map with numpy.save")
	}
	var size uint32
	switch version := data[6]; version {
	case 1:
		size, data = uint32(binary.LittleEndian.Uint16(data[8:])), data[10:]
	case 2, 3:
		size, data = binary.LittleEndian.Uint32(data[8:]), data[12:]
	default:
		return "", nil, fmt.Errorf("version %d of the NumPy format is not supported; save the map as a PNG", version)
	}
	if size > maxHeader || int(size) > len(data) {
		return "", nil, errDamaged
	}
	return string(data[:size]), data[size:], nil
}

// Encode returns a .npy file that holds labels as 32-bit integers.
func Encode(labels *raster.Labels) []byte {
	const headerSize = 128 - 10 // the data starts on a multiple of 64
	header := fmt.Sprintf("{'descr': '<i4', 'fortran_order': False, 'shape': (%d, %d), }", labels.H, labels.W)
	file := fmt.Appendf(append([]byte(magic), 1, 0, headerSize, 0), "%-*s\n", headerSize-1, header)
	file, _ = binary.Append(file, binary.LittleEndian, labels.Pix) // Labels have a fixed size.
	return file
}
