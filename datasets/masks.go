package datasets

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
)

// maskFiles returns the files that hold an image's masks: those in a folder, or else the path itself.
// As in many sets of cell images, they may lie in a subfolder named masks.
func maskFiles(path string) ([]string, error) {
	if !disk.IsFolder(path) {
		return []string{path}, nil
	}
	l, err := list(path)
	// SAM's own script writes a table of this name beside the masks.
	isNotes := func(path string) bool { return filepath.Base(path) == "metadata.csv" || !isGrid(path) }
	files := append(l.of(mapfile.Image, mapfile.Data), slices.DeleteFunc(l.of(mapfile.Table), isNotes)...)
	switch inner := l.folder("masks"); {
	case len(files) == 0 && inner != "":
		return maskFiles(inner)
	case len(l.folders) > 0:
		return nil, fmt.Errorf("%s holds folders; put all the image's masks into it, or all into its masks/", path)
	case len(files) == 0:
		return l.of(mapfile.JSON), err
	}
	return files, err
}

// listMasks returns the file or folder that holds each image's masks, by id.
func listMasks(dir, suffix string) (map[string]string, error) {
	l, err := listOrFile(dir)
	if err != nil {
		return nil, err
	}
	const cure = "remove one, or choose among files by their suffix"
	places, err := byID(l.of(mapfile.Image, mapfile.Data, mapfile.JSON), suffix, advice.Sprintf(cure))
	if err != nil {
		return nil, err
	}
	for _, folder := range l.folders {
		id, hasSuffix := strings.CutSuffix(filepath.Base(folder), suffix)
		if other := places[id]; hasSuffix && other != "" {
			return nil, fmt.Errorf("%s and %s both have the id %q; %s", other, folder, id, cure)
		} else if hasSuffix {
			places[id] = folder
		}
	}
	if len(places) == 0 {
		return nil, fmt.Errorf("%s holds no masks; "+
			"it needs a stack, a .json file or a folder for each image, named ID%s", dir, suffix)
	}
	return places, nil
}

// findMasks finds truth that is a mask for each object.
func (d Dataset) findMasks() (truthFiles, error) {
	places, err := listMasks(filepath.Join(d.truth, d.split), d.format.Suffix)
	truth := truthFiles{files: map[string][]string{}}
	for id, place := range places {
		files, listErr := maskFiles(place)
		if len(files) == 0 {
			return truth, cmp.Or(listErr, fmt.Errorf("%s holds no mask; save one empty mask, or remove it", place))
		}
		truth.files[id] = files
	}
	return truth, err
}
