package datasets

import (
	"fmt"
	"os"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// MaxPixels is the size of the largest image that is read. A larger one is
// refused on its header alone.
const MaxPixels = 250_000_000

// ReadImage reads a JPEG, PNG, BMP, TIFF, GIF, WebP, PBM, PGM or PPM file, and
// turns it upright by its EXIF orientation. Grey fills all three channels,
// 16 bits are rounded to 8, and transparent pixels are laid over white. Colour
// profiles are ignored, as is every frame or page but the first.
func ReadImage(path string) (*raster.RGB, error) {
	file, err := openImage(path)
	if err != nil {
		return nil, err
	}
	img, err := file.RGB()
	return img, inFile(path, err)
}

func openImage(path string) (*imagefile.File, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	file, err := imagefile.Open(data, MaxPixels)
	return file, inFile(path, err)
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Images returns a sample without truth for each file named, and for each image
// directly inside each folder named. A file that cannot be read fails only when
// its own image is asked for. Two files whose ids differ at most in case are an
// error, since their outputs could overwrite each other.
func Images(paths ...string) ([]Sample, error) {
	var samples []Sample
	owners := map[string]string{}
	for _, path := range paths {
		files := []string{path}
		if isFolder(path) {
			l, err := list(path)
			if err != nil {
				return nil, err
			}
			if files = l.ending(imageExtensions...); len(files) == 0 {
				return nil, errNoImages(path)
			}
		}
		for _, file := range files {
			key := strings.ToLower(stem(file))
			if other, taken := owners[key]; !taken {
				owners[key] = file
				samples = append(samples, Sample{ID: stem(file), image: file})
			} else if !sameFile(other, file) {
				return nil, fmt.Errorf("%s and %s both have the id %q; rename one, or run them apart", other, file, stem(file))
			}
		}
	}
	return samples, nil
}

func errNoImages(dir string) error {
	return fmt.Errorf("%s holds no image (%s); subfolders are not searched", dir, strings.Join(imageExtensions, " "))
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
