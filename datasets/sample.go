package datasets

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Sample is one image and its ground truth. It holds no pixels: each method
// reads its files afresh, and is safe to call from many goroutines.
type Sample struct {
	// ID is the image's file name without its extension.
	ID string

	image  string
	truth  []string
	format TruthFormat
	gpb    string
	// draw is set in place of the files for a generated scene.
	draw func() (*raster.RGB, *raster.Labels)
	// lineEnd is set by [Sample.WithLineEnd].
	lineEnd string
}

// HasImage reports whether the sample has an image, and is not truth alone.
func (s Sample) HasImage() bool { return s.image != "" || s.draw != nil }

// Files lists the sample's files: its image, its truth and gPb's result. A generated scene has none.
func (s Sample) Files() []string {
	files := slices.Concat([]string{s.image, s.gpb}, s.truth)
	return slices.DeleteFunc(files, func(path string) bool { return path == "" })
}

// Image reads the image, as [ReadImage] does.
func (s Sample) Image() (*raster.RGB, error) {
	img, _, err := s.ImageAs(ImageFormat{})
	return img, err
}

// ImageAs is [Sample.Image] with a choice of how to reach 8 bits. The warnings
// are doubts about the file, in words that do not name it.
func (s Sample) ImageAs(format ImageFormat) (*raster.RGB, []advice.Message, error) {
	switch {
	case s.draw != nil:
		img, _ := s.draw()
		return img, nil, nil
	case s.image == "":
		return nil, nil, advice.Errorf("%s has no image; pass %v, or name the images too",
			s.ID, advice.Set("images", "DIR"))
	}
	return mapfile.ImageFormat(format).Read(s.image, s.format.Crop)
}

// Truth reads the ground truth, and checks that it has the image's size.
func (s Sample) Truth() (Truth, error) {
	if s.draw != nil {
		_, labels := s.draw()
		mapfile.ApplyVoid(s.format.Void, labels)
		return Truth{W: labels.W, H: labels.H, Annotations: []raster.Annotation{{Regions: labels}}}, nil
	}
	if len(s.truth) == 0 {
		return Truth{}, fmt.Errorf("%s has no ground truth", s.image)
	}
	truth, err := ReadTruth(s.format, s.truth...)
	if err != nil || s.image == "" {
		return truth, err
	}
	if err := mapfile.CheckImageSize(s.image, mapfile.Truth(truth), s.truth[0]); err != nil {
		return Truth{}, err
	}
	return truth, nil
}

// HasGPB reports whether gPb's result for this image is present.
func (s Sample) HasGPB() bool { return s.gpb != "" }

// GPB reads the published gPb-owt-ucm result for a Berkeley image, as a
// Hierarchy. Where that is absent the error says how to fetch it.
func (s Sample) GPB() (raster.Segmentation, error) {
	if !s.HasGPB() {
		return raster.Segmentation{}, s.errNoGPB()
	}
	img, err := mapfile.OpenImage(s.image)
	if err != nil {
		return raster.Segmentation{}, err
	}
	prediction, err := PredictionFormat{Kind: UCM2}.Read(s.gpb, Truth{W: img.W, H: img.H})
	return prediction.Segmentation, err
}

func (s Sample) errNoGPB() error {
	return advice.Errorf("%w on gPb for image %s; run %v, and let %v name the folder above BSR",
		ErrMissing, s.ID, option.With(option.Fetch, gpbSource.Name), option.Data)
}

// ImageDigest returns the SHA-256 of the image file, or of a generated scene's
// pixels, in hexadecimal. A crop changes it. It is empty for a sample that is
// truth alone.
func (s Sample) ImageDigest() (string, error) {
	switch {
	case s.draw != nil:
		img, _ := s.draw()
		return pixelDigest(img.Pix)
	case s.image == "":
		return "", nil
	}
	digest, err := s.digest(s.image)
	if s.format.Crop != "" {
		digest = textDigest(digest + "\ncrop " + string(s.format.Crop))
	}
	return digest, err
}

// TruthDigest returns a SHA-256 of the truth files and of how they are read.
func (s Sample) TruthDigest() (string, error) {
	if s.draw != nil {
		_, labels := s.draw()
		mapfile.ApplyVoid(s.format.Void, labels)
		return pixelDigest(labels.Pix)
	}
	all := string(s.format.Kind) + "\n" + s.format.Key
	for _, path := range s.truth {
		digest, err := s.digest(path)
		if err != nil {
			return "", err
		}
		all += "\n" + digest
	}
	// Options count only when set, so that digests stored without them still hold.
	if s.format.Void.Declared {
		all += fmt.Sprint("\nvoid ", s.format.Void.Label)
	}
	if s.format.Value.Declared {
		all += fmt.Sprint("\nvalue ", s.format.Value.Label)
	}
	if s.format.Crop != "" {
		all += "\ncrop " + string(s.format.Crop)
	}
	return textDigest(all), nil
}

// TruthKey returns a key under which results that depend on the truth may be
// cached. Unlike [Sample.TruthDigest] it covers the files' names, which can
// decide how they are read.
func (s Sample) TruthKey() (string, error) {
	digest, err := s.TruthDigest()
	return textDigest(fmt.Sprintf("%s %q", digest, baseNames(s.truth))), err
}

// WithLineEnd returns the sample with the digests of image and truth that it would
// have if each line of its text files ended so: with "\n", or with "\r\n" as on Windows.
func (s Sample) WithLineEnd(end string) Sample {
	s.lineEnd = end
	return s
}

// plainNetpbm matches the start of those PBM, PGM and PPM files that are text.
var plainNetpbm = regexp.MustCompile(`^P[123]\s`)

func (s Sample) digest(path string) (string, error) {
	if s.lineEnd == "" {
		return FileDigest(path)
	}
	data, err := disk.Read(path)
	content := string(data)
	isText := slices.Contains([]string{".seg", ".csv", ".tsv", ".txt", ".json"}, disk.Extension(path))
	if isText || plainNetpbm.Match(data) {
		content = strings.NewReplacer("\r\n", s.lineEnd, "\n", s.lineEnd).Replace(content)
	}
	return textDigest(content), err
}

func textDigest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// GPBDigest returns the SHA-256 of the file that [Sample.GPB] reads.
func (s Sample) GPBDigest() (string, error) {
	if !s.HasGPB() {
		return "", s.errNoGPB()
	}
	return FileDigest(s.gpb)
}

// FileDigest returns a file's SHA-256 in hexadecimal. For a folder of masks it is one of all their digests.
func FileDigest(path string) (string, error) {
	if !disk.IsFolder(path) {
		return disk.Digest(path)
	}
	files, err := maskFiles(path)
	for i := 0; i < len(files) && err == nil; i++ {
		files[i], err = disk.Digest(files[i])
	}
	return textDigest(strings.Join(files, "\n")), err
}

func pixelDigest[T raster.Color | int32](pix []T) (string, error) {
	data, err := binary.Append(nil, binary.LittleEndian, pix)
	return fmt.Sprintf("%x", sha256.Sum256(data)), err
}
