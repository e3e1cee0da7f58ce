package tiff

import (
	"cmp"
	"errors"
	"image/color"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// Photometric says what a page's first channels mean.
type Photometric int

// The meanings that are read. JPEG's YCbCr is converted, and so counts as RGB.
const (
	WhiteIsZero Photometric = 0
	BlackIsZero Photometric = 1
	RGB         Photometric = 2
	Paletted    Photometric = 3
	CMYK        Photometric = 5
	yCbCr       Photometric = 6
)

// Colours returns the number of channels that make up a colour.
func (p Photometric) Colours() int {
	switch p {
	case RGB, yCbCr:
		return 3
	case CMYK:
		return 4
	}
	return 1
}

// Alpha says what the channel after the colours means.
type Alpha int

// The meanings, by their numbers in the file.
const (
	NoAlpha Alpha = iota
	Premultiplied
	Straight
)

// Predictors.
const (
	noPredictor      = 1
	integerPredictor = 2
	floatPredictor   = 3
)

// Options of fax coding.
const (
	faxTwoDimensions = 1
	faxUncompressed  = 2
)

const maxChannels = 1 << 12

// Page is one image whose tags have been read and checked.
type Page struct {
	W, H, Channels int
	// Bits is the size of a sample in the file, and Type is what holds it after.
	Bits        int
	Type        array.Type
	Photometric Photometric
	Alpha       Alpha
	// Orientation is as in EXIF. It has not been applied to W, H or the samples.
	Orientation int
	Planar      bool

	file           directory
	chunkW, chunkH int
	offsets, sizes values
	// shift is added to each offset, for a page without a directory of its own.
	shift                   int64
	compression             compression
	predictor, faxOptions   int
	lowBitFirst, storesLuma bool
}

func newPage(d directory) (*Page, error) {
	for _, tag := range []int64{tagBits, tagSampleFormat, tagExtraSamples, tagColorMap, tagJPEGTables} {
		if d.values(tag).lost {
			return nil, errCutShort
		}
	}
	p := &Page{
		W: d.integer(tagWidth, 0), H: d.integer(tagHeight, 0),
		Channels: d.integer(tagChannels, max(d.values(tagBits).len(), 1)),
		Bits:     d.integer(tagBits, 1), Orientation: d.orientation(), file: d,
		compression: compression(max(d.integer(tagCompression, 1), 1)),
		predictor:   max(d.integer(tagPredictor, noPredictor), noPredictor),
		faxOptions:  d.integer(tagGroup3, d.integer(tagGroup4, 0)),
		lowBitFirst: d.integer(tagFillOrder, 1) == 2,
	}
	p.Planar = p.Channels > 1 && d.integer(tagPlanar, 1) == 2
	if p.W == 0 || p.H == 0 || p.Channels == 0 || p.Bits == 0 {
		return nil, errors.New("no pixels")
	}
	for _, step := range []func() error{p.readType, p.checkCoding, p.readColours, p.readChunks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Page) readType() error {
	classes := map[int]array.Class{1: array.Unsigned, 2: array.Signed, 3: array.Float, 4: array.Unsigned}
	p.Type = array.Type{Class: classes[p.file.integer(tagSampleFormat, 1)], Size: 1}
	for 8*p.Type.Size < min(p.Bits, 128) {
		p.Type.Size *= 2
	}
	switch {
	case p.Type.Class == 0:
		return unsupported("complex samples")
	case !p.file.uniform(tagBits) || !p.file.uniform(tagSampleFormat):
		return unsupported("channels of different types")
	case !p.Type.Valid() || p.packed() && (p.Type.Class != array.Unsigned || p.Bits > 16):
		return unsupported("samples of %d bits", p.Bits)
	case p.Channels > maxChannels:
		return unsupported("more than %d channels", maxChannels)
	case p.file.integer(tagDepth, 1) > 1:
		return unsupported("a volume in one page")
	}
	return nil
}

// packed reports whether samples are narrower than the type that will hold them.
func (p *Page) packed() bool { return p.Bits != 8*p.Type.Size }

func (p *Page) checkCoding() error {
	coding, known := codings[p.compression]
	if !coding.predicts {
		p.predictor = noPredictor // The tag belongs to the compression, as in libtiff.
	}
	switch {
	case !known:
		return unsupported("%s compression", p.compression)
	case p.predictor > floatPredictor || p.predictor != noPredictor && p.packed():
		return unsupported("predictor %d on samples of %d bits", p.predictor, p.Bits)
	case coding.fax && p.Bits*p.chunkChannels() != 1:
		return errors.New("fax coding holds one bit a pixel")
	case coding.fax && p.faxOptions&faxUncompressed != 0:
		return unsupported("fax coding with uncompressed stretches")
	case p.Lossy() && (p.Bits != 8 || p.chunkChannels() != 1 && p.chunkChannels() != 3):
		return unsupported("JPEG compression of %d channels of %d bits", p.Channels, p.Bits)
	}
	return nil
}

// Lossy reports whether compression has changed the samples.
func (p *Page) Lossy() bool { return p.compression == jpegCoded }

func (p *Page) readColours() error {
	p.Photometric = Photometric(p.file.integer(tagPhotometric, int(WhiteIsZero)))
	if p.Photometric == yCbCr && p.Lossy() && !p.Planar {
		p.Photometric, p.storesLuma = RGB, true
	}
	extra, extras := p.Channels-p.Photometric.Colours(), p.file.values(tagExtraSamples)
	switch {
	case !slices.Contains([]Photometric{WhiteIsZero, BlackIsZero, RGB, Paletted, CMYK}, p.Photometric),
		p.Photometric == CMYK && (extra < 0 || p.file.integer(tagInkSet, 1) != 1):
		return unsupported("colours that are not grey, RGB, CMYK or a palette")
	case extra < 0:
		return errors.New("it has too few channels for its colours")
	case p.Photometric == Paletted && p.file.values(tagColorMap).len() < 3:
		return errors.New("its palette is missing")
	case extra > 0 && extras.len() > 0 && extras.at(0) <= int64(Straight):
		p.Alpha = Alpha(extras.at(0))
	case extra == 1 && p.Photometric == RGB:
		p.Alpha = Straight // OpenCV does not say what its fourth channel is.
	}
	return nil
}

// Palette returns the colours of a [Paletted] page.
func (p *Page) Palette() []color.NRGBA64 {
	stored := p.file.values(tagColorMap)
	n := min(stored.len()/3, 1<<16)
	var used int64
	for i := range 3 * n {
		used |= stored.at(i)
	}
	// White should be 65535. Pillow and ImageJ write 65280, and old programs 255.
	level := func(i int) uint16 {
		v := uint16(stored.at(i))
		if used&0xff == 0 || used&0xff00 == 0 {
			return v | v>>8 | v<<8
		}
		return v
	}
	return lo.Times(n, func(i int) color.NRGBA64 {
		return color.NRGBA64{R: level(i), G: level(n + i), B: level(2*n + i), A: 0xffff}
	})
}

func (p *Page) readChunks() error {
	d := p.file
	p.chunkW, p.chunkH = p.W, min(cmp.Or(d.integer(tagStripRows, 0), p.H), p.H)
	p.offsets, p.sizes = d.values(tagStripOffsets), d.values(tagStripSizes)
	if d.integer(tagTileWidth, 0) > 0 {
		p.chunkW, p.chunkH = d.integer(tagTileWidth, 0), max(d.integer(tagTileHeight, 0), 1)
	}
	if tiles := d.values(tagTileOffsets); tiles.len() > 0 {
		p.offsets, p.sizes = tiles, d.values(tagTileSizes)
	}
	across, down, planes := p.grid()
	listed := p.offsets.len()
	if p.compression != uncompressed {
		listed = min(listed, p.sizes.len())
	}
	if int64(across)*int64(down) > int64(listed/planes) {
		return errors.New("it lists too few strips or tiles")
	}
	return nil
}

// grid returns the number of chunks in each direction.
func (p *Page) grid() (across, down, planes int) {
	return (p.W-1)/p.chunkW + 1, (p.H-1)/p.chunkH + 1, p.Channels / p.chunkChannels()
}

func (p *Page) chunkChannels() int { return lo.Ternary(p.Planar, 1, p.Channels) }

func (p *Page) chunkRowSize() int { return (p.chunkW*p.chunkChannels()*p.Bits + 7) / 8 }

// storedSize is the size of an uncompressed page of strips. It is cut down to
// what no file reaches.
func (p *Page) storedSize() int64 {
	_, _, planes := p.grid()
	return min(min(int64(p.chunkRowSize())*int64(planes), 1<<31)*int64(p.H), 1<<31)
}

// Cost measures the memory that the page takes to decode, in pixels of eight
// bytes. A caller must hold it to a limit before it calls [Page.Samples].
func (p *Page) Cost() int64 {
	const beyondAnyLimit = 1 << 40
	area := int64(max(p.W, p.chunkW)) * int64(max(p.H, p.chunkH))
	return min(area, beyondAnyLimit) * int64((p.Channels*p.Type.Size+7)/8)
}
