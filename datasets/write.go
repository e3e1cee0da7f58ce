package datasets

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/moby/sys/atomicwriter"

	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/mat"
	"github.com/pottsbench/pottsbench/datasets/internal/npy"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// WriteLabels writes labels to base+".png" as 16-bit grey, or to base+".npy" as
// 32-bit integers if they do not fit, and returns the path. It removes the other
// of the two, which would be stale. The PNG says that it holds labels, so
// [ReadPrediction] needs no telling.
//
// Like the other writers it makes the folder, and replaces a file atomically.
func WriteLabels(base string, labels *raster.Labels) (path string, err error) {
	path, stale := base+".png", base+".npy"
	var data []byte
	if slices.ContainsFunc(labels.Pix, func(label int32) bool { return label < 0 || label > math.MaxUint16 }) {
		path, stale, data = stale, path, npy.Encode(labels)
	} else {
		img := image.NewGray16(image.Rect(0, 0, labels.W, labels.H))
		for i, label := range labels.Pix {
			binary.BigEndian.PutUint16(img.Pix[2*i:], uint16(label))
		}
		if data, err = encodePNG(path, img); err != nil {
			return "", err
		}
		data = imagefile.MarkAsLabels(data)
	}
	if err := WriteFile(path, data); err != nil {
		return "", err
	}
	if err := os.Remove(stale); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	return path, nil
}

// WriteBoundaries writes strengths as an 8-bit grey PNG: white is boundary.
func WriteBoundaries(path string, strengths *raster.Map) error {
	img := image.NewGray(image.Rect(0, 0, strengths.W, strengths.H))
	for i, v := range strengths.Pix {
		if !(v >= 0 && v <= 1) {
			return fmt.Errorf("%s: a boundary strength is %g; it must lie on 0..1", path, v)
		}
		img.Pix[i] = uint8(math.Round(255 * v))
	}
	return writePNG(path, img)
}

// WriteImage writes an 8-bit colour PNG.
func WriteImage(path string, rgb *raster.RGB) error { return writePNG(path, opaque(rgb)) }

// EncodeImage returns the bytes that [WriteImage] writes.
func EncodeImage(rgb *raster.RGB) ([]byte, error) { return encodePNG("the image", opaque(rgb)) }

func opaque(rgb *raster.RGB) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, rgb.W, rgb.H))
	for i, c := range rgb.Pix {
		copy(img.Pix[4*i:], []uint8{c[0], c[1], c[2], 255})
	}
	return img
}

// WriteHierarchy writes a MAT-file with the one variable ucm2, as in BSDS500.
func WriteHierarchy(path string, ucm2 *raster.Map) error {
	data, err := mat.Encode(string(UCM2), ucm2)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return WriteFile(path, data)
}

// pngBuffers are reused, since making one takes longer than encoding a small image.
type pngBuffers struct{ pool sync.Pool }

func (b *pngBuffers) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }

func (b *pngBuffers) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer) // Given nil, the encoder makes one.
	return buffer
}

var pngEncoder = png.Encoder{BufferPool: new(pngBuffers)}

func encodePNG(path string, img image.Image) ([]byte, error) {
	var file bytes.Buffer
	if err := pngEncoder.Encode(&file, img); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file.Bytes(), nil
}

func writePNG(path string, img image.Image) error {
	data, err := encodePNG(path, img)
	if err != nil {
		return err
	}
	return WriteFile(path, data)
}

// WriteFile makes the file's folder, and replaces the file atomically.
func WriteFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if err := atomicwriter.WriteFile(path, data, 0o644); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
