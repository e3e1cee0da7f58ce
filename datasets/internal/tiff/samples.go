package tiff

import (
	"bytes"
	oldlzw "compress/lzw"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/samber/lo"
	"golang.org/x/image/tiff/lzw"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/bitstream"
	"github.com/pottsbench/pottsbench/datasets/internal/jfif"
)

// chunk is one strip or tile, and its place in the page.
type chunk struct {
	data           []byte
	x, y, channel  int
	rows, unpacked int
}

// chunks finds the page's chunks, and checks that each could hold its pixels.
func (p *Page) chunks() ([]chunk, error) {
	across, down, planes := p.grid()
	chunks := make([]chunk, across*down*planes)
	for i := range chunks {
		c := chunk{x: i % across * p.chunkW, y: i / across % down * p.chunkH, channel: i / across / down}
		// A tile hangs over the page's edges, but the rows below it need not be read.
		c.rows = min(p.chunkH, p.H-c.y)
		c.unpacked = c.rows * p.chunkRowSize()
		size := int64(c.unpacked)
		if p.compression != uncompressed {
			size = p.sizes.at(i)
		} else if i < p.sizes.len() && p.sizes.at(i) > 0 {
			size = min(size, p.sizes.at(i))
		}
		if p.offsets.at(i) == 0 {
			return nil, unsupported("strips or tiles that are left out")
		}
		var err error
		if c.data, err = p.file.span(p.offsets.at(i)+p.shift, size); err != nil {
			return nil, err
		}
		if ratio := codings[p.compression].bestRatio; ratio > 0 && int64(c.unpacked) > ratio*size {
			return nil, errors.New("a strip or tile is too short for its pixels")
		}
		chunks[i] = c
	}
	return chunks, nil
}

// Samples returns the stored numbers, as rows × columns × channels.
func (p *Page) Samples() (*array.Array, error) {
	chunks, err := p.chunks()
	if err != nil {
		return nil, err
	}
	a := &array.Array{
		Shape: []int{p.H, p.W, p.Channels}, Type: p.Type, Stored: p.Type,
		BigEndian: p.file.bigEndian || p.packed() || p.predictor == floatPredictor,
		Data:      make([]byte, p.H*p.W*p.Channels*p.Type.Size),
	}
	buffer, rowSize := make([]byte, chunks[0].unpacked), p.chunkRowSize()
	scratch := make([]byte, p.chunkW*p.chunkChannels()*p.Type.Size)
	for _, c := range chunks {
		if p.lowBitFirst && !p.Lossy() {
			c.data = lo.Map(c.data, func(b byte, _ int) byte { return bits.Reverse8(b) })
		}
		if err := codings[p.compression].unpack(p, buffer[:c.unpacked], c.data); err != nil {
			return nil, err
		}
		for y := range c.rows {
			p.place(a.Data, p.restore(buffer[y*rowSize:][:rowSize], scratch), c, y)
		}
	}
	return a, nil
}

// restore turns a row of a chunk into whole samples, in place or in scratch.
func (p *Page) restore(row, scratch []byte) []byte {
	size := p.Type.Size
	switch {
	case p.packed():
		r := bitstream.NewReader(row)
		for i := 0; i < len(scratch); i += size {
			v := r.Take(p.Bits)
			scratch[i] = byte(v >> 8)
			scratch[i+size-1] = byte(v)
		}
		return scratch
	case p.predictor == integerPredictor:
		p.accumulate(row, size)
	case p.predictor == floatPredictor:
		// The row holds every sample's highest byte, then every second byte, and so on.
		p.accumulate(row, 1)
		samples := len(row) / size
		for i, b := range row {
			scratch[i%samples*size+i/samples] = b
		}
		return scratch
	}
	return row
}

// accumulate adds to each integer the one in the same channel of the pixel before.
// It adds a byte at a time, from the lowest, and so serves integers of any size.
func (p *Page) accumulate(row []byte, size int) {
	step := size * p.chunkChannels()
	for i := step; i < len(row); i += size {
		carry := 0
		for k := range size {
			if p.file.bigEndian {
				k = size - 1 - k
			}
			sum := int(row[i+k]) + int(row[i+k-step]) + carry
			row[i+k], carry = byte(sum), sum>>8
		}
	}
}

// place copies row y of a chunk into the page.
func (p *Page) place(page, row []byte, c chunk, y int) {
	size, width := p.Type.Size, min(p.chunkW, p.W-c.x)
	pixelSize := size * p.Channels
	page = page[((c.y+y)*p.W+c.x)*pixelSize:][:width*pixelSize]
	if !p.Planar {
		copy(page, row)
		return
	}
	for x := range width {
		copy(page[x*pixelSize+c.channel*size:], row[x*size:][:size])
	}
}

type compression int

const (
	uncompressed compression = 1
	faxRuns      compression = 2
	faxGroup3    compression = 3
	faxGroup4    compression = 4
	lzwCoded     compression = 5
	jpegCoded    compression = 7
	deflated     compression = 8
	packBits     compression = 32773
	oldDeflated  compression = 32946
	oldZstd      compression = 34926
	zstdCoded    compression = 50000
)

// unreadCompressions names some compressions that are not read.
var unreadCompressions = map[compression]string{
	6: "old-style JPEG", 33003: "JPEG 2000", 33005: "JPEG 2000", 34676: "LogLuv", 34677: "LogLuv",
	34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
}

func (c compression) String() string {
	return lo.ValueOr(unreadCompressions, c, fmt.Sprint("type ", int(c)))
}

type coding struct {
	// unpack fills dst, which is some whole rows, from the start of src.
	unpack func(p *Page, dst, src []byte) error
	// bestRatio is the most that the coding can shrink data by, or 0 for no bound.
	bestRatio     int64
	predicts, fax bool
}

var codings = map[compression]coding{
	uncompressed: {unpack: unpackPlain, bestRatio: 1},
	packBits:     {unpack: unpackBits, bestRatio: 64},
	lzwCoded:     {unpack: unpackLZW, bestRatio: 4096, predicts: true},
	deflated:     {unpack: unpackDeflate, bestRatio: array.MaxDeflateRatio, predicts: true},
	oldDeflated:  {unpack: unpackDeflate, bestRatio: array.MaxDeflateRatio, predicts: true},
	zstdCoded:    {unpack: unpackZstd, bestRatio: 1 << 15, predicts: true},
	oldZstd:      {unpack: unpackZstd, bestRatio: 1 << 15, predicts: true},
	jpegCoded:    {unpack: unpackJPEG},
	faxRuns:      {unpack: (*Page).unpackFax, fax: true},
	faxGroup3:    {unpack: (*Page).unpackFax, fax: true},
	faxGroup4:    {unpack: (*Page).unpackFax, fax: true},
}

func unpackPlain(_ *Page, dst, src []byte) error {
	copy(dst, src)
	return nil
}

func unpackBits(_ *Page, dst, src []byte) error {
	for len(dst) > 0 {
		if len(src) < 2 {
			return io.ErrUnexpectedEOF
		}
		switch n := int(int8(src[0])); {
		case n == -128:
			src = src[1:]
		case n < 0:
			dst, src = dst[copy(dst, bytes.Repeat(src[1:2], 1-n)):], src[2:]
		default:
			literal := src[1:min(n+2, len(src))]
			dst, src = dst[copy(dst, literal):], src[1+len(literal):]
		}
	}
	return nil
}

func unpackLZW(_ *Page, dst, src []byte) error {
	r := lzw.NewReader(bytes.NewReader(src), lzw.MSB, 8)
	// Before TIFF 6.0 the codes were GIF's, which shows in the first of them.
	if len(src) >= 2 && src[0] == 0 && src[1]&1 == 1 {
		r = oldlzw.NewReader(bytes.NewReader(src), oldlzw.LSB, 8)
	}
	defer r.Close()
	_, err := io.ReadFull(r, dst)
	return err
}

func unpackDeflate(p *Page, dst, src []byte) error {
	r, err := zlib.NewReader(bytes.NewReader(src))
	if err != nil {
		return err
	}
	return p.readChecked(dst, r)
}

func unpackZstd(p *Page, dst, src []byte) error {
	const largestWindow = 1 << 27 // that of the highest level
	r, err := zstd.NewReader(bytes.NewReader(src),
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
	if err != nil {
		return err
	}
	defer r.Close()
	return p.readChecked(dst, r)
}

// readChecked fills dst, and goes on to the chunk's end, where its checksum is.
func (p *Page) readChecked(dst []byte, r io.Reader) error {
	if _, err := io.ReadFull(r, dst); err != nil {
		return err
	}
	_, err := io.Copy(io.Discard, io.LimitReader(r, int64(p.chunkH*p.chunkRowSize()-len(dst)+1)))
	return err
}

func unpackJPEG(p *Page, dst, src []byte) error {
	// The tables that all chunks share are a JPEG file with no image.
	if tables := p.file.values(tagJPEGTables).bytes; len(tables) > 4 && len(src) > 2 {
		src = slices.Concat(tables[:len(tables)-2], src[2:])
	}
	config, err := jpeg.DecodeConfig(bytes.NewReader(src))
	if err != nil {
		return err
	}
	rows, channels := len(dst)/p.chunkRowSize(), p.chunkChannels()
	errMismatch := errors.New("a JPEG strip or tile differs from its tags")
	if config.Width != p.chunkW || config.Height < rows || config.Height > p.chunkH {
		return errMismatch
	}
	img, err := jfif.Decode(src)
	if err != nil {
		return err
	}
	if _, grey := img.(*image.Gray); grey != (channels == 1) {
		return errMismatch
	}
	for i := range rows * p.chunkW {
		x, y := i%p.chunkW, i/p.chunkW
		pixel := dst[i*channels:][:channels]
		switch img := img.(type) {
		case *image.Gray:
			pixel[0] = img.GrayAt(x, y).Y
		case *image.RGBA:
			copy(pixel, img.Pix[img.PixOffset(x, y):])
		case *image.YCbCr:
			// Only the TIFF tags say whether the three components are RGB already.
			c := img.YCbCrAt(x, y)
			pixel[0], pixel[1], pixel[2] = c.Y, c.Cb, c.Cr
			if p.storesLuma {
				pixel[0], pixel[1], pixel[2] = jfif.RGBAt(img, x, y)
			}
		default:
			return errMismatch
		}
	}
	return nil
}
