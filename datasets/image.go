package datasets

import (
	"fmt"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// MaxPixels is the size of the largest image that is read. A larger one is
// refused on its header alone.
const MaxPixels = mapfile.MaxPixels

// ImageFormat says how to bring an image's samples to 8 bits. The zero value
// takes the largest that the file's type can hold for white.
type ImageFormat struct {
	// BitDepth is the number of bits in use, where that is fewer than the file
	// has: 12 for a 12-bit camera's frames in 16-bit files.
	BitDepth int `json:"bit_depth,omitempty"`
	// Stretch makes each image's least sample black, and its greatest white.
	Stretch bool `json:"stretch,omitempty"`
}

// Validate refuses options that are out of range or contradict each other.
func (f ImageFormat) Validate() error { return mapfile.ImageFormat(f).Validate() }

// ReadImage reads a JPEG, PNG, BMP, TIFF, GIF, WebP, PBM, PGM or PPM file, and
// turns it upright by its EXIF orientation. Grey fills all three channels,
// 16 bits are rounded to 8, and transparent pixels are laid over white. Colour
// profiles are ignored, as is every frame or page but the first. Floating-point
// samples on 0..1 are scaled; other such samples, and signed and 32-bit ones, are
// stretched from black to white.
func ReadImage(path string) (*raster.RGB, error) {
	img, _, err := mapfile.ImageFormat{}.Read(path, "")
	return img, err
}

// Images returns a sample without truth for each file named, and for each image
// directly inside each folder named. A file that cannot be read fails only when
// its own image is asked for. Two files whose ids differ at most in case are an
// error, since their outputs could overwrite each other.
func Images(paths ...string) ([]Sample, error) {
	samples, _, err := FindImages(paths...)
	return samples, err
}

// FindImages is [Images], with a warning for each folder that names the pictures
// in it whose formats are not read, such as .heic.
func FindImages(paths ...string) (samples []Sample, skipped []advice.Message, err error) {
	owners := map[string]string{}
	for _, path := range paths {
		files, unread, err := imageFiles(path)
		if err != nil {
			return nil, nil, err
		}
		if len(unread) > 0 {
			skipped = append(skipped, advice.Sprintf("%s: skipped %s", path, describeUnread(unread)))
		}
		for _, file := range files {
			key := strings.ToLower(canonical(disk.Stem(file)))
			if other, taken := owners[key]; !taken {
				owners[key] = file
				samples = append(samples, Sample{ID: disk.Stem(file), image: file})
			} else if !disk.Same(other, file) {
				return nil, nil, fmt.Errorf("%s and %s both have the id %q; rename one, or give each its own output",
					other, file, disk.Stem(file))
			}
		}
	}
	return samples, skipped, nil
}

// imageFiles returns the file that is named, or else the pictures in the folder.
func imageFiles(path string) (files, unread []string, err error) {
	if !disk.IsFolder(path) {
		return []string{path}, nil, nil
	}
	l, err := list(path)
	if err != nil {
		return nil, nil, err
	}
	files, unread = l.of(mapfile.Image), l.of(mapfile.Unread)
	switch {
	case len(files) > 0:
		return files, unread, nil
	case len(unread) > 0:
		return nil, nil, fmt.Errorf("%s holds no image but %s", path, describeUnread(unread))
	}
	return nil, nil, errNoImages(path)
}

func describeUnread(paths []string) string {
	return advice.List(baseNames(paths)) + ", which cannot be read; convert such pictures to PNG"
}

func errNoImages(dir string) error {
	return fmt.Errorf("%s holds no image (%s); subfolders are not searched",
		dir, strings.Join(mapfile.Extensions(mapfile.Image), " "))
}
