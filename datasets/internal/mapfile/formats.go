// Package mapfile says what a file of predictions, truth or pixels holds. It knows
// nothing of folders or of how files are paired.
//
// A [Format] decodes a file to its content. The content is cut into planes of
// numbers, whose sizes are checked, and a [Kind] then gives them their meaning.
package mapfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/coco"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/mat"
	"github.com/pottsbench/pottsbench/datasets/internal/npy"
	"github.com/pottsbench/pottsbench/datasets/internal/seg"
	"github.com/pottsbench/pottsbench/datasets/internal/table"
	"github.com/pottsbench/pottsbench/datasets/internal/text"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
)

// MaxPixels is the size of the largest image that is read.
const MaxPixels = 250_000_000

// Class says what a file in a folder is taken for, by its extension.
type Class int

// The classes of file.
const (
	// Unknown files are read only when they are named, and then as images.
	Unknown Class = iota
	// Image files are pictures or maps.
	Image
	// Data files are maps.
	Data
	// Table files are maps, or notes that lie beside them.
	Table
	// Text files are notes, unless there is nothing else.
	Text
	// JSON files are masks, where those are asked for.
	JSON
	// Unread files are pictures that people have, and that no format reads.
	Unread
)

// Format is a way in which files are stored.
type Format struct {
	Class Class
	// Extensions are in lower case.
	Extensions []string
	// Arrays decodes a format of maps, and refuses to unpack more than maxBytes.
	Arrays func(data []byte, maxBytes int) ([]array.Value, error)
	// segments stands in for Arrays where the file numbers its regions itself.
	segments func(data []byte, maxPixels int) (*seg.File, error)

	// Images are often misnamed, so they are told by the Magic that they start
	// with. Header reads one as far as its size, and Name is for messages.
	Name   string
	Magic  []string
	Header func(data []byte) (imagefile.Frame, error)
}

// Formats is the table from which listing, decoding and messages follow. The
// first entry that has an extension counts.
var Formats = []Format{
	imageFormat("JPEG", ".jpg .jpeg .jfif .jpe .jif .pjpeg .pjp", imagefile.JPEG, "\xff\xd8"),
	imageFormat("PNG", ".png .apng", imagefile.PNG, "\x89PNG"),
	imageFormat("BMP", ".bmp .dib", imagefile.BMP, "BM"),
	imageFormat("TIFF", ".tif .tiff .btf .tf8", imagefile.TIFF, tiff.Magic...),
	imageFormat("GIF", ".gif", imagefile.GIF, "GIF8"),
	imageFormat("WebP", ".webp", imagefile.WebP, "RIFF"),
	imageFormat("PBM/PGM/PPM", ".pbm .pgm .ppm .pnm", imagefile.Netpbm, "P1", "P2", "P3", "P4", "P5", "P6"),
	{Class: Data, Extensions: []string{".mat"}, Arrays: mat.Decode},
	{Class: Data, Extensions: []string{".npy", ".npz"}, Arrays: npy.Decode},
	{Class: Data, Extensions: []string{".seg"}, segments: seg.Open},
	{Class: Table, Extensions: []string{".csv", ".tsv"}, Arrays: table.Decode},
	{Class: JSON, Extensions: []string{".json"}},
	{Class: Text, Extensions: []string{".txt"}, Arrays: table.Decode},
	// These come from phones and the web, from cameras, and from science and medicine.
	{Class: Unread, Extensions: strings.Fields(`
		.heic .heif .hif .avif .jxl .jp2 .j2k .jpf .jpx .jxr .wdp .mpo .svg .psd .xcf .tga .pcx .ico .qoi .ras .sgi
		.raw .dng .cr2 .cr3 .crw .nef .nrw .arw .srf .sr2 .orf .raf .rw2 .pef .srw .x3f .3fr .iiq
		.exr .hdr .pfm .pam .dcm .nii .nrrd .mha .mrc .fits .fit .czi .lif .nd2 .lsm .svs .ndpi`)},
}

func imageFormat(name, extensions string, header func([]byte) (imagefile.Frame, error), magic ...string) Format {
	return Format{Class: Image, Extensions: strings.Fields(extensions), Name: name, Magic: magic, Header: header}
}

// FormatOf returns the format that a file's extension names, or one whose class is [Unknown].
func FormatOf(path string) Format {
	format, _ := lo.Find(Formats, func(f Format) bool { return slices.Contains(f.Extensions, disk.Extension(path)) })
	return format
}

// Extensions lists those of the classes' formats.
func Extensions(classes ...Class) (extensions []string) {
	for _, f := range Formats {
		if slices.Contains(classes, f.Class) {
			extensions = append(extensions, f.Extensions...)
		}
	}
	return extensions
}

// content is what a file of predictions or truth holds. One field is set. The
// first three hold no pixels yet, so that their size can be checked first.
type content struct {
	image     *imagefile.File
	segments  *seg.File
	masks     *coco.File
	variables []array.Value
}

// load decodes a file, and refuses arrays that unpack to more than maxBytes. The kind,
// if known, settles whether the three planes of a TIFF are colours or maps.
func load(path string, kind Kind, maxBytes int) (c content, _ error) {
	data, err := disk.Read(path)
	if err != nil {
		return c, err
	}
	switch f := FormatOf(path); {
	case f.Arrays != nil:
		c.variables, err = f.Arrays(data, maxBytes)
	case f.Class == JSON && kind != Masks:
		err = errors.New("JSON is read only as COCO's masks; say that its kind is masks")
	case f.Class == JSON:
		c.masks, err = coco.Decode(data, maxMasks)
	case f.segments != nil:
		c.segments, err = f.segments(data, MaxPixels)
	default:
		var layers *array.Array
		if c.image, err = openImage(data); err == nil {
			layers, err = c.image.Array(maxBytes, kind == Labels || kind == Classes || kind == Masks)
		}
		if layers != nil {
			c = content{variables: []array.Value{{Array: layers}}}
		}
	}
	if errors.Is(err, array.ErrTooLarge) {
		err = fmt.Errorf("%w of %d MiB; save only the map to be scored", err, (int64(maxBytes)+1)>>20)
	}
	return c, inFile(path, err)
}

// OpenImage reads an image file as far as its size.
func OpenImage(path string) (*imagefile.File, error) {
	data, err := disk.Read(path)
	if err != nil {
		return nil, err
	}
	file, err := openImage(data)
	return file, inFile(path, err)
}

func openImage(data []byte) (*imagefile.File, error) {
	startsWith := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty; write or copy it again")
	case startsWith("version https://git-lfs"):
		return nil, errors.New(`this is a Git LFS pointer, not the image; run "git lfs pull"`)
	}
	var names []string
	for _, f := range Formats {
		if slices.ContainsFunc(f.Magic, startsWith) {
			file, err := imagefile.Open(data, f.Name, f.Header, MaxPixels)
			if !errors.Is(err, imagefile.ErrOtherFormat) {
				return file, err
			}
		}
		if f.Class == Image {
			names = append(names, f.Name)
		}
	}
	return nil, fmt.Errorf("this is not a %s image; convert it to PNG", text.Or(names))
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// warnings gathers doubts about a file.
type warnings []advice.Message

// add leaves out a warning that has been given already.
func (w *warnings) add(format string, args ...any) {
	warning := advice.Sprintf(format, args...)
	if !slices.ContainsFunc(*w, func(given advice.Message) bool { return given.Text == warning.Text }) {
		*w = append(*w, warning)
	}
}
